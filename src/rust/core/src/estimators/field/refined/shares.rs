//! How each busy square's events are shared among its quarters, by Gibbs sampling.
//!
//! The shares are Dirichlet about those of the baseline, which makes a Pólya tree. The strength of
//! that prior is one of a few values, whose frequencies are learnt for each size of square. Given
//! the shares, each vague event is put in a square; given the counts, the shares are conjugate.

use super::tree::{DEPTHS, Tree};
use crate::estimators::field::maps::Maps;
use crate::numeric::counts::{dirichlet_likelihood, gamma, share_out};
use crate::numeric::random::{Random, Seed, choose, running_totals};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_each;

/// The events for which a square's prior may count.
const STRENGTHS: [f64; 7] = [0.25, 1.0, 4.0, 16.0, 64.0, 256.0, 4096.0];
/// For how many squares the field's own covariance counts, in the frequencies of those.
const SAY_OF_FIELD: f64 = 4.0;
const CHAINS: usize = 4;
/// The steps before a chain's first draw, and the sweeps in a step.
const WARM_UP: usize = 30;
const SWEEPS: usize = 2;

type Frequencies = [f64; STRENGTHS.len()];

/// Events that may be in any of several squares.
pub(super) struct Vague {
    pub events: f64,
    /// The squares that lie wholly in their region, as large as possible, and the uncut ones that
    /// lie partly in it. Each has the mass of its part.
    pub squares: Vec<(usize, f64)>,
    /// Likewise, the rows of their pixels that are not busy.
    pub pixels: Vec<(usize, f64)>,
}

pub(super) struct Shares<'a> {
    pub maps: &'a Maps,
    pub tree: &'a Tree,
    /// For each square, the exact events that are in it and in none of its quarters.
    pub exact: Vec<f64>,
    pub vague: Vec<Vague>,
    /// For each depth, the variance of a quarter's log intensity that the field implies.
    pub variances: [f64; DEPTHS],
}

struct Chain {
    /// For each square: its intensity over that of its pixel, its events, and its prior's strength.
    factors: Vec<f64>,
    counts: Vec<f64>,
    strengths: Vec<f64>,
    frequencies: [Frequencies; DEPTHS],
    rng: Random,
}

impl Shares<'_> {
    /// For each map, each square's intensity over that of its pixel.
    pub fn draw(&self, seed: Seed) -> Vec<Vec<f32>> {
        let (draws, squares) = (Vec::from_iter(0..self.maps.count()), self.tree.squares.len());
        let priors = self.variances.map(prior_frequencies);
        let run = |own: &[usize]| {
            let mut chain = Chain {
                factors: vec![1.0; squares],
                counts: Vec::new(),
                strengths: vec![0.0; squares],
                frequencies: priors,
                rng: seed.child(own[0] as u64).rng(),
            };
            let steps = std::iter::repeat_n(&own[0], WARM_UP).chain(own).map(|&draw| {
                self.step(&mut chain, draw, &priors);
                Vec::from_iter(chain.factors.iter().map(|&factor| factor as f32))
            });
            Vec::from_iter(steps).split_off(WARM_UP)
        };
        map_each(draws.chunks(draws.len().div_ceil(CHAINS)), run).concat()
    }

    fn step(&self, chain: &mut Chain, draw: usize, priors: &[Frequencies; DEPTHS]) {
        let intensities = self.maps.draw(draw);
        for sweep in 0..SWEEPS {
            stop_if_cancelled();
            self.count(chain, &intensities);
            if sweep == 0 {
                self.choose_strengths(chain, priors);
            }
            self.share(chain);
        }
    }

    fn count(&self, chain: &mut Chain, intensities: &[f64]) {
        let (squares, mut weights) = (&self.tree.squares, Vec::new());
        chain.counts.clone_from(&self.exact);
        for group in &self.vague {
            weights.clear();
            weights.push(group.pixels.iter().map(|&(row, mass)| mass * intensities[row]).sum());
            weights.extend(
                (group.squares.iter())
                    .map(|&(k, mass)| mass * chain.factors[k] * intensities[squares[k].row]),
            );
            share_out(group.events, &weights, &mut chain.rng, |at, events| {
                if at > 0 {
                    chain.counts[group.squares[at - 1].0] += events;
                }
            });
        }
        for (index, square) in squares.iter().enumerate().rev() {
            chain.counts[index] += chain.counts[square.quarters.clone()].iter().sum::<f64>();
        }
    }

    /// Each square that is cut, with its quarters' shares of the baseline.
    fn cuts(&self) -> impl Iterator<Item = (usize, usize, [f64; 4])> {
        let squares = &self.tree.squares;
        let cut =
            squares.iter().enumerate().filter(|(_, s)| !s.quarters.is_empty() && s.mass > 0.0);
        cut.map(|(index, square)| {
            let first = square.quarters.start;
            (index, first, std::array::from_fn(|k| squares[first + k].mass / square.mass))
        })
    }

    fn choose_strengths(&self, chain: &mut Chain, priors: &[Frequencies; DEPTHS]) {
        let mut tallies = priors.map(|prior| prior.map(|share| SAY_OF_FIELD * share));
        for (index, first, means) in self.cuts() {
            let (counts, depth) = (&chain.counts[first..first + 4], self.tree.squares[index].depth);
            let mut chances = chain.frequencies[depth];
            if counts.iter().sum::<f64>() > 1.0 {
                let logs = STRENGTHS.map(|strength| dirichlet_likelihood(counts, &means, strength));
                let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                chances = normalised(std::array::from_fn(|k| chances[k] * (logs[k] - top).exp()));
                tallies[depth].iter_mut().zip(chances).for_each(|(tally, chance)| *tally += chance);
            }
            let chosen = choose(&running_totals(chances.into_iter()), &mut chain.rng);
            chain.strengths[index] = STRENGTHS[chosen.unwrap_or(0)];
        }
        chain.frequencies = tallies.map(normalised);
    }

    fn share(&self, chain: &mut Chain) {
        for (index, first, means) in self.cuts() {
            let shape = |k: usize| chain.strengths[index] * means[k] + chain.counts[first + k];
            let shares: [f64; 4] =
                normalised(std::array::from_fn(|k| gamma(shape(k), &mut chain.rng)));
            for k in 0..4 {
                let ratio = shares[k] / means[k];
                let ratio = if ratio.is_finite() { ratio } else { 1.0 };
                chain.factors[first + k] = chain.factors[index] * ratio;
            }
        }
    }
}

/// They are highest at the strength that gives this `variance`, and have Cauchy's long tails,
/// because real events gather far more tightly than a field that is fitted to pixels says.
fn prior_frequencies(variance: f64) -> Frequencies {
    let [least, .., most] = STRENGTHS;
    let implied = (3.0 / variance.exp_m1() - 1.0).clamp(least, most);
    normalised(STRENGTHS.map(|strength| 1.0 / (1.0 + (strength / implied).ln().powi(2))))
}

fn normalised<const N: usize>(weights: [f64; N]) -> [f64; N] {
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}
