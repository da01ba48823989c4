//! The Knox table, the fit of transient clusters, and their simulators.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::estimators::space_time::{
    FittedProcess, Knox, MOST_CANDIDATES, PairBands, Shuffles, SimulatedEvent, TransientClusters,
};
use spatmmc_core::geometry::Point;
use spatmmc_core::numeric::random::Seed;
use spatmmc_core::procedures::simulation::{Domain, TransientProcess};
use spatmmc_core::procedures::snapping::Recorded;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::points_to_r;
use crate::lists::{self, Fields, FromR, indices_to_r, list_to_r, mismatch, read, tagged};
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
    const TYPE: &'static str = "transient";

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

fn fitted_process(
    recorded: &Recorded,
    parameters: &[f64],
    tick: f64,
    seed: Seed,
) -> Result<FittedProcess> {
    let parameters = parameters.try_into().map_err(|_| mismatch("parameters"))?;
    Ok(compute(|| FittedProcess::new(recorded, parameters, tick, seed.named("process"))))
}

/// The rate at which the peaks of the clusters are cut off, or nothing if they are whole.
fn truncation(process: &FittedProcess) -> Vec<f64> {
    Vec::from_iter(process.is_truncated().then_some(MOST_CANDIDATES))
}

/// The places and the times of a simulated pattern. The last two fields are for a recorded one.
#[derive(Default)]
struct Replicate {
    places: Vec<Point>,
    times: Vec<f64>,
    sources: Vec<usize>,
    snapped: Vec<bool>,
}

fn replicate(process: &FittedProcess, events: &[SimulatedEvent], snaps: bool) -> Result<Replicate> {
    if !snaps {
        let (places, times) = events.iter().map(|event| (event.place, event.time)).unzip();
        return Ok(Replicate { places, times, ..Replicate::default() });
    }
    let recorded = process.record(events)?;
    Ok(Replicate {
        places: recorded.pattern().events(),
        times: recorded.pattern().marks().times.iter().flatten().map(|own| own.start).collect(),
        sources: events.iter().map(|event| event.source).collect(),
        snapped: recorded.classes().map(|class| recorded.is_snapped(class)).collect(),
    })
}

#[extendr]
fn rs_simulate_dated_fit(
    pattern: Robj,
    snapping: Robj,
    parameters: &[f64],
    tick: f64,
    count: u64,
    snaps: bool,
    seed: f64,
) -> Robj {
    guard(|| {
        let (recorded, seed) = (recorded(borrow(&pattern)?, &snapping)?, lists::seed(seed));
        let process = fitted_process(&recorded, parameters, tick, seed)?;
        let drawn =
            compute(|| process.map(count, seed, |events| replicate(&process, &events, snaps)));
        let patterns = list_to_r(drawn.into_iter().collect::<Result<_>>()?, |one| {
            tagged!(
                "replicate/dated",
                events = points_to_r(&one.places),
                times = one.times,
                sources = indices_to_r(one.sources),
                snapped = one.snapped
            )
        })?;
        Ok(tagged!("replicates", patterns = patterns, truncation = truncation(&process)))
    })
}

// `bands` is a list tagged "knox", which also has the number of patterns and the seed.
#[extendr]
fn rs_compare_dated_fit(pattern: Robj, snapping: Robj, parameters: &[f64], bands: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let Knox { distances, lags, tick, shuffles: Shuffles { count, seed } } = read(&bands)?;
        let process = fitted_process(&recorded, parameters, tick, seed)?;
        let bands = PairBands { distances, lags, tick };
        let counts = compute(|| bands.compare(&recorded, &process, count as u64, seed))?.concat();
        let [observed, expected] = [0, 1].map(|k| Vec::from_iter(counts.iter().map(|own| own[k])));
        Ok(tagged!(
            "comparison",
            observed = observed,
            expected = expected,
            truncation = truncation(&process)
        ))
    })
}

extendr_module! {
    mod space_time;
    fn rs_knox;
    fn rs_fit_spacetime;
    fn rs_simulate_spacetime;
    fn rs_simulate_dated_fit;
    fn rs_compare_dated_fit;
}
