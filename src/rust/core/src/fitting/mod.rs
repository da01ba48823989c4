//! Minimum contrast estimation.

mod contrast;
mod curve;
mod diagnosis;
mod search;

pub use contrast::Contrast;
pub use curve::{Curve, Statistic};
pub(crate) use diagnosis::CLUSTERING_THRESHOLD;
pub use diagnosis::{Diagnosis, PoissonNoise};
pub use search::Bounds;
pub(crate) use search::minimise;

use crate::models::{KCurve, PcfCurve};
use crate::{Error, Estimate, Model, Parameters, Result, model_k, model_pcf};

/// The relative precision of the scale.
const TOLERANCE: f64 = 1e-7;

/// What to minimise, and where.
#[derive(Debug, Clone, Copy)]
pub struct FitSettings {
    /// The discrepancy.
    pub contrast: Contrast,
    /// The box to search.
    pub bounds: Bounds,
}

/// A minimum contrast estimate.
#[derive(Debug, Clone)]
pub struct Fit {
    /// The minimiser.
    pub parameters: Parameters,
    /// The contrast there.
    pub contrast: f64,
    /// The model's curve on the whole grid.
    pub fitted: Vec<f64>,
    /// Whether to trust it.
    pub diagnosis: Diagnosis,
}

impl Fit {
    pub(crate) fn estimate(self) -> Estimate {
        (self.parameters, self.diagnosis)
    }
}

/// Fits `model` to `curve`. It needs no starting values, and a change of unit in the curve,
/// delta and the bounds only rescales the result.
pub fn fit_curve(model: &dyn Model, curve: &Curve, settings: &FitSettings) -> Result<Fit> {
    let FitSettings { contrast, bounds } = *settings;
    let (r, is_k) = (&curve.r, curve.statistic == Statistic::K);
    let mut used = contrast.nodes(r)?;
    // The pair correlation has no estimate at 0.
    used.start += usize::from(!is_k && r[used.start] == 0.0);
    if let Some(k) = used.clone().find(|&k| !curve.values[k].is_finite()) {
        return Err(Error::new(
            "rmax",
            format!(
                "The empirical curve must be defined up to `rmax`, but with this edge correction \
                 it is not from r = {:.4}. Lower `rmax`, or change `correction`.",
                r[k]
            ),
        ));
    }
    let target = contrast.target(&curve.values[used.clone()]);
    let (parameters, value) = if is_k {
        let mut theory = KCurve::new(model, &r[used.clone()], bounds.lower.scale);
        minimise(bounds, TOLERANCE, |parameters| contrast.between(&target, theory.at(parameters)))
    } else {
        let mut theory = PcfCurve::new(model, &r[used.clone()]);
        minimise(bounds, TOLERANCE, |parameters| contrast.between(&target, theory.at(parameters)))
    };
    if !value.is_finite() {
        return Err(Error::new(
            "contrast",
            "The contrast overflows for all parameters. Lower `q` and `p`, or widen the bounds.",
        ));
    }
    let k = model_k(model, parameters, r);
    let diagnosis = Diagnosis::of_contrast(parameters, settings, curve, &k);
    let fitted = if is_k { k } else { model_pcf(model, parameters, r) };
    Ok(Fit { parameters, contrast: value, fitted, diagnosis })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::testing::assert_close;
    use crate::{Lgcp, Rect};

    fn fit(contrast: Contrast, k: impl Fn(&[f64]) -> Vec<f64>) -> Result<Fit> {
        let r: Vec<f64> = (0..=512).map(|k| 202.5 * f64::from(k) / 512.0).collect();
        let bounds = Bounds {
            lower: Parameters { scale: 0.02, strength: 1e-6 },
            upper: Parameters { scale: 2e5, strength: 50.0 },
        };
        let noise = PoissonNoise::new(Rect::new([0.0, 810.0], [0.0, 810.0]), 810.0 * 810.0, 1000.0);
        let curve = Curve { statistic: Statistic::K, values: k(&r), r, noise };
        fit_curve(&Lgcp::Exponential, &curve, &FitSettings { contrast, bounds })
    }

    const PAPER: Contrast = Contrast { delta: 17.0, q: 0.25, p: 2.0 };

    #[test]
    fn recovers_the_parameters_of_an_exact_curve() {
        for contrast in
            [PAPER, Contrast { delta: 0.0, ..PAPER }, Contrast { q: 0.5, p: 1.5, ..PAPER }]
        {
            for (scale, strength) in [(15.0, 2.0), (30.0, 0.5), (8.0, 6.0), (400.0, 1.0)] {
                let fit = fit(contrast, |r| {
                    model_k(&Lgcp::Exponential, Parameters { scale, strength }, r)
                })
                .unwrap();
                assert_close(
                    &[fit.parameters.scale, fit.parameters.strength],
                    &[scale, strength],
                    1e-5,
                );
                assert_eq!(fit.diagnosis, Diagnosis::Sound);
            }
        }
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
