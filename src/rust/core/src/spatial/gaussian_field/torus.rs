//! Pixels padded to a torus, and the Fourier transforms on it.
//!
//! Fields are real, so only the y frequencies from 0 to half the height are kept. A table of
//! frequencies has a row for each of those, and a column for each x frequency.

use std::array::from_fn;
use std::ops::Range;

use ndarray::Array2;
use num_complex::Complex64;

use super::fourier::{Fourier, LINES, Terms};
use crate::geometry::Pixels;
use crate::runtime::parallel::map_each;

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

    /// The real part of a sum of waves on the pixels, column by column. `waves` sets the complex
    /// amplitudes of some rows of frequencies, a lane for each; it gets the same ranges on any
    /// number of threads.
    pub fn sum_waves(&self, waves: impl Fn(Range<usize>, &mut [Terms]) + Sync) -> Vec<f64> {
        let (Pixels { columns, rows, .. }, half) = (self.pixels, self.half_height());
        let summed_across = map_each((0..half).step_by(LINES), |first| {
            let fill = |lines: &mut [Terms]| waves(first..half.min(first + LINES), lines);
            self.along_x.transform(fill, |lines| {
                Vec::from_iter(lines[..columns].iter().map(|terms| from_fn(|lane| terms.at(lane))))
            })
        });
        let mut field = vec![0.0; columns * rows];
        map_each(field.chunks_mut(2 * LINES * rows).enumerate(), |(band, field)| {
            let own = band * 2 * LINES..band * 2 * LINES + field.len() / rows;
            let fill = |lines: &mut [Terms]| self.pair_columns(&summed_across, own, lines);
            self.along_y.transform(fill, |lines| unpair(lines, field.chunks_mut(rows)));
        });
        field
    }

    /// Only real parts are wanted, so two `columns` share a line: each is made Hermitian, and the
    /// second is multiplied by i.
    fn pair_columns(
        &self,
        summed_across: &[Vec<[Complex64; LINES]>],
        columns: Range<usize>,
        lines: &mut [Terms],
    ) {
        let height = lines.len();
        for frequency in 0..self.half_height() {
            let (band, row) =
                (&summed_across[frequency / LINES][columns.clone()], frequency % LINES);
            let mirror = if frequency == 0 { 0 } else { height - frequency };
            for (lane, pair) in band.chunks(2).enumerate() {
                let (a, b) = (0.5 * pair[0][row], 0.5 * pair[pair.len() - 1][row]);
                lines[frequency].set(lane, Complex64::new(a.re - b.im, a.im + b.re));
                let mirrored = lines[mirror].at(lane) + Complex64::new(a.re + b.im, b.re - a.im);
                lines[mirror].set(lane, mirrored);
            }
        }
    }
}

/// The first `keep` terms of the transforms of `count` even, real sequences, which `fill` writes.
/// Each transform is real, so two share a line.
fn real_transforms(
    fourier: &Fourier,
    [count, keep]: [usize; 2],
    fill: &(dyn Fn(usize, &mut [f64]) + Sync),
) -> Vec<f64> {
    let mut kept = vec![0.0; count * keep];
    map_each(kept.chunks_mut(2 * LINES * keep).enumerate(), |(band, kept)| {
        let (own, mut values) = (kept.len() / keep, vec![0.0; fourier.len()]);
        let fill_lines = |lines: &mut [Terms]| {
            for k in 0..own {
                fill(band * 2 * LINES + k, &mut values);
                let part = if k % 2 == 0 { Complex64::ONE } else { Complex64::I };
                for (terms, &value) in lines.iter_mut().zip(&values) {
                    terms.set(k / 2, terms.at(k / 2) + part * value);
                }
            }
        };
        fourier.transform(fill_lines, |lines| unpair(lines, kept.chunks_mut(keep)));
    });
    kept
}

/// Fills each two `targets` with the start of the real and the imaginary parts of a line.
fn unpair(lines: &[Terms], targets: std::slice::ChunksMut<f64>) {
    for (k, target) in targets.enumerate() {
        for (value, z) in target.iter_mut().zip(lines.iter().map(|terms| terms.at(k / 2))) {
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
            for (lane, ky) in rows.enumerate() {
                (0..width).for_each(|kx| lines[kx].set(lane, amplitude(ky, kx)));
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
