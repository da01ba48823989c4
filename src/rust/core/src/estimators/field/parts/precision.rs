//! The log odds that an event is snapped: slopes on covariates, and an effect for each cell.
//!
//! Real shares differ between cells by far more than covariates explain. Without the cells'
//! effects, the slopes would be far too sure, and the field would bend to fit those shares.

use crate::estimators::field::ground::design::Penalty;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::parameters::{Data, Parameter, Prior};
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::regression::{Slopes, normal_slopes, variances_of};

pub(crate) const NAME: &str = "precision";
const CELL_VARIANCE: &str = "snapped_variance";
/// The prior standard deviation of a slope, for a column whose own is 1.
pub(super) const SPREAD: f64 = 2.5;

#[derive(Debug)]
pub(super) struct Precision;

impl Part for Precision {
    fn name(&self) -> &str {
        NAME
    }

    fn layer(&self) -> Layer {
        Layer::Precision
    }

    fn parameters_for(&self, Data { baseline, .. }: &Data) -> Vec<Parameter> {
        variances_of(&baseline.precision)
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.precision.is_empty()
    }

    fn form(&self, &Setting { grid, surface, .. }: &Setting) -> Form {
        let design = &surface.baseline.precision;
        Form::Term(Box::new(Slopes::new(design, &surface.means_of(design), grid, SPREAD)))
    }
}

#[derive(Debug)]
pub(super) struct PrecisionOfCells;

impl Part for PrecisionOfCells {
    fn name(&self) -> &str {
        "precision of cells"
    }

    fn layer(&self) -> Layer {
        Layer::Precision
    }

    fn parameters_for(&self, _: &Data) -> Vec<Parameter> {
        // A variance that cannot get near 0 would take a part of the slopes, and bias the risk's.
        vec![Parameter::new(CELL_VARIANCE, |_| Prior { median: 0.03, log_sd: 2.0 })]
    }

    fn is_default(&self, data: &Data) -> bool {
        Precision.is_default(data)
    }

    fn form(&self, Setting { counts, .. }: &Setting) -> Form {
        let columns = 0..counts.cells.len();
        let penalty = Penalty { name: CELL_VARIANCE.into(), columns, is_random: true };
        Form::Term(Box::new(normal_slopes(&counts.cells, &[penalty], SPREAD)))
    }
}
