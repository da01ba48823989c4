//! Second-order inference for planar point patterns with duplicated locations.
//!
//! Data flows one way: events, a [`Pattern`] of distinct locations, an intensity
//! ([`KernelEstimate`]), pair sums ([`k_function`]), a [`Contrast`], a [`Fit`].
//!
//! Work runs on the current rayon pool. No result depends on its number of threads.

#![deny(unsafe_code)]
#![warn(missing_docs)]
// `#[pulp::with_simd]` needs every lifetime spelt out.
#![allow(clippy::needless_lifetimes)]

mod cancel;
mod error;
mod fitting;
mod geometry;
mod intensity;
mod models;
mod optimise;
mod pairs;
mod parallel;
mod pattern;
mod quadrature;
mod simd;
#[cfg(test)]
mod testing;

pub use cancel::{Cancelled, set_cancelled};
pub use error::{Error, Result};
pub use fitting::{Bounds, Contrast, Diagnosis, Fit, FitSettings, PoissonNoise, fit_k};
pub use geometry::{Point, Rect, Window};
pub use intensity::{EdgeCorrection, Kernel, KernelEstimate, Smoothing, cvl_bandwidth};
pub use models::{Lgcp, Model, Parameters, model_k};
pub use pairs::{Correction, Weights, k_function};
pub use pattern::Pattern;
pub use simd::set_simd_enabled;
