//! The pairs that a model of transient clusters expects in each bin, given the table's margins.
//!
//! The model multiplies the pairs at distance r and lag u by G = exp(σ² exp(-r / φ - u / τ)). The
//! margins have that factor in them too: a place that had a cluster looks like a lasting hot spot,
//! and its date like a season. So G is divided by its mean over the lags, and over the distances.

use ndarray::{Array1, Array2};

use super::bands::{band_of, extended};
use super::columns::true_lags;
use super::table::{Counts, Table};

/// Between the true lags at which G is found.
const NODE_GROWTH: f64 = 1.15;

pub(super) struct Predictor<'a> {
    pub table: &'a Table<'a>,
    /// The typical distance in each band.
    distances: Vec<f64>,
    /// Some true lags, and the weight of each for each column.
    lags: Vec<f64>,
    lag_weights: Array2<f64>,
    /// For each kind of two classes, all its pairs.
    totals: Vec<f64>,
    /// 1 for each bin that is fitted, and else 0.
    pub fitted: Array2<f64>,
}

impl<'a> Predictor<'a> {
    /// `shortest` is a lag over which G hardly changes. `is_left_out` takes a row and a column.
    pub fn new(
        table: &'a Table<'a>,
        totals: Vec<f64>,
        shortest: f64,
        is_left_out: &dyn Fn(usize, usize) -> bool,
    ) -> Self {
        let (timeline, ends) = (&table.timeline, &table.rows.ends);
        let longest = timeline.span() + 2.0 * timeline.widths.into_iter().fold(shortest, f64::max);
        let lags = extended(vec![0.0, shortest], NODE_GROWTH, longest);
        let mut lag_weights = Array2::zeros((lags.len(), table.columns.list.len()));
        for (k, (column, lag)) in table.columns.list.iter().zip(table.mean_lags()).enumerate() {
            let possible = true_lags(lag, column.grades.map(|grade| timeline.widths[grade]));
            let share = 1.0 / possible.clone().count() as f64;
            for lag in possible {
                let above = band_of(&lags, lag).clamp(1, lags.len() - 1);
                let along = (lag - lags[above - 1]) / (lags[above] - lags[above - 1]);
                lag_weights[(above - 1, k)] += share * (1.0 - along);
                lag_weights[(above, k)] += share * along;
            }
        }
        let middle = |ends: &[f64]| {
            (2.0 / 3.0) * (ends[1].powi(3) - ends[0].powi(3)) / (ends[1].powi(2) - ends[0].powi(2))
        };
        let shape = (table.rows.kinds.len(), table.counted.len());
        Self {
            distances: [0.0].into_iter().chain(ends.windows(2).map(middle)).collect(),
            fitted: Array2::from_shape_fn(shape, |(row, k)| {
                if is_left_out(row, k) { 0.0 } else { table.counted[k] }
            }),
            table,
            lags,
            lag_weights,
            totals,
        }
    }

    /// The mean of exp(-r / `phi`) in each row.
    pub fn nearness(&self, phi: f64) -> Array1<f64> {
        self.table
            .rows
            .sharing
            .dot(&Array1::from_iter(self.distances.iter().map(|r| (-r / phi).exp())))
    }

    /// The mean of exp(-u / `tau`) in each column.
    pub fn recency(&self, tau: f64) -> Array1<f64> {
        self.lag_weights.t().dot(&Array1::from_iter(self.lags.iter().map(|u| (-u / tau).exp())))
    }

    /// The mean true distance of each row.
    pub fn mean_distances(&self) -> Array1<f64> {
        self.table.rows.sharing.dot(&ndarray::aview1(&self.distances))
    }

    /// The mean true lag of each column.
    pub fn mean_lags(&self) -> Array1<f64> {
        self.lag_weights.t().dot(&ndarray::aview1(&self.lags))
    }

    /// In every bin, counted or not.
    pub fn means(&self, counts: &Counts, [phi, sigma2, tau]: [f64; 3]) -> Array2<f64> {
        let decays =
            |values: &[f64], scale: f64| Vec::from_iter(values.iter().map(|x| (-x / scale).exp()));
        let (in_space, in_time) = (decays(&self.distances, phi), decays(&self.lags, tau));
        let factors = Array2::from_shape_fn((in_space.len(), in_time.len()), |(band, node)| {
            (sigma2 * in_space[band] * in_time[node]).exp()
        });
        let (factors, rows) = (factors.dot(&self.lag_weights), &self.table.rows);
        let mut seasons = counts.lag_shares.clone();
        for pass in 0.. {
            let over_lags = seasons.dot(&factors.t());
            let sharing = Array2::from_shape_fn(rows.sharing.dim(), |(row, band)| {
                rows.sharing[(row, band)] / over_lags[(rows.kinds[row], band)].max(1e-100)
            });
            let ratios = sharing.dot(&factors);
            if pass == 2 {
                return self.scaled(counts, &seasons, ratios);
            }
            let mut over_distances = Array2::from_elem(seasons.dim(), 1.0);
            for ((row, column), ratio) in ratios.indexed_iter() {
                let kind = rows.kinds[row];
                over_distances[(kind, column)] +=
                    counts.by_row[row] * (ratio - 1.0) / self.totals[kind];
            }
            seasons = Array2::from_shape_fn(seasons.dim(), |at| {
                counts.lag_shares[at] / over_distances[at].max(1e-3)
            });
        }
        unreachable!("the third pass returns")
    }

    /// Each row gets its own number of pairs, but for the bins that were left out.
    fn scaled(
        &self,
        counts: &Counts,
        seasons: &Array2<f64>,
        mut ratios: Array2<f64>,
    ) -> Array2<f64> {
        for (row, mut means) in ratios.rows_mut().into_iter().enumerate() {
            let (mut pairs, mut share) = (counts.by_row[row], 1e-100);
            for (column, mean) in means.iter_mut().enumerate() {
                let left_out = self.table.counted[column] - self.fitted[(row, column)];
                *mean *= seasons[(self.table.rows.kinds[row], column)];
                pairs -= left_out * counts.close[(row, column)];
                share += (1.0 - left_out) * *mean;
            }
            means.iter_mut().for_each(|mean| *mean *= pairs / share);
        }
        ratios
    }
}
