//! The vector functions that pulp lacks, accurate to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use pulp::Simd;

use super::Lanes;

/// Adding this rounds to an integer, which is left in the low bits of the mantissa.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// 1 / k! for k = 0, ..., 13.
const EXP_SERIES: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// 2 / (2k + 1), the series of 2 atanh(z) / z in z².
const LN_SERIES: [f64; 10] = {
    let mut terms = [2.0; 10];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

/// A Chebyshev fit of atan(z) / z as a polynomial in z², for |z| <= tan(pi / 8).
const ATAN_SERIES: [f64; 11] = [
    1.0,
    -0.3333333333332844,
    0.1999999999885511,
    -0.14285714180976467,
    0.11111106180455946,
    -0.09090773074808414,
    0.07689953496306857,
    -0.06640233930429408,
    0.056883492268090106,
    -0.04348052215716462,
    0.021135373157693246,
];

impl<S: Simd> Lanes<S> {
    /// Rounds to the nearest integer, so that `to_bits() as u32` of a stored lane reads it.
    #[inline(always)]
    pub fn round_into_bits(self) -> Self {
        self + ROUNDER
    }

    /// The exponential. Below -500 it is 0, which keeps slow subnormals out of later
    /// products, and above 700 it stays at exp(700).
    #[inline(always)]
    pub fn exp(self) -> Self {
        const FLOOR: f64 = -500.0;
        // ln 2 in two parts, the first short enough for exact multiples.
        const LN_2_HEAD: f64 = 2_977_044_471.0 / (1u64 << 32) as f64;
        const LN_2_TAIL: f64 = 1.908_214_929_270_587_7e-10;

        let x = self.at_least(FLOOR).at_most(700.0);
        let rounded = x.mul_add(x.constant(LOG2_E), x.constant(ROUNDER));
        let k = rounded - ROUNDER;
        let rest = k.mul_add(k.constant(-LN_2_TAIL), k.mul_add(k.constant(-LN_2_HEAD), x));
        let power = rounded.map_bits(|bits| bits.wrapping_add(1023) << 52);
        self.if_below(
            self.constant(FLOOR),
            self.constant(0.0),
            rest.polynomial(&EXP_SERIES) * power,
        )
    }

    /// The logarithm of a positive, normal number.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // Splits it into 2^k and a factor between 1 / √2 and √2.
        let exponent = |bits: u64| (bits.wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i64 >> 52) as u64;
        let factor = self.map_bits(|bits| bits.wrapping_sub(exponent(bits) << 52));
        let k = self.map_bits(|bits| ROUNDER.to_bits().wrapping_add(exponent(bits)));
        let z = (factor - 1.0) / (factor + 1.0);
        (k - ROUNDER).mul_add(k.constant(LN_2), z * (z * z).polynomial(&LN_SERIES))
    }

    /// The angle of (`x`, `self`) in (-pi, pi]; 0 at the origin.
    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        let zero = x.constant(0.0);
        let angle = self.abs().quadrant_atan2(x.abs());
        let angle = x.if_below(zero, PI - angle, angle);
        self.if_below(zero, zero - angle, angle)
    }

    /// [`Self::atan2`] where neither argument is negative.
    #[inline(always)]
    pub fn quadrant_atan2(self, x: Self) -> Self {
        let (small, large) = (self.min(x), self.max(x));
        // Past pi / 8, measure from the diagonal instead.
        let limit = large * (SQRT_2 - 1.0);
        let rise = limit.if_below(small, small - large, small);
        let run = limit.if_below(small, small + large, large);
        let base = limit.if_below(small, x.constant(FRAC_PI_4), x.constant(0.0));
        let z = rise / run.at_least(f64::MIN_POSITIVE);
        let angle = z.mul_add((z * z).polynomial(&ATAN_SERIES), base);
        x.if_below(self, FRAC_PI_2 - angle, angle)
    }

    /// Even and odd terms form two chains, which halves the latency of Horner's rule.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let square = self * self;
        let mut chains = [self.constant(0.0); 2];
        for k in (0..N).rev() {
            let term = self.constant(coefficients[k]);
            chains[k % 2] = if k + 2 >= N { term } else { chains[k % 2].mul_add(square, term) };
        }
        chains[1].mul_add(self, chains[0])
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Column, steps};
    use pulp::Simd;

    #[pulp::with_simd(on_vectors = pulp::Arch::new())]
    #[inline(always)]
    fn exp_and_angle<'a, S: Simd>(simd: S, x: &'a Column, y: &'a Column) -> (Column, Column) {
        let (mut exp, mut angle) = (x.clone(), x.clone());
        for at in steps::<S>(0..x.len()) {
            exp.store(at, x.load(simd, at).exp());
            angle.store(at, y.load(simd, at).atan2(x.load(simd, at)));
        }
        (exp, angle)
    }

    #[test]
    fn scalar_and_vector_functions_match_the_standard_library() {
        let x: Column = (-5000..=5000).map(|i| f64::from(i) * 0.0973).collect();
        let y: Column = (0..x.len()).map(|i| 400.0 * (i as f64).sin()).collect();
        for (exp, angle) in [on_vectors(&x, &y), exp_and_angle(pulp::Scalar::new(), &x, &y)] {
            for i in 0..x.len() {
                assert!((exp[i] / x[i].exp() - 1.0).abs() < 1e-15, "exp({})", x[i]);
                assert!((angle[i] - y[i].atan2(x[i])).abs() < 1e-15, "atan2({}, {})", y[i], x[i]);
            }
        }
    }

    #[test]
    fn the_logarithm_matches_the_standard_library() {
        for x in (-3000..3000).map(|k| 1.17f64.powi(k)) {
            let ours = super::super::splat(pulp::Scalar::new(), x).ln().largest();
            assert!((ours - x.ln()).abs() <= 1e-15 * x.ln().abs(), "ln({x})");
        }
    }

    #[test]
    fn extremes_stay_finite() {
        let x: Column = [f64::NEG_INFINITY, -1e300, 0.0, 1e300].into_iter().collect();
        let (exp, angle) = on_vectors(&x, &Column::zeros(4));
        assert_eq!(exp[..3], [0.0, 0.0, 1.0]);
        assert!(exp[3].is_finite());
        assert_eq!(angle[2], 0.0);
    }
}
