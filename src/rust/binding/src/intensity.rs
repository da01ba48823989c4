//! Kernel estimates of the intensity.

use extendr_api::prelude::*;
use spatmmc_core::{EdgeCorrection, Kernel, Result, Smoothing};

use crate::boundary::{compute, guard};
use crate::convert::Fields;
use crate::pattern::borrow;

const EDGES: [(&str, EdgeCorrection); 3] = [
    ("diggle", EdgeCorrection::Diggle),
    ("uniform", EdgeCorrection::Uniform),
    ("none", EdgeCorrection::None),
];

pub fn kernel(recipe: &Fields) -> Result<Kernel> {
    let smoothing = if recipe.scalar("adaptive")? {
        Smoothing::Adaptive { pilot: recipe.optional_number("pilot"), trim: recipe.scalar("trim")? }
    } else {
        Smoothing::Fixed
    };
    Ok(Kernel {
        bandwidth: recipe.optional_number("bandwidth"),
        smoothing,
        edge: recipe.choice("edge", &EDGES)?,
    })
}

// With no targets, the intensity at each event.
#[extendr]
fn rs_kernel_intensity(pattern: Robj, recipe: Robj, targets: Robj) -> List {
    guard(|| {
        let (pattern, kernel) = (borrow(&pattern)?, kernel(&Fields::new(&recipe)?)?);
        let targets = if targets.is_null() { None } else { Some(Fields::new(&targets)?.points()?) };
        let (values, bandwidth) = compute(|| {
            let estimate = kernel.estimate(pattern)?;
            let values = match targets {
                Some(targets) => estimate.at(&targets),
                None => pattern.per_event(&estimate.at_locations()),
            };
            Result::Ok((values, estimate.bandwidth()))
        })?;
        Ok(list!(values = values, bandwidth = bandwidth))
    })
}

extendr_module! {
    mod intensity;
    fn rs_kernel_intensity;
}
