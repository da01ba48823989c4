//! Work that runs the estimators, or runs them many times.

pub mod auto_kernel;
pub mod pair_tests;
pub mod resampling;
pub mod study;
