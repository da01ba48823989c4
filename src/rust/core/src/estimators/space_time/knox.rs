//! The Knox table: close pairs over those expected, in bands of true distance and true lag.

use ndarray::{Array2, ArrayView2};

use super::bands::extended;
use super::blocks::{Blocks, covariance, freedom};
use super::rows::Rows;
use super::table::{Shuffles, Table, timeline_of};
use super::unmixing::Unmixing;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;

/// Each band beyond those that were asked for is this much longer.
const GROWTH: f64 = 1.5;

/// The estimator with all its settings.
#[derive(Debug, Clone)]
pub struct Knox {
    /// The increasing upper ends of the bands, of which the first may be 0.
    pub distances: Vec<f64>,
    /// Likewise.
    pub lags: Vec<f64>,
    /// Times that are known to within this are taken as exact.
    pub tick: f64,
    /// For the tests.
    pub shuffles: Shuffles,
}

/// Its result. Each vector runs over the lags of the first distance, and so on.
#[derive(Debug, Clone)]
pub struct KnoxTable {
    /// The pairs if place and time were unrelated.
    pub expected: Vec<f64>,
    /// The pairs beyond those. They are whole numbers only if nothing was blurred.
    pub excess: Vec<f64>,
    /// The variance of the ratio that independent pairs and the blurring leave, if it is 1.
    pub least_variances: Vec<f64>,
    /// That by a jackknife, and its degrees of freedom.
    pub variances: Vec<f64>,
    /// They are few where a few blocks decide it.
    pub freedom: Vec<f64>,
    /// The shuffles with as large an excess; and last, those with as large a surprise in any band.
    pub exceeded: Vec<f64>,
}

impl Knox {
    /// Time follows the pairs that are close in both space and time, times the shuffles.
    pub fn estimate(&self, recorded: &Recorded) -> Result<KnoxTable> {
        let from_zero = |ends: &[f64]| {
            Vec::from_iter([0.0].into_iter().chain(ends.iter().copied().filter(|&end| end > 0.0)))
        };
        let (timeline, lag_max) =
            (timeline_of(recorded, self.tick)?, self.lags[self.lags.len() - 1]);
        let lag_ends = extended(from_zero(&self.lags), GROWTH, timeline.span() + timeline.blur());
        let rows = Rows::new(recorded, &from_zero(&self.distances), GROWTH)?;
        let table = Table::new(recorded, rows, timeline, &lag_ends, lag_max)?;
        let mut counts =
            table.counts(&Blocks::new(recorded, &table.rows.sites, &table.timeline, lag_max));
        let all = counts.pop().expect("the last has all events");
        let null = table.expected(&all);
        let unmixing =
            Unmixing::new([&self.distances, &self.lags], self.tick, &table, &lag_ends, &null)?;

        let expected = unmixing.merged(&unmixing.shared(null.view()));
        let by_column = unmixing.by_column(null.view());
        let excess = unmixing.excess(all.close.view(), &null, &by_column);
        let surprise =
            |close: ArrayView2<f64>| surprise(&unmixing.merged(&unmixing.shared(close)), &expected);
        let observed_surprise = surprise(all.close.view());
        let exceeded = table.sum_over_shuffles(
            self.shuffles,
            f64::INFINITY,
            excess.len() + 1,
            &|close, sums| {
                let found =
                    unmixing.excess(close, &null, &by_column).into_iter().chain([surprise(close)]);
                for ((sum, found), own) in
                    sums.iter_mut().zip(found).zip(excess.iter().chain([&observed_surprise]))
                {
                    *sum += f64::from(found >= own - 1e-9 * (1.0 + own.abs()));
                }
            },
        );

        let without = Vec::from_iter(counts.iter().map(|counts| {
            let null = table.expected(counts);
            let expected = unmixing.merged(&unmixing.shared(null.view()));
            let excess =
                unmixing.excess(counts.close.view(), &null, &unmixing.by_column(null.view()));
            Vec::from_iter(excess.iter().zip(&expected).map(|(a, b)| a / b.max(1e-100)))
        }));
        let of_band = |band: usize| Vec::from_iter(without.iter().map(|ratios| ratios[band]));
        let by_band = Vec::from_iter((0..excess.len()).map(of_band));
        Ok(KnoxTable {
            least_variances: unmixing.least_variances(&by_column),
            expected: expected.into_iter().collect(),
            excess: excess.into_iter().collect(),
            variances: by_band.iter().map(|ratios| covariance(ratios, ratios)).collect(),
            freedom: by_band.iter().map(|ratios| freedom(ratios)).collect(),
            exceeded,
        })
    }
}

/// The largest signed root of a Poisson deviance, among the pairs within any distance and any lag.
fn surprise(observed: &Array2<f64>, expected: &Array2<f64>) -> f64 {
    let (mut within, mut largest) = (vec![[0.0; 2]; observed.ncols()], f64::MIN);
    for distance in 0..observed.nrows() {
        let mut along = [0.0; 2];
        for (lag, [count, mean]) in within.iter_mut().enumerate() {
            along = [along[0] + observed[(distance, lag)], along[1] + expected[(distance, lag)]];
            (*count, *mean) = (*count + along[0], *mean + along[1]);
            let deviance = *count * (count.max(1e-100) / *mean).ln() - (*count - *mean);
            if *mean > 0.0 {
                largest = largest.max(deviance.max(0.0).sqrt().copysign(*count - *mean));
            }
        }
    }
    largest
}
