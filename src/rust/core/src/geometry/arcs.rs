//! The share of a circle that lies inside a window, for many circles about one centre.
//!
//! In a polygon the angle inside is the sum of the directions in which the boundary enters the
//! disc, minus those in which it leaves, modulo a full turn. Multiplying the directions as
//! complex numbers does that sum with one arctangent per circle and none per edge.

use std::f64::consts::TAU;
use std::ops::Range;

use pulp::Simd;

use super::circles::SortedCircles;
use super::outline::{Content, Outline};
use super::rectangle_arcs::rectangle_shares;
use super::{Point, Window};
use crate::simd::{self, Column, Lanes, arch, splat, steps};

/// Buffers reused from one centre to the next.
#[derive(Default)]
pub(crate) struct ArcScratch {
    circles: SortedCircles,
    /// The first `crossing_count` are in use.
    crossings: Vec<Crossing>,
    crossing_count: usize,
    real: Column,
    imaginary: Column,
}

/// An edge enters or leaves the circles `first..end`.
#[derive(Default, Clone, Copy)]
struct Crossing {
    edge: u32,
    first: u32,
    end: u32,
    /// -1 where it enters, 1 where it leaves.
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
        scratch.crossing_count = 0;
        self.outline.descend(&mut |node| {
            let circles = &scratch.circles;
            if circles.rank(node.bounds.distance2(centre))
                == circles.rank(node.bounds.farthest2(centre))
            {
                return false;
            }
            if let Content::Edges(edges) = &node.content {
                scratch.find_crossings(&self.outline, edges.clone(), centre);
            }
            true
        });
        sum_directions(scratch, &self.outline, centre);

        for (k, &angle) in scratch.real.iter().enumerate() {
            let turn = if angle < 0.0 { 1.0 + angle / TAU } else { angle / TAU };
            // Within rounding of a whole turn, one point of the circle tells all from nothing.
            let share = if angle.abs() > 1e-6 {
                turn
            } else {
                let off_axis = Point::new(1f64.cos(), 1f64.sin());
                let is_inside = self.contains(centre + off_axis * scratch.circles.radii2[k].sqrt());
                if is_inside { 1.0 + angle.min(0.0) / TAU } else { angle.max(0.0) / TAU }
            };
            shares[scratch.circles.sources[k] as usize] = share;
        }
    }
}

impl ArcScratch {
    /// Each vertex is ranked once, so its two edges agree on the circles that hold it.
    fn find_crossings(&mut self, outline: &Outline, edges: Range<usize>, centre: Point) {
        if self.crossings.len() < self.crossing_count + 2 * edges.len() {
            self.crossings.resize(2 * (self.crossing_count + edges.len()), Crossing::default());
        }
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
            if (a.dot(along) < 0.0) & (b.dot(along) > 0.0) {
                nearest = nearest.min(self.circles.rank(a.cross(along).powi(2)));
            }
            record(edge, nearest, rank_a, -1.0);
            record(edge, nearest, rank_b, 1.0);
            (a, rank_a) = (b, rank_b);
        }
    }
}

/// Leaves each circle's angle, modulo a turn, in `scratch.real`.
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
    use crate::Rect;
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
