//! Pixels padded to a torus, and the Fourier transforms on it.
//!
//! Fields are real, so only the y frequencies from 0 to half the height are kept. A table of
//! frequencies has a row for each of those, and a column for each x frequency.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::geometry::Pixels;
use crate::runtime::parallel::map_each;

/// Lines that are transformed together. As many share a random stream, so it must not change.
const LINES: usize = 8;

pub(crate) struct Torus {
    /// Its lower left corner. The rest is padding.
    pub pixels: Pixels,
    along_x: Arc<dyn Fft<f64>>,
    along_y: Arc<dyn Fft<f64>>,
}

impl Torus {
    /// The smallest with at least these columns and rows whose transforms are fast.
    pub fn new(pixels: Pixels, least: [usize; 2]) -> Self {
        let mut planner = FftPlanner::new();
        let [along_x, along_y] = least.map(|count| planner.plan_fft_forward(fast_length(count)));
        Self { pixels, along_x, along_y }
    }

    /// Its columns and rows.
    pub fn shape(&self) -> [usize; 2] {
        [self.along_x.len(), self.along_y.len()]
    }

    /// The number of y frequencies that are kept.
    pub fn half_height(&self) -> usize {
        self.along_y.len() / 2 + 1
    }

    /// The transform of a function that is even in x and in y, and so has a real one.
    /// `column(i)` gives its values at `i` steps across and 0, 1, ... steps up, to half the height.
    pub fn even_transform<C>(&self, column: impl Fn(usize) -> C + Sync) -> Array2<f64>
    where
        C: std::ops::Deref<Target = [f64]>,
    {
        let ([columns, rows], half) = (self.shape(), self.half_height());
        let wrap = |index: usize, count: usize| index.min(count - index);
        let by_column =
            real_transforms(&*self.along_y, [columns / 2 + 1, half], &|across, line| {
                let values = column(across);
                (0..rows).for_each(|row| line[row] = values[wrap(row, rows)]);
            });
        let by_row = real_transforms(&*self.along_x, [half, columns], &|row, line| {
            (0..columns).for_each(|at| line[at] = by_column[wrap(at, columns) * half + row]);
        });
        Array2::from_shape_vec((half, columns), by_row).expect("a line for each row")
    }

    /// The real part of a Fourier sum on the pixels, column by column. `coefficients` fills in
    /// those of some rows of frequencies; it gets the same ranges on any number of threads.
    pub fn synthesise(
        &self,
        coefficients: impl Fn(Range<usize>, &mut [Complex64]) + Sync,
    ) -> Vec<f64> {
        let (Pixels { columns, rows, .. }, half) = (self.pixels, self.half_height());
        let summed_across = map_each((0..half).step_by(LINES), |first| {
            let own = first..half.min(first + LINES);
            let mut lines = vec![Complex64::ZERO; own.len() * self.along_x.len()];
            coefficients(own, &mut lines);
            self.along_x.process(&mut lines);
            // Turned now, while it is in the cache.
            let mut by_column = vec![[Complex64::ZERO; LINES]; columns];
            for (row, line) in lines.chunks(self.along_x.len()).enumerate() {
                by_column.iter_mut().zip(line).for_each(|(column, &sum)| column[row] = sum);
            }
            by_column
        });
        let mut field = vec![0.0; columns * rows];
        map_each(field.chunks_mut(2 * LINES * rows).enumerate(), |(band, field)| {
            let own = band * 2 * LINES..band * 2 * LINES + field.len() / rows;
            let mut lines = self.pair_columns(&summed_across, own);
            self.along_y.process(&mut lines);
            unpair(&lines, self.along_y.len(), field.chunks_mut(rows));
        });
        field
    }

    /// Only real parts are wanted, so two `columns` share a line: each is made Hermitian, and the
    /// second is multiplied by i.
    fn pair_columns(
        &self,
        summed_across: &[Vec<[Complex64; LINES]>],
        columns: Range<usize>,
    ) -> Vec<Complex64> {
        let (height, half) = (self.along_y.len(), self.half_height());
        let mut lines = vec![Complex64::ZERO; columns.len().div_ceil(2) * height];
        for (first, band) in (0..half).step_by(LINES).zip(summed_across) {
            for (line, pair) in lines.chunks_mut(height).zip(band[columns.clone()].chunks(2)) {
                for frequency in first..half.min(first + LINES) {
                    let row = frequency - first;
                    let (a, b) = (0.5 * pair[0][row], 0.5 * pair[pair.len() - 1][row]);
                    let mirror = if frequency == 0 { 0 } else { height - frequency };
                    line[frequency] = Complex64::new(a.re - b.im, a.im + b.re);
                    line[mirror] += Complex64::new(a.re + b.im, b.re - a.im);
                }
            }
        }
        lines
    }
}

/// The next multiple of 8 that has no prime factor above 5. The random streams depend on it.
fn fast_length(least: usize) -> usize {
    let without = |mut length: usize, factor: usize| {
        while length % factor == 0 {
            length /= factor;
        }
        length
    };
    let is_smooth = |&length: &usize| [2, 3, 5].into_iter().fold(length, without) == 1;
    (least.next_multiple_of(8)..).step_by(8).find(is_smooth).expect("a power of 2 is")
}

/// The first `keep` terms of the transforms of `count` even, real sequences, which `fill` writes.
/// Each transform is real, so two share a line.
fn real_transforms(
    fft: &dyn Fft<f64>,
    [count, keep]: [usize; 2],
    fill: &(dyn Fn(usize, &mut [f64]) + Sync),
) -> Vec<f64> {
    let (length, mut kept) = (fft.len(), vec![0.0; count * keep]);
    map_each(kept.chunks_mut(2 * LINES * keep).enumerate(), |(band, kept)| {
        let (own, mut values) = (kept.len() / keep, vec![0.0; length]);
        let mut lines = vec![Complex64::ZERO; own.div_ceil(2) * length];
        for k in 0..own {
            fill(band * 2 * LINES + k, &mut values);
            for (z, &value) in lines[k / 2 * length..].iter_mut().zip(&values) {
                *(if k % 2 == 0 { &mut z.re } else { &mut z.im }) = value;
            }
        }
        fft.process(&mut lines);
        unpair(&lines, length, kept.chunks_mut(keep));
    });
    kept
}

/// Fills each two `targets` with the start of the real and the imaginary parts of a line.
fn unpair(lines: &[Complex64], length: usize, targets: std::slice::ChunksMut<f64>) {
    for (k, target) in targets.enumerate() {
        for (value, z) in target.iter_mut().zip(&lines[k / 2 * length..]) {
            *value = if k % 2 == 0 { z.re } else { z.im };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::Rect;

    #[test]
    fn the_lengths_are_those_that_stored_studies_were_drawn_with() {
        assert_eq!([1, 50, 115, 193, 345].map(fast_length), [8, 64, 120, 200, 360]);
    }

    #[test]
    fn the_sum_of_waves_is_that_of_its_definition() {
        let pixels = Pixels { bounds: Rect::new([0.0, 11.0], [0.0, 19.0]), columns: 11, rows: 19 };
        let torus = Torus::new(pixels, [13, 21]);
        let [width, height] = torus.shape();
        let amplitude = |ky: usize, kx: usize| Complex64::cis((ky * ky + 3 * kx * kx) as f64);
        let field = torus.synthesise(|rows, lines| {
            for (k, coefficient) in lines.iter_mut().enumerate() {
                *coefficient = amplitude(rows.start + k / width, k % width);
            }
        });
        for ((x, y), value) in pixels.indices().zip(field) {
            let wave = |k: usize| {
                let (ky, kx) = (k / width, k % width);
                let turns = (kx * x) as f64 / width as f64 + (ky * y) as f64 / height as f64;
                (amplitude(ky, kx) * Complex64::cis(-TAU * turns)).re
            };
            let expected: f64 = (0..torus.half_height() * width).map(wave).sum();
            assert!((value - expected).abs() < 1e-11, "{x}, {y}");
        }
    }
}
