//! The empirical K-function, and minimum contrast fits to it.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{
    Bounds, Contrast, Correction, Diagnosis, FitSettings, Lgcp, MinimumContrast, Model, Parameters,
    PoissonNoise, Result, Weights, fit_k, k_function,
};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, numbers};
use crate::intensity::intensity;
use crate::pattern::borrow;

const CORRECTIONS: [(&str, Correction); 4] = [
    ("isotropic", Correction::Isotropic),
    ("translation", Correction::Translation),
    ("border", Correction::Border),
    ("none", Correction::None),
];

pub fn model(_fields: &Fields) -> Result<Arc<dyn Model>> {
    Ok(Arc::new(Lgcp))
}

/// What `estimator_for_core()` returns.
pub fn minimum_contrast(fields: &Fields) -> Result<MinimumContrast> {
    Ok(MinimumContrast {
        model: model(&fields.child("model")?)?,
        intensity: intensity(&fields.child("intensity")?)?,
        r: fields.numbers("r")?,
        correction: fields.choice("correction", &CORRECTIONS)?,
        renormalise: fields.scalar("renormalise")?,
        settings: fit_settings(fields)?,
    })
}

pub fn parameters([scale, strength]: [f64; 2]) -> Parameters {
    Parameters { scale, strength }
}

fn fit_settings(fields: &Fields) -> Result<FitSettings> {
    Ok(FitSettings {
        contrast: Contrast {
            delta: fields.scalar("delta")?,
            q: fields.scalar("q")?,
            p: fields.scalar("p")?,
        },
        bounds: Bounds {
            lower: parameters(fields.pair("lower")?),
            upper: parameters(fields.pair("upper")?),
        },
    })
}

pub fn diagnosis_name(diagnosis: Diagnosis) -> &'static str {
    match diagnosis {
        Diagnosis::NoClustering => "no_clustering",
        Diagnosis::Collapsed => "collapsed",
        Diagnosis::OnBound => "on_bound",
        Diagnosis::Sound => "sound",
    }
}

// With no intensities, the homogeneous K.
#[extendr]
fn rs_k_function(pattern: Robj, intensities: Robj, settings: Robj) -> List {
    guard(|| {
        let (pattern, intensities) = (borrow(&pattern)?, numbers(&intensities, "intensities")?);
        let settings = Fields::new(&settings)?;
        let (r, renormalise) = (settings.numbers("r")?, settings.scalar("renormalise")?);
        let correction = settings.choice("correction", &CORRECTIONS)?;
        let (k, effective_count) = compute(|| {
            let weights = match intensities {
                [] => Weights::homogeneous(pattern),
                _ => Weights::inhomogeneous(pattern, intensities, renormalise),
            };
            (k_function(pattern, &weights, &r, correction), weights.effective_count())
        });
        Ok(list!(k = k, effective_count = effective_count))
    })
}

#[extendr]
fn rs_fit_k(curve: Robj, settings: Robj) -> List {
    guard(|| {
        let (curve, settings) = (Fields::new(&curve)?, fit_settings(&Fields::new(&settings)?)?);
        let (r, empirical) = (curve.numbers("r")?, curve.numbers("empirical")?);
        let noise = PoissonNoise::new(
            curve.rect()?,
            curve.scalar("area")?,
            curve.scalar("effective_count")?,
        );
        let fit = compute(|| fit_k(&Lgcp, &r, &empirical, &settings, noise))?;
        Ok(list!(
            parameters = [fit.parameters.scale, fit.parameters.strength],
            contrast = fit.contrast,
            fitted = fit.fitted,
            diagnosis = diagnosis_name(fit.diagnosis)
        ))
    })
}

extendr_module! {
    mod fitting;
    fn rs_k_function;
    fn rs_fit_k;
}
