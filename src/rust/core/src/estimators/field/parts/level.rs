//! The overall level, which has a flat prior. It is the constant spectral coefficient.
//!
//! Where the likelihood integrates the level out, that coefficient is idle and keeps a normal
//! prior.

use crate::estimators::field::likelihood::events;
use crate::estimators::field::model::normal_effects::{Derivatives, Variances};
use crate::estimators::field::model::parameters::{Data, Values};
use crate::estimators::field::model::part::{Form, Part, Setting};

/// It only scales the level for the sampler.
const VARIANCE: f32 = 0.25;

/// A flat prior has no draws. A new field is scaled to the fit's number of events instead.
#[derive(Debug)]
pub(super) struct Level;

impl Part for Level {
    fn name(&self) -> &str {
        "level"
    }

    fn is_default(&self, _: &Data) -> bool {
        true
    }

    fn form(&self, Setting { grid, counts, .. }: &Setting) -> Form {
        let rate = counts.total as f32 / counts.exposures.iter().sum::<f32>();
        let start = rate.ln() * (grid.whole.count() as f32).sqrt();
        let is_sampled = counts.level == events::Level::Sampled;
        Form::Spectrum(Box::new(Constant {
            variance: VARIANCE * grid.whole.count() as f32,
            start: is_sampled.then_some(start),
        }))
    }
}

struct Constant {
    variance: f32,
    /// The coefficient of a flat field, if the level is sampled.
    start: Option<f32>,
}

impl Variances for Constant {
    fn add(&self, _: &Values, totals: &mut [f32], _: &mut Derivatives) {
        totals[0] += self.variance;
    }

    fn flat_effect(&self) -> Option<(usize, f32)> {
        self.start.map(|start| (0, start))
    }
}
