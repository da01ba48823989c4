//! The likelihood of events in *strata*, such as types.
//!
//! Each stratum has the shared η plus a part of its own, and a level of its own that is integrated
//! out. Where the shared level is sampled, it is tied to the strata's mean. That is a proper density
//! whose integral does not depend on the rest, so it leaves their posterior as it is.

use super::counts::{Counts, Level};
use super::rates::{Layers, Rates};
use crate::numeric::simd::single::{BLOCK, add_scaled, sum, zeros};

impl Counts {
    /// Each stratum's share of the events.
    pub fn weights(&self) -> Vec<f64> {
        self.strata.iter().map(|stratum| stratum.total / self.total).collect()
    }

    pub(super) fn complete_strata(&self, Rates { layers, strata, .. }: &mut Rates) {
        let own = layers.own.chunks(layers.eta.len());
        for (index, ((counts, rates), own)) in self.strata.iter().zip(strata).zip(own).enumerate() {
            rates.layers.eta.copy_from_slice(&layers.eta);
            add_scaled(&mut rates.layers.eta, 1.0, own);
            let logits = rates.layers.logits.iter_mut().zip(layers.logits.iter());
            let shift = layers.own_logits.get(index * BLOCK).copied().unwrap_or(0.0);
            logits.for_each(|(logit, shared)| *logit = shared + shift);
            counts.complete(rates);
        }
    }

    /// The events that each stratum expects, at a level of 1.
    pub fn expected_of_strata(&self, rates: &Rates) -> Vec<f64> {
        self.strata.iter().zip(&rates.strata).map(|(counts, own)| counts.expected(own)).collect()
    }

    fn mean_of(&self, expected: &[f64]) -> f64 {
        self.weights().iter().zip(expected).map(|(weight, events)| weight * events).sum()
    }

    pub(super) fn value_of_strata(&self, rates: &Rates) -> f64 {
        let own = self.strata.iter().zip(&rates.strata).map(|(counts, own)| counts.value(own));
        let mean = self.mean_of(&self.expected_of_strata(rates));
        own.sum::<f64>()
            + if self.level == Level::Sampled { self.total * mean.ln() - mean } else { 0.0 }
    }

    pub(super) fn score_of_strata(&self, rates: &Rates, by: &mut Layers) {
        let expected = self.expected_of_strata(rates);
        let tie = match self.level {
            Level::Sampled => 1.0 / self.total - 1.0 / self.mean_of(&expected),
            Level::Integrated => 0.0,
        };
        let mut by_logits = zeros(by.logits.len());
        by.eta.fill(0.0);
        by.logits.fill(0.0);
        for (index, by_own) in by.own.chunks_mut(by.eta.len()).enumerate() {
            let counts = &self.strata[index];
            let level = counts.total * (1.0 / expected[index] + tie);
            counts.score_at(&rates.strata[index], level as f32, by_own, &mut by_logits);
            add_scaled(&mut by.eta, 1.0, by_own);
            if rates.has_precision() {
                add_scaled(&mut by.logits, 1.0, &by_logits);
                by.own_logits[index * BLOCK] = sum(&by_logits) as f32;
            }
        }
    }
}
