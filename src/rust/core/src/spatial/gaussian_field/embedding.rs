//! Drawing a field by circulant embedding.
//!
//! The torus is enlarged until the pixels have the wanted covariance to within `TOLERANCE`. If
//! none is large enough, that is an error.

use ndarray::{Array2, s};
use rand_distr::{Distribution, StandardNormal};
use rustfft::num_complex::Complex64;

use super::spectrum::{Correlation, spectral_variances};
use super::torus::Torus;
use crate::geometry::Pixels;
use crate::numeric::random::Seed;
use crate::numeric::simd::Column;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;

/// The largest error in any correlation between two pixels.
const TOLERANCE: f64 = 1e-5;
const MAX_TORUS: usize = 1 << 26;
/// For the spectrum, and then for one draw.
const BYTES_PER_NODE: f64 = 32.0;

pub(crate) struct Embedding {
    torus: Torus,
    /// The standard deviation of each spectral coefficient.
    amplitudes: Array2<f64>,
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
                         pixels: its range is too long for pixels this small. Raise `eps`."
                    ),
                ));
            }
            check_memory(BYTES_PER_NODE * columns * rows, "Raise `eps`.")?;
            let torus = Torus::new(pixels, [columns as usize, rows as usize]);
            if let Some(embedding) = Self::on_torus(torus, correlation) {
                return Ok(embedding);
            }
            padding = [1.5 * padding[0].max(padding[1]); 2];
        }
    }

    fn on_torus(torus: Torus, correlation: Correlation) -> Option<Self> {
        let variances = spectral_variances(&torus, correlation);
        // No correlation changes by more than the negative variance that is left out.
        let deficit: f64 = variances.iter().map(|variance| -variance.min(0.0)).sum();
        (deficit <= 0.5 * TOLERANCE).then(|| Self {
            torus,
            amplitudes: variances.mapv_into(|variance| variance.max(0.0).sqrt()),
        })
    }

    /// The memory that a draw takes.
    pub fn bytes_per_draw(&self) -> f64 {
        (16 * self.amplitudes.len() + 8 * self.torus.pixels.count()) as f64
    }

    /// A field with mean 0 and variance 1, column by column.
    pub fn draw(&self, seed: Seed) -> Vec<f64> {
        self.torus.synthesise(|rows, coefficients| {
            let mut rng = seed.child(rows.start as u64).rng();
            let amplitudes = self.amplitudes.slice(s![rows, ..]);
            for (coefficient, amplitude) in
                coefficients.iter_mut().zip(amplitudes.to_slice().expect("whole rows"))
            {
                let [re, im] = [(); 2].map(|()| StandardNormal.sample(&mut rng));
                *coefficient = Complex64::new(re, im) * amplitude;
            }
        })
    }
}

/// A lag beyond which the correlation is negligible, or `limit`.
fn reach(correlation: Correlation, limit: f64) -> f64 {
    let lags: Column = (0..400).map(|k| limit * 0.97f64.powi(k)).collect();
    let mut values = Column::zeros(lags.len());
    correlation(&lags, &mut values);
    lags[values.iter().take_while(|value| **value <= 0.5 * TOLERANCE).count().saturating_sub(1)]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::Rect;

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
            let torus = embedding.torus.shape().map(|count| count as f64);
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
