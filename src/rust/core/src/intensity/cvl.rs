//! The bandwidth of Cronie and van Lieshout.

use std::f64::consts::TAU;

use super::mixture::Mixture;
use crate::Pattern;
use crate::optimise::root_between;

/// The smallest bandwidth at which the reciprocal intensities at the events add up to the
/// window's area. The intensity has no edge correction and includes the event itself.
pub fn cvl_bandwidth(pattern: &Pattern) -> f64 {
    const MIN_STEP: f64 = 0.15;
    let (centres, weights) = (pattern.locations(), pattern.counts());
    let area = pattern.window().area();
    let log_ratio = |log_bandwidth: f64| {
        let bandwidths = vec![log_bandwidth.exp(); centres.len()];
        let intensities = Mixture { centres, weights, bandwidths: &bandwidths }.at(centres);
        (weights.iter().zip(intensities).map(|(count, lambda)| count / lambda).sum::<f64>() / area)
            .ln()
    };
    // Each location adds at most 2πh², so this is below the root.
    let mut high = 0.5 * (area / (TAU * centres.len() as f64)).ln() - MIN_STEP;
    let (mut low, mut value) = (high, log_ratio(high));
    while value < 0.0 {
        // The sum grows no faster than h², so half the shortfall cannot pass a root.
        (low, high) = (high, high + (-0.5 * value).max(MIN_STEP));
        value = log_ratio(high);
    }
    root_between(log_ratio, low, high, 1e-10).exp()
}
