//! Models and their theoretical curves.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::components::models::{Cluster, Lgcp, Model, model_k, model_pcf};
use spatmmc_core::estimators::contrast::Statistic;
use spatmmc_core::numeric::box_search::Bounds;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, check_room_for, mismatch, numbers, read};

impl FromR for Arc<dyn Model> {
    const TYPE: &'static str = "model";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(match (fields.scalar::<String>("family")?.as_str(), &fields.numbers("shape")?[..]) {
            ("exponential", []) => Arc::new(Lgcp::Exponential),
            ("gauss", []) => Arc::new(Lgcp::Stable { alpha: 2.0 }),
            ("stable", &[alpha]) => Arc::new(Lgcp::Stable { alpha }),
            ("matern", &[nu]) => Arc::new(Lgcp::Matern { nu }),
            ("gencauchy", &[alpha, beta]) => Arc::new(Lgcp::GeneralisedCauchy { alpha, beta }),
            ("thomas", []) => Arc::new(Cluster::Thomas),
            ("matclust", []) => Arc::new(Cluster::Matern),
            ("cauchy", []) => Arc::new(Cluster::Cauchy),
            ("vargamma", &[nu]) => Arc::new(Cluster::VarianceGamma { nu }),
            _ => return Err(mismatch("model")),
        })
    }
}

pub fn parameters(values: &Robj, model: &dyn Model) -> Result<Vec<f64>> {
    let values = numbers(values, "parameters")?;
    if values.len() == model.parameter_count() {
        Ok(values.to_vec())
    } else {
        Err(mismatch("parameters"))
    }
}

/// The fields `model`, `lower` and `upper`.
pub fn model_and_bounds(fields: &Fields) -> Result<(Arc<dyn Model>, Bounds)> {
    let model: Arc<dyn Model> = fields.child("model")?;
    let end = |name: &str| parameters(&fields.get(name)?, model.as_ref());
    let bounds = Bounds { lower: end("lower")?, upper: end("upper")? };
    Ok((model, bounds))
}

// The distances must increase.
#[extendr]
fn rs_model_curve(model: Robj, values: Robj, statistic: Robj, r: Robj) -> Robj {
    guard(|| {
        let model: Arc<dyn Model> = read(&model)?;
        let (parameters, r) = (parameters(&values, model.as_ref())?, numbers(&r, "r")?);
        check_room_for(r.len())?;
        let curve =
            if read::<Statistic>(&statistic)? == Statistic::K { model_k } else { model_pcf };
        Ok(compute(|| curve(model.as_ref(), &parameters, r)))
    })
}

extendr_module! {
    mod models;
    fn rs_model_curve;
}
