//! A curve for cells whose size tells where the events are.
//!
//! The expected pairs take the cells to be unrelated to the clusters. But districts and police snap
//! points are small where events are dense, so small cells hold far more than their share of the
//! pairs. No one curve then fits all sizes, and a compromise would give the few pairs of small cells
//! as much say as the many of large ones. So each size is given the share that it is seen to have.

use std::collections::BTreeMap;

use ndarray::{Array1, Axis};

use super::{PairTable, Pairs, Smooth};
use crate::runtime::error::Result;

/// Clusters that are unrelated to the cells leave less, as simulated on the Afghan districts.
const CHANCE_MISFIT: f64 = 0.1;
/// A size with fewer in a ring says little of its share there.
const FEW_PAIRS: f64 = 10.0;

impl PairTable {
    /// The curve that best explains the table. Expected pairs may be moved between sizes for it.
    pub fn smoothed(&mut self, pairs: &Pairs, has_repeats: bool) -> Result<Smooth> {
        let smooth = Smooth::new(pairs, self, has_repeats)?;
        if smooth.blurred_misfit < CHANCE_MISFIT {
            return Ok(smooth);
        }
        for sizes in self.blurred_bins_by_kind_and_size() {
            self.share_among(&sizes, &smooth);
        }
        Smooth::new(pairs, self, has_repeats)
    }

    fn blurred_bins_by_kind_and_size(&self) -> Vec<Vec<Vec<usize>>> {
        let mut kinds: BTreeMap<[usize; 2], BTreeMap<usize, Vec<usize>>> = BTreeMap::new();
        for (k, bin) in self.bins.iter().enumerate().filter(|(_, bin)| !bin.label.is_exact) {
            kinds.entry(bin.label.classes).or_default().entry(bin.label.size).or_default().push(k);
        }
        kinds.into_values().map(|sizes| sizes.into_values().collect()).collect()
    }

    /// One step of EM, which keeps each ring's total. More steps would follow the noise.
    fn share_among(&mut self, sizes: &[Vec<usize>], smooth: &Smooth) {
        let correlations = ndarray::aview1(&smooth.correlations);
        let excess = Array1::from_iter(self.bins.iter().map(|bin| bin.observed)) / &smooth.means;
        let all = sizes.concat();
        let before = self.expected.select(Axis(1), &all).sum_axis(Axis(1));
        for bins in sizes {
            let predicted = self.expected.select(Axis(1), bins) * correlations.insert_axis(Axis(1));
            let seen = predicted.dot(&excess.select(Axis(0), bins));
            self.scale(bins, &((seen + FEW_PAIRS) / (predicted.sum_axis(Axis(1)) + FEW_PAIRS)));
        }
        let after = self.expected.select(Axis(1), &all).sum_axis(Axis(1));
        self.scale(&all, &(before / after.mapv(|total| total.max(f64::MIN_POSITIVE))));
    }

    fn scale(&mut self, bins: &[usize], by_ring: &Array1<f64>) {
        for &bin in bins {
            self.expected.column_mut(bin).zip_mut_with(by_ring, |pairs, factor| *pairs *= factor);
        }
    }
}
