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

mod bandwidth;
mod cancel;
mod error;
mod estimator;
mod fitting;
mod geometry;
mod intensity;
mod models;
mod optimise;
mod pairs;
mod parallel;
mod pattern;
mod quadrature;
mod random;
mod raster;
mod simd;
mod simulation;
mod snapping;
mod study;
#[cfg(test)]
mod testing;

pub use bandwidth::{BandwidthSearch, Choice, LeaveOut, Selector};
pub use cancel::{Cancelled, set_cancelled};
pub use error::{Error, Result};
pub use estimator::{Curve, Intensity, MinimumContrast};
pub use fitting::{Bounds, Contrast, Diagnosis, Fit, FitSettings, PoissonNoise, fit_k};
pub use geometry::{Point, Rect, Window, nearest_distances};
pub use intensity::{Bandwidth, EdgeCorrection, Kernel, KernelEstimate, Smoothing};
pub use models::{Lgcp, Model, Parameters, model_k};
pub use pairs::{Correction, Weights, k_function};
pub use pattern::Pattern;
pub use random::Seed;
pub use raster::{Pixels, Raster};
pub use simd::set_simd_enabled;
pub use simulation::{Domain, Realisation, Simulator, uniform_points};
pub use snapping::{
    CellId, Moved, Partition, Regions, Rounding, Selection, Share, detect_rounding, jitter,
    redistribute, snap,
};
pub use study::{Method, Outcome, Study, Treatment};
