//! Berman and Diggle's mean squared error of a disc kernel, whose radius is two bandwidths.

use std::f64::consts::PI;

use pulp::Simd;

use super::choice::{Choice, LeaveOut};
use crate::data::pattern::Pattern;
use crate::numeric::brent::Probe;
use crate::numeric::line_search::even_grid;
use crate::numeric::simd::{Column, arch, splat, steps};
use crate::spatial::pairs::{PairCorrection, Weights, k_function};

/// Intervals of the grid of K, which reaches twice the largest radius.
const STEPS: usize = 2048;

/// K is a step function, so the criterion is jagged: every radius of a fine grid is tried, and
/// the grid is redrawn on a smaller range while the best is near its start.
pub(super) fn select(
    pattern: &Pattern,
    leave_out: LeaveOut,
    range @ [low, high]: [f64; 2],
) -> Choice {
    let mut top = high;
    loop {
        let errors = Errors::new(pattern, leave_out, top);
        let spacing = 2.0 * top / STEPS as f64;
        let first = ((low / spacing).ceil() as usize).clamp(1, STEPS / 2);
        let probes =
            (first..=STEPS / 2).map(|k| Probe { at: k as f64 * spacing, value: errors.at(k) });
        let bandwidth = probes.reduce(Probe::or_lower).map_or(top, |best| best.at);
        if bandwidth > top / 16.0 {
            let is_stuck = bandwidth > high - 1.5 * spacing || bandwidth < low + 1.5 * spacing;
            return Choice { bandwidth, stuck_in: is_stuck.then_some(range) };
        }
        top /= 8.0;
    }
}

pub(super) fn criterion(pattern: &Pattern, leave_out: LeaveOut, bandwidth: f64) -> f64 {
    Errors::new(pattern, leave_out, bandwidth).at(STEPS / 2)
}

struct Errors {
    step: f64,
    k: Vec<f64>,
    /// The rise of K up to each node, and the mean position of its pairs, in steps.
    rises: Column,
    positions: Column,
    intensity: f64,
}

impl Errors {
    fn new(pattern: &Pattern, leave_out: LeaveOut, largest_bandwidth: f64) -> Self {
        let r: Vec<f64> = even_grid(0.0, 4.0 * largest_bandwidth, STEPS + 1).collect();
        let mut k =
            k_function(pattern, &Weights::homogeneous(pattern), &r, PairCorrection::Isotropic);
        if leave_out == LeaveOut::Location {
            let at_zero = k[0];
            k.iter_mut().for_each(|k| *k -= at_zero);
        }
        Self {
            step: r[1],
            rises: std::iter::once(k[0])
                .chain(k.windows(2).map(|pair| pair[1] - pair[0]))
                .collect(),
            positions: (0..=STEPS).map(|node| (node as f64 - 0.5).max(0.0)).collect(),
            k,
            intensity: pattern.event_count() as f64 / pattern.window().area(),
        }
    }

    /// For the disc whose radius is this node of the grid.
    fn at(&self, node: usize) -> f64 {
        let disc = PI * (node as f64 * self.step).powi(2);
        (1.0 / self.intensity - 2.0 * self.k[node] + shared_with_shift(self, 2 * node)) / disc
    }
}

/// The integral over K of the share of a disc that overlaps its shift.
#[pulp::with_simd(shared_with_shift = arch())]
#[inline(always)]
fn shared_with_shift_on<'a, S: Simd>(simd: S, errors: &'a Errors, diameter: usize) -> f64 {
    let mut sum = splat(simd, 0.0);
    for at in steps::<S>(0..diameter + 1) {
        let cos = (errors.positions.load(simd, at) * (1.0 / diameter as f64)).at_most(1.0);
        let sin = (1.0 - cos * cos).sqrt();
        sum = (sin.quadrant_atan2(cos) - cos * sin).mul_add(errors.rises.load(simd, at), sum);
    }
    2.0 / PI * sum.sum()
}
