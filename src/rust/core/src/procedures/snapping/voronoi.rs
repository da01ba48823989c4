//! Dirichlet cells, already cut to a rectangle.

use crate::geometry::{NearestPoints, Point, Rect};
use crate::runtime::parallel::map_with;

/// For each of the distinct `sites`, the part of `bounds` nearest to it, anticlockwise.
pub(super) fn voronoi_cells(sites: &[Point], bounds: Rect) -> Vec<Vec<Point>> {
    let index = NearestPoints::new(sites);
    map_with(sites, |(): &mut (), &site| {
        let mut ring = bounds.corners().map(|corner| corner - site).to_vec();
        for (other, distance2) in index.from(site).skip(1) {
            // A site over twice as far as the farthest corner cannot cut the cell.
            if ring.iter().all(|corner| 4.0 * corner.norm2() <= distance2) {
                break;
            }
            ring = nearer_half(&ring, sites[other] - site);
        }
        ring.into_iter().map(|corner| corner + site).collect()
    })
}

/// The part of a convex ring that is nearer to the origin than to `other`.
fn nearer_half(ring: &[Point], other: Point) -> Vec<Point> {
    let excess = |p: Point| p.dot(other) - 0.5 * other.norm2();
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (over_a, over_b) = (excess(a), excess(b));
        if over_a <= 0.0 {
            kept.push(a);
        }
        if over_a * over_b < 0.0 {
            kept.push(a + (b - a) * (over_a / (over_a - over_b)));
        }
    }
    kept
}
