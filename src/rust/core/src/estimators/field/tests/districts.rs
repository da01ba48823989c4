//! A part that the package does not have: an independent normal effect for each zone.
//!
//! It shows all that a new part needs, and the other tests treat it as they do the package's own.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use crate::estimators::field::ground::cover::{Cover, CoverMatrix};
use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::model::normal_effects::{Derivatives, NormalEffects, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Drawer, Form, Part, Setting};
use crate::estimators::field::model::term::Basis;
use crate::numeric::simd::single::BLOCK;
use crate::spatial::gaussian_field::cosine::CosineScratch;

pub(super) const VARIANCE: &str = "district_variance";

#[derive(Debug)]
pub(super) struct Districts;

impl Part for Districts {
    fn name(&self) -> &str {
        "districts"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new(VARIANCE, |_| Prior { median: 0.3, log_sd: 1.0 })]
    }

    fn is_default(&self, _: &Data) -> bool {
        false
    }

    fn form(&self, setting: &Setting) -> Form {
        let basis = Indicators::new(setting.surface.pieces);
        let bands = vec![(0..basis.districts).collect()];
        Form::Term(Box::new(NormalEffects::new(Arc::new(basis), vec![Box::new(Equal)], bands)))
    }

    fn drawer(&self, pieces: &Pieces) -> Option<Drawer> {
        let basis = Indicators::new(pieces);
        Some(Box::new(move |values, rng, field| {
            let sd = values[VARIANCE].sqrt() as f32;
            let effects = (0..basis.districts).map(|_| sd * rng.sample::<f32, _>(StandardNormal));
            basis.pixels.spread(&Vec::from_iter(effects), field);
        }))
    }
}

/// A pixel is in the district that holds its centre.
struct Indicators {
    pixels: CoverMatrix,
    districts: usize,
}

impl Indicators {
    fn new(pieces: &Pieces) -> Self {
        let (grid, mut covers) = (pieces.grid(), Vec::<Cover>::new());
        for pixel in 0..grid.frame.count() {
            let number = pieces.zone_number_at(grid.frame.cell_at(pixel).centre());
            covers.resize(covers.len().max(number), Vec::new());
            if number > 0 {
                covers[number - 1].push((grid.place(pixel) as u32, 1.0));
            }
        }
        Self { pixels: CoverMatrix::new(covers.iter()), districts: covers.len() }
    }
}

impl Basis for Indicators {
    fn size(&self) -> usize {
        self.districts.next_multiple_of(BLOCK)
    }

    fn predict(&self, effects: &[f32], eta: &mut [f32], _: &mut CosineScratch) {
        self.pixels.spread(&effects[..self.districts], eta);
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], _: &mut CosineScratch) {
        effects.fill(0.0);
        effects[..self.districts].copy_from_slice(&self.pixels.sums(values));
    }
}

struct Equal;

impl Variances for Equal {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let variance = values[VARIANCE] as f32;
        let [by_variance] = derivatives.of([VARIANCE], totals.len());
        by_variance.fill(variance);
        totals.iter_mut().for_each(|total| *total += variance);
    }
}
