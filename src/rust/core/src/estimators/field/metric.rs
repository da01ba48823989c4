//! The sampler's mass matrix: an approximation to the posterior's precision.
//!
//! Real events pile up in a few towns. The field is then known a hundred times better there than in
//! the desert, and no scaling of its waves suits both: the towns force tiny steps, at which the
//! desert never moves. So each [`Patch`] is taken as a Gaussian observation, and the mass is the
//! prior's precision plus theirs, I + JᵀWJ. Woodbury's identity inverts it, for two more transforms.

use ndarray::{Array2, Axis, aview1};
use rand::Rng;
use rand_distr::StandardNormal;

use super::counts::Level;
use super::covariance::COVARIANCE_PARAMETERS;
use super::cover::CoverMatrix;
use super::patches::Patch;
use super::posterior::{Posterior, Vector};
use crate::numeric::linear::factor_and_invert;
use crate::numeric::random::Random;
use crate::numeric::simd::single::{add_scaled, vectorised};
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_with;
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// Of a patch's prior variance. A smaller posterior one would be lost in single precision.
const LEAST_VARIANCE: f64 = 1e-5;

pub(super) struct Metric<'a> {
    posterior: &'a Posterior,
    covers: CoverMatrix,
    /// W, by patch.
    precisions: Vec<f64>,
    /// Those of the effects at a typical position.
    amplitudes: Vec<f32>,
    /// (W⁻¹ + JJᵀ)⁻¹. It takes nearly all off the stiffest direction, so it needs double precision.
    correction: Array2<f64>,
    /// For the covariance's parameters: the Cholesky factor of their mass, and its inverse.
    score_mass: [Array2<f64>; 2],
}

/// Room for applying a metric.
#[derive(Default)]
pub(super) struct MetricScratch {
    effects: Vec<f32>,
    eta: Vec<f32>,
    transform: CosineScratch,
}

impl<'a> Metric<'a> {
    pub fn new(
        posterior: &'a Posterior,
        patches: &[Patch],
        amplitudes: Vec<f32>,
        score_mass: &Array2<f64>,
    ) -> Result<Self> {
        let factors = |matrix: &Array2<f64>| {
            factor_and_invert(matrix.view()).ok_or_else(|| {
                Error::new(
                    "sampler",
                    "The sampler cannot be tuned to these data. Narrow the `priors`, or raise `eps`.",
                )
            })
        };
        let mut metric = Self {
            posterior,
            covers: CoverMatrix::new(patches.iter().map(|patch| &patch.cover)),
            precisions: vec![0.0; patches.len()],
            amplitudes,
            correction: Array2::zeros((0, 0)),
            score_mass: factors(score_mass)?,
        };
        let mut covariance = metric.prior_covariance();
        for (k, patch) in patches.iter().enumerate() {
            let noise = patch.precision.recip().max(LEAST_VARIANCE * covariance[(k, k)]);
            metric.precisions[k] = noise.recip();
            covariance[(k, k)] += noise;
        }
        [_, metric.correction] = factors(&covariance)?;
        if posterior.counts.level == Level::Integrated {
            // The patches then say nothing of their common mean.
            let sums = metric.correction.sum_axis(Axis(0)).insert_axis(Axis(1));
            metric.correction -= &(&sums * &sums.t() / sums.sum());
        }
        Ok(metric)
    }

    /// JJᵀ: that of the patches' means.
    fn prior_covariance(&self) -> Array2<f64> {
        let count = self.precisions.len();
        let rows = map_with(&Vec::from_iter(0..count), |scratch: &mut MetricScratch, &patch| {
            let unit: Vec<f32> = (0..count).map(|k| f32::from(k == patch)).collect();
            let mut vector = vec![0.0; self.amplitudes.len()];
            self.add_attributed(&unit, &mut vector, scratch);
            self.means(&vector, scratch)
        });
        Array2::from_shape_fn((count, count), |(i, j)| 0.5 * f64::from(rows[i][j] + rows[j][i]))
    }

    /// J times `vector`.
    fn means(&self, vector: &[f32], scratch: &mut MetricScratch) -> Vec<f32> {
        let MetricScratch { effects, eta, transform } = scratch;
        effects.resize(self.amplitudes.len(), 0.0);
        eta.resize(self.posterior.pixel_count(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                let parts = vector.iter().zip(&self.amplitudes);
                effects.iter_mut().zip(parts).for_each(|(effect, (u, unit))| *effect = u * unit);
            },
        );
        self.posterior.predict(effects, eta, transform);
        self.covers.sums(eta)
    }

    /// Adds Jᵀ times `amounts` to `vector`.
    fn add_attributed(&self, amounts: &[f32], vector: &mut [f32], scratch: &mut MetricScratch) {
        let MetricScratch { effects, eta, transform } = scratch;
        effects.resize(self.amplitudes.len(), 0.0);
        eta.clear();
        eta.resize(self.posterior.pixel_count(), 0.0);
        self.covers.spread(amounts, eta);
        self.posterior.attribute(eta, effects, transform);
        vectorised(
            #[inline(always)]
            || {
                let parts = effects.iter().zip(&self.amplitudes);
                vector
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(sum, (effect, unit))| *sum += effect * unit);
            },
        );
    }

    /// Moves `position` for this `time`, at the inverse mass times `momentum`.
    pub fn drift(
        &self,
        position: &mut Vector,
        time: f64,
        momentum: &Vector,
        scratch: &mut MetricScratch,
    ) {
        let means = self.means(&momentum.linear, scratch);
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
        let amounts: Vec<f32> = amounts.iter().map(|amount| (time * amount) as f32).collect();
        add_scaled(&mut position.linear, time as f32, &momentum.linear);
        self.add_attributed(&amounts, &mut position.linear, scratch);
        for (score, row) in position.scores.iter_mut().zip(self.score_mass[1].rows()) {
            *score += time * row.dot(&aview1(&momentum.scores));
        }
    }

    /// The inverse mass times `momentum`. For a gradient, that is a Newton step.
    pub fn velocity(&self, momentum: &Vector, scratch: &mut MetricScratch) -> Vector {
        let mut velocity = self.posterior.zero();
        self.drift(&mut velocity, 1.0, momentum, scratch);
        velocity
    }

    /// A normal draw whose covariance is the mass.
    pub fn momentum(&self, rng: &mut Random, scratch: &mut MetricScratch) -> Vector {
        let mut momentum = self.posterior.zero();
        let (effects, nuggets) = momentum.linear.split_at_mut(self.amplitudes.len());
        effects.fill_with(|| rng.sample(StandardNormal));
        // A nugget outside the window stays at rest.
        let inside =
            nuggets.iter_mut().zip(&self.posterior.counts.exposures).filter(|x| *x.1 > 0.0);
        inside.for_each(|(nugget, _)| *nugget = rng.sample(StandardNormal));
        let noise = |precision: &f64| precision.sqrt() * rng.sample::<f64, _>(StandardNormal);
        let noises = Vec::from_iter(self.precisions.iter().map(noise));
        let common = match self.posterior.counts.level {
            Level::Sampled => 0.0,
            Level::Integrated => noises.iter().sum::<f64>() / self.precisions.iter().sum::<f64>(),
        };
        let amounts =
            noises.iter().zip(&self.precisions).map(|(noise, w)| (noise - w * common) as f32);
        self.add_attributed(&Vec::from_iter(amounts), effects, scratch);
        let normal = [(); COVARIANCE_PARAMETERS].map(|()| rng.sample(StandardNormal));
        momentum.scores = std::array::from_fn(|k| self.score_mass[0].row(k).dot(&aview1(&normal)));
        momentum
    }
}
