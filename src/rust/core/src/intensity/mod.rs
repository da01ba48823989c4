//! Gaussian kernel estimates of the intensity.

mod direct;
mod kernel;
mod lattice;
mod mixture;

pub use kernel::{Bandwidth, EdgeCorrection, Kernel, KernelEstimate, Smoothing};
pub(crate) use mixture::smooth;
