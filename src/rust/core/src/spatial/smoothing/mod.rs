//! Sums of Gaussian kernels.

mod direct;
mod lattice;
mod mixture;

pub(crate) use mixture::{Mixture, smooth};
