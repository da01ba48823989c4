//! The log-Gaussian Cox process.

use pulp::Simd;

use super::{Model, Parameters};
use crate::simd::{Column, arch, steps};
use crate::simulation::CoxSimulator;
use crate::{Domain, Result, Simulator};

/// An LGCP with exponential covariance: g(r) = exp(sigma2 exp(-r / phi)), where phi is the
/// scale and sigma2 the strength.
#[derive(Debug, Clone, Copy)]
pub struct Lgcp;

impl Model for Lgcp {
    fn shape(&self, scale: f64, lags: &Column, shape: &mut Column) {
        scaled_exp(-1.0 / scale, lags, 0.0, shape);
    }

    fn excess(&self, strength: f64, shape: &Column, excess: &mut Column) {
        scaled_exp(strength, shape, -1.0, excess);
    }

    fn simulator(&self, parameters: Parameters, domain: &Domain) -> Result<Box<dyn Simulator>> {
        let correlation = |lags: &Column, out: &mut Column| self.shape(parameters.scale, lags, out);
        Ok(Box::new(CoxSimulator::new(domain, parameters, &correlation)?))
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
