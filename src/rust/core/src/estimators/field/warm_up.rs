//! Finding the posterior, and tuning the sampler to it.
//!
//! The chains start about the field's mode under the prior's medians. They then run in short
//! windows, after each of which their pooled draws give new coordinates and a new metric. The last
//! window changes only the step. None of these draws is kept.

use ndarray::{Array2, aview1};
use rand::Rng;

use super::chain::{Chain, Tuning};
use super::covariance::{COVARIANCE_PARAMETERS, Parameters};
use super::metric::Metric;
use super::posterior::Posterior;
use crate::numeric::random::Seed;
use crate::runtime::error::Result;
use crate::runtime::parallel::map_each;

/// The transitions of each chain in each window.
pub(super) const WINDOWS: [usize; 5] = [8, 8, 12, 20, 16];
const FIRST_STEP: f64 = 0.1;
/// The share of the paths that the step is tuned to accept.
const ACCEPTANCE: f64 = 0.78;
/// The metric is only roughly the curvature, so a whole Newton step would overshoot.
const DAMPING: f32 = 0.5;
/// How much faster than the field the covariance's parameters swing. Lighter, they go further in a
/// path; beyond this they would limit the step.
const SCORE_FREQUENCY: f64 = 4.0;
const NEWTON_STEPS: usize = 25;
/// The chains start up to this many of the prior's standard deviations from its median.
const DISPERSION: f64 = 0.5;

pub(super) fn warm_up(
    posterior: &Posterior,
    chains: usize,
    seed: Seed,
) -> Result<(Tuning<'_>, Vec<Chain>)> {
    let mut tuning = first_tuning(posterior, seed)?;
    let mut chains: Vec<Chain> =
        (0..chains as u64).map(|index| start(&tuning, seed.child(index))).collect();
    for (index, &length) in WINDOWS.iter().enumerate() {
        let seen = map_each(&mut chains, |chain| Window::run(chain, &tuning, length));
        let step =
            (seen.iter().map(|window| window.log_step).sum::<f64>() / seen.len() as f64).exp();
        if index + 1 < WINDOWS.len() {
            tuning = retune(posterior, &seen)?;
        }
        for chain in &mut chains {
            chain.moved_to(&chain.at.effects.clone(), &tuning);
            chain.step = step;
        }
    }
    Ok((tuning, chains))
}

fn tuning_at<'a>(
    posterior: &'a Posterior,
    centres: Vec<f32>,
    scores: Parameters,
    score_mass: &Array2<f64>,
) -> Result<Tuning<'a>> {
    let coordinates = posterior.coordinates(centres, scores);
    let (mut position, mut at) = (posterior.zero(), posterior.workspace());
    position.scores = scores;
    posterior.evaluate(&coordinates, &position, &mut at);
    Ok(Tuning { posterior, metric: Metric::new(posterior, &at, score_mass)?, coordinates })
}

/// Centred on the mode, to which damped Newton steps climb.
fn first_tuning(posterior: &Posterior, seed: Seed) -> Result<Tuning<'_>> {
    let score_mass = Array2::eye(COVARIANCE_PARAMETERS) * (1.0 + 0.1 * posterior.counts.total);
    let medians = [0.0; COVARIANCE_PARAMETERS];
    let flat = tuning_at(posterior, posterior.zero().linear, medians, &score_mass)?;
    let mut climber = Chain::new(posterior, seed.rng(), 1.0);
    climber.moved_to(&flat.coordinates.centres, &flat);
    let (mut height, mut trial) =
        (posterior.log_density(&climber.position, &climber.at), posterior.workspace());
    for _ in 0..NEWTON_STEPS {
        climber.find_newton_step(&flat);
        climber.velocity.scores = medians;
        let mut position = climber.position.clone();
        position.add_scaled(climber.step, &climber.velocity);
        posterior.evaluate(&flat.coordinates, &position, &mut trial);
        let reached = posterior.log_density(&position, &trial);
        if reached > height && reached.is_finite() {
            (climber.position, height) = (position, reached);
            std::mem::swap(&mut climber.at, &mut trial);
            climber.step *= 1.3;
        } else {
            climber.step *= 0.4;
        }
    }
    tuning_at(posterior, climber.at.effects, medians, &score_mass)
}

/// A velocity has about the spread of the posterior, so one is added to the mode.
fn start(tuning: &Tuning, seed: Seed) -> Chain {
    let mut chain = Chain::new(tuning.posterior, seed.rng(), FIRST_STEP);
    tuning.metric.draw(tuning.posterior, &mut chain.rng, &mut chain.momentum, &mut chain.scratch);
    chain.update_velocity(tuning);
    chain.position = chain.velocity.clone();
    chain.position.scores.fill_with(|| chain.rng.random_range(-DISPERSION..DISPERSION));
    tuning.posterior.evaluate(&tuning.coordinates, &chain.position, &mut chain.at);
    chain
}

/// What a chain saw in the last three quarters of a window.
struct Window {
    mean_effects: Vec<f32>,
    scores: Vec<Parameters>,
    score_gradients: Vec<Parameters>,
    log_step: f64,
}

impl Window {
    fn run(chain: &mut Chain, tuning: &Tuning, length: usize) -> Self {
        let mut window = Self {
            mean_effects: tuning.posterior.zero().linear,
            scores: Vec::new(),
            score_gradients: Vec::new(),
            log_step: 0.0,
        };
        let share = 1.0 / (length - length / 4) as f64;
        for index in 0..length {
            let acceptance = chain.advance(tuning).acceptance;
            chain.step *= ((acceptance - ACCEPTANCE) / (1.0 + index as f64).sqrt()).exp();
            if index < length / 4 {
                continue;
            }
            // Were the posterior normal, a Newton step would land on its mean from any draw.
            chain.find_newton_step(tuning);
            let steps = chain.at.amplitudes.iter().zip(&chain.velocity.linear);
            for ((mean, effect), (amplitude, step)) in
                window.mean_effects.iter_mut().zip(&chain.at.effects).zip(steps)
            {
                *mean += share as f32 * (effect + DAMPING * amplitude * step);
            }
            window.scores.push(chain.position.scores);
            window.score_gradients.push(chain.at.gradient.scores);
            window.log_step += share * chain.step.ln();
        }
        window
    }
}

/// The covariance of the gradient is the mean curvature, and settles far sooner than the draws' own.
fn retune<'a>(posterior: &'a Posterior, seen: &[Window]) -> Result<Tuning<'a>> {
    let mut centres = posterior.zero().linear;
    for window in seen {
        centres
            .iter_mut()
            .zip(&window.mean_effects)
            .for_each(|(sum, x)| *sum += x / seen.len() as f32);
    }
    let count = seen.iter().map(|window| window.scores.len()).sum::<usize>() as f64;
    let draws = || seen.iter().flat_map(|window| &window.scores);
    let reference = std::array::from_fn(|k| draws().map(|scores| scores[k]).sum::<f64>() / count);
    let mut curvature = Array2::<f64>::eye(COVARIANCE_PARAMETERS);
    for gradient in seen.iter().flat_map(|window| &window.score_gradients) {
        let column = aview1(gradient).insert_axis(ndarray::Axis(1));
        curvature.scaled_add(1.0 / count, &(&column * &column.t()));
    }
    tuning_at(posterior, centres, reference, &(curvature / SCORE_FREQUENCY.powi(2)))
}
