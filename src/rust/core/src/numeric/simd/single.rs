//! Single-precision loops, for work that is bound by memory and needs only five digits.
//!
//! They are plain loops over blocks, which the compiler vectorises inside [`vectorised`]. None
//! fuses or reorders an operation, so every processor gives the same bits.

use std::hint::black_box;

use aligned_vec::{AVec, ConstAlign};

use super::arch;

/// The length of every slice here is a multiple of this.
pub(crate) const BLOCK: usize = 16;
pub(crate) type Block = [f32; BLOCK];

/// Values whose blocks each fill one cache line. One that straddles two takes twice as long.
pub(crate) type Aligned = AVec<f32, ConstAlign<64>>;

pub(crate) fn zeros(length: usize) -> Aligned {
    Aligned::from_iter(0, std::iter::repeat_n(0.0, length))
}

/// Runs `work` with the best instructions. It and all that it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    arch().dispatch(work)
}

#[inline(always)]
pub(crate) fn blocks(values: &[f32]) -> &[Block] {
    pulp::as_arrays(values).0
}

#[inline(always)]
pub(crate) fn blocks_mut(values: &mut [f32]) -> &mut [Block] {
    pulp::as_arrays_mut(values).0
}

/// A block from its lanes.
#[inline(always)]
pub(crate) fn each(mut lane: impl FnMut(usize) -> f32) -> Block {
    // Without this fence the compiler vectorises across blocks, with gathers, at a third the speed.
    black_box(());
    let mut block = [0.0; BLOCK];
    for (k, value) in block.iter_mut().enumerate() {
        *value = lane(k);
    }
    block
}

/// Swaps the blocks and the lanes of a square tile, by interleaving its halves four times.
#[inline(always)]
pub(crate) fn transposed(tile: &[Block; BLOCK]) -> [Block; BLOCK] {
    #[inline(always)]
    fn interleave(from: &[Block; BLOCK], to: &mut [Block; BLOCK]) {
        const HALF: usize = BLOCK / 2;
        for k in 0..HALF {
            let pair = [from[k], from[k + HALF]];
            to[2 * k] = each(|lane| pair[lane % 2][lane / 2]);
            to[2 * k + 1] = each(|lane| pair[lane % 2][HALF + lane / 2]);
        }
        // Or the four would be merged into one move for each number.
        black_box(to);
    }
    let (mut odd, mut even) = ([[0.0; BLOCK]; BLOCK], [[0.0; BLOCK]; BLOCK]);
    interleave(tile, &mut odd);
    interleave(&odd, &mut even);
    interleave(&even, &mut odd);
    interleave(&odd, &mut even);
    even
}

#[inline(always)]
pub(crate) fn sum_lanes(block: Block) -> f32 {
    // Or the compiler would shape the loop that made the block to suit this sum, two lanes at a time.
    let block = black_box(block);
    let quarter: [f32; 4] =
        std::array::from_fn(|k| (block[k] + block[k + 8]) + (block[k + 4] + block[k + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

/// A product spares most of the logarithms. No value may be below 1e-18.
pub(crate) fn sum_logs(values: impl Iterator<Item = Block>) -> f64 {
    values.map(|block| block.into_iter().map(f64::from).product::<f64>().ln()).sum()
}

/// The sums of the `N` blocks that `terms` gives for each of `count` indices.
#[inline(always)]
pub(crate) fn sum_blocks<const N: usize>(
    count: usize,
    mut terms: impl FnMut(usize) -> [Block; N],
) -> [f64; N] {
    /// So few terms lose nothing that matters before they are carried into double precision.
    const RUN: usize = 32;
    let mut totals = [0.0; N];
    for start in (0..count).step_by(RUN) {
        let mut sums = [[0.0; BLOCK]; N];
        for index in start..count.min(start + RUN) {
            let terms = terms(index);
            for k in 0..N {
                sums[k] = each(|lane| sums[k][lane] + terms[k][lane]);
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += f64::from(sum_lanes(sum));
        }
    }
    totals
}

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f64 {
    let (a, b) = (blocks(a), blocks(b));
    vectorised(
        #[inline(always)]
        || {
            sum_blocks(
                a.len(),
                #[inline(always)]
                |k| [each(|lane| a[k][lane] * b[k][lane])],
            )[0]
        },
    )
}

/// Adds `factor` × `values` to `sums`.
pub(crate) fn add_scaled(sums: &mut [f32], factor: f32, values: &[f32]) {
    vectorised(
        #[inline(always)]
        || {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += factor * value;
            }
        },
    )
}

/// To a relative 3e-7. It overflows to infinity, and stops falling at exp(-80).
#[inline(always)]
pub(crate) fn exp(x: f32) -> f32 {
    /// Adding this rounds to an integer, which is left in the low bits of the mantissa.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    const LN_2_HIGH: f32 = 0.693_359_4;
    const LN_2_LOW: f32 = -2.121_944_4e-4;
    let x = x.clamp(-80.0, 88.5);
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let octaves = shifted - ROUNDER;
    let r = x - octaves * LN_2_HIGH - octaves * LN_2_LOW;
    let tail = 1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0));
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * tail)));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_is_that_of_the_library() {
        for x in (-7900..8700).map(|k| k as f32 / 100.0) {
            assert!((f64::from(exp(x)) / f64::from(x).exp() - 1.0).abs() < 3e-7, "{x}");
        }
        assert!(exp(200.0).is_infinite() && exp(f32::NAN).is_nan());
    }
}
