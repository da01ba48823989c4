//! The mass that a Gaussian kernel has inside a window.
//!
//! In a polygon it is the integral of (1 - exp(-d² / 2h²)) dθ / 2π along the boundary, with d
//! and θ the distance and direction from the centre. The integrand is smooth even at d = 0, so
//! Gauss-Legendre panels converge fast, and a far run of edges adds only the angle of its chord.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use pulp::Simd;
use rayon::prelude::*;

use super::condensed::panel;
use super::outline::Content;
use super::window::Masses;
use super::{Point, Rect, Window};
use crate::numeric::order::sort_by_number;
use crate::numeric::simd::{Column, arch, splat, steps};
use crate::runtime::cancel::stop_if_cancelled;

/// Bandwidths beyond which the kernel counts as zero: exp(-49 / 2) is 2e-11.
const REACH: f64 = 7.0;
const BATCH: usize = 64;

impl Window {
    /// The mass inside the window of a unit Gaussian at each of `centres`, whose standard
    /// deviations are `bandwidths`. The error is below 1e-9.
    pub(crate) fn gaussian_masses(&self, centres: &[Point], bandwidths: &[f64]) -> Vec<f64> {
        if let Some(bounds) = self.as_rectangle() {
            let masses =
                centres.iter().zip(bandwidths).map(|(&p, &h)| rectangle_mass(bounds, p, h));
            return masses.inspect(|_| stop_if_cancelled()).collect();
        }
        let mut near_edge: Vec<usize> = (0..centres.len())
            .into_par_iter()
            .filter(|&i| {
                stop_if_cancelled();
                self.is_near_boundary(centres[i], REACH * bandwidths[i])
                    || !self.contains(centres[i])
            })
            .collect();
        // A batch shares its panels, so it should hold similar bandwidths.
        sort_by_number(&mut near_edge, |&k| bandwidths[k]);
        let batches: Vec<Column> = near_edge
            .par_chunks(BATCH)
            .map(|members| Batch::new(members, centres, bandwidths).integrate(self))
            .collect();
        let mut masses = vec![1.0; centres.len()];
        for (&i, angle) in near_edge.iter().zip(batches.iter().flat_map(|angles| angles.iter())) {
            masses[i] = angle / TAU;
        }
        masses
    }

    /// The same for one bandwidth. The first answer is kept, since refits ask it again and again.
    pub(crate) fn gaussian_masses_of_width(&self, centres: &[Point], bandwidth: f64) -> Vec<f64> {
        let kept = self.first_masses.get();
        if let Some(kept) =
            kept.filter(|kept| kept.bandwidth == bandwidth && kept.centres == centres)
        {
            return kept.masses.clone();
        }
        let masses = self.gaussian_masses(centres, &vec![bandwidth; centres.len()]);
        self.first_masses.get_or_init(|| Masses {
            centres: centres.to_vec(),
            bandwidth,
            masses: masses.clone(),
        });
        masses
    }
}

fn rectangle_mass(bounds: Rect, centre: Point, bandwidth: f64) -> f64 {
    let [low, high] =
        [centre - bounds.min, bounds.max - centre].map(|gap| gap * (FRAC_1_SQRT_2 / bandwidth));
    0.25 * (libm::erf(low.x) + libm::erf(high.x)) * (libm::erf(low.y) + libm::erf(high.y))
}

/// Kernels that are integrated together, one to a lane.
struct Batch {
    x: Column,
    y: Column,
    /// 1 / 2h².
    rates: Column,
    narrowest: f64,
    widest: f64,
    /// A position on the boundary, and its weight times the edge's direction.
    nodes: Vec<[Point; 2]>,
    far_chords: Vec<[Point; 2]>,
}

impl Batch {
    /// `members` are in order of bandwidth.
    fn new(members: &[usize], centres: &[Point], bandwidths: &[f64]) -> Self {
        Self {
            x: members.iter().map(|&i| centres[i].x).collect(),
            y: members.iter().map(|&i| centres[i].y).collect(),
            rates: members.iter().map(|&i| 0.5 / bandwidths[i].powi(2)).collect(),
            narrowest: bandwidths[members[0]],
            widest: bandwidths[members[members.len() - 1]],
            nodes: Vec::new(),
            far_chords: Vec::new(),
        }
    }

    fn integrate(mut self, window: &Window) -> Column {
        stop_if_cancelled();
        window.outline.descend(&mut |node| {
            if self.is_far_from(node.bounds, self.widest) {
                self.far_chords.push(node.chord);
                return false;
            }
            if let Some(rule) = window.outline.condensed(node, self.narrowest) {
                self.nodes.extend(rule);
                return false;
            }
            if let Content::Edges(edges) = &node.content {
                edges.clone().for_each(|index| self.add_segment(window.outline.edge(index)));
            }
            true
        });
        weighted_angles(&self)
    }

    fn is_far_from(&self, bounds: Rect, bandwidth: f64) -> bool {
        let reach2 = (REACH * bandwidth).powi(2);
        self.x.iter().zip(self.y.iter()).all(|(&x, &y)| bounds.distance2(Point::new(x, y)) > reach2)
    }

    fn add_segment(&mut self, [a, b]: [Point; 2]) {
        let middle = (a + b) * 0.5;
        if let Some(rule) = panel([a, b], self.narrowest) {
            self.nodes.extend(rule);
        } else if self.is_far_from(Rect::around([a, b]), self.widest) {
            self.far_chords.push([a, b]);
        } else {
            self.add_segment([a, middle]);
            self.add_segment([middle, b]);
        }
    }
}

#[pulp::with_simd(weighted_angles = arch())]
#[inline(always)]
fn weighted_angles_on<'a, S: Simd>(simd: S, batch: &'a Batch) -> Column {
    let mut angles = Column::zeros(batch.x.len());
    for at in steps::<S>(0..angles.len()) {
        let (x, y) = (batch.x.load(simd, at), batch.y.load(simd, at));
        let rate = batch.rates.load(simd, at);
        let mut near = splat(simd, 0.0);
        for [position, direction] in &batch.nodes {
            let (dx, dy) = (position.x - x, position.y - y);
            let u = dx.mul_add(dx, dy * dy) * rate;
            // (1 - exp(-u)) / u, by its series where the difference would cancel.
            let series = 1.0 - u * (0.5 - u * (1.0 / 6.0));
            let damping = u.if_below(u.constant(1e-4), series, (1.0 - (0.0 - u).exp()) / u);
            near = damping.mul_add(dx * direction.y - dy * direction.x, near);
        }
        let mut angle = near * rate;
        for [a, b] in &batch.far_chords {
            let (ax, ay, bx, by) = (a.x - x, a.y - y, b.x - x, b.y - y);
            angle = angle + (ax * by - ay * bx).atan2(ax * bx + ay * by);
        }
        angles.store(at, angle);
    }
    angles
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pixels;
    use crate::testing::{scatter, subdivided};

    #[test]
    fn a_detailed_boundary_matches_the_sum_over_its_pixels() {
        let pixels = Pixels { bounds: Rect::new([0.0, 1.0], [0.0, 1.0]), columns: 400, rows: 400 };
        let height = |column: usize| {
            200.0 + 120.0 * (0.02 * column as f64).sin() + 9.0 * (column as f64).sin()
        };
        let inside: Vec<bool> =
            pixels.indices().map(|(column, row)| (row as f64) < height(column).floor()).collect();
        let window = Window::mask(pixels.bounds, 400, &inside).unwrap();
        let strip = |column: usize| {
            pixels.cell((column, 0)).union(pixels.cell((column, height(column) as usize - 1)))
        };
        let centres = scatter(pixels.bounds, 100, 22);
        for bandwidth in (0..25).map(|k| 0.02 * 1.2f64.powi(k)) {
            for (&p, mass) in
                centres.iter().zip(window.gaussian_masses(&centres, &[bandwidth; 100]))
            {
                let expected: f64 =
                    (0..400).map(|column| rectangle_mass(strip(column), p, bandwidth)).sum();
                assert!(
                    (mass - expected).abs() < 1e-9,
                    "h = {bandwidth}: off by {:e}",
                    mass - expected
                );
            }
        }
    }

    #[test]
    fn a_rotated_rectangle_with_a_hole_matches_the_closed_form() {
        let (outer, hole) = (Rect::new([0.0, 10.0], [0.0, 6.0]), Rect::new([2.0, 3.0], [1.0, 4.0]));
        let rotate = |p: Point| Point::new(0.8 * p.x - 0.6 * p.y, 0.6 * p.x + 0.8 * p.y);
        let mut centres = scatter(outer.grown(0.5), 300, 21);
        centres.extend(outer.corners().into_iter().chain([Point::new(2.0, 2.0)]));
        let rotated: Vec<Point> = centres.iter().copied().map(rotate).collect();
        for pieces in [1, 7, 500] {
            let mut rings =
                [outer, hole].map(|ring| subdivided(&ring.corners().map(rotate), pieces));
            rings[1].reverse();
            let window = Window::polygon(rings.to_vec()).unwrap();
            for (scale, spread) in
                (-16..12).map(|k| 1.7f64.powi(k)).zip([0.0, 1.0].into_iter().cycle())
            {
                let bandwidths: Vec<f64> =
                    (0..centres.len()).map(|i| scale * (1.0 + spread * (i % 5) as f64)).collect();
                for (i, mass) in window.gaussian_masses(&rotated, &bandwidths).iter().enumerate() {
                    let [whole, lost] =
                        [outer, hole].map(|r| rectangle_mass(r, centres[i], bandwidths[i]));
                    assert!(
                        (mass - whole + lost).abs() < 1e-9,
                        "{pieces} pieces, h = {}",
                        bandwidths[i]
                    );
                }
            }
        }
    }

    #[test]
    fn a_kept_answer_serves_only_its_own_question() {
        let window = crate::testing::archipelago(5);
        let [first, other] = [6, 7].map(|seed| crate::testing::scatter(window.bounds(), 20, seed));
        for (centres, h) in [(&first, 1.0), (&first, 2.0), (&other, 1.0), (&first, 1.0)] {
            let afresh = window.gaussian_masses(centres, &[h; 20]);
            assert_eq!(window.gaussian_masses_of_width(centres, h), afresh);
        }
    }
}
