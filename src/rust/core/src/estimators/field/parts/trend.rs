//! The slopes of the baseline's terms, with any smooths and groups among them.

use crate::estimators::field::ground::design::SLOPE_SPREAD;
use crate::estimators::field::model::parameters::{Data, Parameter};
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::regression::{Slopes, variances_of};

pub(crate) const NAME: &str = "trend";

/// A new field keeps the fitted trend, which is in its baseline, so this draws nothing.
#[derive(Debug)]
pub(super) struct Trend;

impl Part for Trend {
    fn name(&self) -> &str {
        NAME
    }

    fn parameters_for(&self, Data { baseline, .. }: &Data) -> Vec<Parameter> {
        variances_of(&baseline.trend)
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.trend.is_empty()
    }

    fn form(&self, &Setting { grid, surface, counts }: &Setting) -> Form {
        let slopes = Slopes::new(&surface.baseline.trend, &surface.terms, grid, SLOPE_SPREAD);
        let log_unit = surface.log_unit + grid.frame.cell_at(0).area().ln();
        Form::Term(Box::new(slopes.about(&surface.slopes, counts, log_unit)))
    }
}
