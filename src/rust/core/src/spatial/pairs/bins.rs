//! Sorting distances into the intervals of a grid of r.
//!
//! This runs once for each pair, so it must cost almost nothing. On an even grid the bin is the
//! distance over the step, rounded up, which vectorises. Any other grid takes a binary search.

use pulp::Simd;

use crate::numeric::simd::{Column, Lanes, arch, splat, steps, width};

/// Distances beyond the grid share this many bins. In a single one, each addition would have to
/// wait for the last.
const OVERFLOW_BINS: usize = 128;

/// How far an r of an even grid can be from its multiple of the step, relative to the last r.
const GRID_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// How many distances the additions trail the square roots by. A root takes about as long as that
/// many additions, and it is a multiple of every number of lanes.
const LAG: usize = 32;

/// Bin k holds the distances in (r[k - 1], r[k]], and further bins those beyond the grid.
///
/// Snapping makes exact ties with r common. A distance within rounding of r therefore counts
/// as r, or a shift or a change of unit would move whole piles between bins.
pub(super) struct Bins<'a> {
    r: &'a [f64],
    /// How far beyond an r a distance still counts as that r.
    slack: f64,
    /// The step, if the grid is even and starts at 0.
    step: Option<f64>,
}

impl<'a> Bins<'a> {
    /// `r` must increase and not be empty; `rounding` is the error of a distance.
    pub fn new(r: &'a [f64], rounding: f64) -> Self {
        let last = r[r.len() - 1];
        let step = last / (r.len() - 1) as f64;
        let noise = GRID_ROUNDING * last;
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

    /// The bin of one distance. O(log bins).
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

/// Two steps: vector code overwrites each squared distance with the index of its bin, and scalar
/// code adds the values to those bins. The second trails the first in one loop, so that different
/// units of the processor do both at once.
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
    let (len, last_bin, width) = (distances2.len(), (sums.len() - 1) as f64, width::<S>());
    // Half a step more turns rounding to the nearest into rounding up.
    let (per_step, offset) = (splat(simd, 1.0 / step), splat(simd, 0.5 - slack / step));
    let slots = distances2.padded_mut();
    for at in steps::<S>(0..len) {
        let position = Lanes::read(simd, &slots[at..]).sqrt().mul_add(per_step, offset);
        position.at_least(0.0).at_most(last_bin).round_into_bits().write(&mut slots[at..]);
        if let Some(behind) = at.checked_sub(LAG) {
            add_at(&slots[behind..][..width], &values[behind..][..width], sums);
        }
    }
    let not_yet_added = len.next_multiple_of(width).saturating_sub(LAG)..len;
    add_at(&slots[not_yet_added.clone()], &values[not_yet_added], sums);
}

/// Each of `indices` is an integer in the low bits of a float.
#[inline(always)]
fn add_at(indices: &[f64], values: &[f64], sums: &mut [f64]) {
    for (index, value) in indices.iter().zip(values) {
        sums[index.to_bits() as u32 as usize] += value;
    }
}
