//! Criteria that predict each event from the others, with the uniform edge correction.

use std::f64::consts::TAU;

use super::choice::LeaveOut;
use super::integrals::Integrals;
use crate::data::pattern::Pattern;
use crate::geometry::NearestPoints;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::spatial::smoothing::smooth;

pub(super) struct CrossValidation<'a> {
    pattern: &'a Pattern,
    /// At each location, how many events are hidden.
    hidden: Vec<f64>,
    nearest: NearestPoints,
    integrals: Integrals<'a>,
}

impl<'a> CrossValidation<'a> {
    pub fn new(pattern: &'a Pattern, leave_out: LeaveOut) -> Result<Self> {
        if pattern.locations().len() < 2 {
            return Err(Error::new(
                "pattern",
                "Cross-validation needs two distinct locations. Give a bandwidth.",
            ));
        }
        let hidden = pattern
            .counts()
            .iter()
            .map(|&count| if leave_out == LeaveOut::Event { 1.0 } else { count });
        Ok(Self {
            pattern,
            hidden: hidden.collect(),
            nearest: NearestPoints::new(pattern.locations()),
            integrals: Integrals::new(pattern),
        })
    }

    pub fn poisson_likelihood(&self, bandwidth: f64) -> f64 {
        self.sum_over_events(bandwidth, |log_intensity| log_intensity)
            - self.integrals.at(bandwidth)[0]
    }

    pub fn density_likelihood(&self, bandwidth: f64) -> f64 {
        let n = self.pattern.event_count() as f64;
        self.sum_over_events(bandwidth, |log_intensity| log_intensity) / n - n.ln()
    }

    pub fn least_squares(&self, bandwidth: f64) -> f64 {
        let [total, squares] = self.integrals.at(bandwidth);
        let mean = self.sum_over_events(bandwidth, f64::exp) / self.pattern.event_count() as f64;
        squares / (total * total) - 2.0 * mean / total
    }

    /// Sums a function of the log of the intensity that the other events predict.
    fn sum_over_events(&self, bandwidth: f64, term: fn(f64) -> f64) -> f64 {
        let (locations, counts) = (self.pattern.locations(), self.pattern.counts());
        let n = self.pattern.event_count() as f64;
        let sums = smooth(locations, counts, bandwidth, locations);
        let masses =
            self.pattern.window().gaussian_masses(locations, &vec![bandwidth; locations.len()]);
        let peak = 1.0 / (TAU * bandwidth * bandwidth);
        let at_location = |i: usize| {
            stop_if_cancelled();
            let rest = sums[i] - self.hidden[i] * peak;
            let log_rest = if rest > 1e-5 * sums[i] {
                rest.ln()
            } else {
                self.log_tail(i, bandwidth) + peak.ln()
            };
            // Hiding a pile must not lower the level more than hiding one event does.
            counts[i] * term(log_rest + ((n - 1.0) / (n - self.hidden[i]) / masses[i]).ln())
        };
        (0..locations.len()).map(at_location).sum()
    }

    /// The log of the sum of the visible kernels, over their peak, where subtracting would cancel.
    fn log_tail(&self, i: usize, bandwidth: f64) -> f64 {
        let visible =
            |j: usize| self.pattern.counts()[j] - if j == i { self.hidden[i] } else { 0.0 };
        let rate = 0.5 / (bandwidth * bandwidth);
        let mut others = self
            .nearest
            .from(self.pattern.locations()[i])
            .filter(|&(j, _)| visible(j) > 0.0)
            .peekable();
        let closest2 = others.peek().expect("there are two locations").1;
        let decays = others.map(|(j, distance2)| (j, rate * (distance2 - closest2)));
        let sum: f64 = decays
            .take_while(|&(_, decay)| decay < 25.0)
            .map(|(j, decay)| visible(j) * (-decay).exp())
            .sum();
        sum.ln() - rate * closest2
    }
}
