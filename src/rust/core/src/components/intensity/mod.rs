//! The intensity of a pattern: kernel estimates, trends in covariates, and known surfaces.

mod kernel;
mod pieces;
mod poisson;
mod source;
mod trend;

pub use kernel::{Bandwidth, Kernel, KernelEdge, KernelEstimate, Smoothing};
pub use pieces::{Piece, Pieces, cut_pixels, zone_at};
pub(crate) use poisson::fit_to_sums;
pub use source::{Intensity, Level};
pub use trend::{Trend, TrendFit};
