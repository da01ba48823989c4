//! Bandwidth selectors.

use extendr_api::prelude::*;
use spatmmc_core::procedures::bandwidth::{BandwidthSearch, Choice, LeaveOut, Selector};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, numbers, read, tagged};
use crate::pattern::borrow;

const SELECTORS: [(&str, Selector); 8] = [
    ("CvL", Selector::Cvl),
    ("diggle", Selector::Diggle),
    ("ppl", Selector::PoissonLikelihood),
    ("scott", Selector::Scott),
    ("BOOT", Selector::Bootstrap),
    ("LIK", Selector::DensityLikelihood),
    ("LSCV", Selector::LeastSquares),
    ("OS", Selector::Oversmoothing),
];

const LEAVE_OUTS: [(&str, LeaveOut); 2] =
    [("location", LeaveOut::Location), ("event", LeaveOut::Event)];

impl FromR for BandwidthSearch {
    const TYPE: &'static str = "search";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            selector: fields.choice("selector", &SELECTORS)?,
            leave_out: fields.choice("leave_out", &LEAVE_OUTS)?,
            range: fields.optional("range", Fields::pair)?,
        })
    }
}

pub fn choice_to_r(choice: Choice) -> Robj {
    let stuck_in = choice.stuck_in.map(Robj::from).unwrap_or_default();
    tagged!("choice", bandwidth = choice.bandwidth, stuck_in = stuck_in)
}

#[extendr]
fn rs_select_bandwidth(pattern: Robj, search: Robj) -> Robj {
    guard(|| {
        let (pattern, search) = (borrow(&pattern)?, read::<BandwidthSearch>(&search)?);
        compute(|| search.select(pattern)).map(choice_to_r)
    })
}

#[extendr]
fn rs_bandwidth_criterion(pattern: Robj, search: Robj, bandwidths: Robj) -> Robj {
    guard(|| {
        let (pattern, search) = (borrow(&pattern)?, read::<BandwidthSearch>(&search)?);
        let bandwidths = numbers(&bandwidths, "bandwidths")?;
        compute(|| search.criterion_at(pattern, bandwidths))
    })
}

extendr_module! {
    mod bandwidth;
    fn rs_select_bandwidth;
    fn rs_bandwidth_criterion;
}
