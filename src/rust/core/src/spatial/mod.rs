//! The heavy sums over space, on which the speed of everything above rests.

pub(crate) mod gaussian_field;
pub mod pairs;
pub(crate) mod smoothing;
