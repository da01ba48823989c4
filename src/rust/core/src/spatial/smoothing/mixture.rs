//! A weighted sum of Gaussian densities.

use crate::geometry::Point;

/// Isotropic Gaussians with their own weights and standard deviations. There is at least one.
#[derive(Clone, Copy)]
pub(crate) struct Mixture<'a> {
    pub centres: &'a [Point],
    pub weights: &'a [f64],
    pub bandwidths: &'a [f64],
}

impl Mixture<'_> {
    pub fn narrowest(self) -> f64 {
        self.bandwidths.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn widest(self) -> f64 {
        self.bandwidths.iter().copied().fold(0.0, f64::max)
    }
}
