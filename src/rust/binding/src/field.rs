//! Fitting the latent field.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{
    Baseline, Coefficient, FieldFit, LatentField, Parts, Prior, Survey,
};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::estimators::diagnosis_name;
use crate::geometry::points_to_r;
use crate::lists::{self, Fields, FromR, read, read_each, tagged};
use crate::maps::{maps_to_r, pieces_to_r};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for Baseline {
    const TYPE: &'static str = "baseline";

    fn from_r(fields: &Fields) -> Result<Self> {
        let columns = |name: &str, rows: usize| -> Result<Vec<Vec<f64>>> {
            Ok(fields.numbers(name)?.chunks(rows).map(Vec::from).collect())
        };
        let areas = fields.numbers("areas")?;
        let terms = columns("terms", areas.len())?;
        let weights = columns("coefficients", terms.len() + 1)?;
        let coefficients = fields.strings("names")?.into_iter().zip(weights);
        Ok(Self {
            pieces: fields.child("pieces")?,
            areas,
            offsets: fields.numbers("offsets")?,
            coefficients: coefficients
                .map(|(name, weights)| Coefficient { name, weights })
                .collect(),
            terms,
        })
    }
}

impl FromR for Parts {
    const TYPE: &'static str = "parts";

    fn from_r(fields: &Fields) -> Result<Self> {
        let priors = fields.numbers("medians")?.into_iter().zip(fields.numbers("log_sds")?);
        let priors = priors.map(|(median, log_sd)| Prior { median, log_sd });
        let mut parts = Self::default();
        parts.switches.extend(fields.strings("switched")?.into_iter().zip(fields.flags("are_on")?));
        parts.priors.extend(fields.strings("parameters")?.into_iter().zip(priors));
        Ok(parts)
    }
}

impl FromR for LatentField {
    const TYPE: &'static str = "field";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            baseline: fields.child("baseline")?,
            parts: fields.child("parts")?,
            run: fields.child("run")?,
        })
    }
}

fn fit_to_r(fit: FieldFit) -> Robj {
    tagged!(
        "fit/field",
        doubts = fit.doubts().into_iter().map(diagnosis_name).collect_robj(),
        parameters = fit.priors.iter().map(|(name, _)| name.as_str()).collect_robj(),
        medians = fit.priors.iter().map(|(_, prior)| prior.median).collect_robj(),
        log_sds = fit.priors.iter().map(|(_, prior)| prior.log_sd).collect_robj(),
        names = fit.quantities.iter().map(|quantity| quantity.name.as_str()).collect_robj(),
        draws = Vec::from_iter(fit.quantities.into_iter().flat_map(|quantity| quantity.draws)),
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

// Every parameter that a field may have, as columns.
#[extendr]
fn rs_field_parameters() -> Robj {
    guard(|| {
        let rows = Parts::default().list();
        Ok(tagged!(
            "parameters",
            name = rows.iter().map(|row| row.parameter.name.as_str()).collect_robj(),
            part = rows.iter().map(|row| row.part.as_str()).collect_robj(),
            is_length = rows.iter().map(|row| row.parameter.is_length).collect_robj(),
            is_judged = rows.iter().map(|row| row.parameter.is_judged).collect_robj(),
            resolved_range = rows.iter().map(|row| row.resolved_range).collect_robj()
        ))
    })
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
    fn rs_field_parameters;
    fn rs_survey;
    fn rs_fit_field;
}
