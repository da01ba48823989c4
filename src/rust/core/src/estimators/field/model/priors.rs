//! The coordinates in which the sampler moves the parameters.
//!
//! Each parameter has a *score*: its logarithm, standardised by its prior, plus any [`Shear`].

use super::parameters::{Parameter, Prior, Shear, Values};

/// The priors of all of a model's parameters, with lengths in pixels.
#[derive(Clone)]
pub(crate) struct Priors {
    medians: Values,
    log_sds: Vec<f64>,
    /// The place of each parameter that has a shear, and that of the one that it is along.
    shears: Vec<(usize, usize, Shear)>,
}

impl Priors {
    /// For pixels of this `side`.
    pub fn new(parameters: &[(Parameter, Prior)], side: f64) -> Self {
        let medians: Values = parameters
            .iter()
            .map(|(parameter, prior)| (&parameter.name[..], prior.median / parameter.unit(side)))
            .collect();
        let shears = parameters.iter().enumerate().filter_map(|(k, (parameter, _))| {
            parameter.shear.map(|shear| (k, medians.place(shear.along), shear))
        });
        let log_sds = parameters.iter().map(|(_, prior)| prior.log_sd).collect();
        Self { shears: shears.collect(), medians, log_sds }
    }

    pub fn count(&self) -> usize {
        self.log_sds.len()
    }

    /// A zero for each parameter.
    pub fn zeros(&self) -> Values {
        Values { names: self.medians.names.clone(), numbers: vec![0.0; self.count()] }
    }

    fn value(&self, k: usize, standardised: f64) -> f64 {
        self.medians.numbers[k] * (self.log_sds[k] * standardised).exp()
    }

    /// What a shear has added to its parameter's score, and the derivative of that in the other's.
    fn shift(&self, &(k, along, shear): &(usize, usize, Shear), scores: &[f64]) -> [f64; 2] {
        let [here, slope] = (shear.log_factor)(self.value(along, scores[along]));
        let [at_median, _] = (shear.log_factor)(self.medians.numbers[along]);
        [here - at_median, slope * self.log_sds[along]].map(|x| x / self.log_sds[k])
    }

    /// The scores without their shears, which are standard normal under the prior.
    fn standardised(&self, scores: &[f64]) -> Vec<f64> {
        let mut standardised = scores.to_vec();
        self.shears.iter().for_each(|shear| standardised[shear.0] -= self.shift(shear, scores)[0]);
        standardised
    }

    pub fn values(&self, scores: &[f64]) -> Values {
        let mut numbers = self.standardised(scores);
        numbers.iter_mut().enumerate().for_each(|(k, number)| *number = self.value(k, *number));
        Values { names: self.medians.names.clone(), numbers }
    }

    pub fn log_density(&self, scores: &[f64]) -> f64 {
        -0.5 * self.standardised(scores).iter().map(|x| x * x).sum::<f64>()
    }

    /// The posterior's gradient in the scores, from the rest's in the logs of the parameters.
    pub fn gradient(&self, scores: &[f64], by_logs: &Values) -> Vec<f64> {
        let mut gradient = self.standardised(scores);
        for (k, slope) in gradient.iter_mut().enumerate() {
            *slope = self.log_sds[k] * by_logs.numbers[k] - *slope;
        }
        for shear @ &(k, along, _) in &self.shears {
            gradient[along] -= self.shift(shear, scores)[1] * gradient[k];
        }
        gradient
    }
}
