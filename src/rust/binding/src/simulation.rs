//! Simulated patterns, and studies made of them.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{
    Domain, Method, Precision, Result, Scheme, Seed, Simulator, Study, Treatment, simulate_many,
    uniform_points,
};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch, numbers, points_to_r, raster_to_r};
use crate::fitting::{diagnosis_name, minimum_contrast};
use crate::models::{model, parameters};
use crate::snapping::{partition, shares};

fn domain(fields: &Fields) -> Result<Domain> {
    Ok(Domain {
        window: Arc::new(fields.child("window")?.window()?),
        mean: Arc::new(fields.child("mean")?.raster()?),
        pixel: fields.optional_number("eps"),
    })
}

/// What `process_for_core()` returns.
pub fn process(fields: &Fields) -> Result<(Domain, Box<dyn Simulator>)> {
    let (domain, model, parameters) =
        (domain(fields)?, model(fields)?, parameters(fields, "parameters")?);
    let simulator = compute(|| model.simulator(parameters, &domain))?;
    Ok((domain, simulator))
}

#[extendr]
fn rs_simulate(spec: Robj, settings: Robj) -> List {
    guard(|| {
        let (_, simulator) = process(&Fields::new(&spec)?)?;
        let settings = Fields::new(&settings)?;
        let (seed, count) = (settings.seed()?, settings.scalar::<u64>("nsim")?);
        let keeps_field: bool = settings.scalar("field")?;
        let patterns = compute(|| simulate_many(simulator.as_ref(), count, keeps_field, seed))?;
        Ok(List::from_values(patterns.into_iter().map(|drawn| {
            list!(
                events = points_to_r(&drawn.events),
                field = drawn.field.as_ref().map_or(r!(NULL), raster_to_r)
            )
        })))
    })
}

// The same points every time, for a design that must not depend on R's seed.
#[extendr]
fn rs_uniform_points(window: Robj, count: usize) -> List {
    guard(|| {
        Ok(points_to_r(&uniform_points(
            &Fields::new(&window)?.window()?,
            count,
            Seed(count as u64),
        )))
    })
}

fn method(fields: &Fields) -> Result<Method> {
    Ok(match fields.scalar::<String>("method")?.as_str() {
        "MC" | "MMC" => Method::Contrast { delta: fields.scalar("delta")? },
        "MC-I" => Method::Delete,
        "MC-II" => Method::Jitter { radius: fields.scalar("radius")? },
        "MC-III" => Method::Redistribute,
        "MC-exact" => Method::ExactOnly,
        "snapped" => Method::Censored { infers_classes: false },
        "snapped-inferred" => Method::Censored { infers_classes: true },
        _ => return Err(mismatch("method")),
    })
}

#[extendr]
fn rs_study(spec: Robj, replicates: Robj) -> List {
    guard(|| {
        let spec = Fields::new(&spec)?;
        let (domain, simulator) = process(&spec.child("process")?)?;
        let partitions = spec.each("partitions", partition)?;
        let treatments = spec.each("treatments", |fields| {
            let cells = fields
                .indices("partitions")?
                .into_iter()
                .map(|index| Precision::Cell(partitions[index].clone()));
            let precisions = std::iter::once(Precision::Near(None)).chain(cells).collect();
            Ok(Treatment {
                name: fields.scalar("name")?,
                scheme: Scheme { precisions, shares: shares(fields)? },
                estimator: minimum_contrast(&fields.child("estimator")?)?,
                methods: fields.each("methods", method)?,
            })
        })?;
        let seed = spec.seed()?.named(&spec.scalar::<String>("name")?);
        let replicates: Vec<u64> =
            numbers(&replicates, "replicates")?.iter().map(|&k| k as u64).collect();
        let outcomes = compute(|| Study { domain, simulator, treatments }.run(seed, &replicates));

        let fits = || outcomes.iter().map(|outcome| outcome.fit.as_ref());
        let estimates = || fits().map(|fit| fit.ok().map(|fit| fit.0));
        Ok(list!(
            n = outcomes.iter().map(|outcome| outcome.events as i32).collect_robj(),
            scale =
                estimates().map(|estimate| estimate.map(|estimate| estimate.scale)).collect_robj(),
            strength = estimates()
                .map(|estimate| estimate.map(|estimate| estimate.strength))
                .collect_robj(),
            diagnosis =
                fits().map(|fit| fit.map_or("failed", |fit| diagnosis_name(fit.1))).collect_robj(),
            reason = fits().map(|fit| fit.err().map_or("", |error| &error.message)).collect_robj()
        ))
    })
}

extendr_module! {
    mod simulation;
    fn rs_simulate;
    fn rs_study;
    fn rs_uniform_points;
}
