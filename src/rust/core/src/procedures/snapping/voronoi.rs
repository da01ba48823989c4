//! Dirichlet cells, already cut to a rectangle and to a reach.

use std::f64::consts::TAU;

use crate::geometry::{NearestPoints, Point, Rect};
use crate::runtime::parallel::map_with;

/// A polygon with this many sides stands for a disc, and has its area.
const SIDES: u32 = 24;

/// For each of the distinct `sites`, the part of `bounds` that is nearest to it and within its
/// `reach`, anticlockwise.
pub(super) fn voronoi_cells(
    sites: &[Point],
    bounds: Rect,
    reach: impl Fn(usize) -> f64 + Sync,
) -> Vec<Vec<Point>> {
    let index = NearestPoints::new(sites);
    map_with(&Vec::from_iter(sites.iter().enumerate()), |(): &mut (), &(own, &site)| {
        let mut ring = bounds.corners().map(|corner| corner - site).to_vec();
        if reach(own) < bounds.size().norm() {
            ring = within(ring, reach(own));
        }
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

/// The part of a convex ring that is within `reach` of the origin.
fn within(ring: Vec<Point>, reach: f64) -> Vec<Point> {
    let half_angle = 0.5 * TAU / f64::from(SIDES);
    let width = 2.0 * reach * (half_angle / half_angle.tan()).sqrt();
    (0..SIDES).fold(ring, |ring, side| {
        let (sin, cos) = (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        nearer_half(&ring, Point::new(cos, sin) * width)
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
