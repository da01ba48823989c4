//! The part of the field that is independent from pixel to pixel.
//!
//! A town's pile fixes the log intensity of its pixel, and says nothing of the next. So each pixel
//! has a coordinate of its own, v: the standard score of its nugget, given the rest of the field
//! and its [`Sites`]. As the rest or the nugget's variance moves, a pile's pixel then stays put.

use super::sites::Sites;
use crate::numeric::simd::single::{
    blocks, blocks_mut, dot, each, sum_blocks, sum_logs, vectorised,
};

/// The nugget at one position. Each method takes the `active` blocks, outside which it is 0.
#[derive(Clone)]
pub(super) struct Nugget {
    pub variance: f32,
    pub values: Vec<f32>,
    /// The standard deviation that each pixel's site leaves it.
    pub spreads: Vec<f32>,
}

impl Nugget {
    pub fn new(pixels: usize) -> Self {
        Self { variance: 1.0, values: vec![0.0; pixels], spreads: vec![1.0; pixels] }
    }

    /// Takes its values at `v`, and adds them to the rest of the field in `eta`.
    pub fn set(
        &mut self,
        active: &[usize],
        variance: f32,
        sites: &Sites,
        v: &[f32],
        eta: &mut [f32],
    ) {
        self.variance = variance;
        let [precisions, pulls, v] = [&sites.precisions[..], &sites.pulls, v].map(blocks);
        let [values, spreads, eta] = [&mut self.values[..], &mut self.spreads, eta].map(blocks_mut);
        vectorised(
            #[inline(always)]
            || {
                for &k in active {
                    let (precision, pull, v, rest) = (precisions[k], pulls[k], v[k], eta[k]);
                    let left = each(|lane| variance / (1.0 + precision[lane] * variance));
                    let spread = each(|lane| left[lane].sqrt());
                    let value = each(|lane| {
                        left[lane] * (pull[lane] - precision[lane] * rest[lane])
                            + spread[lane] * v[lane]
                    });
                    (values[k], spreads[k]) = (value, spread);
                    eta[k] = each(|lane| rest[lane] + value[lane]);
                }
            },
        );
    }

    /// Turns the likelihood's gradient in `scores` into the posterior's in the rest of the field.
    /// Fills in that in `v`, and returns that in the log of the variance.
    pub fn differentiate(
        &self,
        active: &[usize],
        v: &[f32],
        scores: &mut [f32],
        by_v: &mut [f32],
    ) -> f64 {
        let [values, spreads, v] = [&self.values[..], &self.spreads, v].map(blocks);
        let (precision, [scores, by_v]) = (1.0 / self.variance, [scores, by_v].map(blocks_mut));
        vectorised(
            #[inline(always)]
            || {
                sum_blocks(
                    active.len(),
                    #[inline(always)]
                    |index| {
                        let k = active[index];
                        let (value, spread, v, score) = (values[k], spreads[k], v[k], scores[k]);
                        let freedom = each(|lane| spread[lane] * spread[lane] * precision);
                        let by_value = each(|lane| score[lane] - precision * value[lane]);
                        by_v[k] = each(|lane| spread[lane] * by_value[lane]);
                        scores[k] =
                            each(|lane| score[lane] - (1.0 - freedom[lane]) * by_value[lane]);
                        [each(|lane| {
                            let moved =
                                by_value[lane] * (value[lane] - 0.5 * spread[lane] * v[lane]);
                            let square = precision * value[lane] * value[lane];
                            freedom[lane] * moved + 0.5 * (square + freedom[lane] - 1.0)
                        })]
                    },
                )[0]
            },
        )
    }

    /// The prior, and the Jacobian of v.
    pub fn log_density(&self, active: &[usize]) -> f64 {
        let (spreads, variance) = (blocks(&self.spreads), f64::from(self.variance));
        // Dividing in single precision keeps a pixel without data at exactly 1.
        let sd = self.variance.sqrt();
        sum_logs(active.iter().map(|&k| spreads[k].map(|spread| spread / sd)))
            - 0.5 * dot(&self.values, &self.values) / variance
    }
}

/// For a pixel that is below `cap` with this nugget, the mean of its intensity and of the square over
/// all nuggets that would leave it so. `rest` is its log intensity without one.
pub(super) fn moments_below(cap: f64, rest: f64, variance: f64) -> [f64; 2] {
    let (sd, room) = (variance.sqrt(), (cap.ln() - rest) / variance.sqrt());
    let below = |z: f64| libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2);
    let moment =
        |k: f64| (k * rest + 0.5 * k * k * variance).exp() * below(room - k * sd) / below(room);
    [moment(1.0), moment(2.0)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_moments_are_those_of_a_sum_over_nuggets() {
        let (cap, rest, variance) = (0.05, -4.0, 3.0);
        let nuggets = (0..400_000).map(|k| f64::ln(cap) - rest - (f64::from(k) + 0.5) * 5e-5);
        let sum = |power: f64| -> f64 {
            nuggets.clone().map(|e| (power * (rest + e) - 0.5 * e * e / variance).exp()).sum()
        };
        assert_close(
            &moments_below(cap, rest, variance),
            &[sum(1.0) / sum(0.0), sum(2.0) / sum(0.0)],
            1e-8,
        );
    }
}
