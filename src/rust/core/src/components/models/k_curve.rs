//! A model's K from its pair correlation: K(r) = πr² + 2π ∫ s (g(s) - 1) ds.
//!
//! The range is cut into octaves, so that a peak of any width at 0 is resolved. On each, the
//! polynomial through the Gauss-Legendre nodes is integrated up to every r. The weights for
//! that are computed once, which leaves a few hundred values of g per curve.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use pulp::Simd;

use super::{LastShape, Model, PcfCurve, SCALE, STRENGTH};
use crate::numeric::quadrature::{gauss_legendre, legendre};
use crate::numeric::simd::{Column, Lanes, arch, splat, steps};
use crate::runtime::cancel::stop_if_cancelled;

const ORDER: usize = 12;
/// The r values whose weights are stored side by side.
const BLOCK: usize = 8;
/// The innermost panel ends at this share of the smallest scale or r.
const INNERMOST: f64 = 1.0 / 64.0;

/// K at `r`, which must increase from 0 or more. The relative error is below 1e-9.
pub fn model_k(model: &dyn Model, parameters: &[f64], r: &[f64]) -> Vec<f64> {
    // Each r takes a dozen weights, so a very long grid is done in pieces.
    let piece = |r: &[f64]| {
        stop_if_cancelled();
        KCurve::new(model, r, parameters[SCALE]).at(parameters).to_vec()
    };
    r.chunks(1 << 16).flat_map(piece).collect()
}

/// Evaluates a model's K on one grid, again and again.
pub(crate) struct KCurve<'a> {
    model: &'a dyn Model,
    panels: Vec<Panel>,
    r: Column,
    poisson: Column,
    closed_form: Option<Column>,
    last_shape: LastShape,
    pcf: PcfCurve<'a>,
    k: Column,
}

struct Panel {
    /// The weights of the nodes in the integral over the whole panel.
    whole: [f64; ORDER],
    /// The index of the first r in the panel.
    first: usize,
    /// The weights in the integrals up to each r in it.
    partial: Vec<Block>,
    count: usize,
}

/// Aligned, since these loads are most of a fit and must not straddle cache lines.
#[derive(Clone)]
#[repr(align(64))]
struct Block([[f64; BLOCK]; ORDER]);

impl<'a> KCurve<'a> {
    pub fn new(model: &'a dyn Model, r: &[f64], smallest_scale: f64) -> Self {
        let last = r.last().map_or(0.0, |&last| last).max(f64::MIN_POSITIVE);
        let first = r.iter().copied().find(|&r| r > 0.0).unwrap_or(last);
        let octaves =
            (last / (INNERMOST * first.min(smallest_scale))).log2().ceil().clamp(0.0, 200.0) as i32;
        let (mut panels, mut lags, mut low, mut done) = (Vec::new(), Vec::new(), 0.0, 0);
        for high in (0..=octaves).rev().map(|k| last * 0.5f64.powi(k)) {
            let end = r.partition_point(|&r| r <= high);
            let nodes: [f64; ORDER] = std::array::from_fn(|j| {
                low + 0.5 * (high - low) * (1.0 + gauss_legendre(ORDER)[j].at)
            });
            panels.push(Panel::new((low, high), &nodes, done, &r[done..end]));
            lags.extend(nodes);
            (low, done) = (high, end);
        }
        Self {
            model,
            panels,
            r: r.iter().copied().collect(),
            closed_form: None,
            last_shape: LastShape::default(),
            poisson: r.iter().map(|r| PI * r * r).collect(),
            pcf: PcfCurve::new(model, &lags),
            k: Column::zeros(r.len()),
        }
    }

    /// K without clustering.
    pub fn poisson(&self) -> &Column {
        &self.poisson
    }

    pub fn at(&mut self, parameters: &[f64]) -> &Column {
        if self.last_shape.is_changed_by(parameters) {
            self.closed_form = self.model.closed_form(parameters, &self.r);
        }
        if let Some(extra) = &self.closed_form {
            let (terms, strength) = (self.poisson.iter().zip(extra.iter()), parameters[STRENGTH]);
            self.k
                .iter_mut()
                .zip(terms)
                .for_each(|(k, (poisson, extra))| *k = poisson + strength * extra);
        } else {
            integrate(&self.panels, self.pcf.excess(parameters), &self.poisson, &mut self.k);
        }
        &self.k
    }
}

/// The Legendre polynomials at each node.
static AT_NODES: LazyLock<[[f64; ORDER]; ORDER]> = LazyLock::new(|| {
    let mut table = [[0.0; ORDER]; ORDER];
    table.iter_mut().zip(gauss_legendre(ORDER)).for_each(|(row, node)| legendre(node.at, row));
    table
});

impl Panel {
    fn new((low, high): (f64, f64), nodes: &[f64; ORDER], first: usize, r: &[f64]) -> Self {
        let rule = gauss_legendre(ORDER);
        let whole: [f64; ORDER] =
            std::array::from_fn(|j| TAU * nodes[j] * 0.5 * (high - low) * rule[j].weight);
        let ends: Column = r.iter().map(|r| 2.0 * (r - low) / (high - low) - 1.0).collect();
        Self { whole, first, partial: partial_weights(&whole, &ends), count: r.len() }
    }
}

/// The weights in the integrals from -1 to each of `ends`.
#[pulp::with_simd(partial_weights = arch())]
#[inline(always)]
fn partial_weights_on<'a, S: Simd>(
    simd: S,
    whole: &'a [f64; ORDER],
    ends: &'a Column,
) -> Vec<Block> {
    let mut partial = vec![Block([[0.0; BLOCK]; ORDER]); ends.len().div_ceil(BLOCK)];
    for at in steps::<S>(0..ends.len()) {
        let mut polynomials = [splat(simd, -1.0); ORDER + 2];
        legendre(ends.load(simd, at), &mut polynomials[1..]);
        // (2k + 1) times the integral of polynomial k is the gap between its neighbours.
        let mut integrals = [polynomials[0]; ORDER];
        for (k, integral) in integrals.iter_mut().enumerate() {
            *integral = polynomials[k + 2] - polynomials[k];
        }
        for ((weights, whole), values) in
            partial[at / BLOCK].0.iter_mut().zip(whole).zip(&*AT_NODES)
        {
            let mut sum = splat(simd, 0.0);
            for (integral, &value) in integrals.iter().zip(values) {
                sum = integral.mul_add(splat(simd, value), sum);
            }
            (sum * (0.5 * whole)).write(&mut weights[at % BLOCK..]);
        }
    }
    partial
}

#[pulp::with_simd(integrate = arch())]
#[inline(always)]
fn integrate_on<'a, S: Simd>(
    simd: S,
    panels: &'a [Panel],
    excess: &'a Column,
    poisson: &'a Column,
    k: &'a mut Column,
) {
    let mut below = 0.0;
    for (panel, excess) in panels.iter().zip(pulp::as_arrays::<ORDER, _>(excess).0) {
        let excess_lanes = excess.map(|value| splat(simd, value));
        let is_in_range = panel.count > 0 && excess.iter().any(|&value| value != 0.0);
        for at in steps::<S>(0..panel.count) {
            let mut sum = poisson.load(simd, panel.first + at) + below;
            if is_in_range {
                for (weights, value) in panel.partial[at / BLOCK].0.iter().zip(excess_lanes) {
                    sum = Lanes::read(simd, &weights[at % BLOCK..]).mul_add(value, sum);
                }
            }
            // Rounding must not take K(0) below zero, where its powers are undefined.
            k.store(panel.first + at, sum.at_least(0.0));
        }
        below += panel.whole.iter().zip(excess).map(|(weight, value)| weight * value).sum::<f64>();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::components::models::Lgcp;
    use crate::testing::assert_close;

    /// The series from expanding exp(sigma2 exp(-r / phi)) in powers of sigma2.
    fn series(phi: f64, sigma2: f64, r: f64) -> f64 {
        let gamma2 = |x: f64| {
            if x > 1.0 {
                return 1.0 - (1.0 + x) * (-x).exp();
            }
            let terms = (1..30).scan(1.0, |term, k| {
                *term *= x / f64::from(k);
                Some(*term)
            });
            terms.skip(1).sum::<f64>() * (-x).exp()
        };
        let (mut k_value, mut coefficient) = (PI * r * r, 1.0);
        for k in (1..200).map(f64::from) {
            coefficient *= sigma2 / k;
            k_value += TAU * coefficient * (phi / k).powi(2) * gamma2(k * r / phi);
        }
        k_value
    }

    #[test]
    fn lgcp_matches_its_series_from_flat_to_sharply_peaked() {
        let even: Vec<f64> = (0..=512).map(|k| 202.5 * f64::from(k) / 512.0).collect();
        for r in [&even[..], &[1e-6, 3.0, 3.1, 900.0], &[0.0]] {
            for scale in [0.01, 0.05, 0.71, 15.0, 30.0, 1e5] {
                for strength in [1e-6, 0.3, 2.0, 12.47, 20.0, 50.0] {
                    let expected: Vec<f64> =
                        r.iter().map(|&r| series(scale, strength, r)).collect();
                    assert_close(
                        &model_k(&Lgcp::Exponential, &[scale, strength], r),
                        &expected,
                        1e-9,
                    );
                }
            }
        }
    }
}
