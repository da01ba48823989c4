//! What the field varies about: an offset, and terms whose slopes are estimated.
//!
//! The sampler knows a term only by its mean over each pixel, which would blur a sharp covariate and
//! bias its slope. So the terms at pilot slopes join the offset, on the [`Pieces`], and only the
//! small difference from those slopes is blurred.

use super::cover::{Cover, SAMPLES};
use super::design::{Column, Design};
use super::detail::Detail;
use super::pieces::{Pieces, Survey};
use super::strata::Strata;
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
    /// The terms of the log intensity, without an intercept.
    pub trend: Design,
    /// Those of the log odds that an event is snapped, with one; or none, if that is not modelled.
    pub precision: Design,
    /// The kinds of event that each have a map of their own.
    pub strata: Strata,
}

/// A baseline at some slopes. Its values have a mean of 1 over the window.
pub(crate) struct Surface<'a> {
    pub baseline: &'a Baseline,
    pub pieces: &'a Pieces,
    pub slopes: Vec<f64>,
    /// The log of what the values were divided by.
    pub log_unit: f64,
    /// For each pixel: the share of it that is in the window, and the mean value there.
    pub shares: Vec<f64>,
    pub means: Vec<f64>,
    /// The trend's columns, as [`Self::means_of`] gives them.
    pub terms: Vec<Cover>,
    /// On each piece.
    pub values: Vec<f64>,
    is_flat: bool,
}

impl Baseline {
    /// Only an offset, which is a positive `surface`.
    pub fn known(
        Survey { pieces, places, areas, .. }: Survey,
        surface: impl Fn(Point) -> f64,
    ) -> Self {
        let offsets = places.into_iter().map(|p| surface(p).ln()).collect();
        let (trend, precision, strata) = Default::default();
        Self { pieces, areas, offsets, trend, precision, strata }
    }

    pub(crate) fn at(&self, slopes: Vec<f64>) -> Surface<'_> {
        /// Keeps every value within single precision, however steep the trend.
        const LOWEST_LOG: f64 = -30.0;
        let mut logs = self.offsets.clone();
        for (column, slope) in self.trend.columns.iter().zip(&slopes) {
            column.iter().for_each(|&(piece, x)| logs[piece as usize] += slope * x);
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
        let ratio = |(mass, &area): (&f64, &f64)| if area > 0.0 { mass / area } else { 1.0 };
        let mut surface = Surface {
            baseline: self,
            pieces: &self.pieces,
            slopes,
            log_unit: top + mean.ln(),
            shares: areas.iter().map(|area| area / self.pieces.pixels.cell_at(0).area()).collect(),
            means: masses.iter().zip(&areas).map(ratio).collect(),
            terms: Vec::new(),
            is_flat: logs.iter().all(|&log| log == top),
            values,
        };
        surface.terms = surface.means_of(&self.trend);
        surface
    }
}

impl Surface<'_> {
    /// For each column of a design, its mean over each pixel of the frame, weighted by the values.
    pub fn means_of(&self, design: &Design) -> Vec<Cover> {
        let pixel_of = |entry: &(u32, f64)| self.pieces.pixel_of(entry.0 as usize);
        let area = self.pieces.pixels.cell_at(0).area();
        let mean = |entries: &[(u32, f64)]| {
            let pixel = pixel_of(&entries[0]);
            let sum: f64 = entries.iter().map(|&(piece, x)| x * self.mass(piece as usize)).sum();
            (pixel as u32, (sum / (self.shares[pixel] * self.means[pixel] * area)) as f32)
        };
        let of_column = |column: &Column| {
            column.chunk_by(|a, b| pixel_of(a) == pixel_of(b)).map(mean).collect()
        };
        design.columns.iter().map(of_column).collect()
    }

    /// Its integral over a piece.
    pub fn mass(&self, piece: usize) -> f64 {
        self.baseline.areas[piece] * self.values[piece]
    }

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

    fn ratio(&self, piece: usize) -> f64 {
        self.values[piece] / self.means[self.pieces.pixel_of(piece)]
    }

    /// The pieces of those pixels within which it varies, or the strata's covariates do.
    pub fn detailed(&self) -> Vec<usize> {
        const NEGLIGIBLE: f64 = 0.05;
        let profile_of = |piece: usize| self.baseline.strata.profile_of(piece);
        let is_uneven = |pieces: &&[usize]| {
            let differs = |&k: &usize| profile_of(k) != profile_of(pieces[0]);
            pieces.iter().any(|k| (self.ratio(*k) - 1.0).abs() > NEGLIGIBLE || differs(k))
        };
        let all = Vec::from_iter(0..self.values.len());
        let by_pixel = all.chunk_by(|&a, &b| self.pieces.pixel_of(a) == self.pieces.pixel_of(b));
        by_pixel.filter(is_uneven).flatten().copied().collect()
    }

    /// How it varies on those.
    pub fn detail(&self) -> Detail {
        let chosen = self.detailed();
        Detail {
            pieces: self.pieces.select(&chosen),
            ratios: chosen.iter().map(|&piece| self.ratio(piece)).collect(),
            areas: chosen.iter().map(|&piece| self.baseline.areas[piece]).collect(),
        }
    }
}
