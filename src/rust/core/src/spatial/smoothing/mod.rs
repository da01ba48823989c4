//! Sums of Gaussian kernels.

mod direct;
mod evaluation;
mod lattice;
mod mixture;

pub(crate) use evaluation::smooth;
pub(crate) use mixture::Mixture;
