//! What the estimators have in common.

use extendr_api::prelude::*;
use spatmmc_core::estimators::censored::CensoredPairs;
use spatmmc_core::estimators::contrast::MinimumContrast;
use spatmmc_core::estimators::{Diagnosis, Estimate, Estimator};
use spatmmc_core::runtime::error::Result;

use crate::lists::{Fields, FromR, tagged};

impl FromR for Box<dyn Estimator> {
    const TYPE: &'static str = "estimator";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "contrast" => Ok(Box::new(MinimumContrast::from_r(fields)?)),
            "censored" => Ok(Box::new(CensoredPairs::from_r(fields)?)),
            _ => fields.unknown_variant(),
        }
    }
}

pub fn diagnosis_name(diagnosis: Diagnosis) -> &'static str {
    match diagnosis {
        Diagnosis::NotConverged => "not_converged",
        Diagnosis::NoClustering => "no_clustering",
        Diagnosis::Collapsed => "collapsed",
        Diagnosis::Unresolved => "unresolved",
        Diagnosis::OnBound => "on_bound",
        Diagnosis::FromPrior => "prior",
        Diagnosis::Divergent => "divergent",
        Diagnosis::Sound => "sound",
    }
}

pub fn estimate_to_r(estimate: Estimate) -> Robj {
    let Estimate { parameters, diagnosis } = estimate;
    tagged!("estimate", parameters = parameters, diagnosis = diagnosis_name(diagnosis))
}
