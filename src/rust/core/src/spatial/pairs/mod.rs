//! Sums over pairs of locations.

mod bins;
mod k_function;
mod noise;
mod pair_correlation;
mod rungs;
mod sums;
mod weights;

pub(crate) use k_function::sampled_k;
pub use k_function::{PairCorrection, k_function};
pub(crate) use noise::CLUSTERING_THRESHOLD;
pub use noise::PoissonNoise;
pub use pair_correlation::pair_correlation;
pub(crate) use rungs::{Sampling, rungs};
pub use weights::Weights;
