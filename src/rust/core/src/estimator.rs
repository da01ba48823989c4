//! The whole path from a pattern to a fit, for repeating it on simulated patterns.

use std::sync::Arc;

use crate::{
    CensoredPairs, Correction, Curve, Diagnosis, Error, Fit, FitSettings, Intensity, Model,
    Parameters, Recorded, Result, Statistic, Weights, fit_curve,
};

/// An empirical summary function with all its settings.
#[derive(Debug, Clone)]
pub struct Summary {
    /// The intensity.
    pub intensity: Intensity,
    /// K or the pair correlation.
    pub statistic: Statistic,
    /// The grid of distances.
    pub r: Vec<f64>,
    /// The edge correction.
    pub correction: Correction,
    /// Whether the inhomogeneous version is renormalised.
    pub renormalise: bool,
}

impl Summary {
    /// Estimates the intensity, and then the function.
    pub fn of(&self, recorded: &Recorded) -> Result<Curve> {
        let pattern = recorded.pattern();
        check_locations(recorded)?;
        let weights = match self.intensity.at_events(recorded)? {
            None => Weights::homogeneous(pattern),
            Some(values) => Weights::inhomogeneous(pattern, &values, self.renormalise),
        };
        Ok(Curve::new(pattern, &weights, self.statistic, self.r.clone(), self.correction))
    }
}

pub(crate) fn check_locations(recorded: &Recorded) -> Result<()> {
    if recorded.pattern().locations().len() < 2 {
        return Err(Error::new("pattern", "The pattern has under two distinct locations."));
    }
    Ok(())
}

/// Minimum contrast with all its settings.
#[derive(Clone)]
pub struct MinimumContrast {
    /// The model.
    pub model: Arc<dyn Model>,
    /// What is contrasted.
    pub summary: Summary,
    /// The contrast and the bounds.
    pub settings: FitSettings,
}

impl MinimumContrast {
    /// Fits the model to a curve from `delta` on.
    pub fn fit(&self, curve: &Curve, delta: f64) -> Result<Fit> {
        let mut settings = self.settings;
        settings.contrast.delta = delta;
        fit_curve(self.model.as_ref(), curve, &settings)
    }
}

/// An estimate, and whether to trust it.
pub type Estimate = (Parameters, Diagnosis);

/// Either estimator.
#[derive(Clone)]
pub enum Estimator {
    /// The paper's.
    Contrast(MinimumContrast),
    /// The one that models the snapping.
    Censored(CensoredPairs),
}

/// What [`Estimator::refit`] finds.
#[derive(Debug, Clone)]
pub struct Refit {
    /// The clustering, if it was asked for.
    pub clustering: Option<Estimate>,
    /// The coefficients of the trend; none if the intensity is not one.
    pub trend: Vec<f64>,
}

impl Estimator {
    /// Fits the trend, and then the clustering if it is wanted.
    pub fn refit(&self, recorded: &Recorded, wants_clustering: bool) -> Result<Refit> {
        let mut estimator = self.clone();
        let intensity = match &mut estimator {
            Self::Contrast(method) => &mut method.summary.intensity,
            Self::Censored(method) => &mut method.intensity,
        };
        let mut trend = Vec::new();
        if let Intensity::Trend(design) = intensity {
            let fit = design.fit(recorded, None)?;
            trend.clone_from(&fit.coefficients);
            *intensity = Intensity::Fitted(fit.into());
        }
        Ok(Refit {
            clustering: wants_clustering.then(|| estimator.fit(recorded)).transpose()?,
            trend,
        })
    }

    /// Estimates the intensity and the parameters.
    pub fn fit(&self, recorded: &Recorded) -> Result<Estimate> {
        match self {
            Self::Contrast(method) => method
                .fit(&method.summary.of(recorded)?, method.settings.contrast.delta)
                .map(Fit::estimate),
            Self::Censored(method) => {
                method.fit(recorded).map(|fit| (fit.parameters, fit.diagnosis))
            }
        }
    }
}
