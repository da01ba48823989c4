//! What the field varies about: an offset, and terms whose slopes are estimated.
//!
//! The sampler knows a term only by its mean over each pixel, which would blur a sharp covariate and
//! bias its slope. So the terms at pilot slopes join the offset, on the [`Pieces`], and only the
//! small difference from those slopes is blurred.

use super::cover::SAMPLES;
use super::detail::Detail;
use super::pieces::{Pieces, Survey};
use crate::geometry::Point;

/// Each vector has a value for each piece.
#[derive(Debug, Clone)]
pub struct Baseline {
    /// The pieces.
    pub pieces: Pieces,
    /// Their areas.
    pub areas: Vec<f64>,
    /// The offset, as a log.
    pub offsets: Vec<f64>,
    /// The terms, without an intercept. Each should have a standard deviation near 1.
    pub terms: Vec<Vec<f64>>,
    /// Those that are to be reported.
    pub coefficients: Vec<Coefficient>,
}

/// A coefficient of the user's own formula, whose terms need not be standardised.
#[derive(Debug, Clone)]
pub struct Coefficient {
    /// What the user calls it.
    pub name: String,
    /// Its weights on the intercept and the slopes.
    pub weights: Vec<f64>,
}

/// A baseline at some slopes. Its values have a mean of 1 over the window.
pub(crate) struct Surface<'a> {
    pub pieces: &'a Pieces,
    pub coefficients: &'a [Coefficient],
    pub slopes: Vec<f64>,
    /// The log of what the values were divided by.
    pub log_unit: f64,
    /// For each pixel: the share of it that is in the window, and the mean value there.
    pub shares: Vec<f64>,
    pub means: Vec<f64>,
    /// For each term and pixel, its mean, weighted by the values.
    pub terms: Vec<Vec<f64>>,
    areas: &'a [f64],
    values: Vec<f64>,
    is_flat: bool,
}

impl Baseline {
    /// Only an offset, which is a positive `surface`.
    pub fn known(
        Survey { pieces, places, areas, .. }: Survey,
        surface: impl Fn(Point) -> f64,
    ) -> Self {
        let offsets = places.into_iter().map(|p| surface(p).ln()).collect();
        Self { pieces, areas, offsets, terms: Vec::new(), coefficients: Vec::new() }
    }

    pub(crate) fn at(&self, slopes: Vec<f64>) -> Surface<'_> {
        /// Keeps every value within single precision, however steep the trend.
        const LOWEST_LOG: f64 = -30.0;
        let mut logs = self.offsets.clone();
        for (term, slope) in self.terms.iter().zip(&slopes) {
            logs.iter_mut().zip(term).for_each(|(log, x)| *log += slope * x);
        }
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut values = Vec::from_iter(logs.iter().map(|log| (log - top).max(LOWEST_LOG).exp()));
        let by_pixel = |weight: &dyn Fn(usize) -> f64| {
            let mut sums = vec![0.0; self.pieces.pixels.count()];
            (0..logs.len())
                .for_each(|k| sums[self.pieces.pixel_of(k)] += self.areas[k] * weight(k));
            sums
        };
        let areas = by_pixel(&|_| 1.0);
        let mean = by_pixel(&|k| values[k]).iter().sum::<f64>() / areas.iter().sum::<f64>();
        values.iter_mut().for_each(|value| *value /= mean);
        let masses = by_pixel(&|k| values[k]);
        let ratios = |sums: &[f64], totals: &[f64], otherwise: f64| -> Vec<f64> {
            let ratio =
                |(sum, &total): (&f64, &f64)| if total > 0.0 { sum / total } else { otherwise };
            sums.iter().zip(totals).map(ratio).collect()
        };
        let mean_of = |term: &Vec<f64>| ratios(&by_pixel(&|k| values[k] * term[k]), &masses, 0.0);
        Surface {
            pieces: &self.pieces,
            coefficients: &self.coefficients,
            areas: &self.areas,
            slopes,
            log_unit: top + mean.ln(),
            shares: areas.iter().map(|area| area / self.pieces.pixels.cell_at(0).area()).collect(),
            means: ratios(&masses, &areas, 1.0),
            terms: self.terms.iter().map(mean_of).collect(),
            is_flat: logs.iter().all(|&log| log == top),
            values,
        }
    }
}

impl Surface<'_> {
    pub fn value_at(&self, p: Point) -> f64 {
        if self.is_flat {
            1.0
        } else {
            self.pieces.locate(p).map_or(1.0, |piece| self.values[piece])
        }
    }

    /// Areas are sampled, but a pixel with events and no area would have unbounded intensity.
    pub fn admit(&mut self, pixel: usize) {
        if self.shares[pixel] == 0.0 {
            self.shares[pixel] = 0.5 / SAMPLES as f64;
        }
    }

    /// How it varies within those pixels where that matters.
    pub fn detail(&self) -> Detail {
        const NEGLIGIBLE: f64 = 0.05;
        let pixel_of = |piece: usize| self.pieces.pixel_of(piece);
        let ratio = |piece: usize| self.values[piece] / self.means[pixel_of(piece)];
        let all = Vec::from_iter(0..self.values.len());
        let uneven = all
            .chunk_by(|&a, &b| pixel_of(a) == pixel_of(b))
            .filter(|pieces| pieces.iter().any(|&piece| (ratio(piece) - 1.0).abs() > NEGLIGIBLE));
        let chosen: Vec<usize> = uneven.flatten().copied().collect();
        Detail {
            pieces: self.pieces.select(&chosen),
            ratios: chosen.iter().map(|&piece| ratio(piece)).collect(),
            areas: chosen.iter().map(|&piece| self.areas[piece]).collect(),
        }
    }
}
