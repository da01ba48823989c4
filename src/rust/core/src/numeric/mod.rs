//! Mathematics that knows nothing of space.

pub mod box_search;
pub(crate) mod brent;
pub(crate) mod counts;
pub(crate) mod line_search;
pub(crate) mod linear;
pub(crate) mod order;
pub(crate) mod quadrature;
pub mod random;
pub mod sampler;
pub mod simd;
