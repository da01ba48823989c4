//! The quasi-likelihood of a table under the model of transient clusters, in the parameters'
//! logarithms.

use ndarray::{Array1, Array2};

use super::blocks::{Blocks, covariance};
use super::prediction::Predictor;
use super::table::Counts;
use crate::numeric::linear::{factor_and_invert, solve_positive};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};

const MOST_STEPS: usize = 100;
/// In the logarithm of a parameter.
const TOLERANCE: f64 = 1e-5;
/// Pairs that share events vary together, so a bin counts less the more pairs for each event are as
/// close as it. That does not depend on how snapping splits the bins. It was tuned on simulations.
const CROWDING: f64 = 5.0;

pub(super) struct Problem<'a> {
    pub predictor: Predictor<'a>,
    pub counts: Counts,
    /// The pairs without interaction.
    pub null: Array2<f64>,
    /// What each bin's likelihood is multiplied by.
    pub weights: Array2<f64>,
    pub log_bounds: [[f64; 3]; 2],
}

impl<'a> Problem<'a> {
    pub fn new(predictor: Predictor<'a>, bounds: [[f64; 3]; 2]) -> Result<Self> {
        let counts = predictor.table.counts(&Blocks::default()).pop().expect("there is one");
        let null = predictor.means(&counts, [1.0, 0.0, 1.0]);
        let at_most = |values: Array1<f64>| {
            Array2::from_shape_fn((values.len(), values.len()), |(j, k)| {
                f64::from(values[k] <= values[j])
            })
        };
        let closer =
            at_most(predictor.mean_distances()).dot(&null).dot(&at_most(predictor.mean_lags()).t());
        let per_pair = CROWDING / predictor.table.timeline.order.len() as f64;
        let weights = Array2::from_shape_fn(null.dim(), |at| {
            predictor.fitted[at] * f64::from(null[at] > 1e-50) / (1.0 + per_pair * closer[at])
        });
        if predictor.fitted.iter().zip(&null).map(|(fitted, pairs)| fitted * pairs).sum::<f64>()
            < 10.0
        {
            return Err(Error::new(
                "rmax",
                "Too few pairs are within `rmax` and `lag_max` for a fit. Raise them.",
            ));
        }
        Ok(Self {
            predictor,
            counts,
            null,
            weights,
            log_bounds: bounds.map(|ends| ends.map(f64::ln)),
        })
    }

    fn means(&self, counts: &Counts, logs: [f64; 3]) -> Array2<f64> {
        stop_if_cancelled();
        self.predictor.means(counts, logs.map(f64::exp))
    }

    /// Adds up a `term` of each fitted bin, with its weight.
    fn sum(&self, term: &dyn Fn((usize, usize)) -> f64) -> f64 {
        self.weights
            .indexed_iter()
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(at, weight)| weight * term(at))
            .sum()
    }

    fn log_likelihood(&self, logs: [f64; 3]) -> f64 {
        let means = self.means(&self.counts, logs);
        self.sum(&|at| {
            self.counts.close[at] * (means[at] / self.null[at]).ln() - (means[at] - self.null[at])
        })
    }

    /// The derivatives of each bin's log mean.
    fn slopes(&self, logs: [f64; 3]) -> [Array2<f64>; 3] {
        const NUDGE: f64 = 1e-5;
        let means = self.means(&self.counts, logs);
        [0, 1, 2].map(|k| {
            let mut nudged = logs;
            nudged[k] += NUDGE;
            let moved = self.means(&self.counts, nudged);
            Array2::from_shape_fn(means.dim(), |at| (moved[at] / means[at] - 1.0) / NUDGE)
        })
    }

    /// The score and the information.
    fn derivatives(
        &self,
        counts: &Counts,
        logs: [f64; 3],
        slopes: &[Array2<f64>; 3],
    ) -> (Array1<f64>, Array2<f64>) {
        let means = self.means(counts, logs);
        let score = |k: usize| self.sum(&|at| slopes[k][at] * (counts.close[at] - means[at]));
        let information =
            |(j, k): (usize, usize)| self.sum(&|at| means[at] * slopes[j][at] * slopes[k][at]);
        (Array1::from_shape_fn(3, score), Array2::from_shape_fn((3, 3), information))
    }

    /// Fisher's scoring, damped as by Levenberg and Marquardt, and kept within the bounds.
    pub fn climb(&self, start: [f64; 3]) -> [f64; 3] {
        let [low, high] = self.log_bounds;
        let mut logs = [0, 1, 2].map(|k| start[k].ln().clamp(low[k], high[k]));
        let (mut reached, mut damping) = (self.log_likelihood(logs), 1e-3);
        for _ in 0..MOST_STEPS {
            let (score, information) = self.derivatives(&self.counts, logs, &self.slopes(logs));
            let is_held = |k: usize| logs[k] == if score[k] > 0.0 { high[k] } else { low[k] };
            let trial = |damping: f64| {
                let damped = Array2::from_shape_fn((3, 3), |(j, k)| match j == k {
                    true if is_held(k) => 1e100,
                    true => information[(k, k)] * (1.0 + damping) + 1e-9,
                    false => information[(j, k)],
                });
                let step = solve_positive(damped.view(), score.view())?;
                let longest = step.fold(1.0, |most: f64, x| most.max(x.abs()));
                let next = [0, 1, 2].map(|k| (logs[k] + step[k] / longest).clamp(low[k], high[k]));
                Some((next, self.log_likelihood(next), damping)).filter(|found| found.1 >= reached)
            };
            let Some(found) = (0..12).find_map(|k| trial(damping * 8f64.powi(k))) else { break };
            let moved = (0..3).map(|k| (found.0[k] - logs[k]).abs()).fold(0.0, f64::max);
            (logs, reached, damping) = (found.0, found.1, 0.2 * found.2);
            if moved < TOLERANCE {
                break;
            }
        }
        logs
    }

    /// For each parameter, how far one step of the search would move it without each block, shrunk
    /// by the variance that the blocks share.
    pub fn jackknife(&self, logs: [f64; 3], blocks: &Blocks) -> [Vec<f64>; 3] {
        let slopes = self.slopes(logs);
        let shift = |counts: &Counts| {
            let (score, information) = self.derivatives(counts, logs, &slopes);
            solve_positive(information.view(), score.view())
        };
        let without = &self.predictor.table.counts(blocks)[..blocks.count];
        let shifts = Vec::from_iter(without.iter().map(shift));
        let information = self.derivatives(&self.counts, logs, &slopes).1;
        let inverse = factor_and_invert(information.view()).map(|[_, inverse]| inverse);
        [0, 1, 2].map(|k| {
            let own = Vec::from_iter(
                shifts.iter().map(|shift| shift.as_ref().map_or(f64::NAN, |own| own[k])),
            );
            // A pair across two blocks goes with either, so its own chance would count twice.
            let twice = |inverse: &Array2<f64>| {
                self.sum(&|at| {
                    let all = self.counts.close[at];
                    let across = without.iter().map(|left| all - left.close[at]).sum::<f64>() - all;
                    let effect: f64 = (0..3).map(|j| inverse[(k, j)] * slopes[j][at]).sum();
                    across * self.weights[at] * effect * effect
                })
            };
            let kept =
                (1.0 - inverse.as_ref().map_or(0.0, twice) / covariance(&own, &own)).max(0.5);
            own.iter().map(|shift| shift * kept.sqrt()).collect()
        })
    }

    pub fn bins(&self, parameters: [f64; 3]) -> Vec<[f64; 5]> {
        let means = self.predictor.means(&self.counts, parameters);
        let distances = self.predictor.mean_distances();
        let lags = self.predictor.mean_lags();
        let fitted = self.weights.indexed_iter().filter(|(_, weight)| **weight > 0.0);
        fitted
            .map(|(at, _)| {
                [distances[at.0], lags[at.1], self.counts.close[at], self.null[at], means[at]]
            })
            .collect()
    }
}
