//! The smooth pair correlation that best explains a table of pairs.
//!
//! Its logarithm is a [`Spline`], fitted by a penalised quasi-likelihood. The penalty's weight
//! maximises the marginal likelihood, by the updates of Wood and Fasiolo (2017). Repeats at one place
//! have a parameter of their own, so that they do not bend the curve.

use ndarray::{Array1, Array2, Axis};

use super::spline::Spline;
use crate::components::pair_table::{Bin, PairTable, Pairs};
use crate::numeric::line_search::root_between;
use crate::numeric::linear::factor_and_invert;
use crate::runtime::error::{Error, Result};

const MOST_STEPS: usize = 60;
/// In the log-likelihood, and in the logarithm of the penalty's weight.
const TOLERANCE: [f64; 2] = [1e-3, 0.03];
/// A step that would gain less log-likelihood is near the fit.
const NEAR: f64 = 1.0;
const PENALTY_WEIGHTS: [f64; 2] = [1e-5, 1e4];
/// That of a vague prior on every coefficient, which keeps them finite where there are no pairs.
const LEAST_PRECISION: f64 = 1e-4;

pub(super) struct Smooth {
    pub spline: Spline,
    /// The spline's, and last the log of what the repeats add to g in the first ring, if there are any.
    pub coefficients: Array1<f64>,
    /// g in each ring, without the repeats.
    pub correlations: Vec<f64>,
    pub repeats: f64,
    /// For each bin: its expected count, the derivatives of that, and its reciprocal variance.
    pub means: Array1<f64>,
    pub jacobian: Array2<f64>,
    pub precisions: Array1<f64>,
    /// The precision of the coefficients' prior, and the covariance of their posterior.
    pub penalty: Array2<f64>,
    pub covariance: Array2<f64>,
}

struct Problem<'a> {
    table: &'a PairTable,
    spline: Spline,
    /// The spline at the middle of each ring.
    rings: Vec<(usize, [f64; 4])>,
    observed: Array1<f64>,
    dispersions: Array1<f64>,
    /// Takes a pair of an event with itself off the expected counts.
    scale: f64,
}

pub(super) fn middle(edges: &[f64]) -> f64 {
    (0.5 * (edges[0] * edges[0] + edges[1] * edges[1])).sqrt()
}

impl Smooth {
    pub fn new(pairs: &Pairs, table: &PairTable, has_repeats: bool) -> Result<Self> {
        let problem = Problem::new(pairs, table);
        let mut coefficients = problem.start(has_repeats);
        let (size, mut weight, mut misfit) = (coefficients.len(), 1.0, 0.0);
        let (roughness, start) = (problem.spline.roughness(size), coefficients.clone());
        let rank = (problem.spline.len() - 1) as f64;
        for steps in 1.. {
            let (correlations, repeats, means) = problem.predict(&coefficients);
            let jacobian = problem.jacobian(&correlations, repeats, size);
            let dispersions = &problem.dispersions + &means * misfit;
            let precisions = (&dispersions * &means).mapv(f64::recip);
            let penalty = &roughness * weight + Array2::<f64>::eye(size) * LEAST_PRECISION;
            let weighted = &jacobian * &precisions.view().insert_axis(Axis(1));
            let [_, covariance] = factor_and_invert(
                (weighted.t().dot(&jacobian) + &penalty).view(),
            )
            .ok_or_else(|| Error::new("pattern", "There are too few close pairs for a curve."))?;
            let pull = |coefficients: &Array1<f64>| penalty.dot(&(coefficients - &start));
            let score = weighted.t().dot(&(&problem.observed - &means)) - pull(&coefficients);
            let step = covariance.dot(&score);
            let objective = |at: &Array1<f64>| {
                problem.log_likelihood(&problem.predict(at).2, &dispersions)
                    - 0.5 * pull(at).dot(&(at - &start))
            };
            let reached = objective(&coefficients);
            let longest = step.fold(2.0, |most: f64, x| most.max(x.abs()));
            let mut trials =
                (0..20).map(|k| &coefficients + &step * (2.0 / longest / 2f64.powi(k)));
            let next = trials.find(|trial| objective(trial) >= reached);

            let at = next.as_ref().unwrap_or(&coefficients);
            let freedom = rank - weight * (&covariance * &roughness).sum();
            let wanted = (freedom / roughness.dot(at).dot(at).max(1e-12))
                .clamp(0.1 * weight, 10.0 * weight)
                .clamp(PENALTY_WEIGHTS[0], PENALTY_WEIGHTS[1]);
            // Far from the fit, every residual would look like misfit.
            let is_near = step.dot(&score) < NEAR || steps > MOST_STEPS / 4;
            let left = is_near
                .then(|| problem.misfit(&means, freedom))
                .filter(|left| (left - misfit).abs() > 0.1 * misfit);
            let has_settled = left.is_none()
                && step.dot(&score) < TOLERANCE[0]
                && (wanted / weight).ln().abs() < TOLERANCE[1];
            match next.filter(|_| !has_settled && steps < MOST_STEPS) {
                Some(next) => {
                    (coefficients, weight, misfit) = (next, wanted, left.unwrap_or(misfit))
                }
                None => {
                    let spline = problem.spline;
                    return Ok(Self {
                        spline,
                        coefficients,
                        correlations,
                        repeats,
                        means,
                        jacobian,
                        precisions,
                        penalty,
                        covariance,
                    });
                }
            }
        }
        unreachable!("the steps are limited")
    }

    pub fn at(&self, r: f64) -> f64 {
        self.spline.value(&self.coefficients, r).exp()
    }

    /// The derivatives of g at `r` in the coefficients.
    pub fn gradient(&self, r: f64) -> Array1<f64> {
        let ((first, weights), value) = (self.spline.at(r), self.at(r));
        let mut gradient = Array1::zeros(self.coefficients.len());
        (0..4).for_each(|k| gradient[first + k] = value * weights[k]);
        gradient
    }
}

impl<'a> Problem<'a> {
    fn new(pairs: &Pairs, table: &'a PairTable) -> Self {
        // Two piles of m and n events add their m n pairs to a bin together, or not at all. How full
        // the cells are is partly the clustering that is to be found, so it counts by its root.
        let recorded = pairs.first.recorded;
        let lump = |class: usize| {
            let size = (pairs.first.lumpiness(class) * pairs.second().lumpiness(class)).sqrt();
            if recorded.cells(class).is_some() { size.sqrt() } else { size }
        };
        let lumps = Vec::from_iter((0..recorded.precisions().len()).map(lump));
        let least = pairs.poisson_dispersion();
        let dispersion =
            |bin: &Bin| least * lumps[bin.label.classes[0]] * lumps[bin.label.classes[1]];
        let dispersions = Array1::from_iter(table.bins.iter().map(dispersion));
        let reach = table.edges[table.edges.len() - 1];
        let spline =
            Spline::new(0.5 * shortest_known(table, &dispersions).min(0.25 * reach), reach);
        Self {
            table,
            spline,
            rings: table.edges.windows(2).map(|edges| spline.at(middle(edges))).collect(),
            observed: table.bins.iter().map(|bin| bin.observed).collect(),
            dispersions,
            scale: pairs.distinct_share(),
        }
    }

    /// A constant, and the repeats that the exact events have.
    fn start(&self, has_repeats: bool) -> Array1<f64> {
        let poisson = self.table.expected.sum_axis(Axis(0));
        let log_ratio = |of_repeats: bool| {
            let bins = self.table.bins.iter().zip(&poisson);
            let (observed, expected) = bins
                .filter(|(bin, _)| bin.holds_repeats() == of_repeats)
                .fold((0.0, 0.0), |sums, (bin, mean)| (sums.0 + bin.observed, sums.1 + mean));
            (expected > 0.0).then(|| ((observed + 1.0) / expected).ln())
        };
        let spline = std::iter::repeat_n(log_ratio(false).unwrap_or(0.0), self.spline.len());
        spline.chain(log_ratio(true).filter(|_| has_repeats)).collect()
    }

    /// g in each ring, what the repeats add to the first, and the mean of each bin.
    fn predict(&self, coefficients: &Array1<f64>) -> (Vec<f64>, f64, Array1<f64>) {
        let in_ring = |&(first, weights): &(usize, [f64; 4])| {
            (0..4).map(|k| weights[k] * coefficients[first + k]).sum::<f64>().exp()
        };
        let correlations: Vec<f64> = self.rings.iter().map(in_ring).collect();
        let repeats = coefficients.get(self.spline.len()).map_or(0.0, |log| log.exp());
        let mut means = &self.table.expected.row(0) * (self.scale * repeats) + 1e-100;
        for (row, g) in self.table.expected.rows().into_iter().zip(&correlations) {
            means.scaled_add(self.scale * g, &row);
        }
        (correlations, repeats, means)
    }

    fn jacobian(&self, correlations: &[f64], repeats: f64, size: usize) -> Array2<f64> {
        let mut rows = Array2::zeros((size, self.observed.len()));
        for (ring, &(first, weights)) in self.rings.iter().enumerate() {
            for (k, weight) in weights.into_iter().enumerate() {
                let factor = self.scale * weight * correlations[ring];
                rows.row_mut(first + k).scaled_add(factor, &self.table.expected.row(ring));
            }
        }
        rows.row_mut(size - 1).scaled_add(self.scale * repeats, &self.table.expected.row(0));
        rows.reversed_axes()
    }

    /// The squared relative error by which the bins stray from any one curve, beyond chance. In real
    /// data the classes do not cluster alike, and the curve would wiggle to reconcile them.
    fn misfit(&self, means: &Array1<f64>, freedom: f64) -> f64 {
        let spare = (means.len() as f64 - freedom - 1.0).max(1.0);
        /// One stray pair, where next to none are expected, must not decide it.
        const LARGEST_SQUARE: f64 = 25.0;
        let excess = |misfit: f64| {
            let bins = self.observed.iter().zip(means).zip(&self.dispersions);
            let square = |((count, mean), dispersion): ((&f64, &f64), &f64)| {
                let variance = mean * (dispersion + misfit * mean);
                ((count - mean).powi(2) / variance).min(LARGEST_SQUARE)
            };
            bins.map(square).sum::<f64>() - spare - (2.0 * spare).sqrt()
        };
        const RANGE: [f64; 2] = [1e-6, 1.0];
        match RANGE.map(|end| excess(end) > 0.0) {
            [false, _] => 0.0,
            [_, true] => RANGE[1],
            _ => root_between(|log| excess(log.exp()), RANGE[0].ln(), RANGE[1].ln(), 0.02).exp(),
        }
    }

    fn log_likelihood(&self, means: &Array1<f64>, dispersions: &Array1<f64>) -> f64 {
        let bins = self.observed.iter().zip(means).zip(dispersions);
        bins.map(|((count, mean), dispersion)| (count * mean.ln() - mean) / dispersion).sum()
    }
}

/// The distance within which there are just enough pairs to tell a slope. Each bin counts at the
/// mean true distance of its pairs.
fn shortest_known(table: &PairTable, dispersions: &Array1<f64>) -> f64 {
    const ENOUGH_PAIRS: f64 = 30.0;
    let middles = Array1::from_iter(table.edges.windows(2).map(middle));
    let distances = middles.dot(&table.expected) / table.expected.sum_axis(Axis(0));
    let bins = || table.bins.iter().zip(&distances).zip(dispersions);
    let within = |edge: f64| -> f64 {
        let near = bins().filter(|((bin, distance), _)| **distance <= edge && !bin.holds_repeats());
        near.map(|((bin, _), dispersion)| bin.observed / dispersion).sum()
    };
    let first = table.edges.partition_point(|&edge| within(edge) < ENOUGH_PAIRS);
    table.edges[first.min(table.edges.len() - 1)]
}
