//! Running the chains until they agree.

use super::chain::PATH_TIME;
use super::covariance::COVARIANCE_PARAMETERS;
use super::posterior::Posterior;
use super::record::{Record, Report};
use super::warm_up::warm_up;
use crate::numeric::convergence::Convergence;
use crate::numeric::random::Seed;
use crate::runtime::error::Result;
use crate::runtime::parallel::map_each;
use crate::runtime::progress::Tracker;

/// The maps that are kept, over all chains.
pub(super) const MAPS: usize = 200;
/// The chains aim for an R-hat below this, which leaves a margin to the one that counts as converged.
const SETTLED_RHAT: f64 = 1.04;
const CONVERGED_RHAT: f64 = 1.05;
const CONVERGED_SIZE: f64 = 100.0;

/// How long to sample.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// The number of chains.
    pub chains: usize,
    /// The effective size to reach for the clusters' range and variance, and for the trend.
    pub effective_size: f64,
    /// The most transitions of each chain, after warming up; at least 4.
    pub most_iterations: usize,
}

/// What the chains found.
pub(super) struct Sample {
    pub records: Vec<Record>,
    pub gradients: usize,
}

impl Run {
    pub(super) fn sample(
        self,
        posterior: &Posterior,
        report: &Report,
        seed: Seed,
    ) -> Result<Sample> {
        const PROGRESS_STEPS: usize = 100;
        let (tracker, mut shown) = (Tracker::new(PROGRESS_STEPS), 0);
        let (tuning, mut chains) = warm_up(posterior, self.chains, seed)?;
        let maps = MAPS.div_ceil(self.chains);
        let records = chains.iter().map(|_| Record::new(posterior, maps)).collect();
        let mut sample = Sample { records, gradients: 0 };
        let mut length = maps.max(4).min(self.most_iterations);
        while length > 0 {
            map_each(chains.iter_mut().zip(&mut sample.records), |(chain, record)| {
                for _ in 0..length {
                    record.divergences +=
                        usize::from(chain.advance(&tuning, PATH_TIME).has_diverged);
                    record.add(posterior, report, chain);
                }
            });
            let states = Vec::from_iter(sample.judged().map(|k| sample.convergence(k)));
            let reached = states
                .iter()
                .map(|state| state.effective_size / self.effective_size)
                .fold(1.0, f64::min);
            if reached >= 1.0 && states.iter().all(|state| state.rhat < SETTLED_RHAT) {
                break;
            }
            let done = sample.records[0].draws;
            let share = reached.max(done as f64 / self.most_iterations as f64);
            let steps = ((share * (PROGRESS_STEPS - 1) as f64) as usize).saturating_sub(shown);
            tracker.advance(steps);
            shown += steps;
            length = (done / 8).max(8).min(self.most_iterations - done);
        }
        sample.gradients = chains.iter().map(|chain| chain.gradients).sum();
        Ok(sample)
    }

    /// The parameters that had to converge, and have not.
    pub(super) fn stragglers(self, sample: &Sample) -> Vec<usize> {
        let least = CONVERGED_SIZE.min(self.effective_size);
        let has_converged =
            |state: Convergence| state.rhat < CONVERGED_RHAT && state.effective_size >= least;
        sample.judged().filter(|&k| !has_converged(sample.convergence(k))).collect()
    }
}

impl Sample {
    pub fn parameter_count(&self) -> usize {
        self.records[0].parameters.items[0].len()
    }

    /// The clusters' parameters and the trend's.
    fn judged(&self) -> impl Iterator<Item = usize> + use<> {
        (0..2).chain(COVARIANCE_PARAMETERS..self.parameter_count())
    }

    /// Each chain's draws of a parameter.
    pub fn traces(&self, parameter: usize) -> Vec<Vec<f64>> {
        let trace =
            |record: &Record| record.parameters.items.iter().map(|draw| draw[parameter]).collect();
        self.records.iter().map(trace).collect()
    }

    /// The covariance's parameters are judged by their logarithms, which are nearly normal.
    pub fn convergence(&self, parameter: usize) -> Convergence {
        let mut traces = self.traces(parameter);
        let logged =
            traces.iter_mut().flatten().filter(|x| parameter < COVARIANCE_PARAMETERS && **x > 0.0);
        logged.for_each(|x| *x = x.ln());
        Convergence::new(&traces)
    }
}
