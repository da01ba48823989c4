//! From the columns of recorded lag to the bands of true lag.
//!
//! A vague pair could be in several bands. Neighbouring columns hold almost the same mixture of
//! them, so solving for the bands would give ratios that swing between 0 and many. Instead each
//! column's pairs are divided among its bands, in proportion to the ratios that the best dated
//! pairs show there. No band can then hold more pairs than its columns do. Vaguer pairs have no say
//! in those ratios, since a busy place with vague dates would bend them.

use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::bands::band_of;
use super::table::Table;

/// Each ratio is drawn towards that of the next longer band, as if by this many expected pairs.
const PRIOR_PAIRS: f64 = 2.0;
/// Of the EM algorithm, where even the best dated pairs are vague. More would fit the noise.
const ROUNDS: usize = 2;

pub(super) struct LagSharing {
    /// The share of each column in each band, if the ratio is the same in all. The last band takes
    /// all longer lags.
    pub shares: Array2<f64>,
    /// Those of the best dated pairs, and 0 in the other columns.
    best: Array2<f64>,
    /// Whether some pairs are vague, and whether the best are.
    is_vague: [bool; 2],
}

impl LagSharing {
    pub fn new(table: &Table, ends: &[f64], tick: f64) -> Self {
        let timeline = &table.timeline;
        let counted =
            || table.columns.list.iter().enumerate().filter(|(k, _)| table.counted[*k] > 0.0);
        let longest = counted().map(|(_, column)| column.end).fold(0.0, f64::max);
        let bands = (band_of(ends, longest) + 2).min(ends.len());
        let (mut shares, lags) = (Array2::zeros((table.counted.len(), bands)), table.mean_lags());
        for (k, column) in counted() {
            if column.grades == [0, 0] {
                shares[(k, k)] = 1.0;
                continue;
            }
            let widths = column.grades.map(|grade| f64::from(grade > 0) * timeline.widths[grade]);
            let mut so_far = 0.0;
            for (band, &end) in ends[..bands].iter().enumerate() {
                // A lag in whole ticks is the true one, rounded.
                let end = if band + 1 < bands { end + 0.5 * tick } else { f64::INFINITY };
                let within =
                    share_below(end - lags[k], widths) - share_below(-end - lags[k], widths);
                shares[(k, band)] = (within - so_far).max(0.0);
                so_far = within;
            }
        }
        let grade = timeline.best_grade();
        let best = Array2::from_shape_fn(shares.dim(), |at| {
            shares[at] * f64::from(table.columns.list[at.0].grades[1] <= grade)
        });
        Self { shares, best, is_vague: [timeline.blur() > 0.0, grade > 0] }
    }

    /// The `excess` over the `expected` pairs, from columns to bands of lag. Rows are distances.
    pub fn excess(&self, excess: &Array2<f64>, expected: &Array2<f64>) -> Array2<f64> {
        if !self.is_vague[0] {
            return excess.dot(&self.shares);
        }
        let (observed, chance) = (expected + excess, expected.dot(&self.best));
        let mut ratios = Array2::ones(chance.dim());
        for _ in 0..if self.is_vague[1] { ROUNDS } else { 1 } {
            ratios = self.divide(&observed, &ratios, &self.best);
            for (mut pairs, chance) in ratios.rows_mut().into_iter().zip(chance.rows()) {
                let own = steady_ratios(pairs.view(), chance);
                pairs.assign(&own);
            }
        }
        self.divide(&observed, &ratios, &self.shares) - expected.dot(&self.shares)
    }

    /// The pairs of the columns that have `shares`, by band, if the bands had these `ratios`.
    fn divide(
        &self,
        pairs: &Array2<f64>,
        ratios: &Array2<f64>,
        shares: &Array2<f64>,
    ) -> Array2<f64> {
        let mut scaled = ratios.dot(&shares.t());
        scaled.zip_mut_with(pairs, |mean, pairs| {
            *mean = if *mean > 0.0 { pairs / *mean } else { 0.0 }
        });
        scaled.dot(shares) * ratios
    }

    /// How much the estimate for the `wanted` bands of lag owes to the true ratio in each band.
    /// The best dated pairs stand for all that their columns hold, and the others follow them.
    pub fn dependence(&self, expected: &Array2<f64>, wanted: ArrayView1<f64>) -> Array2<f64> {
        let others = expected.dot(&(&self.shares - &self.best)) * wanted;
        (expected * &self.best.dot(&wanted).insert_axis(Axis(0))).dot(&self.best) + others
    }
}

/// The distribution function of a true lag less the recorded one, for times that are uniform in
/// periods of a `narrow` and a `wide` length.
fn share_below(gap: f64, [narrow, wide]: [f64; 2]) -> f64 {
    if gap.abs() >= 0.5 * (narrow + wide) {
        return f64::from(gap > 0.0);
    }
    if narrow == 0.0 {
        return 0.5 + gap / wide;
    }
    let ramp = |shift: f64| (gap + 0.5 * shift).max(0.0).powi(2);
    (ramp(wide + narrow) - ramp(wide - narrow) - ramp(narrow - wide)) / (2.0 * narrow * wide)
}

/// Positive ratios of `pairs` to `chance`. Bands beyond those that were counted repeat the last.
fn steady_ratios(pairs: ArrayView1<f64>, chance: ArrayView1<f64>) -> Array1<f64> {
    let mut ratios = Array1::ones(pairs.len());
    let Some(last) = chance.iter().rposition(|&pairs| pairs > 0.0) else { return ratios };
    let mut next = 1.0;
    for band in (0..=last).rev() {
        next = (pairs[band].max(0.0) + PRIOR_PAIRS * next) / (chance[band] + PRIOR_PAIRS);
        ratios[band] = next.max(1e-9);
    }
    let beyond = ratios[last];
    ratios.iter_mut().skip(last).for_each(|ratio| *ratio = beyond);
    ratios
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_below_a_gap_is_that_of_a_fine_grid_of_times() {
        let times = |width: f64| (0..1000).map(move |k| width * (f64::from(k) / 999.0 - 0.5));
        for widths in [[0.0, 30.0], [7.0, 30.0], [365.0, 365.0]] {
            for gap in [-400.0, -17.0, -3.0, 0.0, 12.0, 18.0, 200.0] {
                let below = |a: f64| times(widths[1]).filter(|b| a - b <= gap).count();
                let counted = times(widths[0]).map(below).sum::<usize>() as f64 / 1e6;
                assert!((share_below(gap, widths) - counted).abs() < 2e-3, "{widths:?} {gap}");
            }
        }
    }
}
