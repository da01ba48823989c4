//! Minimum contrast: the paper's estimator.
//!
//! An empirical K or pair correlation is computed ([`Curve`]), and the parameters minimise its
//! discrepancy from the model's ([`Contrast`]) over the distances from delta on.

mod curve;
mod discrepancy;

use std::f64::consts::PI;
use std::sync::Arc;

pub use curve::{Curve, CurveRecipe, Statistic};
pub use discrepancy::Contrast;

use crate::components::intensity::Intensity;
use crate::components::models::{KCurve, Model, PcfCurve, SCALE, model_k, model_pcf};
use crate::estimators::{Diagnosis, Estimate, Estimator};
use crate::numeric::box_search::{Bounds, minimise};
use crate::procedures::snapping::Recorded;
use crate::runtime::error::{Error, Result};

/// The relative precision of the scale.
const TOLERANCE: f64 = 1e-7;

/// The estimator with all its settings.
#[derive(Clone)]
pub struct MinimumContrast {
    /// The intensity.
    pub intensity: Intensity,
    /// From a pattern to its curve.
    pub recipe: CurveRecipe,
    /// From a curve to the parameters.
    pub fitter: CurveFitter,
}

impl Estimator for MinimumContrast {
    fn intensity(&self) -> &Intensity {
        &self.intensity
    }

    fn estimate_with(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Estimate> {
        Ok(self.fitter.fit(&self.recipe.of(recorded, intensity)?)?.estimate)
    }
}

/// What to minimise, and where.
#[derive(Clone)]
pub struct CurveFitter {
    /// The model.
    pub model: Arc<dyn Model>,
    /// The discrepancy.
    pub contrast: Contrast,
    /// The box to search.
    pub bounds: Bounds,
}

/// Its result.
#[derive(Debug, Clone)]
pub struct ContrastFit {
    /// The minimiser.
    pub estimate: Estimate,
    /// The contrast there.
    pub contrast: f64,
    /// The model's curve on the whole grid.
    pub fitted: Vec<f64>,
}

impl CurveFitter {
    /// The same, from another lower limit.
    pub fn with_delta(&self, delta: f64) -> Self {
        Self { contrast: Contrast { delta, ..self.contrast }, ..self.clone() }
    }

    /// It needs no starting values, and a change of unit in the curve, delta and the bounds only
    /// rescales the result.
    pub fn fit(&self, curve: &Curve) -> Result<ContrastFit> {
        let (model, contrast, bounds) = (self.model.as_ref(), self.contrast, &self.bounds);
        let (r, is_k) = (&curve.r, curve.statistic == Statistic::K);
        let mut used = contrast.nodes(r)?;
        // The pair correlation has no estimate at 0.
        used.start += usize::from(!is_k && r[used.start] == 0.0);
        if let Some(k) = used.clone().find(|&k| !curve.values[k].is_finite()) {
            return Err(Error::new(
                "rmax",
                format!(
                    "The empirical curve must be defined up to `rmax`, but with this edge correction \
                 it is not beyond {:.0}% of that distance. Lower `rmax`, or change `correction`.",
                    (100.0 * r[k] / r[used.end - 1]).floor()
                ),
            ));
        }
        let target = contrast.target(&curve.values[used.clone()]);
        let (parameters, value) = if is_k {
            let mut theory = KCurve::new(model, &r[used.clone()], bounds.lower[SCALE]);
            minimise(bounds, TOLERANCE, |parameters| {
                contrast.between(&target, theory.at(parameters))
            })
        } else {
            let mut theory = PcfCurve::new(model, &r[used.clone()]);
            minimise(bounds, TOLERANCE, |parameters| {
                contrast.between(&target, theory.at(parameters))
            })
        };
        if !value.is_finite() {
            return Err(Error::new(
                "contrast",
                "The contrast overflows for all parameters. Lower `q` and `p`, or widen the bounds.",
            ));
        }
        let k = model_k(model, &parameters, r);
        let diagnosis = self.diagnose(&parameters, curve, &k);
        let fitted = if is_k { k } else { model_pcf(model, &parameters, r) };
        Ok(ContrastFit { estimate: Estimate { parameters, diagnosis }, contrast: value, fitted })
    }

    /// `k` is the fitted K on the curve's grid.
    fn diagnose(&self, parameters: &[f64], curve: &Curve, k: &[f64]) -> Diagnosis {
        let (delta, r) = (self.contrast.delta, &curve.r);
        let is_plain_k = delta == 0.0 && curve.statistic == Statistic::K;
        let artefact = if is_plain_k { (curve.values[0] / PI).sqrt() } else { delta };
        if !curve.noise.is_exceeded_by(r, k, delta) {
            Diagnosis::NoClustering
        } else if parameters[SCALE] < (0.25 * artefact).max(r[1] - r[0]) {
            Diagnosis::Collapsed
        } else if self.bounds.is_touched_by(parameters) {
            Diagnosis::OnBound
        } else {
            Diagnosis::Sound
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::components::models::Lgcp;
    use crate::geometry::Rect;
    use crate::spatial::pairs::PoissonNoise;
    use crate::testing::{FreePower, assert_close};

    const PAPER: Contrast = Contrast { delta: 17.0, q: 0.25, p: 2.0 };

    fn curve(k: impl Fn(&[f64]) -> Vec<f64>) -> Curve {
        let r: Vec<f64> = (0..=512).map(|k| 202.5 * f64::from(k) / 512.0).collect();
        let noise = PoissonNoise::new(Rect::new([0.0, 810.0], [0.0, 810.0]), 810.0 * 810.0, 1000.0);
        Curve { statistic: Statistic::K, values: k(&r), r, noise }
    }

    fn fit(contrast: Contrast, k: impl Fn(&[f64]) -> Vec<f64>) -> Result<Estimate> {
        let bounds = Bounds { lower: vec![0.02, 1e-6], upper: vec![2e5, 50.0] };
        let fitter = CurveFitter { model: Arc::new(Lgcp::Exponential), contrast, bounds };
        Ok(fitter.fit(&curve(k))?.estimate)
    }

    #[test]
    fn recovers_the_parameters_of_an_exact_curve() {
        for contrast in
            [PAPER, Contrast { delta: 0.0, ..PAPER }, Contrast { q: 0.5, p: 1.5, ..PAPER }]
        {
            for truth in [[15.0, 2.0], [30.0, 0.5], [8.0, 6.0], [400.0, 1.0]] {
                let fit = fit(contrast, |r| model_k(&Lgcp::Exponential, &truth, r)).unwrap();
                assert_close(&fit.parameters, &truth, 1e-5);
                assert_eq!(fit.diagnosis, Diagnosis::Sound);
            }
        }
    }

    #[test]
    fn fits_a_model_with_three_parameters() {
        let bounds = Bounds { lower: vec![0.02, 1e-6, 0.2], upper: vec![2e5, 50.0, 2.0] };
        let fitter = CurveFitter { model: Arc::new(FreePower), contrast: PAPER, bounds };
        let curve = curve(|r| model_k(&Lgcp::Stable { alpha: 1.3 }, &[20.0, 2.0], r));
        assert_close(&fitter.fit(&curve).unwrap().estimate.parameters, &[20.0, 2.0, 1.3], 1e-4);
    }

    #[test]
    fn names_what_went_wrong() {
        let diagnose = |k: fn(f64) -> f64| {
            fit(PAPER, |r| r.iter().map(|&r| k(r)).collect()).unwrap().diagnosis
        };
        assert_eq!(diagnose(|r| PI * r * r + 3000.0), Diagnosis::Collapsed);
        assert_eq!(diagnose(|r| 0.9 * PI * r * r), Diagnosis::NoClustering);
        assert_eq!(diagnose(|r| 2.0 * PI * r * r), Diagnosis::OnBound);
    }

    #[test]
    fn refuses_a_range_without_values() {
        assert_eq!(fit(PAPER, |r| vec![f64::NAN; r.len()]).unwrap_err().topic, "rmax");
        assert_eq!(
            fit(Contrast { delta: 202.4, ..PAPER }, <[f64]>::to_vec).unwrap_err().topic,
            "delta"
        );
    }
}
