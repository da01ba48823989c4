//! Effects by which strata differ from what they share.
//!
//! Each stratum has independent effects, less their mean over all events. So the shared field is
//! about that of all events together, and a rare stratum borrows nearly all of it. Taking off the
//! mean leaves one set of effects fewer than there are strata: the *contrasts*.

use std::sync::Arc;

use super::term::Basis;
use crate::estimators::field::likelihood::patches::Patch;
use crate::numeric::simd::single::{Aligned, add_scaled, zeros};
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// For each stratum, the weight of each contrast.
#[derive(Clone)]
pub(crate) struct Contrasts(pub Vec<Vec<f32>>);

impl Contrasts {
    /// For strata with these `shares` of the events. They are Helmert's, which are orthonormal.
    pub fn new(shares: &[f64]) -> Self {
        let helmert = |stratum: usize, last: usize| {
            let weight = f64::from(stratum < last) - last as f64 * f64::from(stratum == last);
            weight / ((last * (last + 1)) as f64).sqrt()
        };
        let mean =
            |last: usize| (0..shares.len()).map(|k| shares[k] * helmert(k, last)).sum::<f64>();
        let row =
            |k| (1..shares.len()).map(|last| (helmert(k, last) - mean(last)) as f32).collect();
        Self((0..shares.len()).map(row).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    /// The effects of one stratum, from those of all contrasts.
    pub fn of(&self, stratum: usize, effects: &[f32]) -> Aligned {
        let mut own = zeros(effects.len() / self.count());
        for (&weight, contrast) in self.0[stratum].iter().zip(effects.chunks(own.len().max(1))) {
            add_scaled(&mut own, weight, contrast);
        }
        own
    }
}

/// A basis once for each contrast, on a layer that has `stride` values for each stratum.
pub(crate) struct Contrasted {
    pub contrasts: Contrasts,
    /// It must add to the values.
    pub inner: Arc<dyn Basis>,
    pub stride: usize,
}

impl Basis for Contrasted {
    fn size(&self) -> usize {
        self.contrasts.count() * self.inner.size()
    }

    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        let mut values = vec![0.0; self.stride];
        for (contrast, effects) in effects.chunks(self.inner.size()).enumerate() {
            values.fill(0.0);
            self.inner.predict(effects, &mut values, scratch);
            for (weights, eta) in self.contrasts.0.iter().zip(eta.chunks_mut(self.stride)) {
                add_scaled(eta, weights[contrast], &values);
            }
        }
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        let mut sums = vec![0.0; self.stride];
        for (contrast, effects) in effects.chunks_mut(self.inner.size()).enumerate() {
            sums.fill(0.0);
            for (weights, values) in self.contrasts.0.iter().zip(values.chunks(self.stride)) {
                add_scaled(&mut sums, weights[contrast], values);
            }
            self.inner.attribute(&sums, effects, scratch);
        }
    }

    fn hidden_information(&self, patches: &[Patch], _: usize) -> Vec<f32> {
        let mut information = vec![0.0; self.size()];
        for (stratum, weights) in self.contrasts.0.iter().enumerate() {
            let own = patches.iter().filter(|patch| patch.stratum(self.stride) == stratum);
            let own = own.map(|patch| patch.clone().in_stratum(0, self.stride));
            let own = self.inner.hidden_information(&Vec::from_iter(own), self.stride);
            for (weight, contrast) in weights.iter().zip(information.chunks_mut(own.len())) {
                add_scaled(contrast, weight * weight, &own);
            }
        }
        information
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strata_differ_as_independent_ones_would_and_their_mean_is_zero() {
        let shares = [0.6, 0.05, 0.25, 0.1];
        let Contrasts(rows) = Contrasts::new(&shares);
        for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let variance: f32 = rows[a].iter().zip(&rows[b]).map(|(x, y)| (x - y).powi(2)).sum();
            assert!((variance - 2.0).abs() < 1e-6);
        }
        for contrast in 0..3 {
            let mean: f64 =
                rows.iter().zip(shares).map(|(row, w)| w * f64::from(row[contrast])).sum();
            assert!(mean.abs() < 1e-6);
        }
    }
}
