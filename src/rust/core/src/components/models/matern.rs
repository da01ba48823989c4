//! The Matérn function 2^(1 - ν) x^ν K_ν(x) / Γ(ν).
//!
//! It is the mean of exp(-x² / 4S) for S gamma with shape ν. A trapezoid rule in log S
//! converges geometrically and vectorises, which a Bessel routine would not.

use pulp::Simd;

use crate::numeric::simd::{Column, arch, splat, steps};
use crate::runtime::cancel::stop_if_cancelled;

/// Sets `out` to the function at `factor` × `lags`, to within 1e-13, for ν from 0.01 to 100.
pub(super) fn matern(nu: f64, factor: f64, lags: &Column, out: &mut Column) {
    let step = (0.55 / nu.sqrt()).min(0.25);
    let log_weight = |t: f64| nu * t - t.exp() - libm::lgamma(nu) + step.ln();
    // Below the last node, S matters only for x under 1e-19.
    let nodes = (0..).map(|k| 6.0 - step * f64::from(k)).take_while(|&t| t > -90.0);
    let terms: Vec<[f64; 2]> = nodes
        .filter(|&t| log_weight(t) > -38.0)
        .map(|t| [-0.25 * factor * factor * (-t).exp(), log_weight(t).exp()])
        .collect();
    mix_gaussians(&terms, lags, out);
}

#[pulp::with_simd(mix_gaussians = arch())]
#[inline(always)]
fn mix_gaussians_on<'a, S: Simd>(
    simd: S,
    terms: &'a [[f64; 2]],
    lags: &'a Column,
    out: &'a mut Column,
) {
    for at in steps::<S>(0..lags.len()) {
        stop_if_cancelled();
        let (lag, mut sum) = (lags.load(simd, at), splat(simd, 0.0));
        for &[rate, weight] in terms {
            sum = (lag * lag * rate).exp().mul_add(splat(simd, weight), sum);
        }
        out.store(at, splat(simd, 0.0).if_below(lag, sum, splat(simd, 1.0)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_closed_forms_at_half_integers() {
        let lags: Column = (0..200).map(|k| 1e-6 * (1.1f64.powi(k) - 1.0)).collect();
        let mut values = lags.clone();
        for (nu, polynomial) in
            [(0.5, [1.0, 0.0, 0.0]), (1.5, [1.0, 1.0, 0.0]), (2.5, [1.0, 1.0, 1.0 / 3.0])]
        {
            matern(nu, 1.0, &lags, &mut values);
            for (x, value) in lags.iter().zip(values.iter()) {
                let expected =
                    (polynomial[0] + x * (polynomial[1] + x * polynomial[2])) * (-x).exp();
                assert!((value - expected).abs() < 1e-13, "nu = {nu}, x = {x}");
            }
        }
    }
}
