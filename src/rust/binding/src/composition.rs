//! The strata of a fitted field, and their maps.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{Change, Composition, Span, Stratum, Summary};
use spatmmc_core::geometry::Pixels;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, check_room_for, read, tagged};
use crate::maps::{maps_to_r, summary_to_r};

/// Each has its duration, and then the share of it that was observed.
pub fn spans_in(numbers: &[f64]) -> Vec<Span> {
    numbers.chunks_exact(2).map(|pair| Span { duration: pair[0], observed: pair[1] }).collect()
}

impl FromR for Stratum {
    const TYPE: &'static str = "stratum";

    fn from_r(fields: &Fields) -> Result<Self> {
        let totals = fields.numbers("totals")?;
        Ok(Self {
            nodes: fields.child("nodes")?,
            slopes: fields.numbers("slopes")?.chunks(totals.len()).map(Vec::from).collect(),
            totals,
            share: fields.scalar("share")?,
            shift: fields.scalar("shift")?,
            span: spans_in(&fields.numbers("span")?).pop(),
        })
    }
}

impl FromR for Composition {
    const TYPE: &'static str = "composition";

    fn from_r(fields: &Fields) -> Result<Self> {
        let frame: Pixels = fields.child("frame")?;
        let columns = fields.numbers("columns")?;
        let columns = columns.chunks(frame.columns * frame.rows).map(Vec::from).collect();
        let change = |it: &[f64]| Change { range: it[0], variance: it[1], memory: it[2] };
        Ok(Self {
            frame,
            columns,
            weights: fields.numbers("weights")?,
            strata: fields.children("strata")?,
            changes: fields.numbers("changes")?.chunks_exact(3).map(change).collect(),
        })
    }
}

fn strata_to_r(strata: Vec<Stratum>) -> Robj {
    let stratum_to_r = |Stratum { nodes, slopes, totals, share, shift, span }: Stratum| {
        tagged!(
            "stratum",
            nodes = maps_to_r(nodes),
            slopes = slopes.concat(),
            totals = totals,
            share = share,
            shift = shift,
            span = Vec::from_iter(span.into_iter().flat_map(|it| [it.duration, it.observed]))
        )
    };
    List::from_values(strata.into_iter().map(stratum_to_r)).into()
}

pub fn composition_to_r(
    Composition { columns, weights, strata, changes, .. }: Composition,
) -> Robj {
    tagged!(
        "composition",
        columns = columns.concat(),
        weights = weights,
        changes = Vec::from_iter(changes.iter().flat_map(|it| [it.range, it.variance, it.memory])),
        strata = strata_to_r(strata)
    )
}

// The strata of the periods after a fit's own.
#[extendr]
fn rs_forecast(total: Robj, composition: Robj, durations: Vec<f64>, phases: Vec<f64>) -> Robj {
    guard(|| {
        let (total, composition) = (read::<Summary>(&total)?, read::<Composition>(&composition)?);
        check_room_for(durations.len() * composition.strata[0].nodes.codes.len())?;
        Ok(strata_to_r(compute(|| composition.forecast(&total, &durations, &phases))))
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
