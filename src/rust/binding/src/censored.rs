//! The estimator that models the snapping.

use extendr_api::prelude::*;
use spatmmc_core::estimators::censored::{BinSummary, CensoredPairs};
use spatmmc_core::runtime::error::Result;

use crate::bandwidth::choice_to_r;
use crate::boundary::{compute, guard};
use crate::estimators::estimate_to_r;
use crate::lists::{Fields, FromR, indices_to_r, read, tagged};
use crate::models::model_and_bounds;
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for CensoredPairs {
    const TYPE: &'static str = "estimator";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (model, bounds) = model_and_bounds(fields)?;
        Ok(Self {
            model,
            intensity: fields.child("intensity")?,
            rmax: fields.scalar("rmax")?,
            bounds,
        })
    }
}

fn bins_to_r(bins: &[BinSummary]) -> Robj {
    let column = |value: fn(&BinSummary) -> f64| bins.iter().map(value).collect_robj();
    tagged!(
        "bins",
        first = indices_to_r(bins.iter().map(|bin| bin.classes[0])),
        second = indices_to_r(bins.iter().map(|bin| bin.classes[1])),
        distance = column(|bin| bin.distance),
        observed = column(|bin| bin.observed),
        fitted = column(|bin| bin.fitted),
        poisson = column(|bin| bin.poisson)
    )
}

#[extendr]
fn rs_fit_censored(pattern: Robj, snapping: Robj, estimator: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let estimator: CensoredPairs = read(&estimator)?;
        let fit = compute(|| estimator.fit(&recorded, &estimator.intensity))?;
        Ok(tagged!(
            "fit/censored",
            estimate = estimate_to_r(fit.estimate),
            range = fit.range,
            level = fit.level,
            bins = bins_to_r(&fit.bins),
            choice = fit.choice.map(choice_to_r).unwrap_or_default()
        ))
    })
}

extendr_module! {
    mod censored;
    fn rs_fit_censored;
}
