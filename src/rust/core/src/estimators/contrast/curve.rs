//! The empirical function that a contrast is taken on.

use crate::components::intensity::Intensity;
use crate::data::pattern::Pattern;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::spatial::pairs::{
    PairCorrection, PoissonNoise, Weights, k_function, pair_correlation, sampled_k,
};

/// A second-order summary.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    /// The K-function.
    K,
    /// The pair correlation function.
    PairCorrelation {
        /// That of its kernel; by default Stoyan's, 0.15 over the root of the mean intensity.
        half_width: Option<f64>,
    },
}

/// An empirical summary, with what a fit needs to know about its pattern.
#[derive(Debug, Clone)]
pub struct Curve {
    /// Which one it is.
    pub statistic: Statistic,
    /// The increasing distances.
    pub r: Vec<f64>,
    /// Its values; NaN where it is undefined.
    pub values: Vec<f64>,
    /// How much K would vary without clustering.
    pub noise: PoissonNoise,
}

/// An empirical summary's settings.
#[derive(Debug, Clone)]
pub struct CurveRecipe {
    /// K or the pair correlation.
    pub statistic: Statistic,
    /// The increasing distances.
    pub r: Vec<f64>,
    /// The edge correction.
    pub correction: PairCorrection,
    /// Whether the inhomogeneous version is renormalised.
    pub renormalise: bool,
    /// Whether the isotropic K may take the distant pairs of a large pattern from a sample.
    pub samples_pairs: bool,
}

impl CurveRecipe {
    /// Whether [`Self::of_pattern`] will take about a millisecond, and so gains nothing from a pool.
    pub fn is_brief(&self, pattern: &Pattern) -> bool {
        pattern.window().as_rectangle().is_some()
            && pattern.event_count() <= Pattern::FEW_EVENTS
            && pattern.locations().len().max(self.r.len()) <= 1024
    }

    /// Estimates the intensity, and then the function.
    pub fn of(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Curve> {
        recorded.pattern().check_has_pairs()?;
        Ok(self.of_pattern(recorded.pattern(), intensity.at_events(recorded)?.as_deref()))
    }

    /// Given the intensity at each event, or else for a constant one. The result's statistic has
    /// the half-width that was used.
    pub fn of_pattern(&self, pattern: &Pattern, intensities: Option<&[f64]>) -> Curve {
        let weights = match intensities {
            None => Weights::homogeneous(pattern),
            Some(values) => Weights::inhomogeneous(pattern, values, self.renormalise),
        };
        let (window, r, mut statistic) = (pattern.window(), self.r.clone(), self.statistic);
        let values = match &mut statistic {
            Statistic::K if self.samples_pairs && self.correction == PairCorrection::Isotropic => {
                sampled_k(pattern, &weights, &r)
            }
            Statistic::K => k_function(pattern, &weights, &r, self.correction),
            Statistic::PairCorrelation { half_width } => {
                let stoyan = 0.15 * (window.area() / pattern.event_count() as f64).sqrt();
                let half_width = *half_width.get_or_insert(stoyan);
                pair_correlation(pattern, &weights, &r, half_width, self.correction)
            }
        };
        let noise = PoissonNoise::new(window.bounds(), window.area(), weights.effective_count());
        Curve { statistic, r, values, noise }
    }
}
