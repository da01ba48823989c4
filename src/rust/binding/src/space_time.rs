//! The Knox table, the fit of transient clusters, and their simulator.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::estimators::space_time::{Knox, Shuffles, TransientClusters};
use spatmmc_core::geometry::Point;
use spatmmc_core::procedures::simulation::{Domain, TransientProcess};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::points_to_r;
use crate::lists::{self, Fields, FromR, mismatch, read, tagged};
use crate::pattern::borrow;
use crate::snapping::recorded;

fn shuffles(fields: &Fields) -> Result<Shuffles> {
    Ok(Shuffles { count: fields.scalar("nsim")?, seed: lists::seed(fields.scalar("seed")?) })
}

impl FromR for Knox {
    const TYPE: &'static str = "knox";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            distances: fields.numbers("distances")?,
            lags: fields.numbers("lags")?,
            tick: fields.scalar("tick")?,
            shuffles: shuffles(fields)?,
        })
    }
}

impl FromR for TransientClusters {
    const TYPE: &'static str = "spacetime";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            rmax: fields.scalar("rmax")?,
            lag_max: fields.scalar("lag_max")?,
            tick: fields.scalar("tick")?,
            drops_ties: fields.scalar("drops_ties")?,
            shuffles: shuffles(fields)?,
        })
    }
}

impl FromR for TransientProcess {
    const TYPE: &'static str = "passing";

    fn from_r(fields: &Fields) -> Result<Self> {
        let domain = Domain {
            window: Arc::new(fields.child("window")?),
            mean: Arc::new(fields.child("mean")?),
            pixel: Some(fields.scalar("eps")?),
        };
        let parameters =
            fields.numbers("parameters")?.try_into().map_err(|_| mismatch("parameters"))?;
        Ok(Self { domain, parameters, shares: fields.numbers("shares")? })
    }
}

#[extendr]
fn rs_knox(pattern: Robj, snapping: Robj, knox: Robj) -> Robj {
    guard(|| {
        let (recorded, knox) = (recorded(borrow(&pattern)?, &snapping)?, read::<Knox>(&knox)?);
        let table = compute(|| knox.estimate(&recorded))?;
        Ok(tagged!(
            "fit/knox",
            expected = table.expected,
            excess = table.excess,
            least_variances = table.least_variances,
            variances = table.variances,
            freedom = table.freedom,
            exceeded = table.exceeded
        ))
    })
}

#[extendr]
fn rs_fit_spacetime(pattern: Robj, snapping: Robj, estimator: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let estimator: TransientClusters = read(&estimator)?;
        let fit = compute(|| estimator.fit(&recorded))?;
        Ok(tagged!(
            "fit/spacetime",
            parameters = fit.parameters.to_vec(),
            lower = fit.bounds[0].to_vec(),
            upper = fit.bounds[1].to_vec(),
            covariance = fit.covariance,
            freedom = fit.freedom.to_vec(),
            exceeded = fit.exceeded,
            bins = fit.bins.concat()
        ))
    })
}

#[extendr]
fn rs_simulate_spacetime(process: Robj, seed: f64) -> Robj {
    guard(|| {
        let (process, seed) = (read::<TransientProcess>(&process)?, lists::seed(seed));
        let events = compute(|| process.simulate(seed))?;
        let (places, times): (Vec<Point>, Vec<f64>) = events.into_iter().unzip();
        Ok(tagged!("dated", events = points_to_r(&places), times = times))
    })
}

extendr_module! {
    mod space_time;
    fn rs_knox;
    fn rs_fit_spacetime;
    fn rs_simulate_spacetime;
}
