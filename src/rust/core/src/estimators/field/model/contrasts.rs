//! Effects by which strata differ from what they share.
//!
//! Each stratum has independent effects, less their mean over all events. So the shared field is
//! about that of all events together, and a rare stratum borrows nearly all of it. Taking off the
//! mean leaves one set of effects fewer than there are strata: the *contrasts*.

use std::f64::consts::PI;
use std::sync::Arc;

use super::term::Basis;
use crate::estimators::field::likelihood::patches::Patch;
use crate::numeric::simd::single::{
    Aligned, BLOCK, Block, add_scaled, blocks, blocks_mut, each, vectorised, zeros,
};
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// The weight of one of `count` strata in a `contrast`, before the mean is taken off. The contrasts
/// are orthonormal, which is all that types need. For periods they go from slow to fast.
pub(crate) fn cosine(count: usize, contrast: usize, stratum: usize) -> f64 {
    let angle = PI * (contrast + 1) as f64 * (stratum as f64 + 0.5) / count as f64;
    (2.0 / count as f64).sqrt() * angle.cos()
}

/// For each stratum, the weight of each contrast.
#[derive(Clone)]
pub(crate) struct Contrasts(pub Vec<Vec<f32>>);

impl Contrasts {
    /// For strata with these `shares` of the events.
    pub fn new(shares: &[f64]) -> Self {
        let count = shares.len();
        let mean = |k: usize| (0..count).map(|m| shares[m] * cosine(count, k, m)).sum::<f64>();
        let means = Vec::from_iter((0..count - 1).map(mean));
        let row = |m| (0..count - 1).map(|k| (cosine(count, k, m) - means[k]) as f32).collect();
        Self((0..count).map(row).collect())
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

impl Contrasted {
    /// The contrasts can be mixed before the inner basis or after it. The narrower side is cheaper.
    fn mixes_effects(&self) -> bool {
        self.inner.size() < self.stride
    }
}

impl Basis for Contrasted {
    fn size(&self) -> usize {
        self.contrasts.count() * self.inner.size()
    }

    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        let (size, strata) = (self.inner.size(), self.contrasts.0.len());
        let mut apply = |effects: &[f32], values: &mut [f32]| {
            for (values, effects) in values.chunks_mut(self.stride).zip(effects.chunks(size)) {
                self.inner.predict(effects, values, scratch);
            }
        };
        if self.mixes_effects() {
            let mut own = zeros(strata * size);
            add_mixed(&mut own, &self.contrasts.0, effects);
            apply(&own, eta);
        } else {
            let mut values = zeros(self.contrasts.count() * self.stride);
            apply(effects, &mut values);
            add_mixed(eta, &self.contrasts.0, &values);
        }
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        let (size, strata) = (self.inner.size(), self.contrasts.0.len());
        let mut apply = |values: &[f32], effects: &mut [f32]| {
            for (values, effects) in values.chunks(self.stride).zip(effects.chunks_mut(size)) {
                self.inner.attribute(values, effects, scratch);
            }
        };
        let column = |k: usize| self.contrasts.0.iter().map(|weights| weights[k]).collect();
        let weights = Vec::from_iter((0..self.contrasts.count()).map(column));
        if self.mixes_effects() {
            let mut own = zeros(strata * size);
            apply(values, &mut own);
            effects.fill(0.0);
            add_mixed(effects, &weights, &own);
        } else {
            let mut sums = zeros(self.contrasts.count() * self.stride);
            add_mixed(&mut sums, &weights, values);
            apply(&sums, effects);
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

/// Adds the product of two matrices: the `weights`, by rows, and the `values`, whose rows follow
/// each other.
fn add_mixed(sums: &mut [f32], weights: &[Vec<f32>], values: &[f32]) {
    /// The rows and the blocks whose sums are worked on together, so that they stay in registers.
    const ROWS: usize = 4;
    const TOGETHER: usize = 2;
    #[derive(Clone, Copy)]
    #[repr(align(64))]
    struct Strip([Block; TOGETHER]);
    let (sums, values) = (blocks_mut(sums), blocks(values));
    let width = sums.len() / weights.len();
    let weight = |row: usize, k: usize| weights.get(row).map_or(0.0, |row| row[k]);
    let panel = |first: usize| {
        Vec::from_iter((0..weights[0].len()).map(|k| std::array::from_fn(|j| weight(first + j, k))))
    };
    let panels: Vec<Vec<[f32; ROWS]>> = (0..weights.len()).step_by(ROWS).map(panel).collect();
    let mut strip = vec![Strip([[0.0; BLOCK]; TOGETHER]); weights[0].len()];
    vectorised(
        #[inline(always)]
        || {
            for start in (0..width).step_by(TOGETHER) {
                let length = TOGETHER.min(width - start);
                for (Strip(part), row) in strip.iter_mut().zip(values.chunks(width)) {
                    *part = std::array::from_fn(|k| row[(start + k).min(width - 1)]);
                }
                for (rows, panel) in sums.chunks_mut(ROWS * width).zip(&panels) {
                    let mut totals = [[[0.0; BLOCK]; TOGETHER]; ROWS];
                    for (Strip(part), weights) in strip.iter().zip(panel) {
                        for (totals, weight) in totals.iter_mut().zip(weights) {
                            for (total, part) in totals.iter_mut().zip(part) {
                                *total = each(|lane| total[lane] + weight * part[lane]);
                            }
                        }
                    }
                    for (row, totals) in rows.chunks_mut(width).zip(totals) {
                        for (sum, total) in row[start..][..length].iter_mut().zip(totals) {
                            *sum = each(|lane| sum[lane] + total[lane]);
                        }
                    }
                }
            }
        },
    );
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
