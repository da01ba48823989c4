//! The discrepancy between an empirical and a theoretical curve.

use std::ops::Range;

use pulp::Simd;

use crate::numeric::simd::{self, Column, arch, splat, steps};
use crate::runtime::error::{Error, Result};

/// The mean of |empirical^q - theoretical^q|^p over the grid nodes from `delta` on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contrast {
    /// The lower limit; 0 gives ordinary minimum contrast.
    pub delta: f64,
    /// The power that steadies the variance.
    pub q: f64,
    /// The power of the difference.
    pub p: f64,
}

impl Contrast {
    /// The nodes that count. One within rounding of delta does, in any unit.
    pub(super) fn nodes(&self, r: &[f64]) -> Result<Range<usize>> {
        const MIN_NODES: usize = 3;
        let nodes = r.partition_point(|&r| r < self.delta * (1.0 - 1e-9))..r.len();
        if nodes.len() < MIN_NODES {
            return Err(Error::new(
                "delta",
                "`delta` is so close to `rmax` that under three values of K lie between them. \
                 Lower `delta`, or raise `rmax`.",
            ));
        }
        Ok(nodes)
    }

    pub(super) fn target(&self, empirical: &[f64]) -> Column {
        empirical.iter().map(|value| value.powf(self.q)).collect()
    }

    /// Infinite, never NaN, when it overflows.
    pub(super) fn between(&self, target: &Column, theoretical: &Column) -> f64 {
        let sum = if (self.q, self.p) == (0.25, 2.0) {
            squared_quartic_gaps(target, theoretical)
        } else {
            let gaps = target.iter().zip(theoretical.iter()).map(|(t, k)| t - k.powf(self.q));
            gaps.map(|gap| gap.abs().powf(self.p)).sum()
        };
        (sum / target.len() as f64).min(f64::INFINITY)
    }
}

#[pulp::with_simd(squared_quartic_gaps = arch())]
#[inline(always)]
fn squared_quartic_gaps_on<'a, S: Simd>(
    simd: S,
    target: &'a Column,
    theoretical: &'a Column,
) -> f64 {
    let whole = target.len() - target.len() % simd::width::<S>();
    let mut sum = splat(simd, 0.0);
    for at in steps::<S>(0..whole) {
        let gap = target.load(simd, at) - theoretical.load(simd, at).sqrt().sqrt();
        sum = gap.mul_add(gap, sum);
    }
    let tail = (whole..target.len()).map(|k| (target[k] - theoretical[k].sqrt().sqrt()).powi(2));
    sum.sum() + tail.sum::<f64>()
}
