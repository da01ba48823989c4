//! Bandwidth selectors.

use extendr_api::prelude::*;
use spatmmc_core::{BandwidthSearch, Choice, LeaveOut, Result, Selector};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, numbers};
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

/// The selector is named in the field `bandwidth`, as in a recipe.
pub fn search(fields: &Fields) -> Result<BandwidthSearch> {
    let leave_out = fields.optional("leave_out").map(|_| fields.choice("leave_out", &LEAVE_OUTS));
    Ok(BandwidthSearch {
        selector: fields.choice("bandwidth", &SELECTORS)?,
        leave_out: leave_out.unwrap_or(Ok(LeaveOut::Location))?,
        range: fields.optional("range").map(|_| fields.pair("range")).transpose()?,
    })
}

pub fn choice_to_r(choice: Choice) -> List {
    list!(bandwidth = choice.bandwidth, stuck_in = choice.stuck_in.map_or(r!(NULL), Robj::from))
}

#[extendr]
fn rs_select_bandwidth(pattern: Robj, settings: Robj) -> List {
    guard(|| {
        let (pattern, search) = (borrow(&pattern)?, search(&Fields::new(&settings)?)?);
        compute(|| search.select(pattern)).map(choice_to_r)
    })
}

#[extendr]
fn rs_bandwidth_criterion(pattern: Robj, settings: Robj, bandwidths: Robj) -> List {
    guard(|| {
        let (pattern, search) = (borrow(&pattern)?, search(&Fields::new(&settings)?)?);
        let bandwidths = numbers(&bandwidths, "bandwidths")?;
        compute(|| search.criterion_at(pattern, bandwidths))
    })
}

extendr_module! {
    mod bandwidth;
    fn rs_select_bandwidth;
    fn rs_bandwidth_criterion;
}
