//! The curves of the true locations, and their tests.

use extendr_api::prelude::*;
use spatmmc_core::components::intensity::Intensity;
use spatmmc_core::estimators::free_curve::FreeCurve;
use spatmmc_core::runtime::error::Result;
use spatmmc_core::workflows::pair_tests::{Contrast, Curves, PairTest};

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, read, seed, tagged};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for FreeCurve {
    const TYPE: &'static str = "free_curve";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            r: fields.numbers("r")?,
            is_k: fields.scalar("is_k")?,
            wants_errors: fields.scalar("errors")?,
            intensities: fields.children("intensities")?,
        })
    }
}

impl FromR for PairTest {
    const TYPE: &'static str = "pair_test";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            rmax: fields.scalar("rmax")?,
            replicates: fields.scalar("nsim")?,
            seed: seed(fields.scalar("seed")?),
        })
    }
}

#[extendr]
fn rs_free_curve(pattern: Robj, snapping: Robj, estimator: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let estimator: FreeCurve = read(&estimator)?;
        let curve = compute(|| estimator.estimate(&recorded))?;
        let errors = curve.errors.unwrap_or_default();
        let [edges, recorded_k] = curve.recorded;
        Ok(tagged!(
            "fit/free_curve",
            values = curve.values,
            errors = errors.standard,
            freedom = errors.freedom,
            cluster_shares = errors.cluster_shares,
            repeats = curve.repeats,
            resolved = curve.resolved,
            edges = edges,
            recorded_k = recorded_k
        ))
    })
}

fn curves_to_r(curves: Curves) -> Robj {
    tagged!("curves", r = curves.r, values = curves.values.concat())
}

#[extendr]
fn rs_test_clustering(pattern: Robj, snapping: Robj, test: Robj, intensity: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let (test, intensity) = (read::<PairTest>(&test)?, read::<Intensity>(&intensity)?);
        compute(|| test.clustering(&recorded, &intensity)).map(curves_to_r)
    })
}

#[extendr]
fn rs_test_labelling(pattern: Robj, snapping: Robj, test: Robj, is_cross: bool) -> Robj {
    guard(|| {
        let (recorded, test) = (recorded(borrow(&pattern)?, &snapping)?, read::<PairTest>(&test)?);
        let contrast = if is_cross { Contrast::Cross } else { Contrast::Difference };
        compute(|| test.labelling(&recorded, contrast)).map(curves_to_r)
    })
}

extendr_module! {
    mod curves;
    fn rs_free_curve;
    fn rs_test_clustering;
    fn rs_test_labelling;
}
