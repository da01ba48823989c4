//! The latent field, and its maps.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{FieldFit, LatentField, Maps, Prior, Run};
use spatmmc_core::geometry::{Pixels, Window};
use spatmmc_core::numeric::convergence::Convergence;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::{Shape, points_to_r};
use crate::lists::{
    self, Fields, FromR, check_room_for, indices_to_r, list_to_r, mismatch, numbers, read,
    read_each, tagged,
};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for LatentField {
    const TYPE: &'static str = "field";

    fn from_r(fields: &Fields) -> Result<Self> {
        let priors = fields.numbers("medians")?.into_iter().zip(fields.numbers("log_sds")?);
        let priors: Vec<Prior> = priors.map(|(median, log_sd)| Prior { median, log_sd }).collect();
        Ok(Self {
            baseline: fields.child("baseline")?,
            pixel: fields.optional("eps", Fields::scalar)?,
            priors: priors.try_into().map_err(|_| mismatch("priors"))?,
            run: Run {
                chains: fields.scalar("chains")?,
                effective_size: fields.scalar("ess")?,
                most_iterations: fields.scalar("max_iter")?,
            },
        })
    }
}

impl FromR for Maps {
    const TYPE: &'static str = "maps";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (codes, columns, rows) =
            (fields.get("codes")?, fields.scalar("columns")?, fields.scalar("rows")?);
        check_room_for(codes.len() / 8)?;
        Ok(Self {
            pixels: Pixels { bounds: fields.rect()?, columns, rows },
            inside: fields.indices("inside")?,
            lowest: fields.numbers("lowest")?,
            steps: fields.numbers("steps")?,
            codes: codes.as_raw_slice().ok_or_else(|| mismatch("codes"))?.to_vec(),
        })
    }
}

fn maps_to_r(maps: Maps) -> Robj {
    let Pixels { bounds, columns, rows } = maps.pixels;
    tagged!(
        "maps",
        xrange = [bounds.min.x, bounds.max.x],
        yrange = [bounds.min.y, bounds.max.y],
        columns = columns as i32,
        rows = rows as i32,
        inside = indices_to_r(maps.inside),
        lowest = maps.lowest,
        steps = maps.steps,
        codes = Raw::from_bytes(&maps.codes)
    )
}

fn fit_to_r(fit: FieldFit) -> Result<Robj> {
    Ok(tagged!(
        "fit/field",
        draws = list_to_r(fit.draws, |chains| chains.concat().into())?,
        maps = maps_to_r(fit.maps),
        areas = fit.areas,
        mean = fit.mean,
        sd = fit.sd,
        baseline = fit.baseline,
        iterations = fit.iterations as f64,
        divergences = fit.divergences as f64,
        gradients = fit.gradients as f64
    ))
}

#[extendr]
fn rs_fit_field(pattern: Robj, snapping: Robj, field: Robj, seed: f64) -> Robj {
    guard(|| {
        let (recorded, field) =
            (recorded(borrow(&pattern)?, &snapping)?, read::<LatentField>(&field)?);
        fit_to_r(compute(|| field.fit(&recorded, lists::seed(seed)))?)
    })
}

// `draws` has each chain's in turn.
#[extendr]
fn rs_convergence(draws: Vec<f64>, chains: usize) -> Robj {
    guard(|| {
        let chains: Vec<Vec<f64>> = draws.chunks(draws.len() / chains).map(Vec::from).collect();
        let state = Convergence::new(&chains);
        Ok(tagged!("convergence", rhat = state.rhat, ess = state.effective_size))
    })
}

#[extendr]
fn rs_map_quantiles(maps: Robj, probability: f64) -> Robj {
    guard(|| {
        let maps: Maps = read(&maps)?;
        Ok(compute(|| maps.quantiles(probability)))
    })
}

#[extendr]
fn rs_map_exceedances(maps: Robj, thresholds: Robj) -> Robj {
    guard(|| {
        let (maps, thresholds) = (read::<Maps>(&maps)?, numbers(&thresholds, "thresholds")?);
        Ok(compute(|| maps.exceedances(thresholds)))
    })
}

// Region by region: the integral of each column of `surfaces`, and then of each draw.
#[extendr]
fn rs_map_integrals(maps: Robj, regions: Robj, window: Robj, surfaces: Robj) -> Robj {
    guard(|| {
        let (maps, window) = (read::<Maps>(&maps)?, read::<Window>(&window)?);
        let surfaces: Vec<&[f64]> =
            numbers(&surfaces, "surfaces")?.chunks(maps.inside.len()).collect();
        let shapes = read_each::<Shape>(&regions)?;
        check_room_for(shapes.len() * maps.count())?;
        compute(|| {
            let regions = shapes.into_iter().map(|shape| shape.index().map(Arc::new));
            Ok(maps.integrals(&regions.collect::<Result<Vec<_>>>()?, &window, &surfaces).concat())
        })
    })
}

// `draws` count from 1.
#[extendr]
fn rs_impute(pattern: Robj, snapping: Robj, maps: Robj, draws: Vec<i32>, seed: f64) -> Robj {
    guard(|| {
        let (recorded, maps) = (recorded(borrow(&pattern)?, &snapping)?, read::<Maps>(&maps)?);
        let draws: Vec<usize> = draws.iter().map(|&draw| draw as usize - 1).collect();
        list_to_r(compute(|| maps.impute(&recorded, &draws, lists::seed(seed))), |events| {
            points_to_r(&events)
        })
    })
}

extendr_module! {
    mod field;
    fn rs_fit_field;
    fn rs_convergence;
    fn rs_map_quantiles;
    fn rs_map_exceedances;
    fn rs_map_integrals;
    fn rs_impute;
}
