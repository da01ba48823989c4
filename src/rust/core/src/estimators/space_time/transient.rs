//! The range, the strength and the duration of clusters that come and go.
//!
//! The counts of the table are fitted to their [`Predictor`] by a quasi-likelihood. A [`Scan`]
//! gives the start, and a test; a jackknife gives the errors.

use ndarray::{ArrayView2, Axis};

use super::bands::extended;
use super::blocks::{Blocks, covariance, freedom};
use super::kinds::kind_of;
use super::likelihood::Problem;
use super::prediction::Predictor;
use super::rows::Rows;
use super::scan::Scan;
use super::table::{Shuffles, Table, timeline_of};
use crate::numeric::order::sort_by_number;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;

/// From each band of distance, or of lag, to the next.
const GROWTH: [f64; 2] = [1.2, 1.3];
/// The shortest band, over the longest distance or lag.
const SHORTEST: f64 = 1.0 / 400.0;
const STRENGTHS: [f64; 2] = [1e-3, 12.0];
/// A stretch of the jackknife lasts this many times tau.
const STRETCH: f64 = 6.0;
/// So many show any interaction that matters, and each shuffle must count them again.
const TESTED_PAIRS: f64 = 5e6;

/// The estimator with all its settings.
#[derive(Debug, Clone, Copy)]
pub struct TransientClusters {
    /// The longest true distance that is compared.
    pub rmax: f64,
    /// The longest true lag.
    pub lag_max: f64,
    /// The step in which sharp times are given, or 0.
    pub tick: f64,
    /// Whether all ties are left out, and not only those at one exact place.
    pub drops_ties: bool,
    /// For the test of any interaction.
    pub shuffles: Shuffles,
}

/// Its result. Parameters are in the order phi, sigma2, tau.
#[derive(Debug, Clone)]
pub struct TransientFit {
    /// The estimate.
    pub parameters: [f64; 3],
    /// The lowest values that were searched, and the highest.
    pub bounds: [[f64; 3]; 2],
    /// Of their logarithms, row by row. It is NaN if the data cannot tell them apart.
    pub covariance: Vec<f64>,
    /// The degrees of freedom of each variance.
    pub freedom: [f64; 3],
    /// The shuffles that show as much interaction.
    pub exceeded: f64,
    /// For each bin that was fitted: its mean true distance and lag, and its pairs as observed,
    /// without interaction, and as fitted.
    pub bins: Vec<[f64; 5]>,
}

impl TransientClusters {
    /// Only the test is random.
    pub fn fit(&self, recorded: &Recorded) -> Result<TransientFit> {
        let timeline = timeline_of(recorded, self.tick)?;
        let shortest = [self.rmax * SHORTEST, (self.lag_max * SHORTEST).max(self.tick)];
        let lag_ends = self.lag_ends(shortest[1], timeline.span());
        let mut ends = extended(vec![0.0, shortest[0]], GROWTH[0], self.rmax);
        *ends.last_mut().expect("there are two") = self.rmax;
        let table = Table::new(
            recorded,
            Rows::new(recorded, &ends, GROWTH[0])?,
            timeline,
            &lag_ends,
            self.lag_max,
        )?;
        let is_left_out = |row: usize, column: usize| {
            let column = &table.columns.list[column];
            column.end == 0.0
                && (table.rows.holds_repeats(row) || self.drops_ties && column.grades == [0, 0])
        };
        let predictor =
            Predictor::new(&table, pairs_by_kind(recorded), 0.02 * shortest[1], &is_left_out);
        let bounds = [
            [shortest[0], STRENGTHS[0], 0.1 * shortest[1]],
            [self.rmax, STRENGTHS[1], table.timeline.span()],
        ];
        let problem = Problem::new(predictor, bounds)?;

        let exceeded = exceeded(&problem, self.shuffles);
        let start = Scan::new(&problem, f64::INFINITY).best(problem.counts.close.view()).1;
        let logs = problem.climb(start);
        let parameters = logs.map(f64::exp);
        let blocks =
            Blocks::new(recorded, &table.rows.sites, &table.timeline, STRETCH * parameters[2]);
        let shifts = problem.jackknife(logs, &blocks);
        Ok(TransientFit {
            parameters,
            bounds,
            covariance: (0..9).map(|k| covariance(&shifts[k / 3], &shifts[k % 3])).collect(),
            freedom: [0, 1, 2].map(|k| freedom(&shifts[k])),
            exceeded,
            bins: problem.bins(parameters),
        })
    }

    /// In whole ticks, if there are any.
    fn lag_ends(&self, shortest: f64, span: f64) -> Vec<f64> {
        let whole =
            |lag: f64| if self.tick > 0.0 { self.tick * (lag / self.tick).floor() } else { lag };
        let mut ends = Vec::from_iter(
            extended(vec![0.0, shortest], GROWTH[1], span + self.tick).into_iter().map(whole),
        );
        ends.dedup();
        ends
    }
}

/// The shuffles that show as much interaction, at the shortest lags that hold [`TESTED_PAIRS`]. Those
/// are expected pairs, which no shuffle changes, so the test stays exact.
fn exceeded(problem: &Problem, shuffles: Shuffles) -> f64 {
    let table = problem.predictor.table;
    let pairs = (&problem.null * &problem.predictor.fitted).sum_axis(Axis(0));
    let mut columns = Vec::from_iter(table.columns.list.iter().map(|it| it.end).zip(pairs));
    sort_by_number(&mut columns, |column| column.0);
    let mut so_far = 0.0;
    let is_enough = |&(_, pairs): &(f64, f64)| {
        so_far += pairs;
        so_far >= TESTED_PAIRS
    };
    let reach = columns.into_iter().find(is_enough).map_or(f64::INFINITY, |(end, _)| end);
    let scan = Scan::new(problem, reach);
    let score = scan.best(problem.counts.close.view()).0;
    let judge = |close: ArrayView2<f64>, sums: &mut [f64]| {
        sums[0] += f64::from(scan.best(close).0 >= score)
    };
    table.sum_over_shuffles(shuffles, reach, 1, &judge)[0]
}

fn pairs_by_kind(recorded: &Recorded) -> Vec<f64> {
    let mut sizes = vec![0.0; recorded.precisions().len()];
    recorded.groups.iter().for_each(|group| sizes[group.class] += group.count);
    let mut pairs = vec![1e-100; kind_of(0, sizes.len())];
    for (a, b) in ndarray::indices((sizes.len(), sizes.len())) {
        pairs[kind_of(a, b)] += 0.5 * sizes[a] * (sizes[b] - f64::from(a == b));
    }
    pairs
}
