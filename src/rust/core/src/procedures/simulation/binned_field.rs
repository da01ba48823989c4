//! A field in space and time that needs no grid, so its cost does not depend on its range.
//!
//! It is a sum of layers. Each layer cuts space and time into boxes of a random size, and gives
//! every box an independent value, by hashing its number. The correlation of two points is then
//! their chance of sharing a box, and the sizes are drawn so that this is exp(-r / φ - u / τ). The
//! sum of many layers is close to Gaussian.

use std::f64::consts::PI;

use rand::Rng;

use crate::numeric::random::Seed;
use crate::numeric::simd::single::vectorised;

/// Time is in proportion to it.
const LAYERS: usize = 34;
/// Layer k has the duration of rank 21 k and the direction of rank 9 k, which spreads them evenly.
const STRIDES: [usize; 3] = [1, 21, 9];
/// A side is this factor times this power of a gamma variable of shape 2. They were fitted by least
/// squares, and give the correlation exp(-r) to within 0.002.
const SIDE: [f64; 2] = [1.169, 0.883];
/// The field repeats after this many times phi or tau, which lets single precision place a point.
const REPEAT: f64 = 32768.0;

/// The number of points at which the field is found at once.
pub(crate) const BATCH: usize = 256;

/// The x, the y and the time of each point.
pub(crate) type Batch = [[f64; BATCH]; 3];

/// Its lengths are in units of phi, and its times in units of tau.
struct Layer {
    /// Boxes per unit of length, along one of their axes.
    axis: [f32; 2],
    shift: [f32; 2],
    /// Boxes per unit of time.
    rate: f32,
    key: u32,
}

/// One draw of the field, with mean 0 and variance 1.
pub(crate) struct BinnedField {
    scales: [f64; 3],
    layers: Vec<Layer>,
}

impl BinnedField {
    pub fn new(phi: f64, tau: f64, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let starts: [f64; 3] = rng.random();
        let layer = |k: usize| {
            let [side, duration, turn] =
                [0, 1, 2].map(|j| (starts[j] + (k * STRIDES[j]) as f64 / LAYERS as f64).fract());
            let side = SIDE[0] * gamma_quantile(side).powf(SIDE[1]);
            let (sin, cos) = (0.5 * PI * turn).sin_cos();
            Layer {
                axis: [cos, sin].map(|part| (part / side) as f32),
                shift: rng.random(),
                rate: gamma_quantile(duration).recip() as f32,
                key: rng.random(),
            }
        };
        Self { scales: [phi, phi, tau], layers: (0..LAYERS).map(layer).collect() }
    }

    /// Every processor gives the same bits.
    pub fn at(&self, points: &Batch) -> [f32; BATCH] {
        // A box's value is the sum of four random bytes. They are added up in two halves.
        let (mut sums, mut scaled) = ([0u32; BATCH], [[0f32; BATCH]; 3]);
        vectorised(
            #[inline(always)]
            || {
                for ((scaled, given), scale) in scaled.iter_mut().zip(points).zip(self.scales) {
                    let factor = 1.0 / (REPEAT * scale);
                    for (scaled, at) in scaled.iter_mut().zip(given) {
                        let turns = at * factor;
                        *scaled = (REPEAT * (turns - turns.round_ties_even())) as f32;
                    }
                }
                let [x, y, time] = &scaled;
                for &Layer { axis, shift, rate, key } in &self.layers {
                    for k in 0..BATCH {
                        let column = whole(axis[0] * x[k] + axis[1] * y[k] + shift[0]);
                        let row = whole(axis[0] * y[k] - axis[1] * x[k] + shift[1]);
                        let square = mix(mix(column ^ key) ^ row);
                        // Each square changes at its own times.
                        let phase = f32::from_bits(1f32.to_bits() | square >> 9);
                        let bytes = mix(mix(square ^ whole(rate * time[k] + phase)));
                        sums[k] += (bytes & 0x00ff_00ff) + (bytes >> 8 & 0x00ff_00ff);
                    }
                }
            },
        );
        let bytes = 4.0 * LAYERS as f32;
        let (mean, scale) = (127.5 * bytes, (12.0 / (65535.0 * bytes)).sqrt());
        sums.map(|sum| (((sum & 0xffff) + (sum >> 16)) as i32 as f32 - mean) * scale)
    }
}

/// The same bits for numbers that round alike, since the sum has no room for a fraction.
#[inline(always)]
fn whole(x: f32) -> u32 {
    (x + 1.5 * (1 << 23) as f32).to_bits()
}

#[inline(always)]
fn mix(bits: u32) -> u32 {
    let product = bits.wrapping_mul(0x9e37_79b1);
    product ^ product >> 15
}

/// Of shape 2. Boxes whose lengths have this distribution give an exponential correlation.
fn gamma_quantile(share: f64) -> f64 {
    let target = -(-share.max(1e-12)).ln_1p();
    // Newton's method on x - ln(1 + x), which is convex, from above.
    (0..8).fold(target + (2.0 * target).sqrt(), |x, _| x - (x - x.ln_1p() - target) * (1.0 + x) / x)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The field at pairs of points that are a `distance` and a `lag` apart, for phi 2 and tau 5.
    fn pairs(distance: f64, lag: f64) -> Vec<(f64, f64)> {
        let draw = |seed: u64| {
            let (field, mut rng) = (BinnedField::new(2.0, 5.0, Seed(seed)), Seed(!seed).rng());
            let first: Batch = [(); 3].map(|()| [(); BATCH].map(|()| rng.random_range(-1e3..1e3)));
            let gaps = [0.6 * distance, -0.8 * distance, lag];
            let second = [0, 1, 2].map(|axis| first[axis].map(|at| at + gaps[axis]));
            field.at(&first).map(f64::from).into_iter().zip(field.at(&second).map(f64::from))
        };
        (0..1000).flat_map(draw).collect()
    }

    fn mean(pairs: &[(f64, f64)], term: impl Fn(f64, f64) -> f64) -> f64 {
        pairs.iter().map(|&(a, b)| term(a, b)).sum::<f64>() / pairs.len() as f64
    }

    #[test]
    fn the_correlation_is_exponential_in_distance_and_in_lag() {
        for (distance, lag) in [0.0, 0.3, 2.0, 6.0, 40.0]
            .into_iter()
            .flat_map(|distance| [0.0, 1.0, 5.0, 15.0].map(|lag| (distance, lag)))
        {
            let found = mean(&pairs(distance, lag), |a, b| a * b);
            // The standard error is under 0.003.
            let error = found - (-distance / 2.0 - lag / 5.0).exp();
            assert!(error.abs() < 0.012, "{distance} {lag}: {error}");
        }
    }

    #[test]
    fn the_moments_are_those_of_a_gaussian_field() {
        let values = pairs(1.0, 1.0);
        assert!(mean(&values, |a, _| a).abs() < 0.008);
        assert!((mean(&values, |a, _| a.powi(4)) - 3.0).abs() < 0.08);
        let log_factor = mean(&values, |a, b| (a + b - 1.0).exp()).ln();
        assert!((log_factor - (-0.7f64).exp()).abs() < 0.04, "{log_factor}");
    }
}
