//! Running the chains until they agree.

use super::chain::{Chain, Path};
use super::convergence::Convergence;
use super::target::{Density, Mass, Target};
use super::thinning::Thinned;
use crate::numeric::random::Random;
use crate::runtime::parallel::map_each;
use crate::runtime::progress::Tracker;

/// Draws that each chain keeps, at least, once it has that many.
const KEPT_DRAWS: usize = 2000;
/// The chains aim for an R-hat below this, which leaves a margin to [`Run::CONVERGED_RHAT`].
const SETTLED_RHAT: f64 = 1.04;
const CONVERGED_SIZE: f64 = 100.0;

/// How long to sample.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// The number of chains.
    pub chains: usize,
    /// The effective size to reach, in the bulk and in the tails, for each quantity that is judged.
    pub effective_size: f64,
    /// The most transitions of each chain, after warming up.
    pub most_iterations: usize,
}

/// What a model asks of a run.
pub(crate) struct Plan<'a> {
    /// The mean time of a path.
    pub path_time: f64,
    /// The transitions of each chain before the first look at their convergence.
    pub least_iterations: usize,
    /// For each quantity, whether it has to converge.
    pub is_judged: &'a [bool],
}

/// Sees each draw of one chain.
pub(crate) trait Recorder<D: Density>: Send {
    /// Keeps what it needs of a draw, and returns the quantities that are to be traced.
    fn record(&mut self, position: &D::Vector, at: &D::Evaluation, rng: &mut Random) -> Vec<f64>;
}

/// What the chains found.
pub(crate) struct Sample {
    /// For each chain, the quantities of its draws.
    traces: Vec<Thinned<Vec<f64>>>,
    /// The transitions of each chain.
    pub iterations: usize,
    /// Those of all chains whose path broke down even with smaller steps.
    pub divergences: usize,
    /// The gradients that the chains have computed since they started.
    pub gradients: usize,
}

impl Run {
    /// Chains have converged if R-hat is below this, and both sizes are [`Self::converged_size`].
    pub const CONVERGED_RHAT: f64 = 1.05;

    /// The least effective size that counts as converged.
    pub fn converged_size(self) -> f64 {
        CONVERGED_SIZE.min(self.effective_size)
    }

    /// A diagnostic that is undefined does not pass.
    pub fn has_converged(self, state: Convergence) -> bool {
        state.rhat < Self::CONVERGED_RHAT && state.least_size() >= self.converged_size()
    }

    /// Advances `chains` that have warmed up, each with one of the `recorders`.
    pub(crate) fn sample<D: Density, M: Mass<D::Vector>>(
        self,
        target: &Target<D, M>,
        plan: &Plan,
        chains: &mut [Chain<D, M>],
        recorders: &mut [impl Recorder<D>],
    ) -> Sample {
        const PROGRESS_STEPS: usize = 100;
        let (tracker, mut shown) = (Tracker::new(PROGRESS_STEPS), 0);
        let traces = chains.iter().map(|_| Thinned::new(KEPT_DRAWS)).collect();
        let mut sample = Sample { traces, iterations: 0, divergences: 0, gradients: 0 };
        let mut length = plan.least_iterations.min(self.most_iterations);
        while length > 0 {
            let tasks = chains.iter_mut().zip(recorders.iter_mut()).zip(&mut sample.traces);
            let divergences = map_each(tasks, |((chain, recorder), trace)| {
                let mut divergences = 0;
                for _ in 0..length {
                    let path = chain.advance(target, plan.path_time).path;
                    divergences += usize::from(path == Path::Diverged);
                    let quantities = recorder.record(&chain.position, &chain.at, &mut chain.rng);
                    trace.offer(|| quantities);
                }
                divergences
            });
            sample.iterations += length;
            sample.divergences += divergences.iter().sum::<usize>();

            let judged = (0..plan.is_judged.len()).filter(|&k| plan.is_judged[k]);
            let states = Vec::from_iter(judged.map(|k| sample.convergence(k)));
            let shares = states.iter().map(|state| state.least_size() / self.effective_size);
            let reached = shares.fold(1.0, f64::min);
            if reached >= 1.0 && states.iter().all(|state| state.rhat < SETTLED_RHAT) {
                break;
            }
            let done = sample.iterations;
            let share = reached.max(done as f64 / self.most_iterations as f64);
            let steps = ((share * (PROGRESS_STEPS - 1) as f64) as usize).saturating_sub(shown);
            tracker.advance(steps);
            shown += steps;
            length = (done / 8).max(8).min(self.most_iterations - done);
        }
        sample.gradients = chains.iter().map(|chain| chain.gradients).sum();
        sample
    }
}

impl Sample {
    /// Evenly spaced draws of a quantity, chain by chain.
    pub fn draws(&self, quantity: usize) -> Vec<f64> {
        self.traces.iter().flat_map(|trace| &trace.items).map(|draw| draw[quantity]).collect()
    }

    pub fn convergence(&self, quantity: usize) -> Convergence {
        Convergence::new(&self.draws(quantity), self.traces.len())
    }
}
