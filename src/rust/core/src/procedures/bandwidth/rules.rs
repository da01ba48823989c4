//! Rules of thumb from the spread of the coordinates.

use crate::data::pattern::Pattern;
use crate::numeric::order::quantile;
use crate::runtime::cancel::ascending;
use crate::runtime::error::{Error, Result};

/// The geometric mean over the axes of sd × n^(-1/6).
pub(super) fn scott(pattern: &Pattern) -> Result<f64> {
    let [x, y] = axes(pattern).map(|values| standard_deviation(&values));
    scaled(pattern, (x * y).sqrt())
}

pub(super) fn oversmoothing(pattern: &Pattern) -> Result<f64> {
    let axes = axes(pattern);
    let mean_over_axes = |spread: fn(&[f64]) -> f64| 0.5 * (spread(&axes[0]) + spread(&axes[1]));
    let quartile_range = mean_over_axes(|values| quantile(values, 0.75) - quantile(values, 0.25));
    let spread = mean_over_axes(standard_deviation).min(quartile_range / 1.34);
    scaled(pattern, (625.0f64 / 384.0).powf(1.0 / 6.0) * spread)
}

fn scaled(pattern: &Pattern, spread: f64) -> Result<f64> {
    if spread > pattern.window().rounding() {
        return Ok(spread * (pattern.event_count() as f64).powf(-1.0 / 6.0));
    }
    Err(Error::new(
        "bandwidth",
        "This selector needs events that are spread along both axes, but most lie on one line \
         or at one place. Use \"CvL\", or give a bandwidth.",
    ))
}

/// The sorted coordinates of the events.
fn axes(pattern: &Pattern) -> [Vec<f64>; 2] {
    let (x, y) = pattern.events().into_iter().map(|p| (p.x, p.y)).unzip();
    [x, y].map(|mut values: Vec<f64>| {
        values.sort_unstable_by(ascending);
        values
    })
}

fn standard_deviation(values: &[f64]) -> f64 {
    ndarray::aview1(values).std(1.0)
}
