//! The orthonormal cosine basis of a grid, in single precision.
//!
//! A sampler spends most of its time here. The libraries transform one line at a time, which
//! vectorises badly on lines this short; here each lane carries a line of its own. Lee's algorithm
//! halves a transform, with n additions, until a small matrix finishes it. O(n log n).

use std::f64::consts::PI;

use aligned_vec::{AVec, ConstAlign};

use crate::numeric::simd::single::{
    BLOCK, Block, blocks, blocks_mut, each, transposed, vectorised,
};

/// Halving stops below this length.
const LEAF_LIMIT: usize = 8;

/// The next length that is a whole number of blocks, and halves down to a small one.
pub(crate) fn fast_length(least: usize) -> usize {
    let is_fast = |length: &usize| length >> length.trailing_zeros() < LEAF_LIMIT;
    (least.next_multiple_of(BLOCK)..).step_by(BLOCK).find(is_fast).expect("powers of 2 are")
}

/// Values and coefficients both go column by column. Coefficient (j, k) has j half-waves across
/// and k up.
pub(crate) struct CosineBasis {
    across: Line,
    up: Line,
}

/// A block for each place along some lines. One that straddles two cache lines takes twice as long.
type Strip = AVec<Block, ConstAlign<64>>;

/// Room for one transform.
#[derive(Clone)]
pub(crate) struct CosineScratch {
    turned: Strip,
    strips: [Strip; 2],
}

impl Default for CosineScratch {
    fn default() -> Self {
        let empty = || Strip::new(0);
        Self { turned: empty(), strips: [empty(), empty()] }
    }
}

impl CosineBasis {
    /// Both must be a [`fast_length`].
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { across: Line::new(columns), up: Line::new(rows) }
    }

    /// Turns coefficients into values.
    pub fn synthesise(&self, data: &mut [f32], scratch: &mut CosineScratch) {
        self.transform::<true>(data, scratch);
    }

    /// Its inverse, and its transpose.
    pub fn analyse(&self, data: &mut [f32], scratch: &mut CosineScratch) {
        self.transform::<false>(data, scratch);
    }

    fn transform<const SYNTHESISES: bool>(&self, data: &mut [f32], scratch: &mut CosineScratch) {
        let CosineScratch { turned, strips } = scratch;
        turned.resize(data.len() / BLOCK, [0.0; BLOCK]);
        let turned = turned.as_flattened_mut();
        self.across.transform_and_turn::<SYNTHESISES>(data, turned, strips);
        self.up.transform_and_turn::<SYNTHESISES>(turned, data, strips);
    }
}

struct Line {
    /// What makes each wave's length 1.
    norms: Vec<f32>,
    /// For each halving, from the first: 1 / 2 cos at each place of the half.
    secants: Vec<Vec<f32>>,
    leaf: usize,
    /// By place and then wave.
    leaf_cosines: Vec<f32>,
}

impl Line {
    fn new(length: usize) -> Self {
        assert_eq!(length, fast_length(length));
        let angle = |place: usize, length: usize| PI * (place as f64 + 0.5) / length as f64;
        let (mut leaf, mut secants) = (length, Vec::new());
        while leaf >= LEAF_LIMIT {
            secants.push((0..leaf / 2).map(|at| (0.5 / angle(at, leaf).cos()) as f32).collect());
            leaf /= 2;
        }
        let cosine = |k: usize| (angle(k / leaf, leaf) * (k % leaf) as f64).cos() as f32;
        let norm = |wave: usize| (if wave == 0 { 1.0 } else { 2.0 } / length as f32).sqrt();
        Self {
            norms: (0..length).map(norm).collect(),
            secants,
            leaf,
            leaf_cosines: (0..leaf * leaf).map(cosine).collect(),
        }
    }

    /// Transforms `source` along its slow axis, which becomes the fast axis of `target`.
    fn transform_and_turn<const SYNTHESISES: bool>(
        &self,
        source: &[f32],
        target: &mut [f32],
        [a, b]: &mut [Strip; 2],
    ) {
        let (length, source) = (self.norms.len(), blocks(source));
        let width = source.len() / length;
        a.resize(length, [0.0; BLOCK]);
        b.resize(length, [0.0; BLOCK]);
        vectorised(
            #[inline(always)]
            || {
                for (strip, lines) in target.chunks_exact_mut(BLOCK * length).enumerate() {
                    for (k, block) in a.iter_mut().enumerate() {
                        let (given, norm) = (
                            &source[k * width + strip],
                            if SYNTHESISES { self.norms[k] } else { 1.0 },
                        );
                        *block = each(|lane| given[lane] * norm);
                    }
                    self.transform_strip::<SYNTHESISES>(a, b);
                    let (lines, tiles) = (blocks_mut(lines), a.as_chunks::<BLOCK>().0);
                    for (at, tile) in tiles.iter().enumerate() {
                        for (lane, block) in transposed(tile).into_iter().enumerate() {
                            lines[lane * tiles.len() + at] = block;
                        }
                    }
                }
            },
        )
    }

    /// Each step reads `from` and writes `to`, and then they swap. The result ends in `from`.
    #[inline(always)]
    fn transform_strip<const SYNTHESISES: bool>(&self, from: &mut Strip, to: &mut Strip) {
        for secants in &self.secants {
            let length = 2 * secants.len();
            for (whole, halves) in from.chunks_exact(length).zip(to.chunks_exact_mut(length)) {
                let (even, odd) = halves.split_at_mut(secants.len());
                if SYNTHESISES {
                    split_waves(whole, even, odd)
                } else {
                    fold_places(whole, secants, even, odd)
                }
            }
            std::mem::swap(from, to);
        }
        match self.leaf {
            4 => finish::<4, SYNTHESISES>(&self.leaf_cosines, from, to),
            5 => finish::<5, SYNTHESISES>(&self.leaf_cosines, from, to),
            6 => finish::<6, SYNTHESISES>(&self.leaf_cosines, from, to),
            _ => finish::<7, SYNTHESISES>(&self.leaf_cosines, from, to),
        }
        std::mem::swap(from, to);
        for secants in self.secants.iter().rev() {
            let length = 2 * secants.len();
            for (halves, whole) in from.chunks_exact(length).zip(to.chunks_exact_mut(length)) {
                let (even, odd) = halves.split_at(secants.len());
                if SYNTHESISES {
                    unfold_places(even, odd, secants, whole)
                } else {
                    join_waves(even, odd, whole)
                }
            }
            std::mem::swap(from, to);
        }
        if !SYNTHESISES {
            for (block, norm) in from.iter_mut().zip(&self.norms) {
                *block = each(|lane| block[lane] * norm);
            }
        }
    }
}

/// Multiplies each `N` blocks by the matrix of cosines, or by its transpose.
#[inline(always)]
fn finish<const N: usize, const SYNTHESISES: bool>(
    cosines: &[f32],
    from: &[Block],
    to: &mut [Block],
) {
    let cosines = &cosines.as_chunks::<N>().0[..N];
    for (&given, outs) in from.as_chunks::<N>().0.iter().zip(to.as_chunks_mut::<N>().0) {
        for (j, out) in outs.iter_mut().enumerate() {
            let cosine = |k: usize| if SYNTHESISES { cosines[j][k] } else { cosines[k][j] };
            let mut sum = each(|lane| cosine(0) * given[0][lane]);
            for (k, block) in given.iter().enumerate().skip(1) {
                sum = each(|lane| sum[lane] + cosine(k) * block[lane]);
            }
            *out = sum;
        }
    }
}

/// An odd wave times 2 cos is the sum of its even neighbours, so both halves have even waves only.
#[inline(always)]
fn split_waves(whole: &[Block], even: &mut [Block], odd: &mut [Block]) {
    let mut previous = [0.0; BLOCK];
    for ((pair, even), odd) in whole.as_chunks::<2>().0.iter().zip(even).zip(odd) {
        (*even, *odd) = (pair[0], each(|lane| pair[1][lane] + previous[lane]));
        previous = pair[1];
    }
}

/// The transpose of [`split_waves`].
#[inline(always)]
fn join_waves(even: &[Block], odd: &[Block], whole: &mut [Block]) {
    let mut next = [0.0; BLOCK];
    for ((pair, even), odd) in whole.as_chunks_mut::<2>().0.iter_mut().zip(even).zip(odd).rev() {
        *pair = [*even, each(|lane| odd[lane] + next[lane])];
        next = *odd;
    }
}

/// Even waves are symmetric about the middle, and odd ones change sign.
#[inline(always)]
fn unfold_places(even: &[Block], odd: &[Block], secants: &[f32], whole: &mut [Block]) {
    let (near, far) = whole.split_at_mut(secants.len());
    let places = near.iter_mut().zip(far.iter_mut().rev());
    for ((near, far), ((even, odd), secant)) in places.zip(even.iter().zip(odd).zip(secants)) {
        let odd = each(|lane| odd[lane] * secant);
        (*near, *far) = (each(|lane| even[lane] + odd[lane]), each(|lane| even[lane] - odd[lane]));
    }
}

/// The transpose of [`unfold_places`].
#[inline(always)]
fn fold_places(whole: &[Block], secants: &[f32], even: &mut [Block], odd: &mut [Block]) {
    let places = whole.iter().zip(whole.iter().rev());
    for ((near, far), ((even, odd), secant)) in places.zip(even.iter_mut().zip(odd).zip(secants)) {
        (*even, *odd) =
            (each(|lane| near[lane] + far[lane]), each(|lane| (near[lane] - far[lane]) * secant));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_the_waves_and_undoes_that() {
        for (columns, rows) in [(16, 48), (80, 32), (112, 16), (16, 512)] {
            let (basis, mut scratch) = (CosineBasis::new(columns, rows), CosineScratch::default());
            let given: Vec<f32> =
                (0..columns * rows).map(|k| ((k * k) as f64).sin() as f32).collect();
            let wave = |k: usize, at: usize, length: usize| {
                let norm = (if k == 0 { 1.0 } else { 2.0 } / length as f64).sqrt();
                norm * (PI * k as f64 * (at as f64 + 0.5) / length as f64).cos()
            };
            let mut data = given.clone();
            basis.synthesise(&mut data, &mut scratch);
            for at in (0..data.len()).step_by(37) {
                let term = |k: usize| {
                    f64::from(given[k])
                        * wave(k / rows, at / rows, columns)
                        * wave(k % rows, at % rows, rows)
                };
                assert!(
                    (f64::from(data[at]) - (0..data.len()).map(term).sum::<f64>()).abs() < 2e-4
                );
            }
            basis.analyse(&mut data, &mut scratch);
            assert!(data.iter().zip(&given).all(|(back, given)| (back - given).abs() < 2e-4));
        }
    }
}
