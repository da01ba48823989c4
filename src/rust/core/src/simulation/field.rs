//! Stationary Gaussian fields by circulant embedding.
//!
//! The pixels are padded to a torus, on which the Fourier transform of the covariance gives
//! the variance of each frequency. The torus is enlarged until the result has the wanted
//! covariance to within `TOLERANCE`; if none is large enough, that is an error.

use std::sync::Arc;

use ndarray::Array2;
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::cancel::checkpoint;
use crate::memory::check_memory;
use crate::simd::Column;
use crate::{Error, Pixels, Result, Seed};

/// The largest error in any correlation between two pixels.
const TOLERANCE: f64 = 1e-5;
const MAX_TORUS: usize = 1 << 26;
/// For the spectrum, and then for one draw.
const BYTES_PER_NODE: f64 = 32.0;
/// Columns that share a task, and rows that are transposed together.
const BAND: usize = 8;

/// Sets its second argument to the correlation at the lags in its first.
pub(crate) type Correlation<'a> = &'a (dyn Fn(&Column, &mut Column) + Sync);

pub(super) struct Embedding {
    pixels: Pixels,
    /// The standard deviation of each frequency, for the half of the y frequencies that a real
    /// field needs, by the x frequencies.
    amplitudes: Array2<f64>,
    along_x: Arc<dyn Fft<f64>>,
    along_y: Arc<dyn Fft<f64>>,
}

impl Embedding {
    pub fn new(pixels: Pixels, correlation: Correlation) -> Result<Self> {
        let size = pixels.size();
        let reach = reach(correlation, pixels.bounds.size().norm());
        // Padding by the reach, or by the window itself, makes every wrapped lag right.
        let mut padding = [reach.min(pixels.bounds.size().x), reach.min(pixels.bounds.size().y)];
        loop {
            let columns = pixels.columns as f64 + (padding[0] / size.x).ceil();
            let rows = pixels.rows as f64 + (padding[1] / size.y).ceil();
            if columns * rows > MAX_TORUS as f64 {
                return Err(Error::new(
                    "embedding",
                    format!(
                        "The Gaussian field has no valid circulant embedding within {MAX_TORUS} \
                         pixels: its range is too long for pixels of side {:.3e}. Raise `eps`.",
                        size.x
                    ),
                ));
            }
            check_memory(BYTES_PER_NODE * columns * rows, "Raise `eps`.")?;
            let torus = [columns, rows].map(|count| fast_length(count as usize));
            if let Some(embedding) = Self::on_torus(pixels, torus, correlation) {
                return Ok(embedding);
            }
            padding = [1.5 * padding[0].max(padding[1]); 2];
        }
    }

    fn on_torus(
        pixels: Pixels,
        [columns, rows]: [usize; 2],
        correlation: Correlation,
    ) -> Option<Self> {
        let mut planner = FftPlanner::new();
        let (along_x, along_y) =
            (planner.plan_fft_forward(columns), planner.plan_fft_forward(rows));
        let (size, half) = (pixels.size(), rows / 2 + 1);
        let wrap = |index: usize, count: usize| index.min(count - index);

        // The covariance is even, so each transform is real and half of it is enough.
        let by_column: Vec<Vec<f64>> = (0..=columns / 2)
            .into_par_iter()
            .map(|column| {
                let x = column as f64 * size.x;
                let lags: Column =
                    (0..half).map(|row| (x * x + (row as f64 * size.y).powi(2)).sqrt()).collect();
                let mut values = Column::zeros(half);
                correlation(&lags, &mut values);
                even_transform(along_y.as_ref(), |row| values[wrap(row, rows)], half)
            })
            .collect();
        let spectrum: Vec<f64> = (0..half)
            .into_par_iter()
            .flat_map_iter(|row| {
                let copies = if row == 0 || 2 * row == rows { 1.0 } else { 2.0 };
                let line = even_transform(
                    along_x.as_ref(),
                    |column| by_column[wrap(column, columns)][row],
                    columns,
                );
                line.into_iter().map(move |value| value * copies / (columns * rows) as f64)
            })
            .collect();

        // No correlation changes by more than the negative variance that is left out.
        let deficit: f64 = spectrum.iter().map(|variance| -variance.min(0.0)).sum();
        (deficit <= 0.5 * TOLERANCE).then(|| {
            let amplitudes = Array2::from_shape_fn((half, columns), |(row, column)| {
                spectrum[row * columns + column].max(0.0).sqrt()
            });
            Self { pixels, amplitudes, along_x, along_y }
        })
    }

    /// The memory that a draw takes.
    pub fn bytes_per_draw(&self) -> f64 {
        (16 * self.amplitudes.len() + 8 * self.pixels.count()) as f64
    }

    /// A field with mean 0 and variance 1, column by column.
    pub fn draw(&self, seed: Seed) -> Vec<f64> {
        let (Pixels { columns, rows, .. }, width) = (self.pixels, self.amplitudes.ncols());
        let frequencies: Vec<usize> = (0..self.amplitudes.nrows()).collect();
        let bands: Vec<Vec<Complex64>> = frequencies
            .par_chunks(BAND)
            .map(|band| {
                checkpoint();
                let mut rng = seed.child(band[0] as u64).rng();
                let mut lines = Vec::with_capacity(band.len() * width);
                for &frequency in band {
                    lines.extend(self.amplitudes.row(frequency).iter().map(|amplitude| {
                        Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal))
                            * amplitude
                    }));
                }
                self.along_x.process(&mut lines);
                lines
            })
            .collect();

        let height = self.along_y.len();
        let mut field = vec![0.0; columns * rows];
        field.par_chunks_mut(BAND * rows).enumerate().for_each(|(band, field)| {
            checkpoint();
            let (first, count) = (band * BAND, field.len() / rows);
            // Only real parts are wanted, so two columns share a transform: each is made
            // Hermitian, and the second is multiplied by i.
            let mut lines = vec![Complex64::ZERO; count.div_ceil(2) * height];
            for (frequency, source) in bands.iter().flat_map(|band| band.chunks(width)).enumerate()
            {
                let mirror = if frequency == 0 { 0 } else { height - frequency };
                for (line, pair) in
                    lines.chunks_mut(height).zip(source[first..first + count].chunks(2))
                {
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
        });
        field
    }
}

/// The first `keep` terms of the transform of an even, real sequence.
fn even_transform(fft: &dyn Fft<f64>, value: impl Fn(usize) -> f64, keep: usize) -> Vec<f64> {
    checkpoint();
    let mut line: Vec<Complex64> = (0..fft.len()).map(|index| value(index).into()).collect();
    fft.process(&mut line);
    line[..keep].iter().map(|z| z.re).collect()
}

/// A lag beyond which the correlation is negligible, or `limit`.
fn reach(correlation: Correlation, limit: f64) -> f64 {
    let lags: Column = (0..400).map(|k| limit * 0.97f64.powi(k)).collect();
    let mut values = Column::zeros(lags.len());
    correlation(&lags, &mut values);
    lags[values.iter().take_while(|value| **value <= 0.5 * TOLERANCE).count().saturating_sub(1)]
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
    use crate::Rect;

    fn exponential(scale: f64) -> impl Fn(&Column, &mut Column) + Sync {
        move |lags, out| {
            out.iter_mut().zip(lags.iter()).for_each(|(out, lag)| *out = (-lag / scale).exp())
        }
    }

    const PIXELS: Pixels =
        Pixels { bounds: Rect::new([0.0, 42.0], [0.0, 13.0]), columns: 21, rows: 13 };

    #[test]
    fn the_spectrum_implies_the_wanted_correlation_at_every_lag() {
        // The last scale needs a torus far larger than twice the window.
        for scale in [0.2, 1.0, 6.0, 60.0] {
            let embedding = Embedding::new(PIXELS, &exponential(scale)).unwrap();
            let torus =
                [embedding.along_x.len(), embedding.along_y.len()].map(|count| count as f64);
            for (column, row) in PIXELS.indices().step_by(8) {
                let wave = |((ky, kx), amplitude): ((usize, usize), &f64)| {
                    let turns = (kx * column) as f64 / torus[0] + (ky * row) as f64 / torus[1];
                    amplitude * amplitude * (TAU * turns).cos()
                };
                let implied: f64 = embedding.amplitudes.indexed_iter().map(wave).sum();
                let wanted = (-(2.0 * column as f64).hypot(row as f64) / scale).exp();
                assert!((implied - wanted).abs() < TOLERANCE, "scale {scale}, lag {column}, {row}");
            }
        }
    }

    #[test]
    fn draws_have_that_covariance() {
        let embedding = Embedding::new(PIXELS, &exponential(6.0)).unwrap();
        let fields: Vec<Vec<f64>> = (0..10_000).map(|seed| embedding.draw(Seed(seed))).collect();
        for (column, row) in PIXELS.indices() {
            let products = fields.iter().map(|field| field[2] * field[column * 13 + row]);
            let wanted = (-(2.0 * column as f64).hypot(row as f64 - 2.0) / 6.0).exp();
            let standard_error = (1.0 + wanted * wanted).sqrt() / 100.0;
            assert!((products.sum::<f64>() / 1e4 - wanted).abs() < 4.5 * standard_error);
        }
    }

    #[test]
    fn reports_a_torus_that_would_be_too_large() {
        let fine = Pixels { columns: 6000, rows: 6000, ..PIXELS };
        assert_eq!(Embedding::new(fine, &exponential(60.0)).err().unwrap().topic, "embedding");
    }
}
