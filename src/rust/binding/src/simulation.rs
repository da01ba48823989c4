//! Simulated patterns.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{Domain, Result, Seed, Simulator, check_output, simulate_many, uniform_points};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, list_to_r, points_to_r, raster_to_r};
use crate::models::{model, parameters};
use crate::window::window;

fn domain(fields: &Fields) -> Result<Domain> {
    Ok(Domain {
        window: Arc::new(window(&fields.child("window")?)?),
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
        list_to_r(patterns, |drawn| {
            let field = drawn.field.as_ref().map(raster_to_r);
            list!(events = points_to_r(&drawn.events), field = field.unwrap_or_default()).into()
        })
    })
}

// For patterns that R draws in batches.
#[extendr]
fn rs_check_output(each: usize, count: u64) -> List {
    guard(|| check_output(each, count))
}

// The same points every time, for a design that must not depend on R's seed.
#[extendr]
fn rs_uniform_points(shape: Robj, count: usize) -> List {
    guard(|| {
        Ok(points_to_r(&uniform_points(&window(&Fields::new(&shape)?)?, count, Seed(count as u64))))
    })
}

extendr_module! {
    mod simulation;
    fn rs_simulate;
    fn rs_check_output;
    fn rs_uniform_points;
}
