//! The log-Gaussian Cox process.

use pulp::Simd;

use super::matern::matern;
use super::{Model, SCALE, STRENGTH, fill};
use crate::numeric::simd::{Column, arch, steps};
use crate::procedures::simulation::{CoxSimulator, Domain, Simulator};
use crate::runtime::error::Result;

/// An LGCP, by the correlation ρ of its field: g(r) = exp(sigma2 ρ(x)) with x = r / phi, where
/// phi is the scale and sigma2 the strength.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lgcp {
    /// exp(-x), the paper's.
    Exponential,
    /// exp(-x^alpha), with alpha up to 2, which is the Gaussian.
    Stable {
        /// The power.
        alpha: f64,
    },
    /// The Matérn function of x √(2 nu).
    Matern {
        /// The smoothness.
        nu: f64,
    },
    /// (1 + x^alpha)^(-beta / alpha).
    GeneralisedCauchy {
        /// The power near 0, up to 2.
        alpha: f64,
        /// The power of the tail.
        beta: f64,
    },
}

impl Model for Lgcp {
    fn parameter_count(&self) -> usize {
        2
    }

    fn shape(&self, parameters: &[f64], lags: &Column, shape: &mut Column) {
        let scale = parameters[SCALE];
        match *self {
            Self::Exponential => scaled_exp(-1.0 / scale, lags, 0.0, shape),
            Self::Matern { nu } => matern(nu, (2.0 * nu).sqrt() / scale, lags, shape),
            Self::Stable { alpha } => fill(shape, lags, scale, |x| (-x.powf(alpha)).exp()),
            Self::GeneralisedCauchy { alpha, beta } => {
                fill(shape, lags, scale, |x| (1.0 + x.powf(alpha)).powf(-beta / alpha))
            }
        }
    }

    fn excess(&self, parameters: &[f64], shape: &Column, excess: &mut Column) {
        scaled_exp(parameters[STRENGTH], shape, -1.0, excess);
    }

    fn simulator(&self, parameters: &[f64], domain: &Domain) -> Result<Box<dyn Simulator>> {
        let correlation = |lags: &Column, out: &mut Column| self.shape(parameters, lags, out);
        let (scale, variance) = (parameters[SCALE], parameters[STRENGTH]);
        Ok(Box::new(CoxSimulator::new(domain, scale, variance, &correlation)?))
    }
}

/// Sets `out` to exp(`factor` × `values`) + `offset`.
#[pulp::with_simd(scaled_exp = arch())]
#[inline(always)]
fn scaled_exp_on<'a, S: Simd>(
    simd: S,
    factor: f64,
    values: &'a Column,
    offset: f64,
    out: &'a mut Column,
) {
    for at in steps::<S>(0..values.len()) {
        out.store(at, (values.load(simd, at) * factor).exp() + offset);
    }
}
