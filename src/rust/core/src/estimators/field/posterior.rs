//! The posterior density and its gradient, in coordinates that a sampler can move in.
//!
//! The field's coefficient k is `centre + amplitude × u`, where u is what moves. The centre is near
//! the posterior mean, so a change of the covariance leaves the well-known peaks where they are.
//! The amplitude is the prior's standard deviation where the data say little; where they say much,
//! it hardly follows the covariance. Any such choice gives the same posterior, and only its speed
//! of mixing depends on it.

use std::f64::consts::TAU;

use super::Prior;
use super::counts::Counts;
use super::covariance::{COVARIANCE_PARAMETERS, Covariance, Parameters, Spectrum};
use super::grid::Grid;
use crate::numeric::simd::single::{BLOCK, add_scaled, blocks, blocks_mut, dot, each, vectorised};
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

/// The prior standard deviation of a slope, for a term whose own is 1.
const SLOPE_SPREAD: f32 = 5.0;

pub(super) struct Posterior {
    pub grid: Grid,
    pub counts: Counts,
    /// Each term of the trend but the intercept, on the whole grid.
    pub terms: Vec<Vec<f32>>,
    pub covariance: Covariance,
    pub basis: CosineBasis,
    /// With lengths in pixels.
    pub priors: [Prior; COVARIANCE_PARAMETERS],
    /// About what the data add to the precision of each coefficient.
    information: Vec<f32>,
}

/// A position, a gradient or a momentum.
#[derive(Clone)]
pub(super) struct Vector {
    /// The field's coefficients, and then the slopes, padded to a whole block.
    pub linear: Vec<f32>,
    /// The covariance's parameters, as standard normal scores under their priors, but for
    /// [`Posterior::shear`].
    pub scores: Parameters,
}

/// What gives a [`Vector`] its meaning.
#[derive(Clone)]
pub(super) struct Coordinates {
    pub centres: Vec<f32>,
    /// Makes each amplitude that of the prior at the reference scores.
    gains: Vec<f32>,
}

/// All that was computed for the last position.
#[derive(Clone)]
pub(super) struct Evaluation {
    pub gradient: Vector,
    /// The coefficients and the slopes themselves.
    pub effects: Vec<f32>,
    pub amplitudes: Vec<f32>,
    pub eta: Vec<f32>,
    pub intensities: Vec<f32>,
    /// Their sum over the window.
    pub mass: f64,
    spectrum: Spectrum,
    /// For each coefficient, 1 / (1 + information × variance), and 1 / variance.
    freedoms: Vec<f32>,
    precisions: Vec<f32>,
    by_variance: Vec<f32>,
    pub scratch: CosineScratch,
}

impl Posterior {
    pub fn new(
        grid: Grid,
        counts: Counts,
        terms: Vec<Vec<f32>>,
        priors: [Prior; COVARIANCE_PARAMETERS],
    ) -> Self {
        let covariance = Covariance::new(grid.whole);
        let information = information(&counts, &covariance);
        let basis = CosineBasis::new(grid.whole.columns, grid.whole.rows);
        Self { grid, counts, terms, covariance, basis, priors, information }
    }

    pub fn pixel_count(&self) -> usize {
        self.information.len()
    }

    pub fn zero(&self) -> Vector {
        let length = self.pixel_count() + self.terms.len().next_multiple_of(BLOCK);
        Vector { linear: vec![0.0; length], scores: [0.0; COVARIANCE_PARAMETERS] }
    }

    /// What the clusters' variance has added to its score, and the derivative of that in the range's.
    ///
    /// The data pin down the variance of a pixel's mean, which falls with the range along a curve.
    /// Moving that variance instead straightens a ridge that would otherwise be slow to follow.
    pub fn shear(&self, range_score: f64) -> [f64; 2] {
        /// The mean distance between two points of a pixel, which rules when the range is long.
        const MEAN_DISTANCE: f64 = 0.52;
        let [range, variance, ..] = self.priors;
        let losses = |range: f64| [MEAN_DISTANCE / range, 1.0 / (TAU * range * range)];
        let [long, short] = losses(range.median * (range.log_sd * range_score).exp());
        let (loss, at_median) =
            (1.0 + long + short, 1.0 + losses(range.median).iter().sum::<f64>());
        [(at_median / loss).ln(), range.log_sd * (long + 2.0 * short) / loss]
            .map(|x| x / variance.log_sd)
    }

    fn unsheared(&self, mut scores: Parameters) -> Parameters {
        scores[1] -= self.shear(scores[0])[0];
        scores
    }

    pub fn parameters(&self, scores: &Parameters) -> Parameters {
        let scores = self.unsheared(*scores);
        std::array::from_fn(|k| self.priors[k].median * (self.priors[k].log_sd * scores[k]).exp())
    }

    pub fn coordinates(&self, centres: Vec<f32>, reference: Parameters) -> Coordinates {
        let variances = self.covariance.spectrum(self.parameters(&reference)).total;
        let gains = variances
            .iter()
            .zip(&self.information)
            .map(|(variance, w)| (1.0 + w * variance).sqrt());
        Coordinates { centres, gains: gains.collect() }
    }

    pub fn workspace(&self) -> Evaluation {
        let (gradient, on_grid) = (self.zero(), || vec![0.0; self.pixel_count()]);
        Evaluation {
            effects: gradient.linear.clone(),
            amplitudes: vec![SLOPE_SPREAD; gradient.linear.len()],
            gradient,
            eta: on_grid(),
            intensities: on_grid(),
            mass: 0.0,
            spectrum: self.covariance.spectrum([1.0; COVARIANCE_PARAMETERS]),
            freedoms: on_grid(),
            precisions: on_grid(),
            by_variance: on_grid(),
            scratch: CosineScratch::default(),
        }
    }

    /// The linear predictor of these coefficients and slopes.
    pub fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        let (coefficients, slopes) = effects.split_at(self.pixel_count());
        eta.copy_from_slice(coefficients);
        self.basis.synthesise(eta, scratch);
        self.terms.iter().zip(slopes).for_each(|(term, &slope)| add_scaled(eta, slope, term));
    }

    /// Its transpose, in place: the values on the pixels are at the start of `effects`.
    pub fn attribute(&self, effects: &mut [f32], scratch: &mut CosineScratch) {
        let (values, slopes) = effects.split_at_mut(self.pixel_count());
        slopes.fill(0.0);
        self.terms.iter().zip(slopes).for_each(|(term, slope)| *slope = dot(term, values) as f32);
        self.basis.analyse(values, scratch);
    }

    pub fn set_amplitudes(
        &self,
        coordinates: &Coordinates,
        scores: &Parameters,
        at: &mut Evaluation,
    ) {
        self.covariance.update(self.parameters(scores), &mut at.spectrum);
        let (variances, information, gains) =
            (blocks(&at.spectrum.total), blocks(&self.information), blocks(&coordinates.gains));
        let (freedoms, precisions, amplitudes) = (
            blocks_mut(&mut at.freedoms),
            blocks_mut(&mut at.precisions),
            blocks_mut(&mut at.amplitudes),
        );
        vectorised(
            #[inline(always)]
            || {
                for (k, variance) in variances.iter().enumerate() {
                    let pull = each(|lane| 1.0 + information[k][lane] * variance[lane]);
                    // One division serves for both reciprocals.
                    let both = each(|lane| 1.0 / (pull[lane] * variance[lane]));
                    freedoms[k] = each(|lane| both[lane] * variance[lane]);
                    precisions[k] = each(|lane| both[lane] * pull[lane]);
                    amplitudes[k] =
                        each(|lane| gains[k][lane] * (variance[lane] * freedoms[k][lane]).sqrt());
                }
            },
        );
    }

    /// Fills `at` for this position. It takes two transforms.
    pub fn evaluate(&self, coordinates: &Coordinates, position: &Vector, at: &mut Evaluation) {
        let count = self.pixel_count();
        self.set_amplitudes(coordinates, &position.scores, at);
        vectorised(
            #[inline(always)]
            || {
                let parts = coordinates.centres.iter().zip(&at.amplitudes).zip(&position.linear);
                for (effect, ((centre, amplitude), u)) in at.effects.iter_mut().zip(parts) {
                    *effect = centre + amplitude * u;
                }
            },
        );
        self.predict(&at.effects, &mut at.eta, &mut at.scratch);
        at.mass = self.counts.exponentiate(&at.eta, &mut at.intensities);
        self.counts.score(&at.intensities, at.mass, &mut at.gradient.linear[..count]);
        self.attribute(&mut at.gradient.linear, &mut at.scratch);
        at.add_prior_gradient(&position.linear);
        let by_logs = self.covariance.chain(&at.spectrum, &at.by_variance);
        let scores = self.unsheared(position.scores);
        at.gradient.scores =
            std::array::from_fn(|k| self.priors[k].log_sd * by_logs[k] - scores[k]);
        at.gradient.scores[0] -= self.shear(scores[0])[1] * at.gradient.scores[1];
    }

    /// The log density at a position that has been evaluated, up to a constant.
    pub fn log_density(&self, position: &Vector, at: &Evaluation) -> f64 {
        let (coefficients, slopes) = at.effects.split_at(self.pixel_count());
        let squares =
            coefficients.iter().zip(&at.precisions).map(|(z, precision)| z * z * precision);
        let squares =
            squares.chain(slopes.iter().map(|slope| (slope / SLOPE_SPREAD).powi(2))).map(f64::from);
        // The prior's determinant and the Jacobian leave this. A product spares most logarithms.
        let log_freedom =
            |block: &[f32; BLOCK]| block.iter().map(|&x| f64::from(x)).product::<f64>().ln();
        self.counts.value(&at.eta, &at.intensities, at.mass)
            + 0.5 * blocks(&at.freedoms).iter().map(log_freedom).sum::<f64>()
            - 0.5
                * (squares.sum::<f64>()
                    + self.unsheared(position.scores).iter().map(|x| x * x).sum::<f64>())
    }
}

impl Evaluation {
    /// From the likelihood's gradient in the effects to the posterior's in u and in the variances.
    fn add_prior_gradient(&mut self, u: &[f32]) {
        let count = self.freedoms.len();
        let (u, effects, amplitudes) = (blocks(u), blocks(&self.effects), blocks(&self.amplitudes));
        let (freedoms, precisions) = (blocks(&self.freedoms), blocks(&self.precisions));
        let (gradient, by_variance) =
            (blocks_mut(&mut self.gradient.linear), blocks_mut(&mut self.by_variance));
        vectorised(
            #[inline(always)]
            || {
                for k in 0..freedoms.len() {
                    let pull = each(|lane| effects[k][lane] * precisions[k][lane]);
                    gradient[k] =
                        each(|lane| amplitudes[k][lane] * (gradient[k][lane] - pull[lane]));
                    by_variance[k] = each(|lane| {
                        let moved =
                            freedoms[k][lane] * (gradient[k][lane] * u[k][lane] + 1.0) - 1.0;
                        0.5 * precisions[k][lane] * (moved + effects[k][lane] * pull[lane])
                    });
                }
            },
        );
        // The constant wave's variance is fixed.
        self.by_variance[0] = 0.0;
        for (gradient, slope) in
            self.gradient.linear[count..].iter_mut().zip(&self.effects[count..])
        {
            *gradient = SLOPE_SPREAD * *gradient - slope / SLOPE_SPREAD;
        }
    }
}

/// Events per pixel, as far as they resolve each frequency. A pile counts for little more than one
/// event, since it says nothing of the other pixels.
fn information(counts: &Counts, covariance: &Covariance) -> Vec<f32> {
    /// Clustering leaves an event about this much. Mixing is alike from a fifth to twice as much.
    const WORTH: f32 = 0.5;
    const MOST_PER_PIXEL: f32 = 2.0;
    let pixels = counts.exact.len() as f32;
    let exact: f32 = counts.exact.iter().map(|count| count.min(MOST_PER_PIXEL)).sum();
    let (mut snapped, mut area) = (0.0, 0.0);
    for region in &counts.snapped {
        let events = region.events.min(MOST_PER_PIXEL * region.cover.len() as f32);
        (snapped, area) = (snapped + events, area + events * region.cover.len() as f32);
    }
    // A uniform place in a square has a variance of its area over 12 along each axis.
    let blur = area / snapped.max(1.0) / 12.0;
    let at = |omega2: &f32| WORTH * (exact + snapped * (-(blur * omega2).min(30.0)).exp()) / pixels;
    covariance.frequencies2.iter().map(at).collect()
}
