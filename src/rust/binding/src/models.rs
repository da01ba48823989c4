//! Models and their theoretical curves.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{Bounds, Cluster, Lgcp, Model, Parameters, Result, model_k, model_pcf};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch};

/// The field `model`, from `as_model()`.
pub fn model(fields: &Fields) -> Result<Arc<dyn Model>> {
    let model = fields.child("model")?;
    let shape = |name: &str| model.child("shape")?.scalar::<f64>(name);
    Ok(match model.scalar::<String>("family")?.as_str() {
        "exponential" => Arc::new(Lgcp::Exponential),
        "gauss" => Arc::new(Lgcp::Stable { alpha: 2.0 }),
        "stable" => Arc::new(Lgcp::Stable { alpha: shape("alpha")? }),
        "matern" => Arc::new(Lgcp::Matern { nu: shape("nu")? }),
        "gencauchy" => {
            Arc::new(Lgcp::GeneralisedCauchy { alpha: shape("alpha")?, beta: shape("beta")? })
        }
        "thomas" => Arc::new(Cluster::Thomas),
        "matclust" => Arc::new(Cluster::Matern),
        "cauchy" => Arc::new(Cluster::Cauchy),
        "vargamma" => Arc::new(Cluster::VarianceGamma { nu: shape("nu")? }),
        _ => return Err(mismatch("model")),
    })
}

/// A field from `to_core()`.
pub fn parameters(fields: &Fields, name: &str) -> Result<Parameters> {
    fields.pair(name).map(|[scale, strength]| Parameters { scale, strength })
}

pub fn parameters_to_r(parameters: Parameters) -> [f64; 2] {
    [parameters.scale, parameters.strength]
}

/// The fields from `bounds_for_core()`.
pub fn bounds(fields: &Fields) -> Result<Bounds> {
    Ok(Bounds { lower: parameters(fields, "least")?, upper: parameters(fields, "most")? })
}

// The distances must increase.
#[extendr]
fn rs_model_curve(spec: Robj) -> List {
    guard(|| {
        let spec = Fields::new(&spec)?;
        let (model, parameters, r) =
            (model(&spec)?, parameters(&spec, "parameters")?, spec.numbers("r")?);
        let curve = if spec.scalar::<String>("statistic")? == "K" { model_k } else { model_pcf };
        Ok(compute(|| curve(model.as_ref(), parameters, &r)))
    })
}

extendr_module! {
    mod models;
    fn rs_model_curve;
}
