//! K from the pairs themselves, each shared among the true distances that it may have.
//!
//! Given g, a bin's pairs lie in each ring in proportion to those expected there. That makes K linear
//! in the counts, and g matters only to the pairs that were blurred.

use std::f64::consts::PI;

use ndarray::{Array1, Array2};

use crate::components::pair_table::{PairTable, Pairs};

/// Each row is for an edge of the table's bands.
pub(crate) struct Sharing {
    /// What a pair in each bin adds to K.
    pub weights: Array2<f64>,
    /// What is expected of the pairs that no bin holds.
    pub unseen: Array1<f64>,
    /// What a pair in each bin adds to K at 0, by the chance that it is a repeat.
    pub as_repeats: Array1<f64>,
    /// What a pair that is known to be in the first ring adds to K.
    pub per_first_pair: f64,
}

impl Sharing {
    /// `correlations` has g for each ring, and the `repeats` add to the first.
    pub(crate) fn new(
        pairs: &Pairs,
        table: &PairTable,
        correlations: &[f64],
        repeats: f64,
    ) -> Self {
        let (edges, scale) = (table.edges_to_rmax(), pairs.distinct_share());
        let means = ndarray::aview1(correlations).dot(&table.expected)
            + &table.expected.row(0) * repeats
            + 1e-100;
        let per_pair = |ring: usize| match table.exposures[ring] {
            0.0 => 0.0,
            exposure => PI * (edges[ring + 1].powi(2) - edges[ring].powi(2)) / exposure,
        };
        let of_ring =
            |ring: usize, g: f64| &table.expected.row(ring) / &means * (g * per_pair(ring) / scale);
        let mut weights = Array2::zeros((edges.len(), table.bins.len()));
        let mut unseen = Array1::zeros(edges.len());
        for (ring, &g) in correlations.iter().enumerate().take(edges.len() - 1) {
            let row = of_ring(ring, g) + weights.row(ring);
            weights.row_mut(ring + 1).assign(&row);
            unseen[ring + 1] = unseen[ring] + g * table.unseen[ring] * per_pair(ring);
        }
        Self {
            weights,
            unseen,
            as_repeats: of_ring(0, repeats),
            per_first_pair: per_pair(0) / scale,
        }
    }
}

/// Reads values on increasing `edges` at `r`, as if they were linear in its `power`.
pub(super) fn interpolate(edges: &[f64], values: &[f64], r: f64, power: i32) -> f64 {
    let above = edges.partition_point(|&edge| edge < r).clamp(1, edges.len() - 1);
    let [low, high, at] = [edges[above - 1], edges[above], r].map(|r| r.powi(power));
    values[above - 1] + (at - low) / (high - low) * (values[above] - values[above - 1])
}
