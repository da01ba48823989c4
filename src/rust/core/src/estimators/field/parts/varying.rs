//! The slopes of the covariates that vary in time, in the risk and in the precision.

use std::sync::Arc;

use super::precision;
use crate::estimators::field::ground::cover::weighted_sum;
use crate::estimators::field::ground::design::SLOPE_SPREAD;
use crate::estimators::field::ground::strata::{Strata, Varying};
use crate::estimators::field::likelihood::patches::Patch;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::parameters::Data;
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::regression::{Slopes, normal_slopes_on};
use crate::estimators::field::model::term::Basis;
use crate::numeric::simd::single::{Aligned, BLOCK, add_scaled, dot};
use crate::spatial::gaussian_field::cosine::CosineScratch;

#[derive(Debug)]
pub(crate) struct VaryingSlopes {
    pub name: &'static str,
    layer: Layer,
    spread: f64,
    terms: fn(&Strata) -> &Varying,
}

pub(crate) const OF_RISK: VaryingSlopes = VaryingSlopes {
    name: "slopes in time",
    layer: Layer::OwnRisk,
    spread: SLOPE_SPREAD,
    terms: |strata| &strata.risk,
};

pub(crate) const OF_PRECISION: VaryingSlopes = VaryingSlopes {
    name: "precision in time",
    layer: Layer::OwnPrecision,
    spread: precision::SPREAD,
    terms: |strata| &strata.precision,
};

impl Part for VaryingSlopes {
    fn name(&self) -> &str {
        self.name
    }

    fn layer(&self) -> Layer {
        self.layer
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !(self.terms)(&baseline.strata).coefficients.is_empty()
    }

    fn form(&self, Setting { surface, counts, .. }: &Setting) -> Form {
        let terms = (self.terms)(&surface.baseline.strata);
        let mut columns = counts.stratified().tiles.layers_of(terms);
        columns.truncate(terms.coefficients.len());
        let count = columns.len();
        let slopes = normal_slopes_on(Arc::new(Dense(columns)), &[], self.spread);
        Form::Term(Box::new(Slopes::reporting(slopes, terms.coefficients.clone(), count)))
    }
}

/// Columns that each fill their layer.
struct Dense(Vec<Aligned>);

impl Basis for Dense {
    fn size(&self) -> usize {
        self.0.len().next_multiple_of(BLOCK)
    }

    fn predict(&self, slopes: &[f32], eta: &mut [f32], _: &mut CosineScratch) {
        self.0.iter().zip(slopes).for_each(|(column, &slope)| add_scaled(eta, slope, column));
    }

    fn attribute(&self, values: &[f32], slopes: &mut [f32], _: &mut CosineScratch) {
        slopes.fill(0.0);
        self.0.iter().zip(slopes).for_each(|(column, slope)| *slope = dot(column, values) as f32);
    }

    /// It comes from a column's variation within the patches, about half of which the field takes.
    fn hidden_information(&self, patches: &[Patch], _: usize) -> Vec<f32> {
        let within = |column: &[f32], Patch { cover, precision }: &Patch| {
            let mean = weighted_sum(cover, column);
            let square = |&(k, weight): &(u32, f32)| weight * (column[k as usize] - mean).powi(2);
            0.5 * *precision as f32 * cover.iter().map(square).sum::<f32>()
        };
        let of_column = |column: &Aligned| patches.iter().map(|it| within(column, it)).sum();
        self.0.iter().map(of_column).chain(std::iter::repeat(0.0)).take(self.size()).collect()
    }
}
