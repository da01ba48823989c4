//! One chain of Hamiltonian Monte Carlo.

use rand::Rng;

use super::target::{Density, Mass, Target, Vector};
use crate::numeric::random::Random;
use crate::runtime::cancel::stop_if_cancelled;

const MOST_STEPS: usize = 200;
/// An error in the energy beyond this means that the path met a place too stiff for its steps.
const BREAKDOWN: f64 = 6.0;
/// It is then tried again, with this many steps for each.
const REFINEMENT: usize = 3;
/// The first drift and the first kick of a path, and so the last, as shares of a step. They were
/// chosen to minimise the error in the energy of a normal density, at all frequencies below 1.6
/// over the step.
const END_DRIFT: f64 = 0.7285;
const END_KICK: f64 = 0.2791;

pub(crate) struct Chain<D: Density, M: Mass<D::Vector>> {
    pub position: D::Vector,
    /// Always that of `position`, between transitions.
    pub at: D::Evaluation,
    pub step: f64,
    pub gradients: usize,
    pub rng: Random,
    log_density: f64,
    trial: D::Evaluation,
    scratch: M::Scratch,
}

/// One end of a path.
struct Phase<V> {
    position: V,
    momentum: V,
    gradient: V,
    log_density: f64,
    /// Infinite if anything is not finite.
    energy: f64,
}

/// How one transition went.
pub(super) struct Transition {
    /// The chance that its first path had.
    pub acceptance: f64,
    pub path: Path,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Path {
    /// The first one held, whether or not its end was accepted.
    Held,
    /// It broke down, and the one with smaller steps held.
    Retried,
    /// That one broke down too.
    Diverged,
}

impl<D: Density, M: Mass<D::Vector>> Chain<D, M> {
    pub fn new(density: &D, position: D::Vector, rng: Random, step: f64) -> Self {
        let (mut at, trial) = (density.workspace(), density.workspace());
        density.evaluate(&position, &mut at);
        let (log_density, scratch) = (density.log_density(&position, &at), Default::default());
        Self { position, at, step, gradients: 0, rng, log_density, trial, scratch }
    }

    /// Carries on from `position`, under a density whose coordinates may be new.
    pub fn moved(self, density: &D, position: D::Vector, step: f64) -> Self {
        Self { gradients: self.gradients, ..Self::new(density, position, self.rng, step) }
    }

    /// With the mass for the curvature.
    pub fn newton_step(&mut self, mass: &M) -> D::Vector {
        mass.velocity(D::gradient(&self.at), &mut self.scratch)
    }

    fn accept(&mut self, end: Phase<D::Vector>) {
        (self.position, self.log_density) = (end.position, end.log_density);
        std::mem::swap(&mut self.at, &mut self.trial);
    }

    /// Follows a path of about this `time`, and accepts its end by Metropolis's rule. The time
    /// varies, so that no direction comes back to where it began each time.
    ///
    /// A chain would stick where the density is stiff, so a path that breaks down is tried again
    /// with smaller steps. That is reversible if the coarse path back breaks down too (Modi,
    /// Barnett and Carpenter 2024).
    pub(super) fn advance(&mut self, target: &Target<D, M>, time: f64) -> Transition {
        let step = (self.step * self.rng.random_range(0.7..1.2)).min(1.0);
        let steps =
            ((time * self.rng.random_range(0.4..1.6) / step).ceil() as usize).clamp(2, MOST_STEPS);
        let momentum = target.mass.momentum(&mut self.rng, &mut self.scratch);
        let (position, gradient) = (self.position.clone(), D::gradient(&self.at).clone());
        let start = self.phase(&target.mass, position, momentum, gradient, self.log_density);

        let coarse = self.follow(target, &start, step, steps);
        let (acceptance, retried) = (start.odds(&coarse).min(1.0), start.retry_chance(&coarse));
        let mut path = Path::Held;
        if self.rng.random::<f64>() < acceptance {
            self.accept(coarse);
        } else if retried > 0.0 {
            let fine = self.follow(target, &start, step / REFINEMENT as f64, steps * REFINEMENT);
            path = if start.retry_chance(&fine) > 0.0 { Path::Diverged } else { Path::Retried };
            let needed = self.rng.random::<f64>() * retried / start.odds(&fine);
            if needed < 1.0 && needed < fine.retry_chance(&self.follow(target, &fine, -step, steps))
            {
                target.density.evaluate(&fine.position, &mut self.trial);
                self.accept(fine);
            }
        }
        Transition { acceptance, path }
    }

    /// Leapfrog steps, which leave `trial` at their end.
    ///
    /// Leapfrog steps conserve an energy that is a little off the true one. A short, lopsided step
    /// at each end converts between the two, which allows far longer steps for no more gradients.
    /// This is symmetric processing (Blanes, Calvo, Casas and Sanz-Serna 2021).
    fn follow(
        &mut self,
        Target { density, mass }: &Target<D, M>,
        start: &Phase<D::Vector>,
        step: f64,
        steps: usize,
    ) -> Phase<D::Vector> {
        let (mut position, mut momentum) = (start.position.clone(), start.momentum.clone());
        // A step's kick before it, its drift, and its kick after it.
        let shape = |index: usize| match (index, steps - index) {
            (0, _) => [END_KICK, END_DRIFT, END_DRIFT - END_KICK],
            (_, 0) => [0.0; 3],
            (_, 1) => [END_DRIFT - END_KICK, END_DRIFT, END_KICK],
            _ => [0.5, 1.0, 0.5],
        };
        momentum.add_scaled(step * END_KICK, &start.gradient);
        for index in 0..steps {
            stop_if_cancelled();
            let ([_, drift, after], [before_next, ..]) = (shape(index), shape(index + 1));
            mass.drift(&mut position, step * drift, &momentum, &mut self.scratch);
            density.evaluate(&position, &mut self.trial);
            self.gradients += 1;
            momentum.add_scaled(step * (after + before_next), D::gradient(&self.trial));
            if momentum.has_overflowed() {
                break;
            }
        }
        let log_density = density.log_density(&position, &self.trial);
        self.phase(mass, position, momentum, D::gradient(&self.trial).clone(), log_density)
    }

    fn phase(
        &mut self,
        mass: &M,
        position: D::Vector,
        momentum: D::Vector,
        gradient: D::Vector,
        log_density: f64,
    ) -> Phase<D::Vector> {
        let energy = 0.5 * momentum.dot(&mass.velocity(&momentum, &mut self.scratch)) - log_density;
        let energy = if energy.is_finite() { energy } else { f64::INFINITY };
        Phase { position, momentum, gradient, log_density, energy }
    }
}

impl<V> Phase<V> {
    /// The ratio of the density at `end` to that here.
    fn odds(&self, end: &Self) -> f64 {
        (self.energy - end.energy).exp()
    }

    /// The chance that a path from here to `end` is tried again.
    fn retry_chance(&self, end: &Self) -> f64 {
        if end.energy - self.energy > BREAKDOWN { 1.0 - self.odds(end) } else { 0.0 }
    }
}
