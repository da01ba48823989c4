//! What a fit reports, from the records of its chains.

use ndarray::Array1;

use super::composition::Composition;
use super::ground::baseline::Surface;
use super::ground::cover::combined;
use super::likelihood::counts::Counts;
use super::maps::{Maps, Summary};
use super::model::parameters::Prior;
use super::model::part::Model;
use super::parts::clusters::{RANGE, VARIANCE};
use super::parts::{precision, trend};
use super::sampling::{Draws, MAPS, Quantity};
use crate::estimators::{Diagnosis, Estimate};
use crate::numeric::order::median;
use crate::numeric::sampler::Run;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::ascending;

/// Below this variance, clusters whose range is only its prior count as absent.
const FAINT_VARIANCE: f64 = 0.3;
/// The standard errors by which the clusters' variance must exceed 0, as in a one-sided 5% test.
const CLEAR_VARIANCE: f64 = 1.645;
/// A prior that is narrower than this states that there are clusters, and hides what the data say.
const FIRM_PRIOR: f64 = 0.5;
/// The share of the transitions that may diverge. A stray one marks a rare corner of the posterior,
/// which hardly moves a 95% interval.
const DIVERGENT_SHARE: f64 = 0.01;

/// A fitted field.
#[derive(Debug, Clone)]
pub struct FieldFit {
    /// Those that were used, by the name of their parameter.
    pub priors: Vec<(String, Prior)>,
    /// The parameters, and then the coefficients.
    pub quantities: Vec<Quantity>,
    /// The draws of each slope of the trend.
    pub slopes: Vec<Vec<f64>>,
    /// Draws of each coefficient of the trend without the field, if they were asked for.
    pub marginal: Vec<Vec<f64>>,
    /// The map.
    pub summary: Summary,
    /// That within its busy pixels, if it was asked for and events crowd there.
    pub quarters: Option<Summary>,
    /// How the events of each map are divided among any strata.
    pub composition: Composition,
    /// The transitions of each chain, after warming up.
    pub iterations: usize,
    /// Those of all chains whose path broke down even with smaller steps.
    pub divergences: usize,
    /// The gradients that were computed in all.
    pub gradients: usize,
    /// The least range of the clusters, in pixels, that does not depend on the pixels.
    resolved_range: f64,
    run: Run,
}

/// The mean of the draws of each.
pub(super) fn mean_slopes(slopes: &[Vec<f64>]) -> Vec<f64> {
    slopes.iter().map(|draws| draws.iter().sum::<f64>() / draws.len() as f64).collect()
}

impl FieldFit {
    pub(super) fn new(
        Draws { quantities, mut slopes, records, sample }: Draws,
        run: Run,
        surface: &Surface,
        model: &Model,
        counts: &Counts,
    ) -> Self {
        let pixels = surface.pieces.pixels;
        let inside =
            Vec::from_iter((0..pixels.count()).filter(|&pixel| surface.shares[pixel] > 0.0));
        let on_inside =
            |value: &dyn Fn(usize) -> f64| Vec::from_iter(inside.iter().map(|&pixel| value(pixel)));
        let pixel_area = pixels.cell_at(0).area();
        let to_intensity = |pixel: usize| surface.means[pixel] / pixel_area;

        let count = (records.len() * sample.iterations) as f64;
        let moment = |pixel: usize, k: usize| {
            records.iter().map(|record| record.moments[pixel][k]).sum::<f64>() / count
        };
        let [of_trend, of_precision] =
            [trend::NAME, precision::NAME].map(|name| slopes.remove(name).unwrap_or_default());
        let mut changes = mean_slopes(&of_trend);
        changes.iter_mut().zip(&surface.slopes).for_each(|(slope, pilot)| *slope -= pilot);
        let changes = combined(&surface.terms, &changes, pixels.count());
        let trend = on_inside(&|pixel| surface.means[pixel] * changes[pixel].exp());
        let areas = on_inside(&|pixel| surface.shares[pixel] * pixel_area);
        let level =
            counts.total / trend.iter().zip(&areas).map(|(trend, area)| trend * area).sum::<f64>();

        let maps: Vec<&Vec<f32>> = records.iter().flat_map(|record| &record.maps.items).collect();
        let kept = maps.len().min(MAPS);
        let mut summary = Summary {
            mean: on_inside(&|pixel| moment(pixel, 0) * to_intensity(pixel)),
            sd: on_inside(&|pixel| {
                (moment(pixel, 1) - moment(pixel, 0).powi(2)).max(0.0).sqrt() * to_intensity(pixel)
            }),
            baseline: trend.iter().map(|trend| level * trend).collect(),
            areas,
            maps: Maps::new(inside.clone(), surface.detail(), kept, &|row, draw| {
                let pixel = inside[row];
                f64::from(maps[draw * maps.len() / kept][pixel]) + to_intensity(pixel).ln()
            }),
        };
        if !of_precision.is_empty() {
            let columns = surface.means_of(&surface.baseline.precision);
            let logits = combined(&columns, &mean_slopes(&of_precision), pixels.count());
            summary.maps.chances = on_inside(&|pixel| 1.0 / (1.0 + (-logits[pixel]).exp()));
        }
        let strata = Vec::from_iter(records.iter().flat_map(|record| &record.strata.items));
        let strata = (0..kept).filter_map(|draw| strata.get(draw * maps.len() / kept).copied());
        Self {
            composition: Composition::new(&Vec::from_iter(strata), &mut summary, surface, counts),
            priors: model.parameters.iter().map(|(it, prior)| (it.name.clone(), *prior)).collect(),
            quantities,
            slopes: of_trend,
            marginal: Vec::new(),
            run,
            summary,
            quarters: None,
            iterations: sample.iterations,
            divergences: sample.divergences,
            gradients: sample.gradients,
            resolved_range: model.resolved_range(),
        }
    }

    /// Maps the quarters of the busy pixels too, if the events that were fitted crowd there.
    pub fn with_quarters(self, recorded: &Recorded) -> Self {
        let quarters = self.summary.quarters(recorded, self.median(RANGE), self.median(VARIANCE));
        Self { quarters, ..self }
    }

    /// A coefficient may have a parameter's name, but comes after it.
    pub(super) fn draws(&self, parameter: &str) -> &[f64] {
        let quantity = self.quantities.iter().find(|quantity| quantity.name == parameter);
        &quantity.expect("every field has clusters").draws
    }

    fn prior(&self, parameter: &str) -> Prior {
        self.priors.iter().find(|(name, _)| name == parameter).expect("every field has clusters").1
    }

    fn logs(&self, parameter: &str) -> Array1<f64> {
        self.draws(parameter).iter().map(|x| x.ln()).collect()
    }

    pub(super) fn median(&self, parameter: &str) -> f64 {
        let mut draws = self.draws(parameter).to_vec();
        draws.sort_unstable_by(ascending);
        median(&draws)
    }

    /// Whether a quantity had to converge, and has not.
    fn is_unconverged(&self, quantity: &Quantity) -> bool {
        quantity.is_judged && !self.run.has_converged(quantity.convergence)
    }

    /// Whether the data, and not the prior, keep the clusters' variance away from 0.
    ///
    /// Taking the prior off the posterior of its logarithm leaves the likelihood's slope and
    /// curvature, and those give Wald's statistic for the variance itself.
    fn shows_clusters(&self) -> bool {
        let (prior, logs) = (self.prior(VARIANCE), self.logs(VARIANCE));
        let slope = (logs.sum() / logs.len() as f64 - prior.median.ln()) / prior.log_sd.powi(2);
        let information = 1.0 / logs.var(1.0) - prior.log_sd.powi(-2) + slope;
        prior.log_sd < FIRM_PRIOR || information + slope > CLEAR_VARIANCE * information.sqrt()
    }

    /// Every reason to doubt it, the gravest first.
    pub fn doubts(&self) -> Vec<Diagnosis> {
        let is_from_prior = self.logs(RANGE).var(1.0) > 0.5 * self.prior(RANGE).log_sd.powi(2);
        let transitions = (self.run.chains * self.iterations) as f64;
        let is_faint = is_from_prior && self.median(VARIANCE) < FAINT_VARIANCE;
        let of_range = if is_faint || !self.shows_clusters() {
            Some(Diagnosis::NoClustering)
        } else if self.median(RANGE) < self.resolved_range * self.summary.maps.pixels().size().x {
            Some(Diagnosis::Unresolved)
        } else {
            is_from_prior.then_some(Diagnosis::FromPrior)
        };
        self.quantities
            .iter()
            .any(|quantity| self.is_unconverged(quantity))
            .then_some(Diagnosis::NotConverged)
            .into_iter()
            .chain(of_range)
            .chain(
                (self.divergences as f64 > DIVERGENT_SHARE * transitions)
                    .then_some(Diagnosis::Divergent),
            )
            .collect()
    }

    /// The medians of the clusters' range and variance.
    pub fn estimate(&self) -> Estimate {
        let diagnosis = self.doubts().first().copied().unwrap_or(Diagnosis::Sound);
        Estimate { parameters: vec![self.median(RANGE), self.median(VARIANCE)], diagnosis }
    }
}
