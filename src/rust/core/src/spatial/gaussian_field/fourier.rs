//! Forward Fourier transforms of lines whose length has no prime factor above 5.
//!
//! This is Stockham's algorithm, with a line in each lane. O(n log n). A library for every length
//! would take a tenth of the size that CRAN allows a whole package.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use crate::numeric::simd::single::vectorised;

/// Lines that are transformed together. As many share a random stream, so it must not change.
pub(crate) const LINES: usize = 8;

/// One term of every line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Terms {
    re: [f64; LINES],
    im: [f64; LINES],
}

impl Terms {
    #[inline(always)]
    pub fn at(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, term: Complex64) {
        (self.re[lane], self.im[lane]) = (term.re, term.im);
    }

    /// Times -i.
    #[inline(always)]
    fn quarter_turn(self) -> Self {
        Self { re: self.im, im: (self * -1.0).re }
    }
}

macro_rules! by_lane {
    ($name:ident, $method:ident, $other:ty, |$a:ident, $b:ident, $lane:ident| $term:expr) => {
        impl $name<$other> for Terms {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let ($a, mut terms) = (self, self);
                for $lane in 0..LINES {
                    Complex64 { re: terms.re[$lane], im: terms.im[$lane] } = $term;
                }
                terms
            }
        }
    };
}
by_lane!(Add, add, Terms, |a, b, lane| a.at(lane) + b.at(lane));
by_lane!(Sub, sub, Terms, |a, b, lane| a.at(lane) - b.at(lane));
by_lane!(Mul, mul, f64, |a, b, lane| a.at(lane) * b);
by_lane!(Mul, mul, Complex64, |a, b, lane| a.at(lane) * b);

pub(crate) struct Fourier {
    /// exp(-2πi k / length), for each k.
    roots: Vec<Complex64>,
}

impl Fourier {
    /// For the least length that is possible, and a multiple of 8.
    pub fn of_at_least(least: usize) -> Self {
        let is_smooth = |&length: &usize| radices(length).product::<usize>() == length;
        let length = (least.next_multiple_of(8)..).step_by(8).find(is_smooth).expect("2^k is");
        Self {
            roots: (0..length).map(|k| Complex64::cis(-TAU * k as f64 / length as f64)).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// Transforms the lines that `fill` writes over zeros, and gives them to `read`.
    pub fn transform<T>(
        &self,
        fill: impl FnOnce(&mut [Terms]),
        read: impl FnOnce(&[Terms]) -> T,
    ) -> T {
        thread_local! {
            /// Aligned memory that is freed after each call fragments the heap, at half the speed.
            static SCRATCH: Cell<Vec<Terms>> = const { Cell::new(Vec::new()) };
        }
        let (mut scratch, length) = (SCRATCH.take(), self.len());
        scratch.resize(scratch.len().max(2 * length), Terms::default());
        let (lines, spare) = scratch[..2 * length].split_at_mut(length);
        lines.fill(Terms::default());
        fill(lines);
        let result = read(self.all_passes(lines, spare));
        SCRATCH.set(scratch);
        result
    }

    #[inline(never)]
    fn all_passes<'a>(&self, mut from: &'a mut [Terms], mut to: &'a mut [Terms]) -> &'a [Terms] {
        let mut stride = 1;
        for radix in radices(self.len()) {
            vectorised(
                #[inline(always)]
                || match radix {
                    2 => self.pass::<2>(from, to, stride),
                    3 => self.pass::<3>(from, to, stride),
                    4 => self.pass::<4>(from, to, stride),
                    _ => self.pass::<5>(from, to, stride),
                },
            );
            (from, to, stride) = (to, from, stride * radix);
        }
        from
    }

    /// Splits each of `stride` interleaved transforms into `R` shorter ones.
    #[inline(always)]
    fn pass<const R: usize>(&self, from: &[Terms], to: &mut [Terms], stride: usize) {
        let part = from.len() / R;
        for (start, targets) in (0..part).step_by(stride).zip(to.chunks_mut(R * stride)) {
            for offset in 0..stride {
                // Without this fence the compiler vectorises across terms, with gathers.
                black_box(());
                let sums = small_transform::<R>(&from[start + offset..], part);
                targets[offset] = sums[0];
                for k in 1..R {
                    targets[k * stride + offset] = sums[k] * self.roots[k * start];
                }
            }
        }
    }
}

/// The factors of a length among 4, 2, 3 and 5.
fn radices(mut length: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        [4, 2, 3, 5].into_iter().find(|radix| length % radix == 0).inspect(|radix| length /= radix)
    })
}

/// The transform of `R` terms that are a `step` apart. The rest of the result is unused.
#[inline(always)]
fn small_transform<const R: usize>(terms: &[Terms], step: usize) -> [Terms; 5] {
    let (a, b, last) = (terms[0], terms[step], terms[(R - 1) * step]);
    let (sum, gap) = (b + last, (b - last).quarter_turn());
    match R {
        2 => [a + b, a - b, a, a, a],
        3 => {
            let (even, odd) = (a - sum * 0.5, gap * 0.75f64.sqrt());
            [a + sum, even + odd, even - odd, a, a]
        }
        4 => {
            let (even, odd) = (a + terms[2 * step], a - terms[2 * step]);
            [even + sum, odd + gap, even - sum, odd - gap, a]
        }
        _ => {
            // Of a fifth of a turn, and of two.
            let cos = [(5f64.sqrt() - 1.0) / 4.0, (-5f64.sqrt() - 1.0) / 4.0];
            let sin = [(1.0 - cos[0] * cos[0]).sqrt(), (1.0 - cos[1] * cos[1]).sqrt()];
            let (c, d) = (terms[2 * step], terms[3 * step]);
            let (inner_sum, inner_gap) = (c + d, (c - d).quarter_turn());
            let even =
                [a + sum * cos[0] + inner_sum * cos[1], a + sum * cos[1] + inner_sum * cos[0]];
            let odd = [gap * sin[0] + inner_gap * sin[1], gap * sin[1] - inner_gap * sin[0]];
            [
                a + sum + inner_sum,
                even[0] + odd[0],
                even[1] + odd[1],
                even[1] - odd[1],
                even[0] - odd[0],
            ]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_is_that_of_its_definition() {
        for (least, length) in [(1, 8), (50, 64), (115, 120), (193, 200), (345, 360)] {
            let fourier = Fourier::of_at_least(least);
            assert_eq!(fourier.len(), length);
            let given = Vec::from_iter((0..LINES * length).map(|k| Complex64::cis((k * k) as f64)));
            let found = fourier.transform(
                |lines| {
                    (0..given.len()).for_each(|at| lines[at % length].set(at / length, given[at]))
                },
                |lines| {
                    Vec::from_iter((0..given.len()).map(|at| lines[at % length].at(at / length)))
                },
            );
            for (at, found) in found.into_iter().enumerate() {
                let (line, wave) = (&given[at - at % length..], at % length);
                let turn = |k: usize| Complex64::cis(-TAU * (k * wave) as f64 / length as f64);
                let expected: Complex64 = (0..length).map(|k| line[k] * turn(k)).sum();
                assert!((found - expected).norm() < 1e-10, "{length}, {at}");
            }
        }
    }
}
