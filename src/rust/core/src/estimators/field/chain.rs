//! One chain of Hamiltonian Monte Carlo.

use rand::Rng;

use super::metric::{Metric, MetricScratch};
use super::posterior::{Coordinates, Evaluation, Posterior, Vector};
use crate::numeric::random::Random;
use crate::runtime::cancel::stop_if_cancelled;

/// The mean time of a path. The field forgets its start within 2, but the covariance moves slowly
/// and gains from more.
const PATH_TIME: f64 = 4.0;
const MOST_STEPS: usize = 200;
/// An error in the energy beyond this means that the integrator has blown up.
const DIVERGENCE: f64 = 1000.0;

/// What all chains share, and warming up settles.
pub(super) struct Tuning<'a> {
    pub posterior: &'a Posterior,
    pub coordinates: Coordinates,
    pub metric: Metric,
}

pub(super) struct Chain {
    pub rng: Random,
    pub position: Vector,
    /// Always that of `position`, between transitions.
    pub at: Evaluation,
    pub step: f64,
    pub gradients: usize,
    trial: Evaluation,
    pub momentum: Vector,
    pub velocity: Vector,
    pub scratch: MetricScratch,
}

/// How one transition went.
pub(super) struct Transition {
    pub acceptance: f64,
    pub has_diverged: bool,
}

impl Chain {
    /// It has no position until it is [`Self::moved_to`] one.
    pub fn new(posterior: &Posterior, rng: Random, step: f64) -> Self {
        Self {
            rng,
            position: posterior.zero(),
            at: posterior.workspace(),
            step,
            gradients: 0,
            trial: posterior.workspace(),
            momentum: posterior.zero(),
            velocity: posterior.zero(),
            scratch: MetricScratch::default(),
        }
    }

    /// Takes these coefficients and slopes, with its present scores.
    pub fn moved_to(&mut self, effects: &[f32], tuning: &Tuning) {
        let Tuning { posterior, coordinates, .. } = tuning;
        posterior.set_amplitudes(coordinates, &self.position.scores, &mut self.at);
        let parts = effects.iter().zip(&coordinates.centres).zip(&self.at.amplitudes);
        self.position.linear =
            parts.map(|((effect, centre), amplitude)| (effect - centre) / amplitude).collect();
        posterior.evaluate(coordinates, &self.position, &mut self.at);
    }

    /// Sets `velocity` to a Newton step from the position, with the mass for the curvature.
    pub fn find_newton_step(&mut self, tuning: &Tuning) {
        tuning.metric.velocity(
            tuning.posterior,
            &self.at.gradient,
            &mut self.velocity,
            &mut self.scratch,
        );
    }

    pub fn update_velocity(&mut self, tuning: &Tuning) {
        tuning.metric.velocity(
            tuning.posterior,
            &self.momentum,
            &mut self.velocity,
            &mut self.scratch,
        );
    }

    fn kinetic_energy(&mut self, tuning: &Tuning) -> f64 {
        self.update_velocity(tuning);
        0.5 * self.momentum.dot(&self.velocity)
    }

    /// Follows a leapfrog path, and accepts its end by Metropolis's rule.
    ///
    /// The path's time varies, so that no direction comes back to where it began each time. So does
    /// the step, so that a chain can leave a place that is too stiff for the usual one.
    pub fn advance(&mut self, tuning: &Tuning) -> Transition {
        let Tuning { posterior, coordinates, metric } = tuning;
        let step = self.step * self.rng.random_range(0.6..1.2);
        let time = PATH_TIME * self.rng.random_range(0.4..1.6);
        let steps = ((time / step).ceil() as usize).min(MOST_STEPS);
        metric.draw(posterior, &mut self.rng, &mut self.momentum, &mut self.scratch);
        let before = self.kinetic_energy(tuning) - posterior.log_density(&self.position, &self.at);

        let mut position = self.position.clone();
        self.momentum.add_scaled(0.5 * step, &self.at.gradient);
        for left in (0..steps).rev() {
            stop_if_cancelled();
            self.update_velocity(tuning);
            position.add_scaled(step, &self.velocity);
            posterior.evaluate(coordinates, &position, &mut self.trial);
            self.gradients += 1;
            if !self.trial.gradient.scores.iter().all(|x| x.is_finite()) {
                return Transition { acceptance: 0.0, has_diverged: true };
            }
            self.momentum
                .add_scaled(if left == 0 { 0.5 * step } else { step }, &self.trial.gradient);
        }
        let error =
            self.kinetic_energy(tuning) - posterior.log_density(&position, &self.trial) - before;
        let has_diverged = error.is_nan() || error.abs() > DIVERGENCE;
        let acceptance = if has_diverged { 0.0 } else { (-error).exp().min(1.0) };
        if self.rng.random::<f64>() < acceptance {
            self.position = position;
            std::mem::swap(&mut self.at, &mut self.trial);
        }
        Transition { acceptance, has_diverged }
    }
}
