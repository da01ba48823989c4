//! Counts that are shared among a few kinds, with shares that are themselves uncertain.

use rand::Rng;
use rand_distr::{Binomial, Gamma};

use super::random::Random;

/// The log of the product of `base` + k, for whole k below `count`.
fn log_rising(base: f64, count: f64) -> f64 {
    /// Up to here the product is quicker, and cannot overflow.
    const FEW: f64 = 16.0;
    if count == 0.0 {
        0.0
    } else if count <= FEW {
        (0..count as u32).map(|k| base + f64::from(k)).product::<f64>().ln()
    } else {
        libm::lgamma(base + count) - libm::lgamma(base)
    }
}

/// The log-likelihood of `counts`, in a given order, if their shares are Dirichlet with these
/// `means`. The prior is worth `strength` events, and an infinite one fixes the shares.
pub(crate) fn dirichlet_likelihood(counts: &[f64], means: &[f64], strength: f64) -> f64 {
    let seen = counts.iter().zip(means).filter(|(count, _)| **count > 0.0);
    if strength.is_infinite() {
        return seen.map(|(count, mean)| count * mean.ln()).sum();
    }
    seen.map(|(&count, mean)| log_rising(strength * mean, count)).sum::<f64>()
        - log_rising(strength, counts.iter().sum())
}

/// A gamma draw with a scale of 1, which is 0 for a shape of 0.
pub(crate) fn gamma(shape: f64, rng: &mut Random) -> f64 {
    Gamma::new(shape, 1.0).map_or(0.0, |gamma| rng.sample(gamma))
}

/// Shares `count` out at random in proportion to `weights`, and calls `take` with each part.
pub(crate) fn share_out(
    count: f64,
    weights: &[f64],
    rng: &mut Random,
    mut take: impl FnMut(usize, f64),
) {
    let (mut left, mut rest) = (count as u64, weights.iter().sum::<f64>());
    for (index, &weight) in weights.iter().enumerate() {
        if left == 0 {
            break;
        }
        let chance = Binomial::new(left, (weight / rest).clamp(0.0, 1.0));
        let part = chance.map_or(0, |chance| rng.sample(chance));
        take(index, part as f64);
        (left, rest) = (left - part, rest - weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Seed;

    #[test]
    fn a_uniform_share_makes_every_count_as_likely() {
        // The chance of k of n, in one order, is then k! (n - k)! / (n + 1)!.
        let log_factorial = |n: u32| (1..=n).map(|k| f64::from(k).ln()).sum::<f64>();
        for (k, n) in [(0, 3), (2, 5), (30, 70)] {
            let found = dirichlet_likelihood(&[k.into(), (n - k).into()], &[0.5, 0.5], 2.0);
            let expected = log_factorial(k) + log_factorial(n - k) - log_factorial(n + 1);
            assert!((found - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn a_count_is_shared_out_whole_and_in_proportion() {
        let mut parts = [0.0; 4];
        share_out(1e6, &[1.0, 0.0, 3.0, 4.0], &mut Seed(1).rng(), |k, part| parts[k] = part);
        assert_eq!((parts.iter().sum::<f64>(), parts[1]), (1e6, 0.0));
        assert!((parts[0] - 125e3).abs() < 2e3 && (parts[2] - 375e3).abs() < 2e3);
    }
}
