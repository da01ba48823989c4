//! Simulated patterns.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::components::models::Model;
use spatmmc_core::geometry::{Window, uniform_points};
use spatmmc_core::numeric::random::Seed;
use spatmmc_core::procedures::simulation::{Domain, Simulator, check_output, simulate_many};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::{points_to_r, raster_to_r};
use crate::lists::{self, Fields, FromR, list_to_r, read, tagged};
use crate::maps::field_simulator;
use crate::models::parameters;

/// A model with its parameters, ready to be drawn.
pub struct Process {
    pub window: Arc<Window>,
    pub simulator: Box<dyn Simulator>,
    pub parameter_count: usize,
}

impl FromR for Process {
    const TYPE: &'static str = "process";

    fn from_r(fields: &Fields) -> Result<Self> {
        let window: Arc<Window> = Arc::new(fields.child("window")?);
        if fields.variant() == "field" {
            let simulator = Box::new(field_simulator(fields, window.clone())?);
            let parameter_count = fields.strings("parameters")?.len();
            return Ok(Self { window, simulator, parameter_count });
        }
        let domain = Domain {
            window,
            mean: Arc::new(fields.child("mean")?),
            pixel: fields.optional("eps", Fields::scalar)?,
        };
        let model: Arc<dyn Model> = fields.child("model")?;
        let parameters = parameters(&fields.get("parameters")?, model.as_ref())?;
        let simulator = compute(|| model.simulator(&parameters, &domain))?;
        Ok(Self { window: domain.window, simulator, parameter_count: parameters.len() })
    }
}

#[extendr]
fn rs_simulate(process: Robj, count: u64, keeps_field: bool, seed: f64) -> Robj {
    guard(|| {
        let (simulator, seed) = (read::<Process>(&process)?.simulator, lists::seed(seed));
        let patterns = compute(|| simulate_many(simulator.as_ref(), count, keeps_field, seed))?;
        list_to_r(patterns, |drawn| {
            let field = drawn.field.as_ref().map(raster_to_r).unwrap_or_default();
            tagged!("realisation", events = points_to_r(&drawn.events), field = field)
        })
    })
}

// For patterns that R draws in batches.
#[extendr]
fn rs_check_output(each: usize, count: u64) -> Robj {
    guard(|| check_output(each, count))
}

// The same points every time, for a design that must not depend on R's seed.
#[extendr]
fn rs_uniform_points(shape: Robj, count: usize) -> Robj {
    guard(|| Ok(points_to_r(&uniform_points(&read(&shape)?, count, Seed(count as u64)))))
}

extendr_module! {
    mod simulation;
    fn rs_simulate;
    fn rs_check_output;
    fn rs_uniform_points;
}
