//! Empirical curves, and both estimators.

use extendr_api::prelude::*;
use spatmmc_core::{
    CensoredPairs, Contrast, Correction, Curve, Diagnosis, Estimator, FitSettings, MinimumContrast,
    PoissonNoise, Result, Statistic, Summary, Weights, fit_curve,
};

use crate::bandwidth::choice_to_r;
use crate::boundary::{compute, compute_unless, guard};
use crate::convert::{Fields, numbers};
use crate::intensity::intensity;
use crate::models::{bounds, model, parameters_to_r};
use crate::pattern::borrow;
use crate::snapping::recorded;

const CORRECTIONS: [(&str, Correction); 4] = [
    ("isotropic", Correction::Isotropic),
    ("translation", Correction::Translation),
    ("border", Correction::Border),
    ("none", Correction::None),
];

fn statistic(fields: &Fields) -> Result<Statistic> {
    let pcf = Statistic::PairCorrelation { half_width: fields.optional_number("half_width") };
    fields.choice("statistic", &[("K", Statistic::K), ("pcf", pcf)])
}

pub fn summary(fields: &Fields) -> Result<Summary> {
    Ok(Summary {
        intensity: intensity(&fields.child("intensity")?)?,
        statistic: statistic(fields)?,
        r: fields.numbers("r")?,
        correction: fields.choice("correction", &CORRECTIONS)?,
        renormalise: fields.scalar("renormalise")?,
    })
}

fn fit_settings(fields: &Fields) -> Result<FitSettings> {
    let contrast =
        Contrast { delta: fields.scalar("delta")?, q: fields.scalar("q")?, p: fields.scalar("p")? };
    Ok(FitSettings { contrast, bounds: bounds(fields)? })
}

/// What `estimator_for_core()` returns for `mmc()`.
pub fn minimum_contrast(fields: &Fields) -> Result<MinimumContrast> {
    Ok(MinimumContrast {
        model: model(fields)?,
        summary: summary(fields)?,
        settings: fit_settings(fields)?,
    })
}

/// What it returns for `fit_snapped()`.
pub fn censored_pairs(fields: &Fields) -> Result<CensoredPairs> {
    let intensity = intensity(&fields.child("intensity")?)?;
    Ok(CensoredPairs {
        model: model(fields)?,
        intensity,
        rmax: fields.scalar("rmax")?,
        bounds: bounds(fields)?,
    })
}

pub fn estimator(fields: &Fields) -> Result<Estimator> {
    match fields.optional("delta") {
        Some(_) => minimum_contrast(fields).map(Estimator::Contrast),
        None => censored_pairs(fields).map(Estimator::Censored),
    }
}

pub fn diagnosis_name(diagnosis: Diagnosis) -> &'static str {
    match diagnosis {
        Diagnosis::NoClustering => "no_clustering",
        Diagnosis::Collapsed => "collapsed",
        Diagnosis::Unresolved => "unresolved",
        Diagnosis::OnBound => "on_bound",
        Diagnosis::Sound => "sound",
    }
}

// With no intensities, the homogeneous version.
#[extendr]
fn rs_curve(pattern: Robj, intensities: Robj, settings: Robj) -> List {
    guard(|| {
        let (pattern, intensities) = (borrow(&pattern)?, numbers(&intensities, "intensities")?);
        let settings = Fields::new(&settings)?;
        let (r, renormalise) = (settings.numbers("r")?, settings.scalar("renormalise")?);
        let (statistic, correction) =
            (statistic(&settings)?, settings.choice("correction", &CORRECTIONS)?);
        let curve = compute_unless(Curve::is_brief(pattern, &r), || {
            let weights = match intensities {
                [] => Weights::homogeneous(pattern),
                _ => Weights::inhomogeneous(pattern, intensities, renormalise),
            };
            Curve::new(pattern, &weights, statistic, r, correction)
        });
        let half_width = if let Statistic::PairCorrelation { half_width } = curve.statistic {
            half_width
        } else {
            None
        };
        Ok(list!(
            empirical = curve.values,
            effective_count = curve.noise.events(),
            half_width = half_width
        ))
    })
}

#[extendr]
fn rs_fit_curve(curve: Robj, settings: Robj) -> List {
    guard(|| {
        let (curve, settings) = (Fields::new(&curve)?, Fields::new(&settings)?);
        let curve = Curve {
            statistic: statistic(&settings)?,
            r: curve.numbers("r")?,
            values: curve.numbers("empirical")?,
            noise: PoissonNoise::new(
                curve.rect()?,
                curve.scalar("area")?,
                curve.scalar("effective_count")?,
            ),
        };
        let (model, settings) = (model(&settings)?, fit_settings(&settings)?);
        let is_brief = settings.bounds.is_brief();
        let fit = compute_unless(is_brief, || fit_curve(model.as_ref(), &curve, &settings))?;
        Ok(list!(
            parameters = parameters_to_r(fit.parameters),
            contrast = fit.contrast,
            fitted = fit.fitted,
            diagnosis = diagnosis_name(fit.diagnosis)
        ))
    })
}

#[extendr]
fn rs_fit_snapped(pattern: Robj, snapping: Robj, settings: Robj) -> List {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &Fields::new(&snapping)?)?;
        let estimator = censored_pairs(&Fields::new(&settings)?)?;
        let (fit, bandwidth) = compute(|| {
            let (surface, choice) = estimator.intensity.surface(&recorded)?;
            Result::Ok((estimator.fit_with(&recorded, &surface)?, choice))
        })?;
        let bins = || fit.bins.iter();
        let pairs = list!(
            first = bins().map(|bin| bin.classes[0] as i32 + 1).collect_robj(),
            second = bins().map(|bin| bin.classes[1] as i32 + 1).collect_robj(),
            distance = bins().map(|bin| bin.distance).collect_robj(),
            observed = bins().map(|bin| bin.observed).collect_robj(),
            fitted = bins().map(|bin| bin.fitted).collect_robj(),
            poisson = bins().map(|bin| bin.poisson).collect_robj()
        );
        Ok(list!(
            parameters = parameters_to_r(fit.parameters),
            diagnosis = diagnosis_name(fit.diagnosis),
            range = fit.range,
            pairs = pairs,
            choice = bandwidth.map_or(r!(NULL), |choice| choice_to_r(choice).into())
        ))
    })
}

extendr_module! {
    mod fitting;
    fn rs_curve;
    fn rs_fit_curve;
    fn rs_fit_snapped;
}
