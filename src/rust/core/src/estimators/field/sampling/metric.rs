//! The sampler's mass matrix: an approximation to the posterior's precision.
//!
//! Real events pile up in a few towns. The field is then known a hundred times better there than in
//! the desert, and no scaling of its coefficients suits both: the towns force tiny steps, at which the
//! desert never moves. So each [`Patch`] is taken as a Gaussian observation, and the mass is the
//! prior's precision plus theirs, I + JᵀWJ. Woodbury's identity inverts it, for two more transforms.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2, aview1};
use rand::Rng;
use rand_distr::StandardNormal;

use super::correction::Correction;
use crate::estimators::field::ground::cover::CoverMatrix;
use crate::estimators::field::likelihood::events::Level;
use crate::estimators::field::likelihood::patches::Patch;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::posterior::{Placed, Posterior, Vector};
use crate::estimators::field::model::term::Basis;
use crate::numeric::linear::{factor_and_invert, inverse_root};
use crate::numeric::random::Random;
use crate::numeric::sampler::Mass;
use crate::numeric::simd::single::{Aligned, add_scaled, vectorised, zeros};
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_with;
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// Of a patch's prior variance. A smaller posterior one would be lost in single precision.
const LEAST_VARIANCE: f64 = 1e-5;

pub(crate) struct Metric {
    /// One for each layer that has terms. It ignores what ties the layers together.
    layers: Vec<Observed>,
    /// For each coordinate of the effects, whether it gets any momentum.
    moving: Vec<bool>,
    zero: Vector,
    /// For the parameters' scores: the Cholesky factor of their mass, and its inverse.
    score_mass: [Array2<f64>; 2],
}

/// The patches of one layer.
struct Observed {
    layer: Layer,
    /// The terms that J takes in, and where their coordinates are.
    bases: Vec<(Range<usize>, Arc<dyn Basis>)>,
    /// Sets of patches that say nothing of their common mean, since its level is integrated out.
    relative: Vec<Range<usize>>,
    pixel_count: usize,
    covers: CoverMatrix,
    /// W, by patch.
    precisions: Vec<f64>,
    /// Those of the effects at a typical position.
    amplitudes: Aligned,
    /// (W⁻¹ + JJᵀ)⁻¹.
    correction: Correction,
}

/// Room for applying a metric.
pub(crate) struct MetricScratch {
    effects: Aligned,
    eta: Aligned,
    transform: CosineScratch,
}

impl Default for MetricScratch {
    fn default() -> Self {
        Self { effects: zeros(0), eta: zeros(0), transform: CosineScratch::default() }
    }
}

impl MetricScratch {
    /// For this many `effects` and `pixels`. It never shrinks, since the layers take turns.
    fn room(
        &mut self,
        effects: usize,
        pixels: usize,
    ) -> (&mut [f32], &mut [f32], &mut CosineScratch) {
        self.effects.resize(effects, 0.0);
        self.eta.resize(pixels.max(self.eta.len()), 0.0);
        (&mut self.effects, &mut self.eta[..pixels], &mut self.transform)
    }
}

fn untunable() -> Error {
    Error::new(
        "sampler",
        "The sampler cannot be tuned to these data. Narrow the `priors`, or raise `eps`.",
    )
}

impl Metric {
    pub fn new(
        posterior: &Posterior,
        patches: &[(Layer, Vec<Patch>)],
        amplitudes: &[f32],
        score_mass: &Array2<f64>,
    ) -> Result<Self> {
        let used = patches.iter().filter(|(layer, patches)| {
            !patches.is_empty() && posterior.terms.iter().any(|it| it.layer == *layer)
        });
        let layers =
            used.map(|(layer, patches)| Observed::new(posterior, *layer, patches, amplitudes));
        Ok(Self {
            layers: layers.collect::<Result<_>>()?,
            moving: posterior.terms.iter().flat_map(|placed| placed.term.moving()).collect(),
            zero: posterior.zero(),
            score_mass: factor_and_invert(score_mass.view()).ok_or_else(untunable)?,
        })
    }
}

impl Observed {
    fn new(
        posterior: &Posterior,
        layer: Layer,
        patches: &[Patch],
        amplitudes: &[f32],
    ) -> Result<Self> {
        let basis = |placed: &Placed| Some((placed.range.clone(), placed.term.basis()?));
        let is_relative = layer == Layer::OwnRisk
            || layer == Layer::Risk && posterior.counts.level == Level::Integrated;
        let (pixel_count, mut end) = (posterior.counts.layers().of(layer).len(), 0);
        let stride = match layer {
            Layer::OwnRisk => posterior.counts.stratified().tiles.stride(),
            _ => pixel_count,
        };
        let strata = patches.chunk_by(|a, b| a.stratum(stride) == b.stratum(stride)).map(|own| {
            end += own.len();
            end - own.len()..end
        });
        let mut metric = Self {
            layer,
            bases: posterior
                .terms
                .iter()
                .filter(|it| it.layer == layer)
                .filter_map(basis)
                .collect(),
            relative: strata.filter(|_| is_relative).collect(),
            pixel_count,
            covers: CoverMatrix::new(patches.iter().map(|patch| &patch.cover)),
            precisions: vec![0.0; patches.len()],
            amplitudes: Aligned::from_slice(0, amplitudes),
            correction: Correction::new(&Array2::zeros((0, 0)), &[]),
        };
        let mut covariance = metric.prior_covariance();
        for (k, patch) in patches.iter().enumerate() {
            let noise = patch.precision.recip().max(LEAST_VARIANCE * covariance[(k, k)]);
            metric.precisions[k] = noise.recip();
            covariance[(k, k)] += noise;
        }
        let root = inverse_root(covariance.view()).ok_or_else(untunable)?;
        metric.correction = Correction::new(&root, &metric.relative);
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
        let (effects, eta, transform) = scratch.room(self.amplitudes.len(), self.pixel_count);
        // The spectral term overwrites its layer.
        if self.layer != Layer::Risk {
            eta.fill(0.0);
        }
        for (range, basis) in &self.bases {
            let effects = &mut effects[range.clone()];
            let parts = vector[range.clone()].iter().zip(&self.amplitudes[range.clone()]);
            vectorised(
                #[inline(always)]
                || effects.iter_mut().zip(parts).for_each(|(effect, (u, unit))| *effect = u * unit),
            );
            basis.predict(effects, eta, transform);
        }
        self.covers.sums(eta)
    }

    /// Adds Jᵀ times `amounts` to `vector`.
    fn add_attributed(&self, amounts: &[f32], vector: &mut [f32], scratch: &mut MetricScratch) {
        let (effects, eta, transform) = scratch.room(self.amplitudes.len(), self.pixel_count);
        eta.fill(0.0);
        self.covers.spread(amounts, eta);
        for (range, basis) in &self.bases {
            let (effects, sums) = (&mut effects[range.clone()], &mut vector[range.clone()]);
            basis.attribute(eta, effects, transform);
            let parts = effects.iter().zip(&self.amplitudes[range.clone()]);
            vectorised(
                #[inline(always)]
                || {
                    sums.iter_mut()
                        .zip(parts)
                        .for_each(|(sum, (effect, unit))| *sum += effect * unit)
                },
            );
        }
    }

    /// Takes off `position` what the patches take off the velocity of `momentum`, over this `time`.
    fn hold_back(
        &self,
        position: &mut [f32],
        time: f64,
        momentum: &[f32],
        scratch: &mut MetricScratch,
    ) {
        let amounts = self.correction.times(self.means(momentum, scratch), -time as f32);
        self.add_attributed(&amounts, position, scratch);
    }

    /// Adds a normal draw whose covariance is JᵀWJ.
    fn add_noise(&self, momentum: &mut [f32], rng: &mut Random, scratch: &mut MetricScratch) {
        let noise = |precision: &f64| precision.sqrt() * rng.sample::<f64, _>(StandardNormal);
        let mut noises = Vec::from_iter(self.precisions.iter().map(noise));
        for set in &self.relative {
            let (noises, precisions) = (&mut noises[set.clone()], &self.precisions[set.clone()]);
            let common = noises.iter().sum::<f64>() / precisions.iter().sum::<f64>();
            noises.iter_mut().zip(precisions).for_each(|(noise, w)| *noise -= w * common);
        }
        let amounts = noises.iter().map(|&noise| noise as f32);
        self.add_attributed(&Vec::from_iter(amounts), momentum, scratch);
    }
}

impl Mass<Vector> for Metric {
    type Scratch = MetricScratch;

    fn drift(
        &self,
        position: &mut Vector,
        time: f64,
        momentum: &Vector,
        scratch: &mut MetricScratch,
    ) {
        add_scaled(&mut position.effects, time as f32, &momentum.effects);
        for layer in &self.layers {
            layer.hold_back(&mut position.effects, time, &momentum.effects, scratch);
        }
        for (score, row) in position.scores.iter_mut().zip(self.score_mass[1].rows()) {
            *score += time * row.dot(&aview1(&momentum.scores));
        }
    }

    fn velocity(&self, momentum: &Vector, scratch: &mut MetricScratch) -> Vector {
        let mut velocity = self.zero.clone();
        self.drift(&mut velocity, 1.0, momentum, scratch);
        velocity
    }

    fn momentum(&self, rng: &mut Random, scratch: &mut MetricScratch) -> Vector {
        let mut momentum = self.zero.clone();
        let moving = momentum.effects.iter_mut().zip(&self.moving).filter(|pair| *pair.1);
        moving.for_each(|(effect, _)| *effect = rng.sample(StandardNormal));
        self.layers.iter().for_each(|layer| layer.add_noise(&mut momentum.effects, rng, scratch));
        let normal = Array1::from_shape_fn(momentum.scores.len(), |_| rng.sample(StandardNormal));
        momentum.scores = self.score_mass[0].dot(&normal).to_vec();
        momentum
    }
}
