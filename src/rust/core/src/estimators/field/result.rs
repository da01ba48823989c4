//! What a fit reports, from the records of its chains.

use ndarray::Array1;

use super::baseline::Surface;
use super::covariance::COVARIANCE_PARAMETERS;
use super::maps::Maps;
use super::priors::Prior;
use super::run::{MAPS, Run, Sample};
use crate::estimators::{Diagnosis, Estimate};
use crate::numeric::convergence::Convergence;
use crate::runtime::cancel::ascending;

/// Below this variance, clusters whose range is only its prior count as absent.
const FAINT_VARIANCE: f64 = 0.3;
/// The standard errors by which the clusters' variance must exceed 0, as in a one-sided 5% test.
const CLEAR_VARIANCE: f64 = 1.645;
/// A prior that is narrower than this states that there are clusters, and hides what the data say.
const FIRM_PRIOR: f64 = 0.5;
/// The least range, in pixels, that does not depend on them. A nugget takes over the shortest
/// distances, and how much of the clustering it takes depends on the pixels too.
const RESOLVED_RANGE: f64 = 1.0;
const RESOLVED_RANGE_WITH_NUGGET: f64 = 3.0;

/// A fitted field. Each surface has a value for each pixel of `maps` that is inside.
#[derive(Debug, Clone)]
pub struct FieldFit {
    /// Those that were used.
    pub priors: [Prior; COVARIANCE_PARAMETERS],
    /// For the covariance's parameters and then the trend's, evenly spaced draws, chain by chain.
    pub draws: Vec<Vec<f64>>,
    /// For each of those parameters.
    pub convergence: Vec<Convergence>,
    /// Those that had to converge, and have not.
    pub stragglers: Vec<usize>,
    /// Plausible intensities.
    pub maps: Maps,
    /// The area of each pixel that is in the window.
    pub areas: Vec<f64>,
    /// The intensity's posterior mean, from every draw.
    pub mean: Vec<f64>,
    /// And its standard deviation.
    pub sd: Vec<f64>,
    /// The intensity that the trend alone would give, at its mean slopes, scaled to the events.
    pub baseline: Vec<f64>,
    /// The transitions of each chain, after warming up.
    pub iterations: usize,
    /// Those of all chains whose path broke down.
    pub divergences: usize,
    /// The gradients that were computed in all.
    pub gradients: usize,
}

impl FieldFit {
    pub(super) fn new(
        sample: &Sample,
        run: Run,
        surface: &Surface,
        priors: [Prior; COVARIANCE_PARAMETERS],
        events: f64,
    ) -> Self {
        let (records, pixels) = (&sample.records, surface.pieces.pixels);
        let inside =
            Vec::from_iter((0..pixels.count()).filter(|&pixel| surface.shares[pixel] > 0.0));
        let on_inside =
            |value: &dyn Fn(usize) -> f64| Vec::from_iter(inside.iter().map(|&pixel| value(pixel)));
        let pixel_area = pixels.cell_at(0).area();
        let to_intensity = |pixel: usize| surface.means[pixel] / pixel_area;

        let count = (records.len() * records[0].draws) as f64;
        let moment = |pixel: usize, k: usize| {
            records.iter().map(|record| record.moments[pixel][k]).sum::<f64>() / count
        };
        let slope = |k: usize| records.iter().map(|record| record.slopes[k]).sum::<f64>() / count;
        let trend = on_inside(&|pixel| {
            let terms = surface.terms.iter().enumerate().map(|(k, term)| slope(k) * term[pixel]);
            surface.means[pixel] * terms.sum::<f64>().exp()
        });
        let areas = on_inside(&|pixel| surface.shares[pixel] * pixel_area);
        let level =
            events / trend.iter().zip(&areas).map(|(trend, area)| trend * area).sum::<f64>();

        let maps: Vec<&Vec<f32>> = records.iter().flat_map(|record| &record.maps.items).collect();
        let (kept, parameters) = (maps.len().min(MAPS), 0..sample.parameter_count());
        Self {
            priors,
            draws: parameters.clone().map(|k| sample.traces(k).concat()).collect(),
            convergence: parameters.map(|k| sample.convergence(k)).collect(),
            stragglers: run.stragglers(sample),
            mean: on_inside(&|pixel| moment(pixel, 0) * to_intensity(pixel)),
            sd: on_inside(&|pixel| {
                (moment(pixel, 1) - moment(pixel, 0).powi(2)).max(0.0).sqrt() * to_intensity(pixel)
            }),
            baseline: trend.iter().map(|trend| level * trend).collect(),
            areas,
            maps: Maps::new(inside, surface.detail(), kept, &|pixel, draw| {
                f64::from(maps[draw * maps.len() / kept][pixel]) + to_intensity(pixel).ln()
            }),
            iterations: records[0].draws,
            divergences: records.iter().map(|record| record.divergences).sum(),
            gradients: sample.gradients,
        }
    }

    fn median(&self, parameter: usize) -> f64 {
        let mut draws = self.draws[parameter].clone();
        draws.sort_unstable_by(ascending);
        0.5 * (draws[(draws.len() - 1) / 2] + draws[draws.len() / 2])
    }

    /// Whether the data, and not the prior, keep the clusters' variance away from 0.
    ///
    /// Taking the prior off the posterior of its logarithm leaves the likelihood's slope and
    /// curvature, and those give Wald's statistic for the variance itself.
    fn shows_clusters(&self) -> bool {
        let (prior, logs) =
            (self.priors[1], Array1::from_iter(self.draws[1].iter().map(|v| v.ln())));
        let slope = (logs.sum() / logs.len() as f64 - prior.median.ln()) / prior.log_sd.powi(2);
        let information = 1.0 / logs.var(1.0) - prior.log_sd.powi(-2) + slope;
        prior.log_sd < FIRM_PRIOR || information + slope > CLEAR_VARIANCE * information.sqrt()
    }

    /// Every reason to doubt it, the gravest first.
    pub fn doubts(&self) -> Vec<Diagnosis> {
        let spread = self.draws[0].iter().map(|range| range.ln()).collect::<Array1<f64>>().var(1.0);
        let is_from_prior = spread > 0.5 * self.priors[0].log_sd.powi(2);
        let resolved =
            if self.priors[4].median > 0.0 { RESOLVED_RANGE_WITH_NUGGET } else { RESOLVED_RANGE };
        let is_faint = is_from_prior && self.median(1) < FAINT_VARIANCE;
        let of_range = if is_faint || !self.shows_clusters() {
            Some(Diagnosis::NoClustering)
        } else if self.median(0) < resolved * self.maps.pixels().size().x {
            Some(Diagnosis::Unresolved)
        } else {
            is_from_prior.then_some(Diagnosis::FromPrior)
        };
        (!self.stragglers.is_empty())
            .then_some(Diagnosis::NotConverged)
            .into_iter()
            .chain(of_range)
            .collect()
    }

    /// The medians of the clusters' range and variance.
    pub fn estimate(&self) -> Estimate {
        let diagnosis = self.doubts().first().copied().unwrap_or(Diagnosis::Sound);
        Estimate { parameters: vec![self.median(0), self.median(1)], diagnosis }
    }
}
