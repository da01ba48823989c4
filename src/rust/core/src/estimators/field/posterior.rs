//! The posterior density and its gradient.
//!
//! The log intensity is a sum of cosine [`Waves`], the trend's terms, and perhaps a [`Nugget`].

use std::f64::consts::TAU;

use super::baseline::Surface;
use super::counts::{Counts, Level};
use super::covariance::{COVARIANCE_PARAMETERS, Covariance, LENGTHS, Parameters};
use super::grid::Grid;
use super::nugget::Nugget;
use super::priors::Prior;
use super::sites::Sites;
use super::waves::{Centring, Waves};
use crate::numeric::simd::single::{BLOCK, add_scaled, dot};
use crate::procedures::snapping::Recorded;
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

/// The prior standard deviation of a slope, for a term whose own is 1.
pub(super) const SLOPE_SPREAD: f32 = 5.0;

pub(super) struct Posterior {
    pub grid: Grid,
    pub counts: Counts,
    /// Each term of the trend but the intercept, on the whole grid.
    pub terms: Vec<Vec<f32>>,
    /// The slopes that the exposures already hold, to which the sampler's are added.
    pub pilot_slopes: Vec<f32>,
    pub covariance: Covariance,
    pub basis: CosineBasis,
    /// With lengths in pixels.
    pub priors: [Prior; COVARIANCE_PARAMETERS],
}

/// A position, a gradient or a momentum.
#[derive(Clone)]
pub(super) struct Vector {
    /// For the *effects*, which are the waves and then the slopes, padded to a whole block; and then
    /// for each pixel's nugget, if there is one.
    pub linear: Vec<f32>,
    /// The covariance's parameters, as standard normal scores under their priors, but for
    /// [`Posterior::shear`].
    pub scores: Parameters,
}

impl Vector {
    pub fn dot(&self, other: &Self) -> f64 {
        let scores = self.scores.iter().zip(other.scores).map(|(a, b)| a * b);
        dot(&self.linear, &other.linear) + scores.sum::<f64>()
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.linear, factor as f32, &other.linear);
        self.scores.iter_mut().zip(other.scores).for_each(|(sum, x)| *sum += factor * x);
    }
}

/// What gives a [`Vector`] its meaning.
pub(super) struct Coordinates {
    pub waves: Centring,
    /// A slope is its centre, plus its amplitude times its coordinate.
    pub slope_centres: Vec<f32>,
    pub slope_amplitudes: Vec<f32>,
    pub sites: Sites,
}

/// All that was computed for the last position.
#[derive(Clone)]
pub(super) struct Evaluation {
    pub gradient: Vector,
    /// The coefficients and the slopes themselves.
    pub effects: Vec<f32>,
    pub eta: Vec<f32>,
    pub intensities: Vec<f32>,
    waves: Waves,
    pub nugget: Option<Nugget>,
    scores: Vec<f32>,
    scratch: CosineScratch,
}

impl Evaluation {
    /// What a unit of each effect's coordinate adds to it.
    pub fn amplitudes(&self, coordinates: &Coordinates) -> Vec<f32> {
        self.waves.amplitudes().chain(coordinates.slope_amplitudes.iter().copied()).collect()
    }
}

impl Posterior {
    pub fn new(
        recorded: &Recorded,
        surface: &mut Surface,
        mut priors: [Prior; COVARIANCE_PARAMETERS],
    ) -> Self {
        let grid = Grid::around(surface.pieces.pixels);
        LENGTHS.into_iter().for_each(|k| priors[k].median /= grid.side());
        let level = if priors[4].median > 0.0 { Level::Sampled } else { Level::Integrated };
        let mut pilot_slopes = Vec::from_iter(surface.slopes.iter().map(|&slope| slope as f32));
        pilot_slopes.resize(surface.slopes.len().next_multiple_of(BLOCK), 0.0);
        Self {
            grid,
            counts: Counts::new(recorded, grid, surface, level),
            terms: surface.terms.iter().map(|term| grid.pad(term.iter().copied())).collect(),
            pilot_slopes,
            covariance: Covariance::new(grid.whole),
            basis: CosineBasis::new(grid.whole.columns, grid.whole.rows),
            priors,
        }
    }

    pub fn pixel_count(&self) -> usize {
        self.counts.exact.len()
    }

    /// The coefficients and the slopes.
    pub fn effect_count(&self) -> usize {
        self.pixel_count() + self.pilot_slopes.len()
    }

    fn has_nugget(&self) -> bool {
        self.priors[4].median > 0.0
    }

    pub fn zero(&self) -> Vector {
        let length = self.effect_count() + usize::from(self.has_nugget()) * self.pixel_count();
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

    pub fn workspace(&self) -> Evaluation {
        let on_grid = || vec![0.0; self.pixel_count()];
        Evaluation {
            gradient: self.zero(),
            effects: vec![0.0; self.effect_count()],
            eta: on_grid(),
            intensities: on_grid(),
            waves: Waves::new(self.pixel_count() / BLOCK),
            nugget: self.has_nugget().then(|| Nugget::new(self.pixel_count())),
            scores: on_grid(),
            scratch: CosineScratch::default(),
        }
    }

    /// The linear predictor of these effects.
    pub fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        let (coefficients, slopes) = effects.split_at(self.pixel_count());
        self.basis.synthesise(coefficients, eta, scratch);
        self.terms.iter().zip(slopes).for_each(|(term, &slope)| add_scaled(eta, slope, term));
    }

    /// Its transpose.
    pub fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        let (coefficients, slopes) = effects.split_at_mut(self.pixel_count());
        self.basis.analyse(values, coefficients, scratch);
        slopes.fill(0.0);
        self.terms.iter().zip(slopes).for_each(|(term, slope)| *slope = dot(term, values) as f32);
    }

    /// Fills `at` for this position. It takes two transforms.
    pub fn evaluate(&self, coordinates: &Coordinates, position: &Vector, at: &mut Evaluation) {
        let (count, active) = (self.pixel_count(), &self.counts.active);
        let (u, v) = position.linear.split_at(self.effect_count());
        let parameters = self.parameters(&position.scores);
        let slopes =
            || (count..).zip(coordinates.slope_centres.iter().zip(&coordinates.slope_amplitudes));
        at.waves.set((&self.covariance, parameters), &coordinates.waves, u, &mut at.effects);
        if self.counts.level == Level::Sampled {
            at.waves.free_level();
        }
        slopes().for_each(|(k, (centre, amplitude))| at.effects[k] = centre + amplitude * u[k]);
        self.predict(&at.effects, &mut at.eta, &mut at.scratch);
        if let Some(nugget) = &mut at.nugget {
            nugget.set(active, parameters[4] as f32, &coordinates.sites, v, &mut at.eta);
        }
        self.counts.exponentiate(&at.eta, &mut at.intensities);

        self.counts.score(&at.intensities, &mut at.scores);
        let (by_u, by_v) = at.gradient.linear.split_at_mut(u.len());
        let mut by_logs = [0.0; COVARIANCE_PARAMETERS];
        if let Some(nugget) = &at.nugget {
            by_logs[4] = nugget.differentiate(active, v, &mut at.scores, by_v);
        }
        self.attribute(&at.scores, by_u, &mut at.scratch);
        by_logs[..4].copy_from_slice(&at.waves.differentiate(
            &self.covariance,
            u,
            &at.effects,
            by_u,
        ));
        for (k, (_, amplitude)) in slopes() {
            by_u[k] = amplitude
                * (by_u[k] - (at.effects[k] + self.pilot_slopes[k - count]) / SLOPE_SPREAD.powi(2));
        }
        let scores = self.unsheared(position.scores);
        at.gradient.scores =
            std::array::from_fn(|k| self.priors[k].log_sd * by_logs[k] - scores[k]);
        at.gradient.scores[0] -= self.shear(scores[0])[1] * at.gradient.scores[1];
    }

    /// The log density at a position that has been evaluated, up to a constant.
    pub fn log_density(&self, position: &Vector, at: &Evaluation) -> f64 {
        let slopes = at.effects[self.pixel_count()..].iter().zip(&self.pilot_slopes);
        let slopes = slopes.map(|(slope, pilot)| f64::from((slope + pilot) / SLOPE_SPREAD));
        let squares: f64 = slopes.chain(self.unsheared(position.scores)).map(|x| x * x).sum();
        self.counts.value(&at.eta, &at.intensities)
            + at.waves.log_density(&at.effects)
            + at.nugget.as_ref().map_or(0.0, |nugget| nugget.log_density(&self.counts.active))
            - 0.5 * squares
    }

    /// Changes `position` so that, in these coordinates, it gives the field that `at` holds.
    pub fn locate(&self, coordinates: &Coordinates, position: &mut Vector, at: &mut Evaluation) {
        let (wanted, count) = (at.clone(), self.effect_count());
        let solve = |coordinates: &mut [f32], wanted: &[f32], centres: &[f32], units: &[f32]| {
            (0..wanted.len()).for_each(|k| coordinates[k] = (wanted[k] - centres[k]) / units[k]);
        };
        position.linear.fill(0.0);
        self.evaluate(coordinates, position, at);
        solve(&mut position.linear, &wanted.effects, &at.effects, &at.amplitudes(coordinates));
        self.evaluate(coordinates, position, at);
        if let (Some(wanted), Some(centred)) = (&wanted.nugget, &at.nugget) {
            solve(&mut position.linear[count..], &wanted.values, &centred.values, &centred.spreads);
            self.evaluate(coordinates, position, at);
        }
    }
}
