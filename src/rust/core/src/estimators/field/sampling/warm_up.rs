//! Finding the posterior, and tuning the sampler to it.
//!
//! The chains start about the field's mode under the prior's medians. They then run in short
//! windows, after each of which their pooled draws give new coordinates and a new metric. The last
//! window changes only the step. None of these draws is kept.

use rand::Rng;

use super::curvature::{Curvature, typical};
use super::metric::{Metric, MetricScratch};
use super::mode::mode;
use super::tuning::Tuning;
use crate::estimators::field::likelihood::sites::{Sites, Tally};
use crate::estimators::field::model::posterior::Posterior;
use crate::numeric::random::Seed;
use crate::numeric::sampler::{self, Mass, pooled_step};
use crate::runtime::error::Result;
use crate::runtime::parallel::map_each;

type Target = sampler::Target<Posterior, Metric>;
type Chain = sampler::Chain<Posterior, Metric>;

/// The transitions of each chain in each window, and the time of their paths. The first steps are
/// small, so long paths would be dear.
const WINDOWS: [(usize, f64); 5] = [(8, 2.0), (8, 3.0), (10, 4.0), (16, 4.0), (10, 6.0)];
const FIRST_STEP: f64 = 0.1;
/// The metric is only roughly the curvature, so a whole Newton step may overshoot.
const DAMPING: f32 = 0.9;
/// The least frequency of the parameters' scores and of the patches, and the angle that each may
/// turn through in a step. Lighter, they hold the covariance back less; so where something else
/// forces small steps, they are made as light as those steps allow.
const SCORE_SWING: [f64; 2] = [2.0, 0.5];
const PATCH_SWING: [f64; 2] = [1.0, 0.25];
/// The chains start up to this many of the prior's standard deviations from its median.
const DISPERSION: f64 = 0.5;

pub(crate) fn warm_up(
    posterior: &Posterior,
    chains: usize,
    seed: Seed,
) -> Result<(Target, Vec<Chain>)> {
    let mut target = first_tuning(posterior)?.target(posterior)?;
    let mut chains: Vec<Chain> =
        (0..chains as u64).map(|index| start(&target, seed.child(index))).collect();
    for (index, &window) in WINDOWS.iter().enumerate() {
        let seen = map_each(&mut chains, |chain| Window::run(chain, &target, window));
        let step = pooled_step(&Vec::from_iter(seen.iter().map(|window| window.step)));
        if index + 1 < WINDOWS.len() {
            // The first step says more of the first tuning than of the posterior.
            target =
                retune(posterior, &seen, if index > 0 { step } else { 1.0 }).target(posterior)?;
        }
        chains = map_each(chains, |chain| {
            let position = target.density.locate(&chain.at.effects(), &chain.position.scores);
            chain.moved(&target.density, position, step)
        });
    }
    Ok((target, chains))
}

fn first_tuning(posterior: &Posterior) -> Result<Tuning> {
    let (counts, mode) = (&posterior.counts, mode(posterior)?);
    let mut tally = Tally::new(counts);
    tally.add(counts, &mode.rates);
    Ok(Tuning::first(posterior, mode.effects(), Sites::from_draws(counts, &[&tally])))
}

/// A velocity has about the spread of the posterior, so one is added to the mode.
fn start(Target { density, mass }: &Target, seed: Seed) -> Chain {
    let (mut rng, scratch) = (seed.rng(), &mut MetricScratch::default());
    let mut position = mass.velocity(&mass.momentum(&mut rng, scratch), scratch);
    position.scores.fill_with(|| rng.random_range(-DISPERSION..DISPERSION));
    Chain::new(density, position, rng, FIRST_STEP)
}

/// What a chain saw in a window, once it had settled in.
struct Window {
    summed_effects: Vec<f32>,
    tally: Tally,
    scores: Vec<Vec<f64>>,
    curvatures: Vec<Curvature>,
    step: f64,
}

impl Window {
    fn run(chain: &mut Chain, target: &Target, window: (usize, f64)) -> Self {
        let counts = &target.density.counts;
        let mut summed_effects = vec![0.0; chain.position.effects.len()];
        let (mut tally, mut scores, mut curvatures) = (Tally::new(counts), Vec::new(), Vec::new());
        let step = chain.adapt(target, window, |chain| {
            // Were the posterior normal, a Newton step would land on its mean from any draw.
            let steps = chain.newton_step(&target.mass).effects;
            let (effects, amplitudes) = (chain.at.effects(), chain.at.amplitudes());
            for (k, sum) in summed_effects.iter_mut().enumerate() {
                *sum += effects[k] + DAMPING * amplitudes[k] * steps[k];
            }
            tally.add(counts, &chain.at.rates);
            // A curvature costs two gradients for each parameter.
            if scores.len() % 3 == 2 {
                curvatures.push(Curvature::at(&target.density, &chain.position));
            }
            scores.push(chain.position.scores.clone());
        });
        Self { summed_effects, tally, scores, curvatures, step }
    }
}

fn retune(posterior: &Posterior, seen: &[Window], step: f64) -> Tuning {
    let draws = || seen.iter().flat_map(|window| &window.scores);
    let (count, parameters) = (draws().count() as f64, posterior.priors.count());
    let mean_effect =
        |k: usize| seen.iter().map(|window| window.summed_effects[k]).sum::<f32>() / count as f32;
    let mean_score = |k: usize| draws().map(|scores| scores[k]).sum::<f64>() / count;
    let curvature = typical(&Vec::from_iter(seen.iter().flat_map(|window| &window.curvatures)));
    let tallies = Vec::from_iter(seen.iter().map(|window| &window.tally));
    let frequency = |[least, angle]: [f64; 2]| (angle / step).max(least);
    Tuning {
        effects: (0..seen[0].summed_effects.len()).map(mean_effect).collect(),
        sites: Sites::from_draws(&posterior.counts, &tallies),
        scores: (0..parameters).map(mean_score).collect(),
        score_mass: curvature / frequency(SCORE_SWING).powi(2),
        patch_frequency: frequency(PATCH_SWING),
    }
}
