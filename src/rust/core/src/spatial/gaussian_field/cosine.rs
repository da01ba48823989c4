//! The orthonormal cosine basis of a grid, in single precision.
//!
//! A sampler spends most of its time here. The libraries transform one line at a time, which
//! vectorises badly on lines this short; here each lane carries a line of its own. Lee's algorithm
//! halves a transform, with n additions, until a small matrix finishes it. O(n log n).

use std::f64::consts::PI;

use aligned_vec::{AVec, ConstAlign};

use super::halving::{
    fold, fold_twice, join, join_twice, split, split_twice, unfold, unfold_twice,
};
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

/// Values go column by column, and coefficients row by row, which spares turning them back.
/// Coefficient (j, k) has j half-waves across and k up.
pub(crate) struct CosineBasis {
    across: Line,
    up: Line,
}

/// A block for each place along some lines. One that straddles two cache lines takes twice as long.
type Strip = AVec<Block, ConstAlign<64>>;

/// Room for one transform.
#[derive(Clone)]
pub(crate) struct CosineScratch([Strip; 2]);

impl Default for CosineScratch {
    fn default() -> Self {
        Self([Strip::new(0), Strip::new(0)])
    }
}

impl CosineBasis {
    /// Both must be a [`fast_length`].
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { across: Line::new(columns), up: Line::new(rows) }
    }

    /// Turns coefficients into values.
    pub fn synthesise(
        &self,
        coefficients: &[f32],
        values: &mut [f32],
        scratch: &mut CosineScratch,
    ) {
        self.up.transform::<true>(Some(coefficients), values, scratch);
        self.across.transform::<true>(None, values, scratch);
    }

    /// Its inverse, and its transpose.
    pub fn analyse(&self, values: &[f32], coefficients: &mut [f32], scratch: &mut CosineScratch) {
        self.across.transform::<false>(Some(values), coefficients, scratch);
        self.up.transform::<false>(None, coefficients, scratch);
    }
}

struct Line {
    /// What makes each cosine's length 1.
    norms: Vec<f32>,
    /// For each halving, from the first: 1 / 2 cos at each place of the half.
    secants: Vec<Vec<f32>>,
    leaf: usize,
    /// By place and then frequency.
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
        let norm = |k: usize| (if k == 0 { 1.0 } else { 2.0 } / length as f32).sqrt();
        Self {
            norms: (0..length).map(norm).collect(),
            secants,
            leaf,
            leaf_cosines: (0..leaf * leaf).map(cosine).collect(),
        }
    }

    /// Transforms `source` along its slow axis, which becomes the fast axis of `target`. Without a
    /// source, transforms `target` along its own slow axis.
    fn transform<const SYNTHESISES: bool>(
        &self,
        source: Option<&[f32]>,
        target: &mut [f32],
        CosineScratch([a, b]): &mut CosineScratch,
    ) {
        let (length, target) = (self.norms.len(), blocks_mut(target));
        let width = target.len() / length;
        a.resize(length, [0.0; BLOCK]);
        b.resize(length, [0.0; BLOCK]);
        vectorised(
            #[inline(always)]
            || {
                for strip in 0..width {
                    let lines = source.map_or(&*target, blocks).chunks_exact(width);
                    for ((block, line), &norm) in a.iter_mut().zip(lines).zip(&self.norms) {
                        *block =
                            each(|lane| line[strip][lane] * if SYNTHESISES { norm } else { 1.0 });
                    }
                    self.transform_strip::<SYNTHESISES>(a, b);
                    if source.is_none() {
                        target
                            .chunks_exact_mut(width)
                            .zip(a.iter())
                            .for_each(|(line, block)| line[strip] = *block);
                        continue;
                    }
                    let (lines, tiles) =
                        (&mut target[strip * length..], pulp::as_arrays::<BLOCK, _>(a).0);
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
        // Memory is the limit, so one pass makes two halvings where it can.
        for halvings in self.secants.chunks(2) {
            let length = 2 * halvings[0].len();
            for (whole, parts) in from.chunks_exact(length).zip(to.chunks_exact_mut(length)) {
                match (halvings, SYNTHESISES) {
                    ([_, _], true) => split_twice(whole, parts),
                    ([outer, inner], false) => fold_twice(whole, outer, inner, parts),
                    (_, true) => split(whole, parts),
                    (_, false) => fold(whole, &halvings[0], parts),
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
        for halvings in self.secants.chunks(2).rev() {
            let length = 2 * halvings[0].len();
            for (parts, whole) in from.chunks_exact(length).zip(to.chunks_exact_mut(length)) {
                match (halvings, SYNTHESISES) {
                    ([outer, inner], true) => unfold_twice(parts, outer, inner, whole),
                    ([_, _], false) => join_twice(parts, whole),
                    (_, true) => unfold(parts, &halvings[0], whole),
                    (_, false) => join(parts, whole),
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
    let cosines = &pulp::as_arrays::<N, _>(cosines).0[..N];
    for (&given, outs) in
        pulp::as_arrays::<N, _>(from).0.iter().zip(pulp::as_arrays_mut::<N, _>(to).0)
    {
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
            let (mut data, mut back) = (given.clone(), vec![0.0; given.len()]);
            basis.synthesise(&given, &mut data, &mut scratch);
            for at in (0..data.len()).step_by(37) {
                let term = |k: usize| {
                    f64::from(given[k])
                        * wave(k % columns, at / rows, columns)
                        * wave(k / columns, at % rows, rows)
                };
                assert!(
                    (f64::from(data[at]) - (0..data.len()).map(term).sum::<f64>()).abs() < 2e-4
                );
            }
            basis.analyse(&data, &mut back, &mut scratch);
            assert!(back.iter().zip(&given).all(|(back, given)| (back - given).abs() < 2e-4));
        }
    }
}
