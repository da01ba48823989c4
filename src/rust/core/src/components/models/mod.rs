//! Cluster models, known by their pair correlation.
//!
//! Parameters are a slice, whose length only the model knows.

mod cluster;
mod k_curve;
mod lgcp;
mod matern;
mod pcf_curve;

pub use cluster::Cluster;
pub(crate) use k_curve::KCurve;
pub use k_curve::model_k;
pub use lgcp::Lgcp;
pub(crate) use pcf_curve::PcfCurve;
pub use pcf_curve::model_pcf;

use crate::numeric::simd::Column;
use crate::procedures::simulation::{Domain, Simulator};
use crate::runtime::error::Result;

/// The index of the parameter that every model has. It is a length: how far the clustering reaches.
pub(crate) const SCALE: usize = 0;
/// The index of the next, if there is one. K grows with it at every distance.
pub(crate) const STRENGTH: usize = 1;

/// A stationary, isotropic model. Its parameters are positive: a scale, a strength, and any
/// others. Its pair correlation g takes two steps, since a search tries many strengths in a row.
pub trait Model: Send + Sync {
    /// How many parameters it has.
    fn parameter_count(&self) -> usize;

    /// Sets `shape` to the part of g at `lags` that does not depend on the strength.
    fn shape(&self, parameters: &[f64], lags: &Column, shape: &mut Column);

    /// Sets `excess` to g - 1.
    fn excess(&self, parameters: &[f64], shape: &Column, excess: &mut Column);

    /// (K(r) - πr²) / strength, if that is free of the strength and has a closed form.
    /// Otherwise g is integrated, which needs it to be smooth away from 0.
    fn closed_form(&self, _parameters: &[f64], _r: &Column) -> Option<Column> {
        None
    }

    /// Prepares to draw patterns.
    fn simulator(&self, parameters: &[f64], domain: &Domain) -> Result<Box<dyn Simulator>>;
}

/// The parameters for which a shape was last computed.
#[derive(Default)]
struct LastShape(Vec<f64>);

impl LastShape {
    /// Moves on to `parameters`, and says whether more than the strength has changed.
    #[inline]
    fn is_changed_by(&mut self, parameters: &[f64]) -> bool {
        let is_changed = self.0.len() != parameters.len()
            || (0..parameters.len()).any(|k| k != STRENGTH && self.0[k] != parameters[k]);
        if is_changed {
            parameters.clone_into(&mut self.0);
        }
        is_changed
    }
}

/// Sets `out` to a function of `lags` / `scale`.
fn fill(out: &mut Column, lags: &Column, scale: f64, f: impl Fn(f64) -> f64) {
    out.iter_mut().zip(lags.iter()).for_each(|(out, lag)| *out = f(lag / scale));
}
