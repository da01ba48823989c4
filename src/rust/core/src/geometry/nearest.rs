//! Nearest neighbours.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Point;
use crate::parallel::map_with;

/// An R-tree of points. Building takes O(n log n), and each neighbour about O(log n).
pub(crate) struct NearestPoints(RTree<GeomWithData<[f64; 2], usize>>);

impl NearestPoints {
    pub fn new(points: &[Point]) -> Self {
        let entries =
            points.iter().enumerate().map(|(index, p)| GeomWithData::new([p.x, p.y], index));
        Self(RTree::bulk_load(entries.collect()))
    }

    /// Indices and squared distances, nearest first.
    pub fn from(&self, p: Point) -> impl Iterator<Item = (usize, f64)> {
        self.0
            .nearest_neighbor_iter_with_distance_2(&[p.x, p.y])
            .map(|(entry, distance2)| (entry.data, distance2))
    }
}

/// The distance from each of the distinct `points` to the next; infinite for a lone one.
pub fn nearest_distances(points: &[Point]) -> Vec<f64> {
    let index = NearestPoints::new(points);
    map_with(points, |(): &mut (), &p| {
        index.from(p).nth(1).map_or(f64::INFINITY, |(_, distance2)| distance2.sqrt())
    })
}
