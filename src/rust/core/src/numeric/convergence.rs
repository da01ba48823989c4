//! Whether Markov chains agree, and how many independent draws they are worth.

use ndarray::aview1;

/// Of one quantity, as in Gelman et al., Bayesian Data Analysis, third edition, chapter 11.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    /// Split R-hat: near 1 if every half of every chain has seen the same distribution.
    pub rhat: f64,
    /// The effective sample size, for the mean. It is never above the number of draws.
    pub effective_size: f64,
}

impl Convergence {
    /// The chains must have one length, of at least 4. O(draws × the lags that matter).
    pub fn new(chains: &[Vec<f64>]) -> Self {
        let n = chains[0].len() / 2;
        let halves: Vec<&[f64]> =
            chains.iter().flat_map(|chain| [&chain[..n], &chain[chain.len() - n..]]).collect();
        let count = halves.len() as f64;
        let means: Vec<f64> =
            halves.iter().map(|half| half.iter().sum::<f64>() / n as f64).collect();
        let within = halves.iter().map(|half| aview1(half).var(1.0)).sum::<f64>() / count;
        let pooled = within * (n - 1) as f64 / n as f64 + aview1(&means).var(1.0);
        if pooled == 0.0 {
            return Self { rhat: f64::INFINITY, effective_size: 1.0 };
        }
        let correlation = |lag: usize| {
            let gaps = halves.iter().flat_map(|half| half.iter().zip(&half[lag..]));
            1.0 - gaps.map(|(a, b)| (a - b).powi(2)).sum::<f64>()
                / (count * (n - lag) as f64 * 2.0 * pooled)
        };
        // Geyer: the sums of two neighbouring correlations are positive and fall, until noise wins.
        let (mut time, mut last) = (-1.0, f64::INFINITY);
        for lag in (0..n - 1).step_by(2) {
            last = last.min(correlation(lag) + correlation(lag + 1));
            if last <= 0.0 {
                break;
            }
            time += 2.0 * last;
        }
        Self {
            rhat: (pooled / within).sqrt(),
            effective_size: count * n as f64 / f64::max(time, 1.0),
        }
    }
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
        for memory in [0.0, 0.5, 0.9] {
            let found = Convergence::new(&[1, 2, 3, 4].map(|seed| autoregression(memory, seed)));
            assert_close(&[found.effective_size], &[2e5 * (1.0 - memory) / (1.0 + memory)], 0.1);
            assert!(found.rhat < 1.002);
        }
    }

    #[test]
    fn a_stray_or_drifting_chain_shows() {
        let mut chains = [1, 2].map(|seed| autoregression(0.0, seed));
        chains[0][25_000..].iter_mut().for_each(|x| *x += 2.0);
        let found = Convergence::new(&chains);
        // One half in four is off by 2, so the halves' means have a variance of 1.
        assert_close(&[found.rhat], &[2f64.sqrt()], 0.01);
        assert!(found.effective_size < 20.0);
    }
}
