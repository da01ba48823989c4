//! One chain of Hamiltonian Monte Carlo.

use rand::Rng;

use super::metric::MetricScratch;
use super::posterior::{Evaluation, Vector};
use super::tuning::Tuning;
use crate::numeric::random::Random;
use crate::runtime::cancel::stop_if_cancelled;

/// The mean time of a path. The field forgets its start within 2, but the covariance moves slowly
/// and gains from more.
pub(super) const PATH_TIME: f64 = 8.0;
const MOST_STEPS: usize = 200;
/// An error in the energy beyond this means that the path met a place too stiff for its steps.
const BREAKDOWN: f64 = 6.0;
/// It is then tried again, with this many steps for each.
const REFINEMENT: usize = 3;

pub(super) struct Chain {
    pub position: Vector,
    /// Always that of `position`, between transitions.
    pub at: Evaluation,
    pub step: f64,
    pub gradients: usize,
    log_density: f64,
    pub rng: Random,
    trial: Evaluation,
    scratch: MetricScratch,
}

/// One end of a path.
struct Phase {
    position: Vector,
    momentum: Vector,
    gradient: Vector,
    log_density: f64,
    /// Infinite if anything is not finite.
    energy: f64,
}

/// How one transition went.
pub(super) struct Transition {
    /// The chance that its first path had.
    pub acceptance: f64,
    /// Whether the second broke down too.
    pub has_diverged: bool,
}

impl Chain {
    pub fn new(tuning: &Tuning, position: Vector, rng: Random, step: f64) -> Self {
        let Tuning { posterior, coordinates, .. } = tuning;
        let (mut at, trial) = (posterior.workspace(), posterior.workspace());
        posterior.evaluate(coordinates, &position, &mut at);
        let (log_density, scratch) = (posterior.log_density(&position, &at), Default::default());
        Self { position, at, step, gradients: 0, log_density, rng, trial, scratch }
    }

    /// Keeps its field under a new tuning.
    pub fn retune(&mut self, Tuning { posterior, coordinates, .. }: &Tuning) {
        posterior.locate(coordinates, &mut self.position, &mut self.at);
        self.log_density = posterior.log_density(&self.position, &self.at);
    }

    /// With the mass for the curvature.
    pub fn newton_step(&mut self, tuning: &Tuning) -> Vector {
        tuning.metric.velocity(&self.at.gradient, &mut self.scratch)
    }

    /// Tries a Newton step of the field alone, and adapts its length.
    pub fn climb(&mut self, tuning: &Tuning) {
        let (mut position, mut direction) = (self.position.clone(), self.newton_step(tuning));
        direction.scores.fill(0.0);
        position.add_scaled(self.step, &direction);
        tuning.posterior.evaluate(&tuning.coordinates, &position, &mut self.trial);
        let reached = tuning.posterior.log_density(&position, &self.trial);
        let has_risen = reached > self.log_density && reached.is_finite();
        self.step *= if has_risen { 1.3 } else { 0.4 };
        if has_risen {
            self.accept(position, reached);
        }
    }

    fn accept(&mut self, position: Vector, log_density: f64) {
        (self.position, self.log_density) = (position, log_density);
        std::mem::swap(&mut self.at, &mut self.trial);
    }

    /// Follows a path of about this `time`, and accepts its end by Metropolis's rule. The time
    /// varies, so that no direction comes back to where it began each time.
    ///
    /// A chain would stick where the posterior is stiff, so a path that breaks down is tried again
    /// with smaller steps. That is reversible if the coarse path back breaks down too (Modi, Barnett
    /// and Carpenter 2024).
    pub fn advance(&mut self, tuning: &Tuning, time: f64) -> Transition {
        let step = (self.step * self.rng.random_range(0.7..1.2)).min(1.0);
        let steps =
            ((time * self.rng.random_range(0.4..1.6) / step).ceil() as usize).min(MOST_STEPS);
        let momentum = tuning.metric.momentum(&mut self.rng, &mut self.scratch);
        let (position, gradient) = (self.position.clone(), self.at.gradient.clone());
        let start = self.phase(tuning, position, momentum, gradient, self.log_density);
        let odds = |from: &Phase, to: &Phase| (from.energy - to.energy).exp();
        let retry_chance = |from: &Phase, to: &Phase| {
            if to.energy - from.energy > BREAKDOWN { 1.0 - odds(from, to) } else { 0.0 }
        };

        let coarse = self.follow(tuning, &start, step, steps);
        let (acceptance, retried) = (odds(&start, &coarse).min(1.0), retry_chance(&start, &coarse));
        let mut has_diverged = false;
        if self.rng.random::<f64>() < acceptance {
            self.accept(coarse.position, coarse.log_density);
        } else if retried > 0.0 {
            let fine = self.follow(tuning, &start, step / REFINEMENT as f64, steps * REFINEMENT);
            has_diverged = retry_chance(&start, &fine) > 0.0;
            let needed = self.rng.random::<f64>() * retried / odds(&start, &fine);
            if needed < 1.0
                && needed < retry_chance(&fine, &self.follow(tuning, &fine, -step, steps))
            {
                tuning.posterior.evaluate(&tuning.coordinates, &fine.position, &mut self.trial);
                self.accept(fine.position, fine.log_density);
            }
        }
        Transition { acceptance, has_diverged }
    }

    /// Leapfrog steps, which leave `trial` at their end.
    ///
    /// Most directions are the prior's alone, and swing at frequency 1. The sine and the tangent
    /// make a step an exact rotation for those, so that their number does not limit it.
    fn follow(&mut self, tuning: &Tuning, start: &Phase, step: f64, steps: usize) -> Phase {
        let Tuning { posterior, coordinates, metric } = tuning;
        let (drift, half_kick) = (step.sin(), (0.5 * step).tan());
        let (mut position, mut momentum) = (start.position.clone(), start.momentum.clone());
        momentum.add_scaled(half_kick, &start.gradient);
        for left in (0..steps).rev() {
            stop_if_cancelled();
            metric.drift(&mut position, drift, &momentum, &mut self.scratch);
            posterior.evaluate(coordinates, &position, &mut self.trial);
            self.gradients += 1;
            momentum
                .add_scaled(half_kick * if left == 0 { 1.0 } else { 2.0 }, &self.trial.gradient);
            if !momentum.scores.iter().all(|x| x.is_finite()) {
                break;
            }
        }
        let log_density = posterior.log_density(&position, &self.trial);
        self.phase(tuning, position, momentum, self.trial.gradient.clone(), log_density)
    }

    fn phase(
        &mut self,
        tuning: &Tuning,
        position: Vector,
        momentum: Vector,
        gradient: Vector,
        log_density: f64,
    ) -> Phase {
        let energy =
            0.5 * momentum.dot(&tuning.metric.velocity(&momentum, &mut self.scratch)) - log_density;
        let energy = if energy.is_finite() { energy } else { f64::INFINITY };
        Phase { position, momentum, gradient, log_density, energy }
    }
}
