//! The strata of a fitted field, and their maps.

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{Composition, Stratum, Summary};
use spatmmc_core::geometry::Pixels;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, check_room_for, read, tagged};
use crate::maps::{maps_to_r, summary_to_r};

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
        })
    }
}

impl FromR for Composition {
    const TYPE: &'static str = "composition";

    fn from_r(fields: &Fields) -> Result<Self> {
        let frame: Pixels = fields.child("frame")?;
        let columns = fields.numbers("columns")?;
        let columns = columns.chunks(frame.columns * frame.rows).map(Vec::from).collect();
        Ok(Self {
            frame,
            columns,
            weights: fields.numbers("weights")?,
            strata: fields.children("strata")?,
        })
    }
}

pub fn composition_to_r(Composition { columns, weights, strata, .. }: Composition) -> Robj {
    let stratum_to_r = |Stratum { nodes, slopes, totals, share, shift }: Stratum| {
        tagged!(
            "stratum",
            nodes = maps_to_r(nodes),
            slopes = slopes.concat(),
            totals = totals,
            share = share,
            shift = shift
        )
    };
    tagged!(
        "composition",
        columns = columns.concat(),
        weights = weights,
        strata = List::from_values(strata.into_iter().map(stratum_to_r))
    )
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
    fn rs_strata_maps;
}
