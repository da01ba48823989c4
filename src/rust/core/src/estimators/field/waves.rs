//! The smooth part of the field, in coordinates that a sampler can move in.
//!
//! Coefficient k is `centre + amplitude × u`, where u is what moves. The centre is near the
//! posterior mean, so a change of the covariance leaves the well-known peaks where they are. The
//! amplitude is the prior's standard deviation where the data say little; where they say much, it
//! hardly follows the covariance. Any such choice gives the same posterior, and only the speed of
//! mixing depends on it.

use super::covariance::{Covariance, Parameters};
use crate::numeric::order::sort_by_number;
use crate::numeric::simd::single::{
    BLOCK, Block, blocks, blocks_mut, each, sum_blocks, sum_logs, vectorised,
};

/// What gives u its meaning.
pub(super) struct Centring {
    centres: Vec<f32>,
    /// About what the data add to the precision of each coefficient.
    information: Vec<f32>,
    /// Makes each amplitude that of the prior at the reference parameters.
    gains: Vec<f32>,
}

impl Centring {
    /// A prior variance is the posterior's plus the square of the mean, so the centres show what
    /// share of it the data have taken. That share is pooled over bands of frequency.
    pub fn new(centres: &[f32], covariance: &Covariance, reference: Parameters) -> Self {
        const LEAST_BAND: usize = 30;
        const MOST_TAKEN: f32 = 0.9;
        let (variances, frequencies2) =
            (covariance.at(reference).totals(), &covariance.frequencies2);
        let mut order: Vec<usize> = (1..variances.len()).collect();
        sort_by_number(&mut order, |&wave| frequencies2[wave].into());
        let (mut information, mut rest) = (vec![0.0; variances.len()], &order[..]);
        while !rest.is_empty() {
            let length = LEAST_BAND.max((order.len() - rest.len()) / 2);
            let band;
            (band, rest) = rest.split_at(if rest.len() < 2 * length { rest.len() } else { length });
            let taken = band.iter().map(|&k| centres[k].powi(2) / variances[k]).sum::<f32>();
            let taken = (taken / band.len() as f32).min(MOST_TAKEN);
            band.iter().for_each(|&k| information[k] = taken / (1.0 - taken) / variances[k]);
        }
        let gain = |(variance, information): (&f32, &f32)| (1.0 + information * variance).sqrt();
        let gains = variances.iter().zip(&information).map(gain).collect();
        Self { centres: centres.to_vec(), information, gains }
    }
}

/// What the covariance makes of a block of coefficients.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Scales {
    amplitude: Block,
    /// 1 / variance.
    precision: Block,
    /// The share of the variance that the information leaves.
    freedom: Block,
    /// The derivatives of the log variance, in the logs of the clusters' range and variance.
    by_range: Block,
    by_variance: Block,
}

/// The scales of all coefficients at one position.
#[derive(Clone)]
pub(super) struct Waves {
    scales: Vec<Scales>,
    long: Vec<f32>,
    long_range: f64,
}

impl Waves {
    pub fn new(blocks: usize) -> Self {
        Self { scales: vec![Scales::default(); blocks], long: Vec::new(), long_range: 0.0 }
    }

    pub fn amplitudes(&self) -> impl Iterator<Item = f32> {
        self.scales.iter().flat_map(|scales| scales.amplitude)
    }

    /// Fills in the `coefficients` at `u`.
    pub fn set(
        &mut self,
        (covariance, parameters): (&Covariance, Parameters),
        centring: &Centring,
        u: &[f32],
        coefficients: &mut [f32],
    ) {
        let (spectrum, coefficients) = (covariance.at(parameters), blocks_mut(coefficients));
        let [centres, information, gains, u] =
            [&centring.centres[..], &centring.information, &centring.gains, u].map(blocks);
        vectorised(
            #[inline(always)]
            || {
                for (k, scales) in self.scales.iter_mut().enumerate() {
                    let parts = spectrum.block(k);
                    let (variance, information, gain) = (parts.total, information[k], gains[k]);
                    let pull = each(|lane| 1.0 + information[lane] * variance[lane]);
                    // One division serves for both reciprocals.
                    let both = each(|lane| 1.0 / (pull[lane] * variance[lane]));
                    let precision = each(|lane| both[lane] * pull[lane]);
                    let freedom = each(|lane| both[lane] * variance[lane]);
                    let amplitude =
                        each(|lane| gain[lane] * (variance[lane] * freedom[lane]).sqrt());
                    let (centre, u) = (centres[k], u[k]);
                    coefficients[k] = each(|lane| centre[lane] + amplitude[lane] * u[lane]);
                    let by_range = each(|lane| parts.by_range[lane] * precision[lane]);
                    let by_variance = each(|lane| parts.clusters[lane] * precision[lane]);
                    *scales = Scales { amplitude, precision, freedom, by_range, by_variance };
                }
            },
        );
        (self.long, self.long_range) = (spectrum.long, parameters[2]);
        // The constant wave's variance is fixed.
        self.long[0] = 0.0;
    }

    /// Makes the constant wave's prior flat.
    pub fn free_level(&mut self) {
        self.scales[0].precision[0] = 0.0;
    }

    /// Turns the likelihood's `gradient` in the coefficients into the posterior's in u. Returns
    /// that in the logs of the clusters' range and variance, and of the long scale's.
    pub fn differentiate(
        &self,
        covariance: &Covariance,
        u: &[f32],
        coefficients: &[f32],
        gradient: &mut [f32],
    ) -> [f64; 4] {
        let [u, coefficients, long, frequencies2] =
            [u, coefficients, &self.long, &covariance.frequencies2].map(blocks);
        let gradient = blocks_mut(gradient);
        let [range, variance, long, long_moment] = vectorised(
            #[inline(always)]
            || {
                sum_blocks(
                    self.scales.len(),
                    #[inline(always)]
                    |k| {
                        let (scales, z, u, given) =
                            (&self.scales[k], coefficients[k], u[k], gradient[k]);
                        let pull = each(|lane| z[lane] * scales.precision[lane]);
                        let by_u = each(|lane| scales.amplitude[lane] * (given[lane] - pull[lane]));
                        gradient[k] = by_u;
                        let by_log = each(|lane| {
                            let moved = scales.freedom[lane] * (by_u[lane] * u[lane] + 1.0);
                            0.5 * (moved - 1.0 + z[lane] * pull[lane])
                        });
                        // Beyond the long scale's waves, the frequencies need not be read.
                        let zeros = &[0.0; BLOCK];
                        let (long, frequency2) =
                            long.get(k).map_or((zeros, zeros), |long| (long, &frequencies2[k]));
                        let of_long =
                            each(|lane| by_log[lane] * long[lane] * scales.precision[lane]);
                        [
                            each(|lane| by_log[lane] * scales.by_range[lane]),
                            each(|lane| by_log[lane] * scales.by_variance[lane]),
                            of_long,
                            each(|lane| of_long[lane] * frequency2[lane]),
                        ]
                    },
                )
            },
        );
        [range, variance, 2.0 * long - 0.5 * self.long_range.powi(2) * long_moment, long]
    }

    /// The prior, and the Jacobian of u.
    pub fn log_density(&self, coefficients: &[f32]) -> f64 {
        let square = |(scales, z): (&Scales, &Block)| {
            f64::from(
                z.iter().zip(scales.precision).map(|(z, precision)| z * z * precision).sum::<f32>(),
            )
        };
        let squares: f64 = self.scales.iter().zip(blocks(coefficients)).map(square).sum();
        0.5 * (sum_logs(self.scales.iter().map(|scales| scales.freedom)) - squares)
    }
}
