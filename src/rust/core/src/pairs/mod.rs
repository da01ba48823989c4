//! Sums over pairs of locations.

mod bins;
mod correlation;
mod grid;
mod k_function;
mod sums;
mod weights;

pub use correlation::pair_correlation;
pub(crate) use grid::{Neighbours, PointGrid};
pub use k_function::{Correction, k_function};
pub use weights::Weights;
