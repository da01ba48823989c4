//! Simulating from a fit, snapping again, and repeating the analysis.

use extendr_api::prelude::*;
use spatmmc_core::{Recorded, Refit, Resampler, Result};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, list_to_r, points_to_r};
use crate::fitting::{diagnosis_name, estimator, summary};
use crate::models::parameters_to_r;
use crate::pattern::pattern;
use crate::simulation::process;
use crate::snapping::recorded;

/// Applies `analyse` to the replicates that a task from `resample()` in R names.
fn resample<T: Send>(
    task: &Fields,
    analyse: impl Fn(&Recorded) -> T + Send + Sync,
) -> Result<Vec<T>> {
    let observed = recorded(&pattern(&task.child("pattern")?)?, &task.child("snapping")?)?;
    let (_, simulator) = process(&task.child("process")?)?;
    let (seed, replicates) = (task.seed()?, task.indices("replicates")?);
    compute(|| Resampler::new(&observed, simulator).map(seed, &replicates, analyse))
}

#[extendr]
fn rs_resample_patterns(task: Robj) -> List {
    guard(|| {
        let draws = resample(&Fields::new(&task)?, |recorded| {
            let is_snapped = |class: usize| recorded.cells(class).is_some();
            (recorded.pattern().events(), recorded.classes().map(is_snapped).collect::<Vec<bool>>())
        })?;
        list_to_r(draws, |(events, snapped)| {
            list!(events = points_to_r(&events), snapped = snapped).into()
        })
    })
}

// A replicate that cannot be fitted is a string: the reason.
#[extendr]
fn rs_resample_fits(task: Robj) -> List {
    guard(|| {
        let task = Fields::new(&task)?;
        let estimator = estimator(&task.child("estimator")?)?;
        let wants_clustering: bool = task.scalar("clustering")?;
        let fits = resample(&task, |recorded| estimator.refit(recorded, wants_clustering))?;
        list_to_r(fits, |fit| {
            fit.map_or_else(
                |error| error.message.into(),
                |Refit { clustering, trend }| {
                    let parameters =
                        clustering.map_or([f64::NAN; 2], |estimate| parameters_to_r(estimate.0));
                    let diagnosis = clustering.map_or("", |estimate| diagnosis_name(estimate.1));
                    list!(parameters = parameters, diagnosis = diagnosis, trend = trend).into()
                },
            )
        })
    })
}

// A replicate that has no K is a string: the reason.
#[extendr]
fn rs_resample_curves(task: Robj) -> List {
    guard(|| {
        let task = Fields::new(&task)?;
        let summary = summary(&task.child("summary")?)?;
        let curves = resample(&task, |recorded| summary.of(recorded))?;
        list_to_r(curves, |curve| {
            curve.map_or_else(|error| error.message.into(), |curve| curve.values.into())
        })
    })
}

extendr_module! {
    mod resampling;
    fn rs_resample_patterns;
    fn rs_resample_fits;
    fn rs_resample_curves;
}
