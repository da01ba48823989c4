//! Whether Markov chains agree, and how many independent draws they are worth.
//!
//! The diagnostics are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian
//! Analysis 16, 667-718. Each chain is split in two, so that a drift shows as a disagreement.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use ndarray::{Array2, Axis, s};

use crate::numeric::order::{median, quantile, sort_by_number};
use crate::runtime::cancel::{ascending, stop_if_cancelled};

/// The quantiles whose effective sizes stand for the tails.
const TAILS: [f64; 2] = [0.05, 0.95];

/// Of one quantity. Each is NaN where it is undefined, as for draws that are all the same.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    /// Rank-normalised split R-hat: the larger of those for the location and for the spread.
    pub rhat: f64,
    /// The effective sample size for the centre of the distribution.
    pub bulk_size: f64,
    /// The lesser of the effective sample sizes for the 5% and the 95% quantile.
    pub tail_size: f64,
}

impl Convergence {
    /// The `draws` go chain by chain, and the chains have one length. O(draws × the lags that
    /// matter).
    pub fn new(draws: &[f64], chains: usize) -> Self {
        if draws.len() < 4 * chains || !draws.iter().all(|x| x.is_finite()) {
            return Self { rhat: f64::NAN, bulk_size: f64::NAN, tail_size: f64::NAN };
        }
        let mut sorted = draws.to_vec();
        sorted.sort_unstable_by(ascending);
        let (halves, median) = (split(draws, chains), median(&sorted));
        let (bulk, folded) =
            (normal_scores(&halves), normal_scores(&halves.mapv(|x| (x - median).abs())));
        let [lower, upper] = TAILS.map(|probability| {
            let limit = quantile(&sorted, probability);
            effective_size(&halves.mapv(|x| f64::from(x <= limit)))
        });
        Self {
            rhat: unless_undefined(f64::max, rhat(&bulk), rhat(&folded)),
            bulk_size: effective_size(&bulk),
            tail_size: unless_undefined(f64::min, lower, upper),
        }
    }

    /// The lesser of the two sizes, or 0 if one is undefined.
    pub(super) fn least_size(self) -> f64 {
        unless_undefined(f64::min, self.bulk_size, self.tail_size).max(0.0)
    }
}

/// `f64::max` and `f64::min` would pass over a NaN.
fn unless_undefined(pick: fn(f64, f64) -> f64, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }
}

/// A row for each half of each chain. A chain of odd length loses its middle draw.
fn split(draws: &[f64], chains: usize) -> Array2<f64> {
    let length = draws.len() / chains;
    Array2::from_shape_fn((2 * chains, length / 2), |(half, k)| {
        draws[half / 2 * length + half % 2 * length.div_ceil(2) + k]
    })
}

/// Replaces each value by the normal quantile of its rank. Ties share their mean rank.
fn normal_scores(halves: &Array2<f64>) -> Array2<f64> {
    let values = halves.as_slice().expect("standard layout");
    let (mut order, mut scores) = (Vec::from_iter(0..values.len()), vec![0.0; values.len()]);
    sort_by_number(&mut order, |&k| values[k]);
    let mut below = 0;
    for ties in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below as f64 + 0.5 * (ties.len() + 1) as f64;
        let score = normal_quantile((rank - 0.375) / (values.len() as f64 + 0.25));
        ties.iter().for_each(|&k| scores[k] = score);
        below += ties.len();
    }
    Array2::from_shape_vec(halves.dim(), scores).expect("it has as many values")
}

/// Formula 26.2.22 of Abramowitz and Stegun is within 0.003, and Halley's method cubes the error.
fn normal_quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability);
    let t = (-2.0 * tail.ln()).sqrt();
    let mut z = t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t));
    for _ in 0..2 {
        let density = (-0.5 * z * z).exp() / TAU.sqrt();
        let newton = (0.5 * libm::erfc(z * FRAC_1_SQRT_2) - tail) / density;
        z += newton / (1.0 - 0.5 * z * newton);
    }
    z.copysign(probability - 0.5)
}

/// The mean variance within the halves, and the estimate of the whole variance that also counts the
/// spread between them. Both are NaN if all values are the same.
fn variances(halves: &Array2<f64>) -> [f64; 2] {
    if halves.iter().all(|&x| x == halves[(0, 0)]) {
        return [f64::NAN; 2];
    }
    let length = halves.ncols() as f64;
    let within =
        halves.rows().into_iter().map(|half| half.var(1.0)).sum::<f64>() / halves.nrows() as f64;
    let between = (halves.sum_axis(Axis(1)) / length).var(1.0);
    [within, within * (length - 1.0) / length + between]
}

fn rhat(halves: &Array2<f64>) -> f64 {
    let [within, whole] = variances(halves);
    (whole / within).sqrt()
}

/// The number of draws over their autocorrelation time, by Geyer's initial monotone sequence.
fn effective_size(halves: &Array2<f64>) -> f64 {
    let ([within, whole], length, count) = (variances(halves), halves.ncols(), halves.len() as f64);
    if length < 3 || whole.is_nan() {
        return f64::NAN;
    }
    let centred = halves - (halves.sum_axis(Axis(1)) / length as f64).insert_axis(Axis(1));
    let correlation = |lag: usize| {
        let products = centred
            .rows()
            .into_iter()
            .map(|half| half.slice(s![lag..]).dot(&half.slice(s![..length - lag])));
        if lag == 0 { 1.0 } else { 1.0 - (within - products.sum::<f64>() / count) / whole }
    };
    // The sums of two neighbouring correlations are positive and fall, until noise wins.
    let (mut time, mut least_pair, mut lag) = (-1.0, f64::INFINITY, 0);
    loop {
        stop_if_cancelled();
        let even = correlation(lag);
        let pair = even + correlation(lag + 1);
        if pair <= 0.0 || lag + 5 >= length {
            // Half of the last pair steadies the estimate for chains that alternate.
            time += if pair >= 0.0 { even } else { even.max(0.0) };
            break;
        }
        least_pair = least_pair.min(pair);
        (time, lag) = (time + 2.0 * least_pair, lag + 2);
    }
    // Without one whole pair there is no estimate, and each draw counts as a half.
    count / if lag == 0 { 2.0 } else { f64::max(time, count.log10().recip()) }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::testing::{assert_close, rng};

    fn autoregression(memory: f64, seed: u64) -> Vec<f64> {
        let (mut rng, mut x) = (rng(seed), 0.0);
        let step = |_| {
            x = memory * x + rng.sample::<f64, _>(StandardNormal);
            x
        };
        (0..50_000).map(step).collect()
    }

    #[test]
    fn the_size_is_that_of_an_autoregression() {
        for memory in [-0.3, 0.0, 0.5, 0.9] {
            let draws = [1, 2, 3, 4].map(|seed| autoregression(memory, seed)).concat();
            let found = Convergence::new(&draws, 4);
            assert_close(&[found.bulk_size], &[2e5 * (1.0 - memory) / (1.0 + memory)], 0.1);
            assert!(found.rhat < 1.002);
        }
    }

    #[test]
    fn a_stray_or_drifting_chain_shows() {
        let mut draws = [1, 2].map(|seed| autoregression(0.0, seed)).concat();
        draws[25_000..50_000].iter_mut().for_each(|x| *x += 2.0);
        // One half in four is off by 2, so the halves' means have a variance of 1.
        assert_close(&[rhat(&split(&draws, 2))], &[2f64.sqrt()], 0.01);
        let found = Convergence::new(&draws, 2);
        assert!(found.rhat > 1.3 && found.bulk_size < 20.0, "{found:?}");
    }

    #[test]
    fn a_chain_with_the_right_centre_and_too_little_spread_shows() {
        let mut draws = [1, 2].map(|seed| autoregression(0.0, seed)).concat();
        draws[..50_000].iter_mut().for_each(|x| *x *= 0.3);
        let found = Convergence::new(&draws, 2);
        assert!(found.rhat > 1.1 && found.bulk_size > 9e4 && found.tail_size < 100.0, "{found:?}");
    }

    #[test]
    fn the_normal_quantile_inverts_the_distribution() {
        for z in (-60..30).map(|k| 0.1 * f64::from(k)) {
            let found = normal_quantile(0.5 * libm::erfc(-z * FRAC_1_SQRT_2));
            assert!((found - z).abs() < 1e-13, "{found} for {z}");
        }
    }
}
