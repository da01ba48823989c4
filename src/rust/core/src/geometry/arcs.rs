//! The share of a circle that lies inside a window, for many circles about one centre.
//!
//! In a polygon the angle inside is the sum of the directions in which the boundary enters the
//! disc, minus those in which it leaves, modulo a full turn. Multiplying the directions as
//! complex numbers does that sum with one arctangent per circle and none per edge.

use std::f64::consts::{FRAC_PI_2, TAU};

use pulp::Simd;

use super::outline::Content;
use super::{Point, Rect, Window};
use crate::simd::{Column, arch, splat, steps};

/// Buffers reused from one centre to the next.
#[derive(Default)]
pub(crate) struct ArcScratch {
    circles: SortedCircles,
    real: Column,
    imaginary: Column,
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
        if scratch.circles.radii2.is_empty() {
            return;
        }
        scratch.start_products();
        self.outline.descend(&mut |node| {
            let circles = &scratch.circles;
            if circles.rank(node.bounds.distance2(centre))
                == circles.rank(node.bounds.farthest2(centre))
            {
                return false;
            }
            if let Content::Edges(edges) = &node.content {
                scratch.cross_run(&self.outline.vertices[edges.start..=edges.end], centre);
            }
            true
        });
        arguments(&mut scratch.real, &scratch.imaginary);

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
    fn start_products(&mut self) {
        for (column, value) in [(&mut self.real, 1.0), (&mut self.imaginary, 0.0)] {
            column.set_len(self.circles.radii2.len());
            column.fill(value);
        }
    }

    /// Each vertex is ranked once, so its two edges agree on the circles that hold it.
    fn cross_run(&mut self, vertices: &[Point], centre: Point) {
        let mut a = vertices[0] - centre;
        let mut rank_a = self.circles.rank(a.norm2());
        for &vertex in &vertices[1..] {
            let b = vertex - centre;
            let rank_b = self.circles.rank(b.norm2());
            let along = b - a;
            let mut nearest = rank_a.min(rank_b);
            if a.dot(along) < 0.0 && b.dot(along) > 0.0 {
                nearest = nearest.min(self.circles.rank(a.cross(along).powi(2) / along.norm2()));
            }
            if nearest < rank_a.max(rank_b) && a != b {
                let unit = along * (1.0 / along.norm());
                let offset = a.cross(unit);
                self.turn(nearest..rank_a, offset, Point::new(unit.y, -unit.x));
                self.turn(nearest..rank_b, offset, Point::new(unit.y, unit.x));
            }
            (a, rank_a) = (b, rank_b);
        }
    }

    /// Multiplies the products of `circles` by `normal * (offset - i * half chord) / radius`.
    fn turn(&mut self, circles: std::ops::Range<usize>, offset: f64, normal: Point) {
        let products =
            self.real[circles.clone()].iter_mut().zip(&mut self.imaginary[circles.clone()]);
        let radii =
            self.circles.radii2[circles.clone()].iter().zip(&self.circles.inverse_radii[circles]);
        for ((real, imaginary), (radius2, inverse)) in products.zip(radii) {
            let cos = offset * inverse;
            let sin = (radius2 - offset * offset).max(0.0).sqrt() * inverse;
            let (x, y) = (normal.x * cos + normal.y * sin, normal.y * cos - normal.x * sin);
            (*real, *imaginary) = (*real * x - *imaginary * y, *real * y + *imaginary * x);
        }
    }
}

/// The circles that can meet the boundary, in order of radius, with O(1) ranks.
#[derive(Default)]
struct SortedCircles {
    radii2: Vec<f64>,
    inverse_radii: Vec<f64>,
    /// Where each came from in the caller's order.
    sources: Vec<u32>,
    unsorted: Vec<u32>,
    bucket_starts: Vec<u32>,
    low: f64,
    buckets_per_unit: f64,
}

impl SortedCircles {
    /// A bucket sort of the squared radii in (`low`, `high`].
    fn sort(&mut self, radii2: &[f64], low: f64, high: f64) {
        self.unsorted.resize(radii2.len(), 0);
        let mut count = 0;
        for (k, &radius2) in radii2.iter().enumerate() {
            self.unsorted[count] = k as u32;
            count += usize::from((radius2 > low) & (radius2 <= high));
        }
        self.radii2.clear();
        if count == 0 {
            return;
        }
        let buckets = 4 * count;
        (self.low, self.buckets_per_unit) = (low, buckets as f64 / (high - low));
        self.bucket_starts.clear();
        self.bucket_starts.resize(buckets + 2, 0);
        for &k in &self.unsorted[..count] {
            let bucket = self.bucket(radii2[k as usize]);
            self.bucket_starts[bucket] += 1;
        }
        let mut total = 0;
        for start in &mut self.bucket_starts {
            total += *start;
            *start = total;
        }
        self.sources.resize(count, 0);
        for &k in &self.unsorted[..count] {
            let bucket = self.bucket(radii2[k as usize]);
            self.bucket_starts[bucket] -= 1;
            self.sources[self.bucket_starts[bucket] as usize] = k;
        }
        let radius2 = |k: &u32| radii2[*k as usize];
        for k in 1..count {
            if radius2(&self.sources[k]) < radius2(&self.sources[k - 1]) {
                let members = self.members(radius2(&self.sources[k]));
                self.sources[members].sort_unstable_by_key(|k| radius2(k).to_bits());
            }
        }
        self.radii2.extend(self.sources.iter().map(radius2));
        self.inverse_radii.clear();
        self.inverse_radii.extend(self.radii2.iter().map(|radius2| 1.0 / radius2.sqrt()));
    }

    fn bucket(&self, radius2: f64) -> usize {
        let bucket = ((radius2 - self.low) * self.buckets_per_unit) as u32;
        (bucket as usize).min(self.bucket_starts.len() - 2)
    }

    fn members(&self, radius2: f64) -> std::ops::Range<usize> {
        let bucket = self.bucket(radius2);
        self.bucket_starts[bucket] as usize..self.bucket_starts[bucket + 1] as usize
    }

    /// How many circles do not have a point at this squared distance strictly inside.
    fn rank(&self, distance2: f64) -> usize {
        let members = self.members(distance2);
        members.start + self.radii2[members].partition_point(|&radius2| radius2 <= distance2)
    }
}

/// Overwrites `real` with the arguments of the complex numbers.
#[pulp::with_simd(arguments = arch())]
#[inline(always)]
fn arguments_on<'a, S: Simd>(simd: S, real: &'a mut Column, imaginary: &'a Column) {
    for at in steps::<S>(0..real.len()) {
        real.store(at, imaginary.load(simd, at).atan2(real.load(simd, at)));
    }
}

/// Each quadrant loses the arcs beyond its two sides, and at most all of itself.
#[pulp::with_simd(rectangle_shares = arch())]
#[inline(always)]
fn rectangle_shares_on<'a, S: Simd>(
    simd: S,
    bounds: Rect,
    centre: Point,
    radii2: &'a Column,
    reach: f64,
    shares: &'a mut Column,
) {
    let (low, high) = (centre - bounds.min, bounds.max - centre);
    let gaps = [low.x, low.y, high.x, high.y].map(|gap| gap.max(0.0));
    for at in steps::<S>(0..radii2.len()) {
        let radius2 = radii2.load(simd, at);
        let mut beyond = [splat(simd, 0.0); 4];
        for (angle, gap) in beyond.iter_mut().zip(gaps) {
            if gap < reach {
                *angle =
                    (radius2 - gap * gap).at_least(0.0).sqrt().quadrant_atan2(splat(simd, gap));
            }
        }
        let mut outside = splat(simd, 0.0);
        for side in 0..4 {
            outside = outside + (beyond[side] + beyond[(side + 1) % 4]).at_most(FRAC_PI_2);
        }
        shares.store(at, 1.0 - outside * (1.0 / TAU));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
