//! The whole path from a pattern to a fit, for repeating it on simulated patterns.

use std::sync::Arc;

use crate::{
    Correction, Error, Fit, FitSettings, Kernel, Model, Pattern, PoissonNoise, Raster, Result,
    Weights, fit_k, k_function,
};

/// Where the intensity of each pattern comes from.
#[derive(Debug, Clone)]
pub enum Intensity {
    /// A constant, estimated from the count.
    Constant,
    /// A kernel estimate.
    Kernel(Kernel),
    /// A surface that is taken as known.
    Known(Arc<Raster>),
}

/// Minimum contrast with all its settings.
#[derive(Clone)]
pub struct MinimumContrast {
    /// The model.
    pub model: Arc<dyn Model>,
    /// The intensity.
    pub intensity: Intensity,
    /// The grid of distances.
    pub r: Vec<f64>,
    /// The edge correction.
    pub correction: Correction,
    /// Whether the inhomogeneous K is renormalised.
    pub renormalise: bool,
    /// The contrast and the bounds.
    pub settings: FitSettings,
}

/// An empirical K, ready for fitting.
#[derive(Debug, Clone)]
pub struct Curve {
    /// K on the estimator's grid.
    pub k: Vec<f64>,
    noise: PoissonNoise,
}

impl MinimumContrast {
    /// Estimates the intensity and K.
    pub fn curve(&self, pattern: &Pattern) -> Result<Curve> {
        if pattern.locations().len() < 2 {
            return Err(Error::new("pattern", "The pattern has under two distinct locations."));
        }
        let weigh = |values: &[f64]| {
            Weights::inhomogeneous(pattern, &pattern.per_event(values), self.renormalise)
        };
        let weights = match &self.intensity {
            Intensity::Constant => Weights::homogeneous(pattern),
            Intensity::Kernel(kernel) => weigh(&kernel.estimate(pattern)?.at_locations()),
            Intensity::Known(surface) => {
                let values: Vec<f64> = pattern.locations().iter().map(|&p| surface.at(p)).collect();
                if values.iter().any(|&value| value <= 0.0) {
                    return Err(Error::new("lambda", "The intensity is zero at an event."));
                }
                weigh(&values)
            }
        };
        let window = pattern.window();
        Ok(Curve {
            k: k_function(pattern, &weights, &self.r, self.correction),
            noise: PoissonNoise::new(window.bounds(), window.area(), weights.effective_count()),
        })
    }

    /// Fits the model to a curve from `delta` on.
    pub fn fit(&self, curve: &Curve, delta: f64) -> Result<Fit> {
        let mut settings = self.settings;
        settings.contrast.delta = delta;
        fit_k(self.model.as_ref(), &self.r, &curve.k, &settings, curve.noise)
    }
}
