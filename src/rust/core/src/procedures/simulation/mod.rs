//! Simulating point processes.

mod binned_field;
mod cluster;
mod cox;
mod transient;

use std::sync::Arc;

pub(crate) use binned_field::{BATCH, BinnedField};
pub(crate) use cluster::ClusterSimulator;
pub(crate) use cox::CoxSimulator;
pub use transient::TransientProcess;

use crate::data::raster::Raster;
use crate::geometry::{Point, Window};
use crate::numeric::random::Seed;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_tasks;

/// The most events that one pattern may have.
const MAX_EVENTS: f64 = 5e7;

/// A coordinate or a pixel is copied several times on its way to the caller.
const BYTES_PER_NUMBER: f64 = 32.0;

/// Where to simulate, and with what mean.
#[derive(Debug, Clone)]
pub struct Domain {
    /// The window.
    pub window: Arc<Window>,
    /// The mean intensity.
    pub mean: Arc<Raster>,
    /// The side of a random field's pixels; by default chosen from the scale.
    pub pixel: Option<f64>,
}

/// One simulated pattern.
#[derive(Debug, Clone)]
pub struct Realisation {
    /// The events, all in the window.
    pub events: Vec<Point>,
    /// The Gaussian field, for a model that has one.
    pub field: Option<Raster>,
}

/// A model, prepared for drawing many patterns in one domain.
pub trait Simulator: Send + Sync {
    /// The pattern that belongs to `seed`.
    fn simulate(&self, seed: Seed) -> Result<Realisation>;
}

/// Draws `count` patterns, unless the first shows that they would not fit in memory.
pub fn simulate_many(
    simulator: &dyn Simulator,
    count: u64,
    keeps_field: bool,
    seed: Seed,
) -> Result<Vec<Realisation>> {
    let draw = |&index: &u64| {
        let drawn = simulator.simulate(seed.child(index))?;
        Ok(Realisation { field: drawn.field.filter(|_| keeps_field), ..drawn })
    };
    let first = draw(&0)?;
    let each =
        2 * first.events.len() + first.field.as_ref().map_or(0, |field| field.values().len());
    check_output(each, count)?;
    let rest: Vec<u64> = (1..count).collect();
    std::iter::once(Ok(first)).chain(map_tasks(&rest, draw)).collect()
}

/// Fails if `count` patterns of `each` coordinates and pixels are too much to return.
pub fn check_output(each: usize, count: u64) -> Result<()> {
    const MAX_NUMBERS: f64 = 5e8;
    if each as f64 * count as f64 > MAX_NUMBERS {
        return Err(Error::new(
            "limit",
            format!(
                "One call can return at most {MAX_NUMBERS:e} coordinates and pixels, but each \
                 pattern has about {each}. Lower `nsim`."
            ),
        ));
    }
    check_memory((BYTES_PER_NUMBER * each as f64 + 400.0) * count as f64, "Lower `nsim`.")
}

fn check_size(expected: f64) -> Result<()> {
    if expected <= MAX_EVENTS {
        return check_memory(2.0 * BYTES_PER_NUMBER * expected, "Lower `lambda`.");
    }
    Err(Error::new(
        "limit",
        format!(
            "A simulated pattern can have at most {MAX_EVENTS:e} events, but this one needs about \
             {expected:.1e}. Check that `lambda` is in events per unit area."
        ),
    ))
}
