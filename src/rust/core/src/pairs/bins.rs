//! Sorting distances into the intervals of a grid of r.

use pulp::Simd;

use crate::simd::{Column, arch, steps};

/// Distances beyond the grid share this many bins. In a single one, each addition would have to
/// wait for the last.
const OVERFLOW_BINS: usize = 128;

/// Bin k holds the distances in (r[k - 1], r[k]], and further bins those beyond the grid.
///
/// Snapping makes exact ties with r common. A distance within rounding of r therefore counts
/// as r, or a shift or a change of unit would move whole piles between bins.
pub(super) struct Bins<'a> {
    r: &'a [f64],
    slack: f64,
    /// The step, if the grid is even and starts at 0.
    step: Option<f64>,
}

impl<'a> Bins<'a> {
    /// `r` must increase and not be empty; `rounding` is the error of a distance.
    pub fn new(r: &'a [f64], rounding: f64) -> Self {
        let last = r[r.len() - 1];
        let step = last / (r.len() - 1) as f64;
        let noise = 4.0 * f64::EPSILON * last;
        let is_even =
            step > 0.0 && r.iter().enumerate().all(|(k, r)| (r - k as f64 * step).abs() <= noise);
        Self { r, slack: rounding + 2.0 * noise, step: is_even.then_some(step) }
    }

    /// The number of r values, which is also the index of the first overflow bin.
    pub fn len(&self) -> usize {
        self.r.len()
    }

    /// The length of the sums that [`Self::add`] takes.
    pub fn len_with_overflow(&self) -> usize {
        self.len() + OVERFLOW_BINS
    }

    /// The largest distance that counts.
    pub fn reach(&self) -> f64 {
        self.r[self.r.len() - 1] + self.slack
    }

    /// A distance that safely falls in an overflow bin.
    pub fn beyond(&self) -> f64 {
        self.reach() + self.slack
    }

    pub fn index(&self, distance: f64) -> usize {
        self.r.partition_point(|&r| r + self.slack < distance)
    }

    /// Adds `factor * values[k]` to the bin of each squared distance, which it overwrites.
    pub fn add(&self, distances2: &mut Column, values: &[f64], factor: f64, sums: &mut [f64]) {
        if let Some(step) = self.step {
            even_indices(distances2, step, self.slack, sums.len() - 1);
            for (index, value) in distances2.iter().zip(values) {
                sums[index.to_bits() as u32 as usize] += factor * value;
            }
        } else {
            for (distance2, value) in distances2.iter().zip(values) {
                sums[self.index(distance2.sqrt())] += factor * value;
            }
        }
    }
}

#[pulp::with_simd(even_indices = arch())]
#[inline(always)]
fn even_indices_on<'a, S: Simd>(
    simd: S,
    distances2: &'a mut Column,
    step: f64,
    slack: f64,
    last: usize,
) {
    for at in steps::<S>(0..distances2.len()) {
        let position = (distances2.load(simd, at).sqrt() - slack) * (1.0 / step);
        distances2.store(at, (position + 0.5).at_least(0.0).at_most(last as f64).round_into_bits());
    }
}
