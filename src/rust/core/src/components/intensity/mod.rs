//! The intensity of a pattern: kernel estimates, trends in covariates, and known surfaces.

mod kernel;
mod poisson;
mod source;
mod trend;

pub use kernel::{Bandwidth, Kernel, KernelEdge, KernelEstimate, Smoothing};
pub use source::{Intensity, Level};
pub use trend::{Trend, TrendFit};
