//! The smoothed bootstrap's mean integrated squared error, in closed form (Taylor 1989).
//!
//! Samples come from a reference density of bandwidth η with Diggle's edge correction, and are
//! smoothed at h with the uniform one. Products of Gaussians are Gaussians, so the moments of
//! that estimate are kernel sums at other bandwidths.

use std::f64::consts::{PI, TAU};

use super::rules::oversmoothing;
use crate::data::pattern::Pattern;
use crate::geometry::{Pixels, Point};
use crate::runtime::error::Result;
use crate::spatial::smoothing::smooth;

pub(super) struct Bootstrap<'a> {
    pattern: &'a Pattern,
    /// The centres of the pixels in the window, each of this area.
    nodes: Vec<Point>,
    area: f64,
    eta: f64,
    weights: Vec<f64>,
    /// The sum of the squared weights of each location's events.
    squared_weights: Vec<f64>,
    reference: Vec<f64>,
}

impl<'a> Bootstrap<'a> {
    pub fn new(pattern: &'a Pattern) -> Result<Self> {
        let (locations, counts) = (pattern.locations(), pattern.counts());
        let (eta, n) = (oversmoothing(pattern)?, pattern.event_count() as f64);
        let masses = pattern.window().gaussian_masses(locations, &vec![eta; locations.len()]);
        let weights: Vec<f64> =
            counts.iter().zip(masses).map(|(count, mass)| count / (n * mass)).collect();
        let squared_weights =
            weights.iter().zip(counts).map(|(weight, count)| weight * weight / count).collect();
        let bounds = pattern.window().bounds();
        let count = ((2.0 * bounds.size().norm() / eta) as usize).clamp(64, 1024);
        let pixels = Pixels { bounds, columns: count, rows: count };
        let nodes = pixels.centres_in(pattern.window());
        let reference = smooth(locations, &weights, eta, &nodes);
        Ok(Self {
            pattern,
            nodes,
            area: pixels.cell((0, 0)).area(),
            eta,
            weights,
            squared_weights,
            reference,
        })
    }

    /// Up to a constant. As Taylor advises, the cross term leaves out each event with itself.
    pub fn error(&self, h: f64) -> f64 {
        let (points, n) = (&self.nodes, self.pattern.event_count() as f64);
        let sum = |weights: &[f64], variance: f64| {
            smooth(self.pattern.locations(), weights, variance.sqrt(), points)
        };
        let (h2, eta2) = (h * h, self.eta * self.eta);
        let masses = self.pattern.window().gaussian_masses(points, &vec![h; points.len()]);
        let means = sum(&self.weights, h2 + eta2);
        let squares = sum(&self.weights, 0.5 * h2 + eta2);
        let diagonal = sum(&self.squared_weights, (h2 + eta2) * eta2 / (h2 + 2.0 * eta2));
        let at_node = |k: usize| {
            let second_moment =
                squares[k] / (4.0 * PI * h2 * n) + (1.0 - 1.0 / n) * means[k] * means[k];
            let cross = means[k] * self.reference[k] - diagonal[k] / (TAU * (h2 + 2.0 * eta2));
            second_moment / (masses[k] * masses[k]) - 2.0 * cross / masses[k]
                + self.reference[k].powi(2)
        };
        self.area * (0..points.len()).map(at_node).sum::<f64>()
    }
}
