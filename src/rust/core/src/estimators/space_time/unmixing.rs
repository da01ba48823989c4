//! From the bins of recorded distance and lag to the bands of true ones.
//!
//! The excess in a bin is a known mixture of the excesses in the bands, so least squares unmixes
//! it. That tells each column's pairs by true distance: what it leaves of a bin is shared among the
//! bin's bands, which makes an exact pair count as it is. This step is linear in the counts, and so
//! has no bias but that of a weak prior. [`LagSharing`] then takes the columns to true lags.

use ndarray::{Array1, Array2, ArrayView2, aview1};

use super::bands::band_of;
use super::lags::LagSharing;
use super::table::Table;
use crate::numeric::linear::factor_and_invert;
use crate::runtime::error::{Error, Result};

/// The prior's standard deviation of the step in the ratio from one band to the next. Repeats and
/// ties may differ far more.
const STEP: f64 = 1.5;
const FIRST_STEP: f64 = 30.0;
/// The squared relative error of a blurred row. Interaction differs between large and small cells,
/// and their many pairs would otherwise outvote the exact ones on what happens within a cell.
const MISFIT: f64 = 0.02;

/// The bands are those that were asked for, with more at both ends.
pub(super) struct Unmixing {
    /// The share of each row in each band of distance.
    by_distance: Array2<f64>,
    by_lag: LagSharing,
    /// Which of the wanted bands each is a part of.
    merging: [Array2<f64>; 2],
    /// Of each bin, against a Poisson count.
    weights: Array2<f64>,
    /// Of the ratios in the bands.
    covariance: Array2<f64>,
    has_blurred_rows: bool,
}

impl Unmixing {
    /// `distances` and `lags` are the upper ends of the wanted bands.
    pub fn new(
        [distances, lags]: [&[f64]; 2],
        tick: f64,
        table: &Table,
        lag_ends: &[f64],
        null: &Array2<f64>,
    ) -> Result<Self> {
        let by_lag = LagSharing::new(table, lag_ends, tick);
        let merging = |ends: &[f64], wanted: &[f64]| {
            Array2::from_shape_fn((ends.len(), wanted.len()), |(k, own)| {
                f64::from(band_of(wanted, ends[k]) == own)
            })
        };
        let (by_distance, lag_bands) = (&table.rows.sharing, by_lag.shares.ncols());
        let mut precision = prior([by_distance.ncols(), lag_bands]);
        let weights = Array2::from_shape_fn(null.dim(), |at| {
            1.0 / (1.0 + MISFIT * null[at] * f64::from(at.0 >= table.rows.exact_rows))
        });
        for (column, shares) in by_lag.shares.rows().into_iter().enumerate() {
            let information = |row: usize| weights[(row, column)] * null[(row, column)];
            let weighted =
                Array2::from_shape_fn(by_distance.dim(), |at| by_distance[at] * information(at.0));
            let block = by_distance.t().dot(&weighted);
            let used = || shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
            for ((l, a), (m, b)) in used().flat_map(|a| used().map(move |b| (a, b))) {
                block.indexed_iter().for_each(|((j, k), sum)| {
                    precision[(j * lag_bands + l, k * lag_bands + m)] += a * b * sum
                });
            }
        }
        let [_, covariance] = factor_and_invert(precision.view()).ok_or_else(|| {
            Error::new("distances", "The bands cannot be told apart. Widen them.")
        })?;
        Ok(Self {
            merging: [merging(&table.rows.ends, distances), merging(&lag_ends[..lag_bands], lags)],
            has_blurred_rows: table.rows.exact_rows < null.nrows(),
            by_distance: by_distance.clone(),
            by_lag,
            weights,
            covariance,
        })
    }

    /// By band, as if there were no interaction.
    pub fn shared(&self, bins: ArrayView2<f64>) -> Array2<f64> {
        self.by_distance.t().dot(&bins.dot(&self.by_lag.shares))
    }

    pub fn merged(&self, bands: &Array2<f64>) -> Array2<f64> {
        self.merging[0].t().dot(&bands.dot(&self.merging[1]))
    }

    /// By band of distance and by column, as if there were no interaction.
    pub fn by_column(&self, bins: ArrayView2<f64>) -> Array2<f64> {
        self.by_distance.t().dot(&bins)
    }

    /// In each wanted band. `expected` is the `null` by column.
    pub fn excess(
        &self,
        close: ArrayView2<f64>,
        null: &Array2<f64>,
        expected: &Array2<f64>,
    ) -> Array2<f64> {
        let mut left = &close - null;
        let mut excess = Array2::zeros(expected.dim());
        if self.has_blurred_rows {
            let scores = self.shared((&self.weights * &left).view());
            let rises = self.covariance.dot(&Array1::from_iter(scores.iter().copied()));
            let rises = rises.into_shape_with_order(scores.dim()).expect("one for each band");
            let rises = rises.dot(&self.by_lag.shares.t());
            left -= &(self.by_distance.dot(&rises) * null);
            excess = rises * expected;
        }
        excess += &self.by_column(left.view());
        self.merged(&self.by_lag.excess(&excess, expected))
    }

    /// `expected` is the null by column.
    pub fn least_variances(&self, expected: &Array2<f64>) -> Vec<f64> {
        let [by_distance, by_lag] = &self.merging;
        let variance = |(distance, lag): (usize, usize)| {
            let parts = self.by_lag.dependence(expected, by_lag.column(lag));
            let own = |((k, _), pairs): ((usize, usize), &f64)| pairs * by_distance[(k, distance)];
            let parts = Vec::from_iter(parts.indexed_iter().map(own));
            let total: f64 = parts.iter().sum();
            self.covariance.dot(&aview1(&parts)).dot(&aview1(&parts)).max(total) / (total * total)
        };
        ndarray::indices((by_distance.ncols(), by_lag.ncols())).into_iter().map(variance).collect()
    }
}

/// The precision of ratios that change little from each band to the next.
fn prior([distances, lags]: [usize; 2]) -> Array2<f64> {
    let mut precision = Array2::eye(distances * lags) * 1e-6;
    for (k, l) in ndarray::indices((distances, lags)) {
        let weight = if k == 0 || l == 0 { FIRST_STEP } else { STEP }.powi(-2);
        let own = k * lags + l;
        for next in [(k + 1 < distances).then_some(own + lags), (l + 1 < lags).then_some(own + 1)]
            .into_iter()
            .flatten()
        {
            for (at, sign) in
                [((own, own), 1.0), ((next, next), 1.0), ((own, next), -1.0), ((next, own), -1.0)]
            {
                precision[at] += sign * weight;
            }
        }
    }
    precision
}
