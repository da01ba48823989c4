//! Simulating from a fit, snapping again, and repeating the analysis.

use extendr_api::prelude::*;
use spatmmc_core::components::intensity::Intensity;
use spatmmc_core::estimators::Estimator;
use spatmmc_core::estimators::contrast::CurveRecipe;
use spatmmc_core::numeric::random::Seed;
use spatmmc_core::procedures::snapping::Recorded;
use spatmmc_core::runtime::error::Result;
use spatmmc_core::workflows::resampling::{Refit, Resampler};

use crate::boundary::{compute, guard};
use crate::contrast::curve_to_r;
use crate::estimators::estimate_to_r;
use crate::geometry::points_to_r;
use crate::lists::{Fields, FromR, failure_to_r, list_to_r, read, seed, tagged};
use crate::simulation::Process;
use crate::snapping::recorded;

/// Some of the replicates of one observed pattern.
struct Batch {
    observed: Recorded,
    process: Process,
    seed: Seed,
    replicates: Vec<usize>,
}

impl FromR for Batch {
    const TYPE: &'static str = "batch";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            observed: recorded(&fields.child("pattern")?, &fields.get("snapping")?)?,
            process: fields.child("process")?,
            seed: seed(fields.scalar("seed")?),
            replicates: fields.indices("replicates")?,
        })
    }
}

fn resample<T: Send>(
    batch: &Robj,
    analyse: impl Fn(&Recorded) -> T + Send + Sync,
) -> Result<Vec<T>> {
    let Batch { observed, process, seed, replicates } = read(batch)?;
    compute(|| Resampler::new(&observed, process.simulator).map(seed, &replicates, analyse))
}

#[extendr]
fn rs_resample_patterns(batch: Robj) -> Robj {
    guard(|| {
        let draws = resample(&batch, |recorded| {
            let is_snapped = |class: usize| recorded.is_snapped(class);
            (recorded.pattern().events(), recorded.classes().map(is_snapped).collect::<Vec<bool>>())
        })?;
        list_to_r(draws, |(events, snapped)| {
            tagged!("replicate", events = points_to_r(&events), snapped = snapped)
        })
    })
}

#[extendr]
fn rs_resample_fits(batch: Robj, estimator: Robj, wants_clustering: bool) -> Robj {
    guard(|| {
        let estimator: Box<dyn Estimator> = read(&estimator)?;
        let refit =
            |recorded: &Recorded| Refit::new(estimator.as_ref(), recorded, wants_clustering);
        list_to_r(resample(&batch, refit)?, |refit| refit.map_or_else(failure_to_r, refit_to_r))
    })
}

fn refit_to_r(refit: Refit) -> Robj {
    let estimate = refit.clustering.map(estimate_to_r).unwrap_or_default();
    tagged!("refit", estimate = estimate, trend = refit.trend)
}

#[extendr]
fn rs_resample_curves(batch: Robj, recipe: Robj, intensity: Robj) -> Robj {
    guard(|| {
        let (recipe, intensity) = (read::<CurveRecipe>(&recipe)?, read::<Intensity>(&intensity)?);
        let curves = resample(&batch, |recorded| recipe.of(recorded, &intensity))?;
        list_to_r(curves, |curve| curve.map_or_else(failure_to_r, curve_to_r))
    })
}

extendr_module! {
    mod resampling;
    fn rs_resample_patterns;
    fn rs_resample_fits;
    fn rs_resample_curves;
}
