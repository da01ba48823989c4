//! Pixels padded to a torus, and the Fourier transforms on it.
//!
//! Fields are real, so only the y frequencies from 0 to half the height are kept. A table of
//! frequencies has a row for each of those, and a column for each x frequency.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::geometry::Pixels;
use crate::runtime::cancel::stop_if_cancelled;

/// Columns that share a task, and rows that are transposed together.
const BAND: usize = 8;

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
        let by_column: Vec<Vec<f64>> = (0..=columns / 2)
            .into_par_iter()
            .map(|across| {
                let values = column(across);
                real_transform(self.along_y.as_ref(), |row| values[wrap(row, rows)], half)
            })
            .collect();
        let by_row = (0..half).into_par_iter().flat_map_iter(|row| {
            let value = |across: usize| by_column[wrap(across, columns)][row];
            real_transform(self.along_x.as_ref(), value, columns)
        });
        Array2::from_shape_vec((half, columns), by_row.collect()).expect("a line for each row")
    }

    /// The real part of a sum of waves on the pixels, column by column. `waves` appends the complex
    /// amplitudes of some rows of frequencies; it gets the same ranges on any number of threads.
    pub fn sum_waves(&self, waves: impl Fn(Range<usize>, &mut Vec<Complex64>) + Sync) -> Vec<f64> {
        let (Pixels { columns, rows, .. }, half) = (self.pixels, self.half_height());
        let summed_across: Vec<Vec<Complex64>> = (0..half.div_ceil(BAND))
            .into_par_iter()
            .map(|band| {
                stop_if_cancelled();
                let mut lines = Vec::with_capacity(BAND * self.along_x.len());
                waves(band * BAND..half.min((band + 1) * BAND), &mut lines);
                self.along_x.process(&mut lines);
                lines
            })
            .collect();
        let mut field = vec![0.0; columns * rows];
        field.par_chunks_mut(BAND * rows).enumerate().for_each(|(band, field)| {
            self.sum_upward(&summed_across, band * BAND, field);
        });
        field
    }

    /// Fills `field` with the columns from `first` on. Only real parts are wanted, so two columns
    /// share a transform: each is made Hermitian, and the second is multiplied by i.
    fn sum_upward(&self, summed_across: &[Vec<Complex64>], first: usize, field: &mut [f64]) {
        stop_if_cancelled();
        let ([width, height], rows) = (self.shape(), self.pixels.rows);
        let count = field.len() / rows;
        let mut lines = vec![Complex64::ZERO; count.div_ceil(2) * height];
        let sources = summed_across.iter().flat_map(|band| band.chunks(width));
        for (frequency, source) in sources.enumerate() {
            let mirror = if frequency == 0 { 0 } else { height - frequency };
            let pairs = source[first..first + count].chunks(2);
            for (line, pair) in lines.chunks_mut(height).zip(pairs) {
                let (a, b) = (0.5 * pair[0], 0.5 * pair[pair.len() - 1]);
                line[frequency] += Complex64::new(a.re - b.im, a.im + b.re);
                line[mirror] += Complex64::new(a.re + b.im, b.re - a.im);
            }
        }
        self.along_y.process(&mut lines);
        for (k, column) in field.chunks_mut(rows).enumerate() {
            for (value, z) in column.iter_mut().zip(&lines[k / 2 * height..]) {
                *value = if k % 2 == 0 { z.re } else { z.im };
            }
        }
    }
}

/// The first `keep` terms of the transform of an even, real sequence.
fn real_transform(fft: &dyn Fft<f64>, value: impl Fn(usize) -> f64, keep: usize) -> Vec<f64> {
    stop_if_cancelled();
    let mut line: Vec<Complex64> = (0..fft.len()).map(|index| value(index).into()).collect();
    fft.process(&mut line);
    line[..keep].iter().map(|z| z.re).collect()
}

/// The next length whose only prime factors are 2, 3 and 5, with a few twos for the SIMD code.
fn fast_length(least: usize) -> usize {
    let strip = |mut n: usize, factor: usize| {
        while n.is_multiple_of(factor) {
            n /= factor;
        }
        n
    };
    let mut length = least.next_multiple_of(8);
    while [2, 3, 5].into_iter().fold(length, strip) != 1 {
        length += 8;
    }
    length
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::Rect;

    #[test]
    fn the_sum_of_waves_is_that_of_its_definition() {
        let pixels = Pixels { bounds: Rect::new([0.0, 11.0], [0.0, 19.0]), columns: 11, rows: 19 };
        let torus = Torus::new(pixels, [13, 21]);
        let [width, height] = torus.shape();
        let amplitude = |ky: usize, kx: usize| Complex64::cis((ky * ky + 3 * kx * kx) as f64);
        let field = torus.sum_waves(|rows, lines| {
            lines.extend(rows.flat_map(|ky| (0..width).map(move |kx| amplitude(ky, kx))));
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
