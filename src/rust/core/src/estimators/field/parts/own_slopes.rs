//! What each stratum adds to the slopes of the risk, and to the log odds of being snapped.

use std::sync::Arc;

use super::precision::{self, Precision};
use crate::estimators::field::ground::cover::Cover;
use crate::estimators::field::ground::design::{Coefficient, SLOPE_SPREAD};
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::contrasts::{Contrasted, Contrasts};
use crate::estimators::field::model::parameters::Data;
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::regression::{Columns, Slopes, normal_slopes_on};
use crate::estimators::field::model::term::Basis;

pub(crate) const NAME: &str = "slopes of strata";
pub(crate) const OF_PRECISION: &str = "precision of strata";

#[derive(Debug)]
pub(super) struct OwnSlopes;

impl Part for OwnSlopes {
    fn name(&self) -> &str {
        NAME
    }

    fn layer(&self) -> Layer {
        Layer::OwnRisk
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.strata.columns.is_empty()
    }

    fn form(&self, setting: &Setting) -> Form {
        let strata = &setting.surface.baseline.strata;
        contrasted(setting, &strata.columns, &strata.coefficients, SLOPE_SPREAD)
    }
}

#[derive(Debug)]
pub(super) struct OwnPrecision;

impl Part for OwnPrecision {
    fn name(&self) -> &str {
        OF_PRECISION
    }

    fn layer(&self) -> Layer {
        Layer::OwnPrecision
    }

    fn is_default(&self, data: &Data) -> bool {
        !data.baseline.strata.labels.is_empty() && Precision.is_default(data)
    }

    fn form(&self, setting: &Setting) -> Form {
        let intercept = Coefficient { name: "snapped_".into(), weights: vec![0.0, 1.0] };
        let ones = vec![1.0; setting.surface.baseline.strata.profile_count()];
        contrasted(setting, &[ones], &[intercept], precision::SPREAD)
    }
}

/// Each of the `coefficients` is reported as each later stratum's difference from the first, with
/// that stratum's label after its name.
fn contrasted(
    Setting { surface, counts, .. }: &Setting,
    columns: &[Vec<f64>],
    coefficients: &[Coefficient],
    spread: f64,
) -> Form {
    let (tiles, contrasts) =
        (&counts.stratified().tiles, Contrasts::new(&counts.stratified().weights()));
    let on_tiles = |column: &Vec<f64>| Cover::from_iter((0..).zip(tiles.spread(column)));
    let inner = Columns::new(&Vec::from_iter(columns.iter().map(on_tiles)));
    let difference = |own: &Coefficient, stratum: usize| {
        let mut weights = vec![0.0];
        for (later, first) in contrasts.0[stratum].iter().zip(&contrasts.0[0]) {
            let end = weights.len() + inner.size();
            weights.extend(own.weights[1..].iter().map(|x| x * f64::from(later - first)));
            weights.resize(end, 0.0);
        }
        Coefficient { name: own.name.clone() + &surface.baseline.strata.labels[stratum], weights }
    };
    let of_strata = |own| (1..=contrasts.count()).map(move |stratum| difference(own, stratum));
    let coefficients = coefficients.iter().flat_map(of_strata).collect();
    let basis = Contrasted { contrasts, inner: Arc::new(inner), stride: tiles.stride() };
    let count = basis.size();
    let slopes = normal_slopes_on(Arc::new(basis), &[], spread);
    Form::Term(Box::new(Slopes::reporting(slopes, coefficients, count)))
}
