//! What each location weighs in a pair sum.

use crate::data::pattern::Pattern;

/// The reciprocal intensities of the events, summed by location, and the divisor of K.
#[derive(Debug, Clone)]
pub struct Weights {
    /// The summed weight of the events at each location.
    pub(crate) totals: Vec<f64>,
    /// The summed products of weights over ordered pairs of events within each location.
    pub(crate) own_pairs: Vec<f64>,
    /// Turns an edge-corrected pair sum into K.
    pub(crate) pair_scale: f64,
    /// Turns the border method's ratio into K.
    pub(crate) border_scale: f64,
}

impl Weights {
    /// For a constant intensity that is estimated from the count.
    pub fn homogeneous(pattern: &Pattern) -> Self {
        let (n, area) = (pattern.event_count() as f64, pattern.window().area());
        Self {
            totals: pattern.counts().to_vec(),
            own_pairs: pattern.counts().iter().map(|count| count * (count - 1.0)).collect(),
            pair_scale: area / (n * (n - 1.0)),
            border_scale: area / n,
        }
    }

    /// For a positive intensity at each event. `renormalise` multiplies K by the area over
    /// the sum of the reciprocal intensities.
    pub fn inhomogeneous(pattern: &Pattern, intensities: &[f64], renormalise: bool) -> Self {
        assert_eq!(intensities.len(), pattern.event_count(), "one intensity per event");
        let mut totals = vec![0.0; pattern.locations().len()];
        let mut own_pairs = totals.clone();
        for (location, intensity) in pattern.location_of_events().zip(intensities) {
            let weight = 1.0 / intensity;
            own_pairs[location] += 2.0 * weight * totals[location];
            totals[location] += weight;
        }
        let area = pattern.window().area();
        let factor = if renormalise { area / totals.iter().sum::<f64>() } else { 1.0 };
        Self { totals, own_pairs, pair_scale: factor / area, border_scale: factor }
    }

    /// The number of equally weighted events that would give K the same variance.
    pub fn effective_count(&self) -> f64 {
        let squares: f64 =
            self.totals.iter().zip(&self.own_pairs).map(|(w, own)| w * w - own).sum();
        self.totals.iter().sum::<f64>().powi(2) / squares
    }
}
