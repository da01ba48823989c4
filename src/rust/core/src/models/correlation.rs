//! A model's pair correlation on a grid.

use super::{Model, Parameters};
use crate::simd::Column;

/// The pair correlation at `r`.
pub fn model_pcf(model: &dyn Model, parameters: Parameters, r: &[f64]) -> Vec<f64> {
    PcfCurve::new(model, r).at(parameters).to_vec()
}

/// Evaluates it again and again, and redoes its shape only when the scale changes.
pub(crate) struct PcfCurve<'a> {
    model: &'a dyn Model,
    lags: Column,
    shape: Column,
    shape_scale: f64,
    values: Column,
}

impl<'a> PcfCurve<'a> {
    pub fn new(model: &'a dyn Model, lags: &[f64]) -> Self {
        Self {
            model,
            lags: lags.iter().copied().collect(),
            shape: Column::zeros(lags.len()),
            shape_scale: f64::NAN,
            values: Column::zeros(lags.len()),
        }
    }

    /// g - 1.
    pub fn excess(&mut self, parameters: Parameters) -> &Column {
        if parameters.scale != self.shape_scale {
            self.model.shape(parameters.scale, &self.lags, &mut self.shape);
            self.shape_scale = parameters.scale;
        }
        self.model.excess(parameters.strength, &self.shape, &mut self.values);
        &self.values
    }

    pub fn at(&mut self, parameters: Parameters) -> &Column {
        self.excess(parameters);
        self.values.iter_mut().for_each(|value| *value += 1.0);
        &self.values
    }
}
