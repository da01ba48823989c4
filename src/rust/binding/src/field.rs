//! Fitting the latent field.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{Baseline, FieldFit, LatentField, Parts, Prior, Run, Survey};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::estimators::diagnosis_name;
use crate::geometry::points_to_r;
use crate::lists::{self, Fields, FromR, indices_to_r, mismatch, read, read_each, tagged};
use crate::maps::{maps_to_r, pieces_to_r};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for Run {
    const TYPE: &'static str = "run";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            chains: fields.scalar("chains")?,
            effective_size: fields.scalar("ess")?,
            most_iterations: fields.scalar("max_iter")?,
        })
    }
}

impl FromR for Baseline {
    const TYPE: &'static str = "baseline";

    fn from_r(fields: &Fields) -> Result<Self> {
        let columns = |name: &str, rows: usize| -> Result<Vec<Vec<f64>>> {
            Ok(fields.numbers(name)?.chunks(rows).map(Vec::from).collect())
        };
        let areas = fields.numbers("areas")?;
        let terms = columns("terms", areas.len())?;
        Ok(Self {
            pieces: fields.child("pieces")?,
            areas,
            offsets: fields.numbers("offsets")?,
            coefficients: columns("coefficients", terms.len() + 1)?,
            terms,
        })
    }
}

impl FromR for LatentField {
    const TYPE: &'static str = "field";

    fn from_r(fields: &Fields) -> Result<Self> {
        let given =
            |(median, log_sd): (f64, f64)| (!median.is_nan()).then_some(Prior { median, log_sd });
        let priors = fields.numbers("medians")?.into_iter().zip(fields.numbers("log_sds")?);
        let parts = Parts {
            has_long: fields.scalar("long")?,
            has_nugget: fields.optional("nugget", Fields::scalar)?,
            priors: Vec::from_iter(priors.map(given)).try_into().map_err(|_| mismatch("priors"))?,
        };
        Ok(Self { baseline: fields.child("baseline")?, parts, run: fields.child("run")? })
    }
}

fn fit_to_r(fit: FieldFit) -> Robj {
    tagged!(
        "fit/field",
        doubts = fit.doubts().into_iter().map(diagnosis_name).collect_robj(),
        medians = fit.priors.map(|prior| prior.median),
        log_sds = fit.priors.map(|prior| prior.log_sd),
        draws = fit.draws.concat(),
        rhat = fit.convergence.iter().map(|state| state.rhat).collect_robj(),
        ess = fit.convergence.iter().map(|state| state.effective_size).collect_robj(),
        stragglers = indices_to_r(fit.stragglers),
        maps = maps_to_r(fit.maps),
        areas = fit.areas,
        mean = fit.mean,
        sd = fit.sd,
        baseline = fit.baseline,
        iterations = fit.iterations as f64,
        divergences = fit.divergences as f64,
        gradients = fit.gradients as f64
    )
}

// `eps` and the list `zones` may be empty.
#[extendr]
fn rs_survey(pattern: Robj, snapping: Robj, eps: Vec<f64>, zones: Robj, varies: bool) -> Robj {
    guard(|| {
        let (recorded, zones) = (recorded(borrow(&pattern)?, &snapping)?, read_each(&zones)?.pop());
        let survey = compute(|| Survey::new(&recorded, eps.first().copied(), zones, varies))?;
        Ok(tagged!(
            "survey",
            pieces = pieces_to_r(survey.pieces),
            places = points_to_r(&survey.places),
            areas = survey.areas,
            zone_areas = survey.zone_areas
        ))
    })
}

#[extendr]
fn rs_fit_field(pattern: Robj, snapping: Robj, field: Robj, seed: f64) -> Robj {
    guard(|| {
        let (recorded, field) =
            (recorded(borrow(&pattern)?, &snapping)?, read::<LatentField>(&field)?);
        Ok(fit_to_r(compute(|| field.fit(&recorded, lists::seed(seed)))?))
    })
}

extendr_module! {
    mod field;
    fn rs_survey;
    fn rs_fit_field;
}
