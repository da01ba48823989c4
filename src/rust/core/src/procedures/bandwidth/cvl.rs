//! The bandwidth of Cronie and van Lieshout.

use std::f64::consts::TAU;

use crate::data::pattern::Pattern;
use crate::numeric::brent::root_between;
use crate::spatial::smoothing::smooth;

/// The sum over the events of 1 / intensity, with no edge correction and nothing left out.
pub(super) fn reciprocal_sum(pattern: &Pattern, bandwidth: f64) -> f64 {
    let (locations, counts) = (pattern.locations(), pattern.counts());
    let intensities = smooth(locations, counts, bandwidth, locations);
    counts.iter().zip(intensities).map(|(count, intensity)| count / intensity).sum()
}

/// The smallest bandwidth at which that sum is the window's area.
pub(super) fn root(pattern: &Pattern) -> f64 {
    const MIN_STEP: f64 = 0.15;
    let area = pattern.window().area();
    let mut log_ratio =
        |log_bandwidth: f64| (reciprocal_sum(pattern, log_bandwidth.exp()) / area).ln();
    // Each location adds at most 2πh², so this is below the root.
    let mut high = 0.5 * (area / (TAU * pattern.locations().len() as f64)).ln() - MIN_STEP;
    let (mut low, mut value) = (high, log_ratio(high));
    while value < 0.0 {
        // The sum grows no faster than h², so half the shortfall cannot pass a root.
        (low, high) = (high, high + (-0.5 * value).max(MIN_STEP));
        value = log_ratio(high);
    }
    root_between(&mut log_ratio, low, high, 1e-10).exp()
}
