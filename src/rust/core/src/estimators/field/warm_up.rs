//! Finding the posterior, and tuning the sampler to it.
//!
//! The chains start about the field's mode under the prior's medians. They then run in short
//! windows, after each of which their pooled draws give new coordinates and a new metric. The last
//! window changes only the step. None of these draws is kept.

use ndarray::{Array2, aview1};
use rand::Rng;

use super::chain::Chain;
use super::counts::Level;
use super::covariance::{COVARIANCE_PARAMETERS, Parameters};
use super::metric::MetricScratch;
use super::posterior::{Evaluation, Posterior};
use super::sites::{Sites, Tally};
use super::tuning::Tuning;
use crate::numeric::random::Seed;
use crate::runtime::error::Result;
use crate::runtime::parallel::map_each;

/// The transitions of each chain in each window, and the time of their paths. The first steps are
/// small, so long paths would be dear.
const WINDOWS: [(usize, f64); 5] = [(8, 2.0), (8, 3.0), (10, 4.0), (16, 4.0), (10, 6.0)];
const FIRST_STEP: f64 = 0.1;
/// The share of the paths that the step is tuned to accept.
const ACCEPTANCE: f64 = 0.78;
/// The metric is only roughly the curvature, so a whole Newton step may overshoot.
const DAMPING: f32 = 0.9;
/// The least frequency of the covariance's parameters and of the patches, and the angle that each may
/// turn through in a step. Lighter, they hold the covariance back less; so where something else
/// forces small steps, they are made as light as those steps allow.
const SCORE_SWING: [f64; 2] = [2.0, 0.5];
const PATCH_SWING: [f64; 2] = [1.0, 0.25];
/// The scores of the priors' medians.
const MEDIANS: Parameters = [0.0; COVARIANCE_PARAMETERS];
const NEWTON_STEPS: usize = 25;
/// The chains start up to this many of the prior's standard deviations from its median.
const DISPERSION: f64 = 0.5;

pub(super) fn warm_up(
    posterior: &Posterior,
    chains: usize,
    seed: Seed,
) -> Result<(Tuning<'_>, Vec<Chain>)> {
    let mut tuning = first_tuning(posterior)?;
    let mut chains: Vec<Chain> =
        (0..chains as u64).map(|index| start(&tuning, seed.child(index))).collect();
    for (index, &(length, time)) in WINDOWS.iter().enumerate() {
        let seen = map_each(&mut chains, |chain| Window::run(chain, &tuning, length, time));
        let step =
            (seen.iter().map(|window| window.log_step).sum::<f64>() / seen.len() as f64).exp();
        if index + 1 < WINDOWS.len() {
            // The first step says more of the first tuning than of the posterior.
            tuning = retune(posterior, &seen, if index > 0 { step } else { 1.0 })?;
        }
        for chain in &mut chains {
            chain.retune(&tuning);
            chain.step = step;
        }
    }
    Ok((tuning, chains))
}

/// A guess at the curvature in the scores, which errs towards small moves.
fn first_score_mass(posterior: &Posterior) -> Array2<f64> {
    Array2::eye(COVARIANCE_PARAMETERS) * (1.0 + 0.1 * posterior.counts.total)
}

/// Climbs from a flat field by damped Newton steps.
pub(super) fn mode(posterior: &Posterior) -> Result<Evaluation> {
    let (counts, mut effects) = (&posterior.counts, vec![0.0; posterior.effect_count()]);
    if counts.level == Level::Sampled {
        let level = counts.total as f32 / counts.exposures.iter().sum::<f32>();
        effects[0] = level.ln() * (posterior.pixel_count() as f32).sqrt();
    }
    let flat = Tuning::new(
        posterior,
        &effects,
        Sites::from_counts(counts),
        MEDIANS,
        &first_score_mass(posterior),
        1.0,
    )?;
    let mut climber = Chain::new(&flat, posterior.zero(), Seed(0).rng(), 1.0);
    (0..NEWTON_STEPS).for_each(|_| climber.climb(&flat));
    Ok(climber.at)
}

fn first_tuning(posterior: &Posterior) -> Result<Tuning<'_>> {
    let (counts, mode) = (&posterior.counts, mode(posterior)?);
    let mut tally = Tally::new(counts);
    tally.add(counts, &mode);
    Tuning::new(
        posterior,
        &mode.effects,
        Sites::from_draws(counts, &[&tally]),
        MEDIANS,
        &first_score_mass(posterior),
        1.0,
    )
}

/// A velocity has about the spread of the posterior, so one is added to the mode.
fn start(tuning: &Tuning, seed: Seed) -> Chain {
    let (mut rng, scratch) = (seed.rng(), &mut MetricScratch::default());
    let mut position = tuning.metric.velocity(&tuning.metric.momentum(&mut rng, scratch), scratch);
    position.scores.fill_with(|| rng.random_range(-DISPERSION..DISPERSION));
    Chain::new(tuning, position, rng, FIRST_STEP)
}

/// What a chain saw in the last three quarters of a window.
struct Window {
    mean_effects: Vec<f32>,
    tally: Tally,
    scores: Vec<Parameters>,
    score_gradients: Vec<Parameters>,
    log_step: f64,
}

impl Window {
    fn run(chain: &mut Chain, tuning: &Tuning, length: usize, time: f64) -> Self {
        let mut window = Self {
            mean_effects: vec![0.0; tuning.posterior.effect_count()],
            tally: Tally::new(&tuning.posterior.counts),
            scores: Vec::new(),
            score_gradients: Vec::new(),
            log_step: 0.0,
        };
        let share = 1.0 / (length - length / 4) as f64;
        for index in 0..length {
            let acceptance = chain.advance(tuning, time).acceptance;
            chain.step *= ((acceptance - ACCEPTANCE) / (1.0 + index as f64).sqrt()).exp();
            if index < length / 4 {
                continue;
            }
            // Were the posterior normal, a Newton step would land on its mean from any draw.
            let steps = chain
                .at
                .amplitudes(&tuning.coordinates)
                .into_iter()
                .zip(chain.newton_step(tuning).linear);
            for ((mean, effect), (amplitude, step)) in
                window.mean_effects.iter_mut().zip(&chain.at.effects).zip(steps)
            {
                *mean += share as f32 * (effect + DAMPING * amplitude * step);
            }
            window.tally.add(&tuning.posterior.counts, &chain.at);
            window.scores.push(chain.position.scores);
            window.score_gradients.push(chain.at.gradient.scores);
            window.log_step += share * chain.step.ln();
        }
        window
    }
}

/// The covariance of the gradient is the mean curvature, and settles far sooner than the draws' own.
fn retune<'a>(posterior: &'a Posterior, seen: &[Window], step: f64) -> Result<Tuning<'a>> {
    let mut centres = vec![0.0; posterior.effect_count()];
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
    let sites = Sites::from_draws(
        &posterior.counts,
        &Vec::from_iter(seen.iter().map(|window| &window.tally)),
    );
    let frequency = |[least, angle]: [f64; 2]| (angle / step).max(least);
    let score_mass = curvature / frequency(SCORE_SWING).powi(2);
    Tuning::new(posterior, &centres, sites, reference, &score_mass, frequency(PATCH_SWING))
}
