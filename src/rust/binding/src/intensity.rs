//! Kernel estimates of the intensity, and trends.

use extendr_api::prelude::*;
use spatmmc_core::{
    Bandwidth, EdgeCorrection, Intensity, Kernel, Level, Pixels, Result, Smoothing, Trend,
    auto_kernel, pilot_clusters,
};

use crate::bandwidth::{choice_to_r, search};
use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch, numbers, raster_to_r};
use crate::models::parameters_to_r;
use crate::pattern::borrow;
use crate::snapping::recorded;

const EDGES: [(&str, EdgeCorrection); 3] = [
    ("diggle", EdgeCorrection::Diggle),
    ("uniform", EdgeCorrection::Uniform),
    ("none", EdgeCorrection::None),
];

/// What `intensity_for_core()` returns.
pub fn intensity(fields: &Fields) -> Result<Intensity> {
    Ok(if fields.optional("kernel").is_some() {
        let recipe = fields.child("kernel")?;
        if recipe.get("bandwidth")?.as_str() == Some("auto") {
            Intensity::ChosenKernel(auto_kernel)
        } else {
            Intensity::Kernel(kernel(&recipe)?)
        }
    } else if fields.optional("surface").is_some() {
        Intensity::Known(fields.child("surface")?.raster()?.into())
    } else if fields.optional("trend").is_some() {
        Intensity::Trend(trend(&fields.child("trend")?)?.into())
    } else {
        Intensity::Constant
    })
}

/// The `design` from `resolve_formula()`.
fn trend(fields: &Fields) -> Result<Trend> {
    let (nearest, rows) = (fields.indices("nearest")?, fields.scalar("rows")?);
    let pixels = Pixels { bounds: fields.rect()?, columns: nearest.len() / rows, rows };
    Ok(Trend::new(pixels, &fields.numbers("terms")?, fields.indices("inside")?, nearest))
}

#[extendr]
fn rs_fit_trend(pattern: Robj, snapping: Robj, design: Robj, at_events: Robj) -> List {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &Fields::new(&snapping)?)?;
        let (trend, at_events) = (trend(&Fields::new(&design)?)?, numbers(&at_events, "terms")?);
        let fit = compute(|| trend.fit(&recorded, Some(at_events)))?;
        Ok(list!(
            coefficients = fit.coefficients,
            surface = raster_to_r(&fit.surface),
            at_events = fit.at_events
        ))
    })
}

fn kernel(recipe: &Fields) -> Result<Kernel> {
    let smoothing = if recipe.scalar("adaptive")? {
        Smoothing::Adaptive { pilot: recipe.optional_number("pilot"), trim: recipe.scalar("trim")? }
    } else {
        Smoothing::Fixed
    };
    let bandwidth = match recipe.optional_number("bandwidth") {
        Some(bandwidth) => Bandwidth::Given(bandwidth),
        None => Bandwidth::Selected(search(recipe)?),
    };
    Ok(Kernel { bandwidth, smoothing, edge: recipe.choice("edge", &EDGES)? })
}

// With no targets, the intensity at each event.
#[extendr]
fn rs_kernel_intensity(pattern: Robj, recipe: Robj, targets: Robj) -> List {
    guard(|| {
        let (pattern, kernel) = (borrow(&pattern)?, kernel(&Fields::new(&recipe)?)?);
        let targets = if targets.is_null() { None } else { Some(Fields::new(&targets)?.points()?) };
        let (values, choice, narrowest) = compute(|| {
            let estimate = kernel.estimate(pattern)?;
            let values = match targets {
                Some(targets) => estimate.at(&targets),
                None => pattern.per_event(&estimate.at_locations()),
            };
            Result::Ok((values, estimate.choice(), estimate.narrowest()))
        })?;
        Ok(list!(values = values, choice = choice_to_r(choice), narrowest = narrowest))
    })
}

#[extendr]
fn rs_auto_kernel(pattern: Robj, snapping: Robj, has_free_level: bool) -> List {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &Fields::new(&snapping)?)?;
        let level = if has_free_level { Level::Free } else { Level::Fixed };
        let kernel = compute(|| auto_kernel(&recorded, level))?;
        match (kernel.bandwidth, EDGES.iter().find(|entry| entry.1 == kernel.edge)) {
            (Bandwidth::Given(bandwidth), Some(entry)) => {
                Ok(list!(bandwidth = bandwidth, edge = entry.0))
            }
            _ => Err(mismatch("kernel")),
        }
    })
}

// NULL if no clusters can be measured.
#[extendr]
fn rs_pilot_clusters(pattern: Robj, snapping: Robj) -> List {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &Fields::new(&snapping)?)?;
        let clusters = compute(|| pilot_clusters(&recorded))?;
        Ok(clusters.map_or(r!(NULL), |clusters| parameters_to_r(clusters).into()))
    })
}

extendr_module! {
    mod intensity;
    fn rs_kernel_intensity;
    fn rs_auto_kernel;
    fn rs_pilot_clusters;
    fn rs_fit_trend;
}
