//! The sampler's mass matrix: an approximation to the posterior's precision.
//!
//! Real events pile up in a few towns. The field is then known a hundred times better there than in
//! the desert, and no scaling of its waves suits both: the towns force tiny steps, at which the
//! desert never moves. So the events are pooled into a few hundred [`Patches`], small where they are
//! dense, and each is taken as a Gaussian observation of the field's mean there. The mass is the
//! prior's precision plus theirs, I + JᵀWJ. Woodbury's identity inverts it, for two more transforms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::{Array1, Array2, Axis, aview1};
use rand::Rng;
use rand_distr::StandardNormal;

use super::covariance::COVARIANCE_PARAMETERS;
use super::cover::{Cover, spread, weighted_sum};
use super::posterior::{Evaluation, Posterior, Vector};
use crate::numeric::linear::factor_and_invert;
use crate::numeric::random::Random;
use crate::numeric::simd::single::{add_scaled, dot, vectorised};
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_with;
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// Fewer gain little, and the square of the patches is a cost of every step.
const EVENTS_PER_PATCH: f64 = 6.0;
const PATCH_COUNTS: [f64; 2] = [16.0, 256.0];

/// Groups of neighbouring events.
struct Patches {
    /// For each, the weights that average the field over its events.
    covers: Vec<Cover>,
    events: Vec<f64>,
}

/// One pixel's exact events, or one region's.
struct Source {
    cover: Cover,
    events: f64,
    /// In pixels.
    place: [f64; 2],
}

impl Patches {
    /// Keeps halving the patch with the most events. Snapped ones are placed by `intensities`.
    fn new(posterior: &Posterior, intensities: &[f32]) -> Self {
        let counts = &posterior.counts;
        let wanted =
            (counts.total / EVENTS_PER_PATCH).clamp(PATCH_COUNTS[0], PATCH_COUNTS[1]) as usize;
        let rows = posterior.grid.whole.rows as u32;
        let source = |cover: Cover, events: f32| {
            let mean = |of: &dyn Fn(u32) -> u32| {
                cover.iter().map(|&(pixel, weight)| f64::from(weight) * f64::from(of(pixel))).sum()
            };
            Source {
                place: [mean(&|pixel| pixel / rows), mean(&|pixel| pixel % rows)],
                cover,
                events: events.into(),
            }
        };
        let exact = (0..).zip(&counts.exact).filter(|(_, events)| **events > 0.0);
        let mut sources: Vec<Source> =
            exact.map(|(pixel, &events)| source(vec![(pixel, 1.0)], events)).collect();
        sources.extend(counts.snapped.iter().map(|region| {
            let total = weighted_sum(&region.cover, intensities);
            let chances = region
                .cover
                .iter()
                .map(|&(pixel, weight)| (pixel, weight * intensities[pixel as usize] / total));
            source(chances.collect(), region.events)
        }));

        let events = |part: &[Source]| part.iter().map(|source| source.events).sum::<f64>();
        // A single source cannot be halved, so it comes last.
        let entry = |part: &[Source], start: usize| {
            (if part.len() > 1 { events(part) as u64 } else { 0 }, Reverse(start), part.len())
        };
        let mut heap = BinaryHeap::from([entry(&sources, 0)]);
        while heap.len() < wanted.min(sources.len()) {
            let (_, Reverse(start), length) = heap.pop().expect("it is never empty");
            let part = &mut sources[start..start + length];
            let middle = halve(part);
            heap.extend([entry(&part[..middle], start), entry(&part[middle..], start + middle)]);
        }
        let pool = |(_, Reverse(start), length): (u64, Reverse<usize>, usize)| {
            let (part, mut weights) =
                (&sources[start..start + length], std::collections::BTreeMap::new());
            let total = events(part);
            for Source { cover, events, .. } in part {
                for &(pixel, weight) in cover {
                    *weights.entry(pixel).or_default() += weight * (events / total) as f32;
                }
            }
            (weights.into_iter().collect::<Cover>(), total)
        };
        let (covers, events) = heap.into_iter().map(pool).unzip();
        Self { covers, events }
    }
}

/// Sorts along the axis of greatest spread, and returns where half of the events are passed.
fn halve(part: &mut [Source]) -> usize {
    let spread = |axis: usize| {
        part.iter().map(|source| source.place[axis]).collect::<Array1<f64>>().var(0.0)
    };
    let axis = usize::from(spread(1) > spread(0));
    part.sort_unstable_by(|a, b| a.place[axis].total_cmp(&b.place[axis]));
    let mut left = 0.5 * part.iter().map(|source| source.events).sum::<f64>();
    let is_before = |source: &&Source| {
        left -= source.events;
        left + 0.5 * source.events > 0.0
    };
    part.iter().take_while(is_before).count().clamp(1, part.len() - 1)
}

pub(super) struct Metric {
    patches: Patches,
    amplitudes: Vec<f32>,
    /// The mass of each slope beyond the patches', from its term's variation within them.
    slope_masses: Vec<f32>,
    /// (W⁻¹ + JJᵀ)⁻¹. It takes all but a millionth off the stiffest direction, so it needs double
    /// precision.
    correction: Array2<f64>,
    /// For the covariance's parameters: the Cholesky factor of their mass, and its inverse.
    score_mass: [Array2<f64>; 2],
}

/// Room for applying a metric.
#[derive(Default, Clone)]
pub(super) struct MetricScratch {
    effects: Vec<f32>,
    eta: Vec<f32>,
    transform: CosineScratch,
}

impl Metric {
    /// `reference` is an evaluation at a typical position.
    pub fn new(
        posterior: &Posterior,
        reference: &Evaluation,
        score_mass: &Array2<f64>,
    ) -> Result<Self> {
        let failure = || {
            Error::new(
                "sampler",
                "The sampler cannot be tuned to these data. Narrow the `priors`, or raise `eps`.",
            )
        };
        let patches = Patches::new(posterior, &reference.intensities);
        let mut slope_masses = vec![1.0; reference.amplitudes.len() - posterior.pixel_count()];
        for (k, term) in posterior.terms.iter().enumerate() {
            let within = |(cover, events): (&Cover, &f64)| {
                let mean = weighted_sum(cover, term);
                *events as f32
                    * cover
                        .iter()
                        .map(|&(pixel, weight)| weight * (term[pixel as usize] - mean).powi(2))
                        .sum::<f32>()
            };
            let amplitude = reference.amplitudes[posterior.pixel_count() + k];
            slope_masses[k] += 0.5
                * amplitude
                * amplitude
                * patches.covers.iter().zip(&patches.events).map(within).sum::<f32>();
        }
        let mut metric = Self {
            patches,
            amplitudes: reference.amplitudes.clone(),
            slope_masses,
            correction: Array2::zeros((0, 0)),
            score_mass: factor_and_invert(score_mass.view()).ok_or_else(failure)?,
        };
        let [_, mut inverse] =
            factor_and_invert(metric.patch_covariance(posterior).view()).ok_or_else(failure)?;
        // The level is free, so the patches say nothing of their common mean.
        let sums = inverse.sum_axis(Axis(0)).insert_axis(Axis(1));
        inverse -= &(&sums * &sums.t() / sums.sum());
        metric.correction = inverse;
        Ok(metric)
    }

    /// W⁻¹ + JJᵀ: that of the patches' noisy means, under the prior.
    fn patch_covariance(&self, posterior: &Posterior) -> Array2<f64> {
        let count = self.patches.events.len();
        let rows =
            map_with(&(0..count).collect::<Vec<_>>(), |scratch: &mut MetricScratch, &patch| {
                let mut vector = vec![0.0; self.amplitudes.len()];
                self.add_attributed(
                    posterior,
                    (0..count).map(|k| f32::from(k == patch)),
                    &mut vector,
                    scratch,
                );
                self.divide_slopes(&mut vector);
                self.patch_means(posterior, &vector, scratch)
            });
        Array2::from_shape_fn((count, count), |(i, j)| {
            0.5 * f64::from(rows[i][j] + rows[j][i])
                + if i == j { 1.0 / self.patches.events[i] } else { 0.0 }
        })
    }

    /// J times `vector`.
    fn patch_means(
        &self,
        posterior: &Posterior,
        vector: &[f32],
        scratch: &mut MetricScratch,
    ) -> Vec<f32> {
        let MetricScratch { effects, eta, transform } = scratch;
        effects.resize(vector.len(), 0.0);
        eta.resize(posterior.pixel_count(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                for (effect, (u, amplitude)) in
                    effects.iter_mut().zip(vector.iter().zip(&self.amplitudes))
                {
                    *effect = u * amplitude;
                }
            },
        );
        posterior.predict(effects, eta, transform);
        self.patches.covers.iter().map(|cover| weighted_sum(cover, eta)).collect()
    }

    /// Adds Jᵀ times `amounts` to `vector`.
    fn add_attributed(
        &self,
        posterior: &Posterior,
        amounts: impl Iterator<Item = f32>,
        vector: &mut [f32],
        scratch: &mut MetricScratch,
    ) {
        let MetricScratch { effects, transform, .. } = scratch;
        effects.clear();
        effects.resize(vector.len(), 0.0);
        for (cover, amount) in self.patches.covers.iter().zip(amounts).filter(|part| part.1 != 0.0)
        {
            spread(cover, amount, effects);
        }
        posterior.attribute(effects, transform);
        vectorised(
            #[inline(always)]
            || {
                for (sum, (effect, amplitude)) in
                    vector.iter_mut().zip(effects.iter().zip(&self.amplitudes))
                {
                    *sum += effect * amplitude;
                }
            },
        );
    }

    fn divide_slopes(&self, vector: &mut [f32]) {
        vector
            .iter_mut()
            .rev()
            .zip(self.slope_masses.iter().rev())
            .for_each(|(x, mass)| *x /= mass);
    }

    /// Sets `velocity` to the inverse mass times `momentum`.
    pub fn velocity(
        &self,
        posterior: &Posterior,
        momentum: &Vector,
        velocity: &mut Vector,
        scratch: &mut MetricScratch,
    ) {
        velocity.linear.copy_from_slice(&momentum.linear);
        self.divide_slopes(&mut velocity.linear);
        let means = self.patch_means(posterior, &velocity.linear, scratch);
        let mut amounts = vec![0.0; means.len()];
        let rows = self.correction.as_slice().expect("standard layout").chunks(means.len());
        vectorised(
            #[inline(always)]
            || {
                for (&mean, row) in means.iter().zip(rows) {
                    amounts.iter_mut().zip(row).for_each(|(sum, x)| *sum -= f64::from(mean) * x);
                }
            },
        );
        let slopes = posterior.pixel_count()..;
        velocity.linear[slopes.clone()].copy_from_slice(&momentum.linear[slopes]);
        self.add_attributed(
            posterior,
            amounts.iter().map(|&x| x as f32),
            &mut velocity.linear,
            scratch,
        );
        self.divide_slopes(&mut velocity.linear);
        velocity.scores =
            std::array::from_fn(|k| self.score_mass[1].row(k).dot(&aview1(&momentum.scores)));
    }

    /// Sets `momentum` to a normal draw whose covariance is the mass.
    pub fn draw(
        &self,
        posterior: &Posterior,
        rng: &mut Random,
        momentum: &mut Vector,
        scratch: &mut MetricScratch,
    ) {
        momentum.linear.fill_with(|| rng.sample(StandardNormal));
        let slopes = momentum.linear[posterior.pixel_count()..].iter_mut();
        slopes.zip(&self.slope_masses).for_each(|(x, mass)| *x *= mass.sqrt());
        let events = &self.patches.events;
        let noise: Vec<f64> =
            events.iter().map(|n| n.sqrt() * rng.sample::<f64, _>(StandardNormal)).collect();
        let common = noise.iter().sum::<f64>() / posterior.counts.total;
        let amounts = noise.iter().zip(events).map(|(noise, n)| (noise - n * common) as f32);
        self.add_attributed(posterior, amounts, &mut momentum.linear, scratch);
        let normal = [(); COVARIANCE_PARAMETERS].map(|()| rng.sample(StandardNormal));
        momentum.scores = std::array::from_fn(|k| self.score_mass[0].row(k).dot(&aview1(&normal)));
    }
}

impl Vector {
    pub fn dot(&self, other: &Self) -> f64 {
        dot(&self.linear, &other.linear) + aview1(&self.scores).dot(&aview1(&other.scores))
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.linear, factor as f32, &other.linear);
        self.scores.iter_mut().zip(other.scores).for_each(|(sum, x)| *sum += factor * x);
    }
}
