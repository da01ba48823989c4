//! Ways to get from a recorded pattern to a model's parameters, or to its curves.
//!
//! Each has a folder, with its own objective and its own result. One that is also an [`Estimator`]
//! can be repeated on simulated patterns, which gives it intervals.

pub mod censored;
pub mod contrast;
pub mod field;
pub mod free_curve;
pub mod space_time;

use crate::components::intensity::Intensity;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;

/// An estimator with all its settings.
pub trait Estimator: Send + Sync {
    /// The intensity that its settings name.
    fn intensity(&self) -> &Intensity;

    /// Estimates the parameters, under an intensity that may have been fitted already.
    fn estimate_with(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Estimate>;

    /// The same on a simulated pattern. Only the spread of many matters, so it may be rougher.
    fn repeat_with(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Estimate> {
        self.estimate_with(recorded, intensity)
    }

    /// Estimates the intensity and the parameters.
    fn estimate(&self, recorded: &Recorded) -> Result<Estimate> {
        self.estimate_with(recorded, self.intensity())
    }
}

/// What every estimator finds.
#[derive(Debug, Clone)]
pub struct Estimate {
    /// In the model's order.
    pub parameters: Vec<f64>,
    /// Whether to trust them.
    pub diagnosis: Diagnosis,
}

/// The state of a fit. Where several apply, the first in this order is given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Diagnosis {
    /// A sampler's chains do not agree.
    NotConverged,
    /// A Poisson pattern of this size could have given the fitted K, or the field's clusters.
    NoClustering,
    /// The scale is below one step of the grid, or below a quarter of delta: the model has
    /// become a spike that imitates the duplicates. With delta = 0, the radius of the disc
    /// whose area is K(0) takes its place.
    Collapsed,
    /// The scale is below a tenth of the cells to which nearly all events were snapped, or
    /// below what a field's pixels resolve.
    Unresolved,
    /// A parameter that was free to move ended on a bound.
    OnBound,
    /// The scale rests mostly on its prior.
    FromPrior,
    /// So many of a sampler's paths broke down that it may have missed a part of the posterior.
    Divergent,
    /// None of the above.
    Sound,
}
