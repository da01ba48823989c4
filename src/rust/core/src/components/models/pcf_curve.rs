//! A model's pair correlation on a grid.

use super::{LastShape, Model};
use crate::numeric::simd::Column;

/// The pair correlation at `r`.
pub fn model_pcf(model: &dyn Model, parameters: &[f64], r: &[f64]) -> Vec<f64> {
    PcfCurve::new(model, r).at(parameters).to_vec()
}

/// Evaluates it again and again, and keeps its shape while only the strength changes.
pub(crate) struct PcfCurve<'a> {
    model: &'a dyn Model,
    lags: Column,
    shape: Column,
    last_shape: LastShape,
    values: Column,
}

impl<'a> PcfCurve<'a> {
    pub fn new(model: &'a dyn Model, lags: &[f64]) -> Self {
        Self {
            model,
            lags: lags.iter().copied().collect(),
            shape: Column::zeros(lags.len()),
            last_shape: LastShape::default(),
            values: Column::zeros(lags.len()),
        }
    }

    /// g - 1.
    pub fn excess(&mut self, parameters: &[f64]) -> &Column {
        if self.last_shape.is_changed_by(parameters) {
            self.model.shape(parameters, &self.lags, &mut self.shape);
        }
        self.model.excess(parameters, &self.shape, &mut self.values);
        &self.values
    }

    pub fn at(&mut self, parameters: &[f64]) -> &Column {
        self.excess(parameters);
        self.values.iter_mut().for_each(|value| *value += 1.0);
        &self.values
    }
}
