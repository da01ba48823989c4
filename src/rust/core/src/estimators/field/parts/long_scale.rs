//! A long scale, with a Gaussian covariance, which stands in for a trend that has no covariates.

use std::f64::consts::PI;

use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::model::cosine::{frequencies, row_frequencies, stationary_drawer};
use crate::estimators::field::model::normal_effects::{Derivatives, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Drawer, Form, Part, Setting};
use crate::geometry::Pixels;

const RANGE: &str = "long_range";
const VARIANCE: &str = "long_variance";

#[derive(Debug)]
pub(super) struct LongScale;

impl Part for LongScale {
    fn name(&self) -> &str {
        "long"
    }

    fn parameters(&self) -> Vec<Parameter> {
        // Real events cluster at every scale. Were this range free, it would trade places with the
        // clusters', and neither would mean anything.
        let range = Parameter::new(RANGE, |data| Prior {
            median: 0.25 * data.recorded.pattern().window().area().sqrt(),
            log_sd: 0.1,
        });
        let variance = Parameter::new(VARIANCE, |_| Prior { median: 1.0, log_sd: 0.8 });
        vec![Parameter { is_length: true, ..range }, variance]
    }

    fn is_default(&self, _: &Data) -> bool {
        true
    }

    fn form(&self, setting: &Setting) -> Form {
        Form::Spectrum(Box::new(Spectrum(setting.grid.whole)))
    }

    fn drawer(&self, pieces: &Pieces) -> Option<Drawer> {
        let pixels = pieces.grid().whole;
        Some(stationary_drawer(Spectrum(pixels), pixels))
    }
}

struct Spectrum(Pixels);

impl Variances for Spectrum {
    /// A Gaussian spectrum is a product of one for each axis, and soon vanishes.
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        const NEGLIGIBLE: f64 = -30.0;
        let (Pixels { columns, rows, .. }, range) = (self.0, values[RANGE]);
        let axis = |frequencies: &mut dyn Iterator<Item = f64>| {
            let exponents = frequencies.map(|omega| -0.25 * (range * omega).powi(2));
            Vec::from_iter(exponents.take_while(|&x| x > NEGLIGIBLE).map(|x| (x, x.exp())))
        };
        let (across, up) = (axis(&mut frequencies(columns)), axis(&mut row_frequencies(rows)));
        let peak = PI * range * range * values[VARIANCE];
        let [by_range, by_variance] = derivatives.of([RANGE, VARIANCE], up.len() * columns);
        by_range.fill(0.0);
        by_variance.fill(0.0);
        for (row, (y, of_row)) in up.iter().enumerate() {
            // The long scale has no part in the level.
            for (column, (x, of_column)) in across.iter().enumerate().skip(usize::from(row == 0)) {
                let (k, variance) = (row * columns + column, peak * of_row * of_column);
                totals[k] += variance as f32;
                (by_range[k], by_variance[k]) =
                    ((2.0 * (1.0 + x + y) * variance) as f32, variance as f32);
            }
        }
    }
}
