//! Empirical curves, and minimum contrast.

use extendr_api::prelude::*;
use spatmmc_core::estimators::contrast::{
    Contrast, Curve, CurveFitter, CurveRecipe, MinimumContrast, Statistic,
};
use spatmmc_core::runtime::error::Result;
use spatmmc_core::spatial::pairs::{PairCorrection, PoissonNoise};

use crate::boundary::{compute_unless, guard};
use crate::estimators::estimate_to_r;
use crate::lists::{Fields, FromR, numbers, read, tagged};
use crate::models::model_and_bounds;
use crate::pattern::borrow;

const CORRECTIONS: [(&str, PairCorrection); 4] = [
    ("isotropic", PairCorrection::Isotropic),
    ("translation", PairCorrection::Translation),
    ("border", PairCorrection::Border),
    ("none", PairCorrection::None),
];

impl FromR for Statistic {
    const TYPE: &'static str = "statistic";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "K" => Ok(Self::K),
            "pcf" => Ok(Self::PairCorrelation {
                half_width: fields.optional("half_width", Fields::scalar)?,
            }),
            _ => fields.unknown_variant(),
        }
    }
}

impl FromR for CurveRecipe {
    const TYPE: &'static str = "recipe";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            statistic: fields.child("statistic")?,
            r: fields.numbers("r")?,
            correction: fields.choice("correction", &CORRECTIONS)?,
            renormalise: fields.scalar("renormalise")?,
            samples_pairs: fields.scalar("samples_pairs")?,
        })
    }
}

impl FromR for Curve {
    const TYPE: &'static str = "curve";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (area, events) = (fields.scalar("area")?, fields.scalar("effective_count")?);
        Ok(Self {
            statistic: fields.child("statistic")?,
            r: fields.numbers("r")?,
            values: fields.numbers("values")?,
            noise: PoissonNoise::new(fields.rect()?, area, events),
        })
    }
}

pub fn curve_to_r(curve: Curve) -> Robj {
    let half_width = match curve.statistic {
        Statistic::K => None,
        Statistic::PairCorrelation { half_width } => half_width,
    };
    let events = curve.noise.events();
    tagged!("empirical", values = curve.values, effective_count = events, half_width = half_width)
}

impl FromR for CurveFitter {
    const TYPE: &'static str = "fitter";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (model, bounds) = model_and_bounds(fields)?;
        let contrast = Contrast {
            delta: fields.scalar("delta")?,
            q: fields.scalar("q")?,
            p: fields.scalar("p")?,
        };
        Ok(Self { model, contrast, bounds })
    }
}

impl FromR for MinimumContrast {
    const TYPE: &'static str = "estimator";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            intensity: fields.child("intensity")?,
            recipe: fields.child("recipe")?,
            fitter: fields.child("fitter")?,
        })
    }
}

// With no intensities, the homogeneous version.
#[extendr]
fn rs_curve(pattern: Robj, intensities: Robj, recipe: Robj) -> Robj {
    guard(|| {
        let (pattern, recipe) = (borrow(&pattern)?, read::<CurveRecipe>(&recipe)?);
        let intensities = Some(numbers(&intensities, "intensities")?).filter(|all| !all.is_empty());
        let is_brief = recipe.is_brief(pattern);
        Ok(curve_to_r(compute_unless(is_brief, || recipe.of_pattern(pattern, intensities))))
    })
}

#[extendr]
fn rs_fit_curve(curve: Robj, fitter: Robj) -> Robj {
    guard(|| {
        let (curve, fitter) = (read::<Curve>(&curve)?, read::<CurveFitter>(&fitter)?);
        let fit = compute_unless(fitter.bounds.is_brief(), || fitter.fit(&curve))?;
        Ok(tagged!(
            "fit/contrast",
            estimate = estimate_to_r(fit.estimate),
            contrast = fit.contrast,
            fitted = fit.fitted
        ))
    })
}

extendr_module! {
    mod contrast;
    fn rs_curve;
    fn rs_fit_curve;
}
