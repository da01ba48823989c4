//! Neyman-Scott processes: Poisson parents, each with a Poisson number of offspring around it.
//!
//! g - 1 is the density of the vector between two siblings, times the strength 1 / kappa.

use std::f64::consts::{PI, TAU};

use rand::Rng;
use rand_distr::{Gamma, StandardNormal, UnitDisc};

use super::matern::matern;
use super::{Model, SCALE, STRENGTH, fill};
use crate::geometry::Point;
use crate::numeric::random::Random;
use crate::numeric::simd::Column;
use crate::procedures::simulation::{ClusterSimulator, Domain, Simulator};
use crate::runtime::error::Result;

/// How offspring are scattered. The scale is that of spatstat.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cluster {
    /// Gaussian, with the scale as standard deviation.
    Thomas,
    /// Uniform in a disc, with the scale as radius.
    Matern,
    /// Bivariate Cauchy.
    Cauchy,
    /// With density proportional to r^nu K_nu(r / scale).
    VarianceGamma {
        /// The shape, above -1/2.
        nu: f64,
    },
}

impl Model for Cluster {
    fn parameter_count(&self) -> usize {
        2
    }

    fn shape(&self, parameters: &[f64], lags: &Column, shape: &mut Column) {
        let scale = parameters[SCALE];
        match *self {
            Self::Thomas => fill(shape, lags, scale, |x| (-0.25 * x * x).exp() / (4.0 * PI)),
            Self::Cauchy => {
                fill(shape, lags, scale, |x| (1.0 + 0.25 * x * x).powf(-1.5) / (8.0 * PI))
            }
            Self::Matern => fill(shape, lags, 2.0 * scale, |z| {
                let z = z.min(1.0);
                2.0 * (z.acos() - z * (1.0 - z * z).sqrt()) / (PI * PI)
            }),
            Self::VarianceGamma { nu } => {
                matern(2.0 * nu + 1.0, 1.0 / scale, lags, shape);
                shape.iter_mut().for_each(|value| *value /= 2.0 * TAU * (2.0 * nu + 1.0));
            }
        }
        shape.iter_mut().for_each(|value| *value /= scale * scale);
    }

    fn excess(&self, parameters: &[f64], shape: &Column, excess: &mut Column) {
        let strength = parameters[STRENGTH];
        excess.iter_mut().zip(shape.iter()).for_each(|(excess, shape)| *excess = strength * shape);
    }

    /// The probability that two siblings are within r.
    fn closed_form(&self, parameters: &[f64], r: &Column) -> Option<Column> {
        let (scale, mut within) = (parameters[SCALE], Column::zeros(r.len()));
        match *self {
            Self::Thomas => fill(&mut within, r, scale, |x| -(-0.25 * x * x).exp_m1()),
            Self::Cauchy => {
                fill(&mut within, r, scale, |x| -(-0.5 * (0.25 * x * x).ln_1p()).exp_m1())
            }
            Self::Matern => fill(&mut within, r, 2.0 * scale, |z| {
                let z = z.min(1.0);
                2.0 / PI
                    * (4.0 * z * z * z.acos() + z.asin()
                        - z * (1.0 + 2.0 * z * z) * (1.0 - z * z).sqrt())
            }),
            Self::VarianceGamma { nu } => {
                matern(2.0 * nu + 2.0, 1.0 / scale, r, &mut within);
                within.iter_mut().for_each(|value| *value = (1.0 - *value).max(0.0));
            }
        }
        Some(within)
    }

    fn simulator(&self, parameters: &[f64], domain: &Domain) -> Result<Box<dyn Simulator>> {
        let (cluster, scale) = (*self, parameters[SCALE]);
        let offset = move |rng: &mut Random| cluster.unit_offset(rng) * scale;
        Ok(Box::new(ClusterSimulator::new(domain, 1.0 / parameters[STRENGTH], offset)?))
    }
}

impl Cluster {
    fn unit_offset(self, rng: &mut Random) -> Point {
        let spread = match self {
            Self::Matern => {
                let [x, y] = rng.sample(UnitDisc);
                return Point::new(x, y);
            }
            Self::Thomas => 1.0,
            Self::Cauchy => 1.0 / rng.sample::<f64, _>(StandardNormal),
            Self::VarianceGamma { nu } => {
                rng.sample::<f64, _>(Gamma::new(nu + 1.0, 2.0).expect("nu is above -1")).sqrt()
            }
        };
        Point::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * spread
    }
}
