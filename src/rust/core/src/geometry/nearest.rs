//! Nearest neighbours.

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::Point;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_with;

/// An R-tree of points. Building takes O(n log n), and each neighbour about O(log n).
pub(crate) struct NearestPoints(RTree<Entry>);

struct Entry {
    place: Point,
    index: usize,
}

impl RTreeObject for Entry {
    type Envelope = AABB<[f64; 2]>;

    /// The tree asks all through its building, which is the only chance to stop that.
    #[inline]
    fn envelope(&self) -> Self::Envelope {
        stop_if_cancelled();
        AABB::from_point([self.place.x, self.place.y])
    }
}

impl PointDistance for Entry {
    fn distance_2(&self, &[x, y]: &[f64; 2]) -> f64 {
        (self.place - Point::new(x, y)).norm2()
    }
}

impl NearestPoints {
    pub fn new(points: &[Point]) -> Self {
        let entries = points.iter().enumerate().map(|(index, &place)| Entry { place, index });
        Self(RTree::bulk_load(entries.collect()))
    }

    /// Indices and squared distances, nearest first.
    pub fn from(&self, p: Point) -> impl Iterator<Item = (usize, f64)> {
        self.0
            .nearest_neighbor_iter_with_distance_2(&[p.x, p.y])
            .map(|(entry, distance2)| (entry.index, distance2))
    }
}

/// The distance from each of the distinct `points` to the next; infinite for a lone one.
pub fn nearest_distances(points: &[Point]) -> Vec<f64> {
    let index = NearestPoints::new(points);
    map_with(points, |(): &mut (), &p| {
        index.from(p).nth(1).map_or(f64::INFINITY, |(_, distance2)| distance2.sqrt())
    })
}
