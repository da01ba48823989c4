//! Fitting the latent field.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{
    Baseline, Coefficient, Covariates, Design, FieldFit, Folds, LatentField, Parts, Penalty, Prior,
    Strata, Survey, Units, Varying,
};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::composition::{columns_of, composition_to_r, spans_in};
use crate::estimators::diagnosis_name;
use crate::geometry::points_to_r;
use crate::lists::{self, Fields, FromR, list_to_r, read, read_each, tagged};
use crate::maps::{pieces_to_r, summary_to_r};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for Design {
    const TYPE: &'static str = "design";

    fn from_r(fields: &Fields) -> Result<Self> {
        let pieces = fields.indices("pieces")?.into_iter().map(|piece| piece as u32);
        let mut entries = pieces.zip(fields.numbers("values")?);
        let column = |length: f64| entries.by_ref().take(length as usize).collect();
        Ok(Self {
            columns: fields.numbers("lengths")?.into_iter().map(column).collect(),
            penalties: fields.children("penalties")?,
            coefficients: coefficients_in(fields)?,
        })
    }
}

fn coefficients_in(fields: &Fields) -> Result<Vec<Coefficient>> {
    let names = fields.strings("names")?;
    let weights = columns_of(&fields.numbers("weights")?, names.len());
    Ok(names
        .into_iter()
        .zip(weights)
        .map(|(name, weights)| Coefficient { name, weights })
        .collect())
}

impl FromR for Varying {
    const TYPE: &'static str = "varying";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self { values: fields.children("values")?, coefficients: coefficients_in(fields)? })
    }
}

impl FromR for Strata {
    const TYPE: &'static str = "strata";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            labels: fields.strings("labels")?,
            spans: spans_in(&fields.numbers("spans")?),
            profiles: fields.indices("profiles")?,
            columns: fields.child::<Covariates>("columns")?.0,
            coefficients: coefficients_in(fields)?,
            risk: fields.child("risk")?,
            precision: fields.child("precision")?,
        })
    }
}

impl FromR for Penalty {
    const TYPE: &'static str = "penalty";

    fn from_r(fields: &Fields) -> Result<Self> {
        let columns = fields.scalar::<usize>("first")? - 1..fields.scalar("last")?;
        Ok(Self { name: fields.scalar("name")?, columns, is_random: fields.scalar("is_random")? })
    }
}

impl FromR for Baseline {
    const TYPE: &'static str = "baseline";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            pieces: fields.child("pieces")?,
            areas: fields.numbers("areas")?,
            offsets: fields.numbers("offsets")?,
            trend: fields.child("trend")?,
            precision: fields.child("precision")?,
            strata: fields.child("strata")?,
        })
    }
}

impl FromR for Folds {
    const TYPE: &'static str = "folds";

    fn from_r(fields: &Fields) -> Result<Self> {
        let block = fields.scalar("block")?;
        Ok(Self {
            count: fields.scalar("count")?,
            units: fields.children("units")?.pop().map(|partition| Units { partition, block }),
            seed: lists::seed(fields.scalar("seed")?),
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
        slopes = fit.slopes.concat(),
        marginal = fit.marginal.concat(),
        summary = summary_to_r(fit.summary),
        quarters = fit.quarters.map_or_else(|| ().into(), summary_to_r),
        composition = composition_to_r(fit.composition),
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
fn rs_fit_field(
    pattern: Robj,
    snapping: Robj,
    field: Robj,
    with_quarters: bool,
    seed: f64,
) -> Robj {
    guard(|| {
        let (recorded, field) =
            (recorded(borrow(&pattern)?, &snapping)?, read::<LatentField>(&field)?);
        let fit = compute(|| field.fit_with_marginal(&recorded, lists::seed(seed)))?;
        Ok(fit_to_r(if with_quarters { compute(|| fit.with_quarters(&recorded)) } else { fit }))
    })
}

// `scored` is the snapping by which the events are scored. An event's fold is 0 if it has none.
#[extendr]
fn rs_hold_out(pattern: Robj, snapping: Robj, scored: Robj, field: Robj, folds: Robj) -> Robj {
    guard(|| {
        let pattern = borrow(&pattern)?;
        let (fitted, scored) = (recorded(pattern, &snapping)?, recorded(pattern, &scored)?);
        let (field, folds) = (read::<LatentField>(&field)?, read::<Folds>(&folds)?);
        let held = compute(|| field.hold_out(&fitted, &scored, &folds))?;
        Ok(tagged!(
            "held_out",
            folds = held.folds.iter().map(|it| it.map_or(0, |fold| fold as i32 + 1)).collect_robj(),
            scores = held.scores,
            observed = held.observed,
            expected = list_to_r(held.expected, Robj::from)?
        ))
    })
}

// They count from 1, and an event that is in none has 0.
#[extendr]
fn rs_units_of_events(pattern: Robj, snapping: Robj, field: Robj, units: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let (field, partition) = (read::<LatentField>(&field)?, read(&units)?);
        let found =
            compute(|| Units { partition, block: 0.0 }.of_events(&recorded, &field.baseline));
        Ok(found.iter().map(|it| it.map_or(0, |unit| unit as i32 + 1)).collect_robj())
    })
}

extendr_module! {
    mod field;
    fn rs_field_parameters;
    fn rs_survey;
    fn rs_fit_field;
    fn rs_hold_out;
    fn rs_units_of_events;
}
