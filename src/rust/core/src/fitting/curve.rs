//! The empirical function that a contrast is taken on.

use super::PoissonNoise;
use crate::{Correction, Pattern, Weights, k_function, pair_correlation};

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

impl Curve {
    /// Whether [`Self::new`] will take about a millisecond, and so gains nothing from a pool.
    pub fn is_brief(pattern: &Pattern, r: &[f64]) -> bool {
        pattern.window().as_rectangle().is_some()
            && pattern.event_count() <= Pattern::FEW_EVENTS
            && pattern.locations().len().max(r.len()) <= 1024
    }

    /// Computes it. The result's statistic has the half-width that was used.
    pub fn new(
        pattern: &Pattern,
        weights: &Weights,
        mut statistic: Statistic,
        r: Vec<f64>,
        correction: Correction,
    ) -> Self {
        let window = pattern.window();
        let values = match &mut statistic {
            Statistic::K => k_function(pattern, weights, &r, correction),
            Statistic::PairCorrelation { half_width } => {
                let stoyan = 0.15 * (window.area() / pattern.event_count() as f64).sqrt();
                pair_correlation(
                    pattern,
                    weights,
                    &r,
                    *half_width.get_or_insert(stoyan),
                    correction,
                )
            }
        };
        Self {
            statistic,
            r,
            values,
            noise: PoissonNoise::new(window.bounds(), window.area(), weights.effective_count()),
        }
    }
}
