//! Cluster models, known by their pair correlation.

mod cluster;
mod correlation;
mod integral;
mod lgcp;
mod matern;

pub use cluster::Cluster;
pub(crate) use correlation::PcfCurve;
pub use correlation::model_pcf;
pub(crate) use integral::KCurve;
pub use integral::model_k;
pub use lgcp::Lgcp;

use crate::simd::Column;
use crate::{Domain, Result, Simulator};

/// The two parameters of a model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parameters {
    /// A length: how far the clustering reaches.
    pub scale: f64,
    /// How strong it is. K grows with it at every distance.
    pub strength: f64,
}

/// A stationary, isotropic model. Its pair correlation g is computed in two steps, since a
/// search tries many strengths at each scale.
pub trait Model: Send + Sync {
    /// Sets `shape` to the part of g at `lags` that does not depend on the strength.
    fn shape(&self, scale: f64, lags: &Column, shape: &mut Column);

    /// Sets `excess` to g - 1.
    fn excess(&self, strength: f64, shape: &Column, excess: &mut Column);

    /// (K(r) - πr²) / strength, if that is free of the strength and has a closed form.
    /// Otherwise g is integrated, which needs it to be smooth away from 0.
    fn closed_form(&self, _scale: f64, _r: &Column) -> Option<Column> {
        None
    }

    /// Prepares to draw patterns.
    fn simulator(&self, parameters: Parameters, domain: &Domain) -> Result<Box<dyn Simulator>>;
}

/// Sets `out` to a function of `lags` / `scale`.
fn fill(out: &mut Column, lags: &Column, scale: f64, f: impl Fn(f64) -> f64) {
    out.iter_mut().zip(lags.iter()).for_each(|(out, lag)| *out = f(lag / scale));
}
