//! The slope of the likelihood in sigma2 at 0, for a grid of phi and tau.
//!
//! Its best is a start for the search, and a statistic that is cheap enough for every shuffle.

use ndarray::{Array1, Array2, ArrayView2};

use super::likelihood::Problem;

/// The scales in each of space and time.
const SCANNED: usize = 10;

pub(super) struct Scan<'a> {
    problem: &'a Problem<'a>,
    scales: [Vec<f64>; 2],
    /// A row for each scale.
    nearness: Array2<f64>,
    recency: Array2<f64>,
    information: Array2<f64>,
}

impl<'a> Scan<'a> {
    /// It looks only at the columns that end within `reach`.
    pub fn new(problem: &'a Problem<'a>, reach: f64) -> Self {
        let ([low, high], predictor) = (problem.log_bounds, &problem.predictor);
        let scales =
            [0, 2].map(|k| {
                Vec::from_iter((1..=SCANNED).map(|at| {
                    (low[k] + (high[k] - low[k]) * at as f64 / (SCANNED + 2) as f64).exp()
                }))
            });
        let stacked = |rows: Vec<Array1<f64>>| {
            Array2::from_shape_fn((SCANNED, rows[0].len()), |(k, at)| rows[k][at])
        };
        let nearness = stacked(scales[0].iter().map(|&phi| predictor.nearness(phi)).collect());
        let columns = predictor.table.columns.list.iter();
        let is_seen = Array1::from_iter(columns.map(|column| f64::from(column.end <= reach)));
        let recency =
            stacked(scales[1].iter().map(|&tau| predictor.recency(tau) * &is_seen).collect());
        let weighted =
            Array2::from_shape_fn(problem.null.dim(), |at| problem.weights[at] * problem.null[at]);
        let information = nearness.mapv(|x| x * x).dot(&weighted).dot(&recency.mapv(|x| x * x).t());
        Self { problem, scales, nearness, recency, information }
    }

    /// The largest gain in likelihood that a slope promises, and the parameters there.
    pub fn best(&self, close: ArrayView2<f64>) -> (f64, [f64; 3]) {
        let Problem { null, weights, .. } = self.problem;
        let residuals =
            Array2::from_shape_fn(null.dim(), |at| weights[at] * (close[at] - null[at]));
        let slopes = self.nearness.dot(&residuals).dot(&self.recency.t());
        let mut best = (f64::MIN, [0.0; 3]);
        for (at, &slope) in slopes.indexed_iter() {
            // As for a Poisson count, so that one pair where few are expected is no proof.
            let mean = self.information[at] + 1.0;
            let rise = (slope / mean).max(-0.99);
            let gain = (mean * ((1.0 + rise) * rise.ln_1p() - rise)).copysign(rise);
            if gain > best.0 {
                best = (gain, [self.scales[0][at.0], rise.max(0.01).ln_1p(), self.scales[1][at.1]]);
            }
        }
        best
    }
}
