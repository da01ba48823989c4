//! Learning the length of a step, in windows of transitions whose draws are not kept.

use super::chain::Chain;
use super::target::{Density, Mass, Target};

/// The share of the paths that the step is tuned to accept.
const ACCEPTANCE: f64 = 0.78;

impl<D: Density, M: Mass<D::Vector>> Chain<D, M> {
    /// Makes `length` transitions with paths of about this `time`, and adapts the step after each.
    /// The first quarter only settle in. `observe` sees the others, and their mean step is
    /// returned.
    pub fn adapt(
        &mut self,
        target: &Target<D, M>,
        (length, time): (usize, f64),
        mut observe: impl FnMut(&mut Self),
    ) -> f64 {
        let mut steps = Vec::new();
        for index in 0..length {
            let acceptance = self.advance(target, time).acceptance;
            self.step *= ((acceptance - ACCEPTANCE) / (1.0 + index as f64).sqrt()).exp();
            if index >= length / 4 {
                observe(self);
                steps.push(self.step);
            }
        }
        pooled_step(&steps)
    }
}

/// The geometric mean.
pub(crate) fn pooled_step(steps: &[f64]) -> f64 {
    (steps.iter().map(|step| step.ln()).sum::<f64>() / steps.len() as f64).exp()
}
