//! Gaussian sums term by term, over the centres within reach. Best for narrow kernels.

use std::f64::consts::PI;

use pulp::Simd;

use super::mixture::Mixture;
use crate::geometry::{Neighbours, Point, PointGrid, Rect};
use crate::numeric::simd::{Column, arch, splat, steps};
use crate::runtime::parallel::map_with;

/// Bandwidths beyond which a term is dropped: exp(-32) is 1e-14.
const REACH: f64 = 8.0;

/// Roughly in nanoseconds, for evenly spread centres.
pub(super) fn cost(mixture: Mixture, targets: usize) -> f64 {
    let size = Rect::around(mixture.centres.iter().copied()).size();
    let span = 2.0 * REACH * mixture.widest();
    let share = (span / size.x).min(1.0) * (span / size.y).min(1.0);
    targets as f64 * (50.0 + share * mixture.centres.len() as f64)
}

#[derive(Default)]
struct Terms {
    neighbours: Neighbours,
    distances2: Column,
    peaks: Column,
    rates: Column,
}

pub(super) fn sum(mixture: Mixture, targets: &[Point]) -> Vec<f64> {
    let grid = PointGrid::new(mixture.centres, REACH * mixture.widest());
    let rates: Column = grid.arrange(mixture.bandwidths).iter().map(|h| -0.5 / (h * h)).collect();
    let weights = grid.arrange(mixture.weights);
    let peaks: Column =
        weights.iter().zip(rates.iter()).map(|(weight, rate)| -weight * rate / PI).collect();
    map_with(targets, |terms: &mut Terms, &target| {
        grid.find(target, &mut terms.neighbours);
        let columns = [(&peaks, &mut terms.peaks), (&rates, &mut terms.rates)];
        terms.neighbours.load(&grid, target, &mut terms.distances2, 1.0, columns);
        add_terms(terms)
    })
}

#[pulp::with_simd(add_terms = arch())]
#[inline(always)]
fn add_terms_on<'a, S: Simd>(simd: S, terms: &'a Terms) -> f64 {
    let mut sum = splat(simd, 0.0);
    for at in steps::<S>(0..terms.peaks.len()) {
        let decay = (terms.distances2.load(simd, at) * terms.rates.load(simd, at)).exp();
        sum = decay.mul_add(terms.peaks.load(simd, at), sum);
    }
    sum.sum()
}
