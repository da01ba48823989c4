//! Seeds that branch, so that each task has its own stream wherever it runs.

use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub(crate) type Random = Xoshiro256PlusPlus;

/// The root of a tree of independent random streams.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Seed(pub u64);

impl Seed {
    /// The branch with this number.
    pub fn child(self, index: u64) -> Self {
        let mix = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
        Self(mix(mix(self.0) ^ index))
    }

    /// The branch with this name.
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.child(u64::MAX), |seed, byte| seed.child(byte.into()))
    }

    pub(crate) fn rng(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

pub(crate) fn running_totals(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |total: &mut f64, weight: f64| {
        *total += weight;
        Some(*total)
    };
    weights.scan(0.0, add).collect()
}

/// An index, in proportion to the weights that these are the running totals of.
pub(crate) fn choose(totals: &[f64], rng: &mut Random) -> Option<usize> {
    let level = rng.random::<f64>() * totals.last()?;
    Some(totals.partition_point(|&total| total < level))
}
