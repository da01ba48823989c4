//! The slopes of the baseline's terms.
//!
//! The exposures already hold the terms at pilot slopes, so the effects are what is added to those.

use std::sync::Arc;

use crate::estimators::field::ground::baseline::Coefficient;
use crate::estimators::field::ground::cover::weighted_sum;
use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::likelihood::counts::Counts;
use crate::estimators::field::likelihood::patches::Patch;
use crate::estimators::field::model::parameters::{Data, Parameter, Values};
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::term::{Basis, Guide, Term};
use crate::numeric::random::Random;
use crate::numeric::simd::single::{BLOCK, add_scaled, dot};
use crate::spatial::gaussian_field::cosine::CosineScratch;

pub(crate) const NAME: &str = "trend";
/// The prior standard deviation of a slope, for a term whose own is 1.
const SLOPE_SPREAD: f32 = 5.0;

#[derive(Debug)]
pub(super) struct Trend;

impl Part for Trend {
    fn name(&self) -> &str {
        NAME
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !(baseline.terms.is_empty() && baseline.coefficients.is_empty())
    }

    fn form(&self, &Setting { grid, surface, counts }: &Setting) -> Form {
        let columns =
            Columns(surface.terms.iter().map(|term| grid.pad(term.iter().copied())).collect());
        let size = columns.size();
        let mut pilots = Vec::from_iter(surface.slopes.iter().map(|&slope| slope as f32));
        pilots.resize(size, 0.0);
        Form::Term(Box::new(Slopes {
            columns: Arc::new(columns),
            counts: counts.clone(),
            reported: surface.coefficients.into(),
            log_unit: surface.log_unit + grid.frame.cell_at(0).area().ln(),
            pilots,
            centres: vec![0.0; size],
            amplitudes: vec![SLOPE_SPREAD; size],
            effects: vec![0.0; size],
        }))
    }

    /// A new field keeps the fitted trend, which is in its baseline.
    fn draw(&self, _: &Values, _: &Pieces, _: &mut Random, _: &mut [f32]) {}
}

/// Each term but the intercept, on the whole grid.
struct Columns(Vec<Vec<f32>>);

impl Basis for Columns {
    fn size(&self) -> usize {
        self.0.len().next_multiple_of(BLOCK)
    }

    fn predict(&self, slopes: &[f32], eta: &mut [f32], _: &mut CosineScratch) {
        self.0.iter().zip(slopes).for_each(|(column, &slope)| add_scaled(eta, slope, column));
    }

    fn attribute(&self, values: &[f32], slopes: &mut [f32], _: &mut CosineScratch) {
        slopes.fill(0.0);
        self.0.iter().zip(slopes).for_each(|(column, slope)| *slope = dot(column, values) as f32);
    }
}

/// An effect is its centre, plus its amplitude times its coordinate.
#[derive(Clone)]
struct Slopes {
    columns: Arc<Columns>,
    counts: Arc<Counts>,
    reported: Arc<[Coefficient]>,
    /// The log of the baseline's integral over a whole pixel whose exposure is 1.
    log_unit: f64,
    pilots: Vec<f32>,
    centres: Vec<f32>,
    amplitudes: Vec<f32>,
    effects: Vec<f32>,
}

impl Slopes {
    fn slopes(&self) -> impl Iterator<Item = f32> {
        self.effects.iter().zip(&self.pilots).map(|(effect, pilot)| effect + pilot)
    }
}

impl Term for Slopes {
    fn tune(&mut self, centres: &[f32], guide: &Guide) {
        self.centres = centres.to_vec();
        for (amplitude, column) in self.amplitudes.iter_mut().zip(&self.columns.0) {
            *amplitude = slope_spread(guide.patches, column);
        }
    }

    fn set(&mut self, _: &Values, u: &[f32], eta: &mut [f32]) {
        for (k, effect) in self.effects.iter_mut().enumerate() {
            *effect = self.centres[k] + self.amplitudes[k] * u[k];
        }
        self.columns.predict(&self.effects, eta, &mut CosineScratch::default());
    }

    fn differentiate(&mut self, _: &[f32], by_eta: &mut [f32], by_u: &mut [f32], _: &mut Values) {
        self.columns.attribute(by_eta, by_u, &mut CosineScratch::default());
        for (k, slope) in self.slopes().enumerate() {
            by_u[k] = self.amplitudes[k] * (by_u[k] - slope / SLOPE_SPREAD.powi(2));
        }
    }

    fn log_density(&self) -> f64 {
        -0.5 * self.slopes().map(|slope| f64::from(slope / SLOPE_SPREAD).powi(2)).sum::<f64>()
    }

    fn effects(&self) -> &[f32] {
        &self.effects
    }

    fn amplitudes(&self) -> Vec<f32> {
        self.amplitudes.clone()
    }

    fn basis(&self) -> Option<Arc<dyn Basis>> {
        Some(self.columns.clone())
    }

    fn coefficient_names(&self) -> Vec<String> {
        self.reported.iter().map(|coefficient| coefficient.name.clone()).collect()
    }

    /// The intercept makes the trend alone predict the `total`.
    fn coefficients(&self, total: f64) -> Vec<f64> {
        let mut trend = vec![0.0; self.counts.exposures.len()];
        self.columns.predict(&self.effects, &mut trend, &mut CosineScratch::default());
        self.counts.exponentiate(&trend.clone(), &mut trend);
        let intercept = (total / self.counts.expected(&trend)).ln() - self.log_unit;
        let values = Vec::from_iter(std::iter::once(intercept).chain(self.slopes().map(f64::from)));
        let combine = |coefficient: &Coefficient| {
            coefficient.weights.iter().zip(&values).map(|(weight, x)| weight * x).sum()
        };
        self.reported.iter().map(combine).collect()
    }
}

/// The standard deviation that a term's slope is left by its variation within the patches.
fn slope_spread(patches: &[Patch], term: &[f32]) -> f32 {
    let within = |Patch { cover, precision }: &Patch| {
        let mean = weighted_sum(cover, term);
        let square = |&(pixel, weight): &(u32, f32)| weight * (term[pixel as usize] - mean).powi(2);
        *precision as f32 * cover.iter().map(square).sum::<f32>()
    };
    (SLOPE_SPREAD.powi(-2) + 0.5 * patches.iter().map(within).sum::<f32>()).sqrt().recip()
}
