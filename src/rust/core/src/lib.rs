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

mod auto_kernel;
mod bandwidth;
mod cancel;
mod censored;
mod delimited;
mod error;
mod estimator;
mod fitting;
mod geometry;
mod intensity;
mod memory;
mod models;
mod optimise;
mod pairs;
mod parallel;
mod pattern;
mod progress;
mod quadrature;
mod random;
mod raster;
mod resampling;
mod simd;
mod simulation;
mod snapping;
mod study;
#[cfg(test)]
mod testing;

pub use auto_kernel::{auto_kernel, pilot_clusters};
pub use bandwidth::{BandwidthSearch, Choice, LeaveOut, Selector};
pub use cancel::{Cancelled, set_cancelled};
pub use censored::{BinSummary, CensoredFit, CensoredPairs};
pub use delimited::{Cells, Quotes, TextLayout, TextTable, Values, split_line};
pub use error::{Error, Result};
pub use estimator::{Estimate, Estimator, MinimumContrast, Refit, Summary};
pub use fitting::{
    Bounds, Contrast, Curve, Diagnosis, Fit, FitSettings, PoissonNoise, Statistic, fit_curve,
};
pub use geometry::{Point, Rect, Window, nearest_distances};
pub use intensity::{
    Bandwidth, EdgeCorrection, Intensity, Kernel, KernelEstimate, Level, Smoothing, Trend, TrendFit,
};
pub use memory::check_memory;
pub use models::{Cluster, Lgcp, Model, Parameters, model_k, model_pcf};
pub use pairs::{Correction, Weights, k_function, pair_correlation};
pub use pattern::Pattern;
pub use progress::progress;
pub use random::Seed;
pub use raster::{Pixels, Raster};
pub use resampling::Resampler;
pub use simd::set_simd_enabled;
pub use simulation::{Domain, Realisation, Simulator, check_output, simulate_many, uniform_points};
pub use snapping::{
    CellId, Moved, Partition, Precision, Recorded, Regions, Rounding, Scheme, Selection, Shares,
    detect_rounding, infer_classes, jitter, redistribute, snap,
};
pub use study::{Method, Outcome, Study, Treatment};
