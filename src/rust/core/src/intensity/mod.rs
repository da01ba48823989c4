//! Gaussian kernel estimates of the intensity.

mod cvl;
mod direct;
mod kernel;
mod lattice;
mod mixture;

pub use cvl::cvl_bandwidth;
pub use kernel::{EdgeCorrection, Kernel, KernelEstimate, Smoothing};
