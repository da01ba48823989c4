//! Stationary Gaussian fields on pixels.
//!
//! The pixels are padded and wrapped into a [`torus`], where a stationary field is a Fourier sum
//! with independent coefficients. The transform of the covariance gives the variance of each of
//! those: its [`spectrum`]. An [`Embedding`] is a torus so large that the pixels have the wanted
//! covariance. A field that is to be fitted uses the [`cosine`] basis, which needs no such padding.

pub(crate) mod cosine;
mod embedding;
mod halving;
pub(crate) mod spectrum;
pub(crate) mod torus;

pub(crate) use embedding::Embedding;
pub(crate) use spectrum::Correlation;
