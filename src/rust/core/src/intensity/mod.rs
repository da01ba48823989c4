//! Gaussian kernel estimates of the intensity.

mod direct;
mod kernel;
mod lattice;
mod mixture;
mod poisson;
mod source;
mod trend;

pub use kernel::{Bandwidth, EdgeCorrection, Kernel, KernelEstimate, Smoothing};
pub(crate) use mixture::smooth;
pub use source::{Intensity, Level};
pub use trend::{Trend, TrendFit};
