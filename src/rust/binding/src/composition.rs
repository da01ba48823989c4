//! The strata of a fitted field, and their maps.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{
    Change, Composition, Covariates, Lot, Span, Stratum, Summary,
};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, check_room_for, indices_to_r, read, read_each, tagged};
use crate::maps::{maps_to_r, summary_to_r};

/// Each has its duration, and then the share of it that was observed.
pub fn spans_in(numbers: &[f64]) -> Vec<Span> {
    numbers.chunks_exact(2).map(|pair| Span { duration: pair[0], observed: pair[1] }).collect()
}

/// `numbers` cut into this many `columns`.
pub fn columns_of(numbers: &[f64], columns: usize) -> Vec<Vec<f64>> {
    numbers.chunks((numbers.len() / columns.max(1)).max(1)).map(Vec::from).collect()
}

impl FromR for Covariates {
    const TYPE: &'static str = "covariates";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self(columns_of(&fields.numbers("values")?, fields.scalar("count")?)))
    }
}

fn covariates_to_r(Covariates(columns): Covariates) -> Robj {
    tagged!("covariates", values = columns.concat(), count = columns.len() as f64)
}

impl FromR for Stratum {
    const TYPE: &'static str = "stratum";

    fn from_r(fields: &Fields) -> Result<Self> {
        let totals = fields.numbers("totals")?;
        Ok(Self {
            nodes: fields.child("nodes")?,
            squares: fields.children("squares")?.pop(),
            slopes: fields.numbers("slopes")?.chunks(totals.len()).map(Vec::from).collect(),
            covariates: fields.child("covariates")?,
            totals,
            share: fields.scalar("share")?,
            shifts: fields.numbers("shift")?,
            span: spans_in(&fields.numbers("span")?).pop(),
        })
    }
}

impl FromR for Composition {
    const TYPE: &'static str = "composition";

    fn from_r(fields: &Fields) -> Result<Self> {
        let change = |it: &[f64]| Change {
            range: it[0],
            variance: it[1],
            memory: it[2],
            local: it[3],
            noise: it[4],
        };
        let lots = fields.indices("lot_pixels")?.into_iter().zip(fields.indices("lot_profiles")?);
        let lots = lots.zip(fields.indices("lot_squares")?);
        let lot = |(((pixel, profile), square), weight)| Lot { pixel, profile, square, weight };
        let strata: Vec<Stratum> = fields.children("strata")?;
        Ok(Self {
            frame: fields.child("frame")?,
            lots: lots.zip(fields.numbers("lot_weights")?).map(lot).collect(),
            profiles: fields.indices("profiles")?,
            columns: columns_of(&fields.numbers("columns")?, strata[0].slopes.len()),
            slopes: columns_of(&fields.numbers("slopes")?, strata[0].covariates.0.len()),
            strata,
            changes: fields.numbers("changes")?.chunks_exact(5).map(change).collect(),
        })
    }
}

fn strata_to_r(strata: Vec<Stratum>) -> Robj {
    let stratum_to_r =
        |Stratum { nodes, squares, slopes, covariates, totals, share, shifts, span }: Stratum| {
            tagged!(
                "stratum",
                nodes = maps_to_r(nodes),
                squares = List::from_values(Vec::from_iter(squares.map(maps_to_r))),
                slopes = slopes.concat(),
                covariates = covariates_to_r(covariates),
                totals = totals,
                share = share,
                shift = shifts,
                span = Vec::from_iter(span.into_iter().flat_map(|it| [it.duration, it.observed]))
            )
        };
    List::from_values(strata.into_iter().map(stratum_to_r)).into()
}

pub fn composition_to_r(
    Composition { lots, profiles, columns, slopes, strata, changes, .. }: Composition,
) -> Robj {
    tagged!(
        "composition",
        columns = columns.concat(),
        slopes = slopes.concat(),
        lot_pixels = indices_to_r(lots.iter().map(|lot| lot.pixel)),
        lot_profiles = indices_to_r(lots.iter().map(|lot| lot.profile)),
        lot_squares = indices_to_r(lots.iter().map(|lot| lot.square)),
        lot_weights = Vec::from_iter(lots.iter().map(|lot| lot.weight)),
        profiles = indices_to_r(profiles),
        changes = Vec::from_iter(changes.iter().flat_map(|it| [
            it.range,
            it.variance,
            it.memory,
            it.local,
            it.noise
        ])),
        strata = strata_to_r(strata)
    )
}

// The strata of the periods after a fit's own.
#[extendr]
fn rs_forecast(
    total: Robj,
    composition: Robj,
    durations: Vec<f64>,
    covariates: Robj,
    phases: Vec<f64>,
) -> Robj {
    guard(|| {
        let (total, composition) = (read::<Summary>(&total)?, read::<Composition>(&composition)?);
        check_room_for(durations.len() * composition.strata[0].nodes.codes.len())?;
        let covariates = read_each(&covariates)?;
        Ok(strata_to_r(compute(|| composition.forecast(&total, &durations, &covariates, &phases))))
    })
}

// The maps of the strata in `group`; or, if there are any in `versus`, those of their ratio. Both
// count from 1.
#[extendr]
fn rs_strata_maps(total: Robj, composition: Robj, group: Vec<i32>, versus: Vec<i32>) -> Robj {
    guard(|| {
        let (total, composition) = (read::<Summary>(&total)?, read::<Composition>(&composition)?);
        let [group, versus] =
            [group, versus].map(|set| Vec::from_iter(set.iter().map(|&k| k as usize - 1)));
        check_room_for(total.maps.codes.len())?;
        Ok(summary_to_r(compute(|| match versus.is_empty() {
            true => composition.part_of(&total, &group),
            false => composition.ratio(&total, [&group, &versus]),
        })))
    })
}

extendr_module! {
    mod composition;
    fn rs_forecast;
    fn rs_strata_maps;
}
