//! Sorting distances into the intervals of a grid of r.

use pulp::Simd;

use crate::simd::{Column, Lanes, arch, splat, steps, width};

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

    /// Adds `values[k]` to the bin of each squared distance, which it overwrites.
    pub fn add(&self, distances2: &mut Column, values: &[f64], sums: &mut [f64]) {
        if let Some(step) = self.step {
            add_evenly(step, self.slack, distances2, values, sums);
        } else {
            for (distance2, value) in distances2.iter().zip(values) {
                sums[self.index(distance2.sqrt())] += value;
            }
        }
    }
}

/// The additions trail the square roots in one loop, so that different units do both at once.
#[pulp::with_simd(add_evenly = arch())]
#[inline(always)]
fn add_evenly_on<'a, S: Simd>(
    simd: S,
    step: f64,
    slack: f64,
    distances2: &'a mut Column,
    values: &'a [f64],
    sums: &'a mut [f64],
) {
    const LAG: usize = 32;
    let (len, last, width) = (distances2.len(), (sums.len() - 1) as f64, width::<S>());
    let (per_step, offset) = (splat(simd, 1.0 / step), splat(simd, 0.5 - slack / step));
    let slots = distances2.padded_mut();
    let mut add = |indices: &[f64], values: &[f64]| {
        for (index, value) in indices.iter().zip(values) {
            sums[index.to_bits() as u32 as usize] += value;
        }
    };
    for at in steps::<S>(0..len) {
        let position = Lanes::read(simd, &slots[at..]).sqrt().mul_add(per_step, offset);
        position.at_least(0.0).at_most(last).round_into_bits().write(&mut slots[at..]);
        if let Some(behind) = at.checked_sub(LAG) {
            add(&slots[behind..][..width], &values[behind..][..width]);
        }
    }
    let rest = len.next_multiple_of(width).saturating_sub(LAG)..len;
    add(&slots[rest.clone()], &values[rest]);
}
