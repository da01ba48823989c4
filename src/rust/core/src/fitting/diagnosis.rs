//! Recognising a fit that should not be trusted.

use std::f64::consts::PI;

use super::{Curve, FitSettings, Statistic};
use crate::{Parameters, Rect};

/// Standard deviations by which a fitted K must somewhere exceed that of a Poisson process.
pub(crate) const CLUSTERING_THRESHOLD: f64 = 3.0;

/// The state of a fit. Where several apply, the first in this order is given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Diagnosis {
    /// A Poisson pattern of this size could have given the fitted K.
    NoClustering,
    /// The scale is below one step of the grid, or below a quarter of delta: the model has
    /// become a spike that imitates the duplicates. With delta = 0, the radius of the disc
    /// whose area is K(0) takes its place.
    Collapsed,
    /// The scale is below a tenth of the cells to which nearly all events were snapped.
    Unresolved,
    /// A parameter that was free to move ended on a bound.
    OnBound,
    /// None of the above.
    Sound,
}

/// How much the empirical K of a Poisson pattern varies.
#[derive(Debug, Clone, Copy)]
pub struct PoissonNoise {
    area: f64,
    perimeter: f64,
    events: f64,
}

impl PoissonNoise {
    /// For `events` in a window of this `area`. The perimeter is that of `bounds`, since a
    /// real boundary's grows with its level of detail.
    pub fn new(bounds: Rect, area: f64, events: f64) -> Self {
        Self { area, perimeter: 2.0 * (bounds.size().x + bounds.size().y), events }
    }

    /// Whether `k` stands out from a Poisson pattern's at any of `r` from `start` on.
    pub(crate) fn is_exceeded_by(self, r: &[f64], k: &[f64], start: f64) -> bool {
        // Where under one pair is expected, a single chance pair would stand out.
        let one_pair = 2.0 * self.area / self.events.powi(2);
        let stands_out = |(&r, &k): (&f64, &f64)| {
            k - PI * r * r > CLUSTERING_THRESHOLD * self.standard_deviation(r).max(one_pair)
        };
        r.iter().zip(k).filter(|(r, _)| **r >= start).any(stands_out)
    }

    /// The number of events that it assumes.
    pub fn events(self) -> f64 {
        self.events
    }

    /// Ripley's approximation for the isotropic correction.
    fn standard_deviation(self, r: f64) -> f64 {
        let (disc, rim) = (r * r / self.area, self.perimeter * r / self.area);
        let spread = disc * (PI + 0.96 * rim + 0.13 * self.events * disc * rim);
        self.area / self.events * (2.0 * spread).sqrt()
    }
}

impl Diagnosis {
    /// `k` is the fitted K on the curve's grid.
    pub(super) fn of_contrast(
        estimate: Parameters,
        settings: &FitSettings,
        curve: &Curve,
        k: &[f64],
    ) -> Self {
        let (delta, r) = (settings.contrast.delta, &curve.r);
        let is_plain_k = delta == 0.0 && curve.statistic == Statistic::K;
        let artefact = if is_plain_k { (curve.values[0] / PI).sqrt() } else { delta };
        if !curve.noise.is_exceeded_by(r, k, delta) {
            Self::NoClustering
        } else if estimate.scale < (0.25 * artefact).max(r[1] - r[0]) {
            Self::Collapsed
        } else if settings.bounds.is_touched_by(estimate) {
            Self::OnBound
        } else {
            Self::Sound
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::testing::scatter;
    use crate::{Correction, Pattern, Weights, Window, k_function};

    #[test]
    fn the_noise_formula_matches_simulated_uniform_patterns() {
        let bounds = Rect::new([0.0, 1.0], [0.0, 1.0]);
        let window = Arc::new(Window::rectangle(bounds).unwrap());
        let (r, replicates) = ([0.02, 0.1, 0.25], 600);
        let mut squares = [0.0; 3];
        for seed in 0..replicates {
            let pattern = Pattern::new(window.clone(), scatter(bounds, 500, seed)).unwrap();
            let k =
                k_function(&pattern, &Weights::homogeneous(&pattern), &r, Correction::Isotropic);
            (0..3).for_each(|i| squares[i] += (k[i] - PI * r[i] * r[i]).powi(2));
        }
        for (r, squares) in r.into_iter().zip(squares) {
            let ratio = (squares / replicates as f64).sqrt()
                / PoissonNoise::new(bounds, 1.0, 500.0).standard_deviation(r);
            assert!((0.8..1.2).contains(&ratio), "r = {r}: {ratio}");
        }
    }
}
