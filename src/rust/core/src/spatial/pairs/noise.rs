//! What chance alone does to the empirical K.

use std::f64::consts::PI;

use crate::geometry::Rect;

/// Standard deviations by which a fitted K must somewhere exceed that of a Poisson process.
pub(crate) const CLUSTERING_THRESHOLD: f64 = 3.0;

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

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::data::pattern::Pattern;
    use crate::geometry::Window;
    use crate::spatial::pairs::{PairCorrection, Weights, k_function};
    use crate::testing::scatter;

    #[test]
    fn the_noise_formula_matches_simulated_uniform_patterns() {
        let bounds = Rect::new([0.0, 1.0], [0.0, 1.0]);
        let window = Arc::new(Window::rectangle(bounds).unwrap());
        let (r, replicates) = ([0.02, 0.1, 0.25], 600);
        let mut squares = [0.0; 3];
        for seed in 0..replicates {
            let pattern = Pattern::new(window.clone(), scatter(bounds, 500, seed)).unwrap();
            let k = k_function(
                &pattern,
                &Weights::homogeneous(&pattern),
                &r,
                PairCorrection::Isotropic,
            );
            (0..3).for_each(|i| squares[i] += (k[i] - PI * r[i] * r[i]).powi(2));
        }
        for (r, squares) in r.into_iter().zip(squares) {
            let ratio = (squares / replicates as f64).sqrt()
                / PoissonNoise::new(bounds, 1.0, 500.0).standard_deviation(r);
            assert!((0.8..1.2).contains(&ratio), "r = {r}: {ratio}");
        }
    }
}
