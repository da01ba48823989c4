//! The uncertainty of a curve, without a model of the clusters.
//!
//! To first order a curve is linear in the counts of the bins. Its variance has three parts:
//!
//! 1. that of independent pairs, which is known;
//! 2. what the clusters add, from a jackknife over tiles of the window;
//! 3. the squared bias that the smoothing is expected to leave, under its own prior.

use ndarray::{Array1, Array2, Axis};

use crate::components::pair_table::{PairTable, Pairs, Smooth, WithoutTiles};

/// A tile that holds most of a bin's expected pairs leaves too few to scale up.
const LEAST_SHARE_LEFT: f64 = 0.3;

/// The standard error at each distance, and its degrees of freedom.
#[derive(Debug, Clone, Default)]
pub struct Errors {
    /// In the curve's own unit.
    pub standard: Vec<f64>,
    /// They are few where a few tiles decide the curve.
    pub freedom: Vec<f64>,
    /// The part of the variance that the clusters add, which is skewed.
    pub cluster_shares: Vec<f64>,
}

/// Both matrices have a row for each value of the curve: its derivatives `by_coefficients` of the
/// spline, and any `by_counts` for a fixed spline.
pub(super) fn errors(
    (pairs, table, smooth): (&Pairs, &PairTable, &Smooth),
    by_coefficients: &Array2<f64>,
    by_counts: Option<&Array2<f64>>,
) -> Errors {
    let response = by_coefficients.dot(&smooth.covariance);
    let biases = (response.dot(&smooth.penalty) * &response).sum_axis(Axis(1));
    let mut effects = response.dot(&smooth.jacobian.t()) * &smooth.precisions;
    by_counts.into_iter().for_each(|direct| effects += direct);

    let mut correlations = smooth.correlations.clone();
    correlations[0] += smooth.repeats;
    let without = WithoutTiles::new(pairs, table, &correlations);
    let observed = Array1::from_iter(table.bins.iter().map(|bin| bin.observed));
    let residuals = (&without.observed - &without.expected * &smooth.means)
        / without.expected.mapv(|share| share.max(LEAST_SHARE_LEFT));
    let changes = (residuals - (&observed - &smooth.means)).dot(&effects.t());
    let left = ndarray::aview1(&without.shares).insert_axis(Axis(1));
    let parts = changes * left;
    let centred = &parts - (1.0 - &left) * parts.sum_axis(Axis(0));
    let squares = centred.powi(2) / left.mapv(|share| share.max(LEAST_SHARE_LEFT));

    // The jackknife counts a pair once for each tile that it touches.
    let touches = (1.0 - &without.expected).sum_axis(Axis(0)).mapv(|n| n.clamp(1.0, 2.0));
    let pair_variances = effects.powi(2) * &smooth.means * pairs.poisson_dispersion();
    let (of_pairs, counted) = (pair_variances.sum_axis(Axis(1)), pair_variances.dot(&touches));
    let jackknife = squares.sum_axis(Axis(0));
    let of_clusters = (&jackknife - counted).mapv(|variance| variance.max(0.0));
    let variances = of_pairs + &of_clusters + biases;
    let cluster_shares = (of_clusters / &variances).mapv(|share| share.max(0.0));
    // Satterthwaite's rule. A normal's fourth moment is three times its squared variance.
    let freedom = 3.0 * (jackknife / &cluster_shares).powi(2) / squares.powi(2).sum_axis(Axis(0));
    Errors {
        standard: variances.sqrt().to_vec(),
        freedom: freedom.mapv(|freedom| freedom.min(1e3)).to_vec(),
        cluster_shares: cluster_shares.to_vec(),
    }
}
