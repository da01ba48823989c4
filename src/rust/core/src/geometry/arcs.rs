//! The share of a circle that lies inside a window, for many circles about one centre.
//!
//! Walk along the boundary, with the inside on the left. Each time the walk passes through a
//! circle's disc, it cuts off an arc between the place where it enters and the place where it
//! leaves. So the angle inside is the sum of the directions, from the centre, of the entries, minus
//! those of the exits, modulo a full turn. The steps are:
//!
//! 1. Sort the circles by radius, so that those which an edge enters or leaves form one run.
//! 2. Find those runs, and skip every part of the boundary that lies between two circles.
//! 3. Sum the directions by multiplying them as complex numbers, which takes one arctangent for
//!    each circle and none for an edge.

use std::f64::consts::TAU;
use std::ops::Range;

use pulp::Simd;

use super::circles::SortedCircles;
use super::outline::{Content, Outline};
use super::rectangle_arcs::rectangle_shares;
use super::{Point, Window};
use crate::numeric::simd::{self, Column, Lanes, arch, splat, steps};

/// An angle this near to 0 may be a whole turn. At a tangent, its error is the root of a rounding.
const AMBIGUOUS_ANGLE: f64 = 1e-6;
const ENTERS: f32 = -1.0;
const LEAVES: f32 = 1.0;

/// Buffers reused from one centre to the next.
#[derive(Default)]
pub(crate) struct ArcScratch {
    circles: SortedCircles,
    /// The first `crossing_count` are in use.
    crossings: Vec<Crossing>,
    crossing_count: usize,
    /// For each circle, the product of its directions so far.
    real: Column,
    imaginary: Column,
}

/// An edge enters or leaves the circles `first..end`.
#[derive(Default, Clone, Copy)]
struct Crossing {
    edge: u32,
    first: u32,
    end: u32,
    /// [`ENTERS`] or [`LEAVES`].
    sense: f32,
}

impl Window {
    /// Sets `shares[k]` for the circle about `centre` with squared radius `radii2[k]`.
    /// Circles wider than `reach` get an arbitrary finite share.
    pub(crate) fn circle_shares(
        &self,
        centre: Point,
        radii2: &Column,
        reach: f64,
        scratch: &mut ArcScratch,
        shares: &mut Column,
    ) {
        shares.set_len(radii2.len());
        match self.as_rectangle() {
            Some(bounds) => rectangle_shares(bounds, centre, radii2, reach, shares),
            None => self.polygon_shares(centre, radii2, reach, scratch, shares),
        }
    }

    /// O(circles + nearby edges + crossings).
    fn polygon_shares(
        &self,
        centre: Point,
        radii2: &Column,
        reach: f64,
        scratch: &mut ArcScratch,
        shares: &mut Column,
    ) {
        shares.fill(1.0);
        let clearance = self.boundary_distance(centre, reach);
        scratch.circles.sort(radii2, clearance * clearance, reach * reach);
        if scratch.circles.sources.is_empty() {
            return;
        }
        scratch.find_crossings(&self.outline, centre);
        sum_directions(scratch, &self.outline, centre);
        for (k, &angle) in scratch.real.iter().enumerate() {
            let share = self.share_from_angle(angle, centre, scratch.circles.radii2[k]);
            shares[scratch.circles.sources[k] as usize] = share;
        }
    }

    /// `angle` is from -π to π. Near 0, one point of the circle tells all from nothing.
    #[inline]
    fn share_from_angle(&self, angle: f64, centre: Point, radius2: f64) -> f64 {
        if angle.abs() > AMBIGUOUS_ANGLE {
            return if angle < 0.0 { 1.0 + angle / TAU } else { angle / TAU };
        }
        // Off the axes, where a mask's edges would touch the circle.
        let point = centre + Point::new(1f64.cos(), 1f64.sin()) * radius2.sqrt();
        if self.contains(point) { 1.0 + angle.min(0.0) / TAU } else { angle.max(0.0) / TAU }
    }
}

impl ArcScratch {
    fn find_crossings(&mut self, outline: &Outline, centre: Point) {
        self.crossing_count = 0;
        outline.descend(&mut |node| {
            let (nearest2, farthest2) =
                (node.bounds.distance2(centre), node.bounds.farthest2(centre));
            let is_crossed = self.circles.rank(nearest2) != self.circles.rank(farthest2);
            if let (true, Content::Edges(edges)) = (is_crossed, &node.content) {
                self.add_crossings(outline, edges.clone(), centre);
            }
            is_crossed
        });
    }

    /// An edge enters the circles between its start and its nearest point, and leaves those
    /// between that point and its end.
    ///
    /// Each vertex is ranked once, so its two edges agree on the circles that hold it.
    fn add_crossings(&mut self, outline: &Outline, edges: Range<usize>, centre: Point) {
        if self.crossings.len() < self.crossing_count + 2 * edges.len() {
            self.crossings.resize(2 * (self.crossing_count + edges.len()), Crossing::default());
        }
        // An empty run is written and then overwritten, which is quicker than a branch.
        let mut record = |edge: usize, first: usize, end: usize, sense: f32| {
            self.crossings[self.crossing_count] =
                Crossing { edge: edge as u32, first: first as u32, end: end as u32, sense };
            self.crossing_count += usize::from(first < end);
        };
        let mut a = outline.vertices[edges.start] - centre;
        let mut rank_a = self.circles.rank(a.norm2());
        for edge in edges {
            let (b, along) = (outline.vertices[edge + 1] - centre, outline.directions[edge]);
            let rank_b = self.circles.rank(b.norm2());
            let mut nearest = rank_a.min(rank_b);
            let passes_centre = (a.dot(along) < 0.0) & (b.dot(along) > 0.0);
            if passes_centre {
                nearest = nearest.min(self.circles.rank(a.cross(along).powi(2)));
            }
            record(edge, nearest, rank_a, ENTERS);
            record(edge, nearest, rank_b, LEAVES);
            (a, rank_a) = (b, rank_b);
        }
    }
}

/// Leaves each circle's angle, modulo a turn, in `scratch.real`.
///
/// A line at distance d from the centre meets a circle at an angle acos(d / radius) to either side
/// of its normal. The conjugate of an exit's direction subtracts it.
#[pulp::with_simd(sum_directions = arch())]
#[inline(always)]
fn sum_directions_on<'a, S: Simd>(
    simd: S,
    scratch: &'a mut ArcScratch,
    outline: &'a Outline,
    centre: Point,
) {
    let ArcScratch { circles, real, imaginary, .. } = scratch;
    for (column, value) in [(&mut *real, 1.0), (&mut *imaginary, 0.0)] {
        column.set_len(circles.sources.len());
        column.fill(value);
    }
    for crossing in &scratch.crossings[..scratch.crossing_count] {
        let along = outline.directions[crossing.edge as usize];
        let offset = (outline.vertices[crossing.edge as usize] - centre).cross(along);
        let normal = Point::new(along.y, along.x * f64::from(crossing.sense));
        let (first, end) = (crossing.first as usize, crossing.end as usize);
        // Aligned registers let one crossing's store feed the next one's load.
        for at in steps::<S>(first - first % simd::width::<S>()..end) {
            let cos = offset * circles.inverse_radii.load(simd, at);
            let sin = (1.0 - cos * cos).at_least(0.0).sqrt();
            let (x, y) = (cos * normal.x + sin * normal.y, cos * normal.y - sin * normal.x);
            let (re, im) = (real.load(simd, at), imaginary.load(simd, at));
            let from_middle =
                (Lanes::ramp(simd) + (at as f64 - 0.5 * (first + end - 1) as f64)).abs();
            let half_width = splat(simd, 0.5 * (end - first) as f64);
            // Lanes beyond the run keep their product.
            real.store(at, from_middle.if_below(half_width, re * x - im * y, re));
            imaginary.store(at, from_middle.if_below(half_width, re * y + im * x, im));
        }
    }
    for at in steps::<S>(0..real.len()) {
        real.store(at, imaginary.load(simd, at).atan2(real.load(simd, at)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rect;
    use crate::testing::{archipelago, circle_share, scatter_in};

    fn assert_matches_brute_force(window: &Window, centre: Point, radii: &[f64], tolerance: f64) {
        let radii2: Column = radii.iter().map(|r| r * r).collect();
        let mut shares = Column::default();
        window.circle_shares(centre, &radii2, 100.0, &mut ArcScratch::default(), &mut shares);
        for (&radius, share) in radii.iter().zip(shares.iter()) {
            let expected = circle_share(window, centre, radius);
            assert!(
                (share - expected).abs() < tolerance,
                "{centre:?}, {radius}: {share} for {expected}"
            );
        }
    }

    #[test]
    fn matches_brute_force_inside_and_on_the_boundary() {
        let radii: Vec<f64> = (1..150).map(|k| 0.1371 * f64::from(k)).collect();
        let rectangle = Window::rectangle(Rect::new([0.0, 9.0], [1.0, 4.0])).unwrap();
        for window in [rectangle, archipelago(11), archipelago(12)] {
            let on_boundary =
                window.outline.edges().step_by(9).flat_map(|[a, b]| [a, (a + b) * 0.5]);
            for centre in scatter_in(&window, 40, 13).into_iter().chain(on_boundary) {
                assert_matches_brute_force(&window, centre, &radii, 1e-11);
            }
        }
    }

    #[test]
    fn handles_circles_through_vertices_and_tangent_to_edges() {
        let mut inside = [true; 36];
        (inside[14], inside[21], inside[35]) = (false, false, false);
        let mask = Window::mask(Rect::new([0.0, 6.0], [0.0, 6.0]), 6, &inside).unwrap();
        let radii: Vec<f64> = (1..75).map(|k| f64::from(k).sqrt()).collect();
        for (x, y) in (0..6).flat_map(|x| (0..6).map(move |y| (x, y))) {
            // An arc at a tangent is the square root of a rounding error.
            assert_matches_brute_force(&mask, Point::new(f64::from(x), f64::from(y)), &radii, 1e-7);
        }
        let window = archipelago(14);
        for centre in scatter_in(&window, 10, 15) {
            let radii: Vec<f64> =
                window.outline.vertices.iter().map(|&v| (v - centre).norm()).collect();
            assert_matches_brute_force(&window, centre, &radii, 1e-10);
        }
    }
}
