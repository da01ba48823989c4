//! Pixels padded to a torus, and the Fourier transforms on it.
//!
//! Fields are real, so only the y frequencies from 0 to half the height are kept. A table of
//! frequencies has a row for each of those, and a column for each x frequency.

use std::ops::Range;

use ndarray::Array2;
use num_complex::Complex64;

use crate::geometry::Pixels;
use crate::numeric::fourier::{Fourier, LINES};
use crate::runtime::parallel::map_each;

/// Rows that share a task, and so a random stream.
const BAND: usize = 8;

pub(crate) struct Torus {
    /// Its lower left corner. The rest is padding.
    pub pixels: Pixels,
    along_x: Fourier,
    along_y: Fourier,
}

impl Torus {
    /// The smallest with at least these columns and rows whose transforms are fast.
    pub fn new(pixels: Pixels, least: [usize; 2]) -> Self {
        let [along_x, along_y] = least.map(Fourier::of_at_least);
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
        let by_column = real_transforms(&self.along_y, [columns / 2 + 1, half], &|across, line| {
            let values = column(across);
            (0..rows).for_each(|row| line[row] = values[wrap(row, rows)]);
        });
        let by_row = real_transforms(&self.along_x, [half, columns], &|row, line| {
            (0..columns).for_each(|at| line[at] = by_column[wrap(at, columns) * half + row]);
        });
        Array2::from_shape_vec((half, columns), by_row).expect("a line for each row")
    }

    /// The real part of a sum of waves on the pixels, column by column. `waves` appends the complex
    /// amplitudes of some rows of frequencies; it gets the same ranges on any number of threads.
    pub fn sum_waves(&self, waves: impl Fn(Range<usize>, &mut Vec<Complex64>) + Sync) -> Vec<f64> {
        let (Pixels { columns, rows, .. }, half) = (self.pixels, self.half_height());
        let summed_across = map_each((0..half).step_by(BAND), |first| {
            let mut lines = Vec::with_capacity(BAND * self.along_x.len());
            waves(first..half.min(first + BAND), &mut lines);
            self.along_x.transform(&mut lines);
            lines
        });
        let mut field = vec![0.0; columns * rows];
        map_each(field.chunks_mut(2 * LINES * rows).enumerate(), |(band, field)| {
            self.sum_upward(&summed_across, band * 2 * LINES, field);
        });
        field
    }

    /// Fills `field` with the columns from `first` on. Only real parts are wanted, so two columns
    /// share a transform: each is made Hermitian, and the second is multiplied by i.
    fn sum_upward(&self, summed_across: &[Vec<Complex64>], first: usize, field: &mut [f64]) {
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
        self.along_y.transform(&mut lines);
        unpair(&lines, height, field.chunks_mut(rows));
    }
}

/// The first `keep` terms of the transforms of `count` even, real sequences, which `fill` writes.
/// Each transform is real, so two share a line.
fn real_transforms(
    fourier: &Fourier,
    [count, keep]: [usize; 2],
    fill: &(dyn Fn(usize, &mut [f64]) + Sync),
) -> Vec<f64> {
    let (length, mut kept) = (fourier.len(), vec![0.0; count * keep]);
    map_each(kept.chunks_mut(2 * LINES * keep).enumerate(), |(band, kept)| {
        let (mut lines, mut values) = (vec![Complex64::ZERO; LINES * length], vec![0.0; length]);
        for k in 0..kept.len() / keep {
            fill(band * 2 * LINES + k, &mut values);
            for (z, &value) in lines[k / 2 * length..].iter_mut().zip(&values) {
                *(if k % 2 == 0 { &mut z.re } else { &mut z.im }) = value;
            }
        }
        fourier.transform(&mut lines);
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
