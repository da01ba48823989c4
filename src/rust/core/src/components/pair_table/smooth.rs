//! The smooth pair correlation that best explains a table of pairs.
//!
//! Its logarithm is a [`Spline`], fitted by a penalised quasi-likelihood. The penalty's weight
//! maximises the marginal likelihood, by the updates of Wood and Fasiolo (2017). Repeats at one
//! place have a parameter of their own, so that they do not bend the curve.

use ndarray::{Array1, Array2, Axis};

use super::spline::Spline;
use super::{Bin, PairTable, Pairs};
use crate::geometry::nearest_distances;
use crate::numeric::brent::root_between;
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

pub(crate) struct Smooth {
    spline: Spline,
    /// The spline's, and last the log of what the repeats add to g in the first ring, if there are
    /// any.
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
    /// The squared relative error by which the blurred bins stray from the curve.
    pub blurred_misfit: f64,
}

struct Problem<'a> {
    table: &'a PairTable,
    spline: Spline,
    /// The spline at the middle of each ring.
    rings: Vec<(usize, [f64; 4])>,
    observed: Array1<f64>,
    /// A bin's variance is its mean times its dispersion, plus its squared mean times its error.
    dispersions: Array1<f64>,
    roundings: Array1<f64>,
    start: Array1<f64>,
    roughness: Array2<f64>,
    /// Takes a pair of an event with itself off the expected counts.
    scale: f64,
}

pub(crate) fn middle(edges: &[f64]) -> f64 {
    (0.5 * (edges[0] * edges[0] + edges[1] * edges[1])).sqrt()
}

impl Smooth {
    pub(super) fn new(pairs: &Pairs, table: &PairTable, has_repeats: bool) -> Result<Self> {
        let problem = Problem::new(pairs, table, has_repeats);
        let (mut weight, mut misfit) = (1.0, [0.0; 2]);
        let mut smooth = problem.linearised(problem.start.clone(), weight, misfit)?;
        for steps in 1..MOST_STEPS {
            let (next, gain) = problem.step(&smooth, misfit);
            let rank = (problem.spline.len() - 1) as f64;
            let freedom = rank - weight * (&smooth.covariance * &problem.roughness).sum();
            let wanted = (freedom / problem.roughness.dot(&next).dot(&next).max(1e-12))
                .clamp(0.1 * weight, 10.0 * weight)
                .clamp(PENALTY_WEIGHTS[0], PENALTY_WEIGHTS[1]);
            // Far from the fit, every residual would look like misfit.
            let left = (gain < NEAR || steps > MOST_STEPS / 4)
                .then(|| {
                    [false, true].map(|is_exact| problem.misfit(is_exact, &smooth.means, freedom))
                })
                .filter(|left| (0..2).any(|k| (left[k] - misfit[k]).abs() > 0.1 * misfit[k]));
            if left.is_none() && gain < TOLERANCE[0] && (wanted / weight).ln().abs() < TOLERANCE[1]
            {
                break;
            }
            (weight, misfit) = (wanted, left.unwrap_or(misfit));
            smooth = problem.linearised(next, weight, misfit)?;
        }
        Ok(smooth)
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
    fn new(pairs: &Pairs, table: &'a PairTable, has_repeats: bool) -> Self {
        // Two piles of m and n events add their m n pairs to a bin together, or not at all. How
        // full the cells are is partly the clustering that is to be found, so it counts by its
        // root.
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
        let (start, grain) =
            (start(table, spline, has_repeats), if has_repeats { grain(pairs) } else { 0.0 });
        // The points of a lattice in a band stray from its area by about this, squared.
        let rounding = |bin: &Bin| match bin.label.is_exact && !bin.holds_repeats() {
            true => (2.5 * (grain / bin.distance).powi(3)).min(1e3),
            false => 0.0,
        };
        Self {
            table,
            spline,
            rings: table.edges.windows(2).map(|edges| spline.at(middle(edges))).collect(),
            observed: table.bins.iter().map(|bin| bin.observed).collect(),
            dispersions,
            roundings: table.bins.iter().map(rounding).collect(),
            roughness: spline.roughness(start.len()),
            start,
            scale: pairs.distinct_share(),
        }
    }

    fn linearised(
        &self,
        coefficients: Array1<f64>,
        weight: f64,
        misfit: [f64; 2],
    ) -> Result<Smooth> {
        let (size, (correlations, repeats, means)) =
            (coefficients.len(), self.predict(&coefficients));
        let jacobian = self.jacobian(&correlations, repeats, size);
        let precisions =
            Array1::from_shape_fn(means.len(), |k| 1.0 / self.variance(k, means[k], misfit));
        let penalty = &self.roughness * weight + Array2::<f64>::eye(size) * LEAST_PRECISION;
        let weighted = &jacobian * &precisions.view().insert_axis(Axis(1));
        let [_, covariance] = factor_and_invert((weighted.t().dot(&jacobian) + &penalty).view())
            .ok_or_else(|| Error::new("pattern", "There are too few close pairs for a curve."))?;
        let spline = self.spline;
        Ok(Smooth {
            spline,
            coefficients,
            correlations,
            repeats,
            means,
            jacobian,
            precisions,
            penalty,
            covariance,
            blurred_misfit: misfit[0],
        })
    }

    /// The squared relative error of a bin. The `misfit` is that of blurred bins, and of exact
    /// ones.
    fn error(&self, bin: usize, misfit: [f64; 2]) -> f64 {
        self.roundings[bin] + misfit[usize::from(self.table.bins[bin].label.is_exact)]
    }

    fn variance(&self, bin: usize, mean: f64, misfit: [f64; 2]) -> f64 {
        mean * (self.dispersions[bin] + self.error(bin, misfit) * mean)
    }

    /// The next coefficients, and twice the gain that a whole step promised.
    fn step(&self, from: &Smooth, misfit: [f64; 2]) -> (Array1<f64>, f64) {
        let pull = |at: &Array1<f64>| from.penalty.dot(&(at - &self.start));
        let residuals = (&self.observed - &from.means) * &from.precisions;
        let score = from.jacobian.t().dot(&residuals) - pull(&from.coefficients);
        let step = from.covariance.dot(&score);
        // The quasi-likelihood of these variances is that of a negative binomial.
        let term = |(k, &mean): (usize, &f64)| {
            let (count, error) =
                (self.observed[k] / self.dispersions[k], self.error(k, misfit).max(1e-12));
            count * mean.ln() - (count + 1.0 / error) * (error * mean / self.dispersions[k]).ln_1p()
        };
        let objective = |at: &Array1<f64>| {
            self.predict(at).2.iter().enumerate().map(term).sum::<f64>()
                - 0.5 * pull(at).dot(&(at - &self.start))
        };
        let (reached, gain) = (objective(&from.coefficients), step.dot(&score));
        let longest = step.fold(2.0, |most: f64, x| most.max(x.abs()));
        let trial = |halvings: i32| {
            let share = 2.0 / longest / 2f64.powi(halvings);
            Some(&from.coefficients + &step * share)
                .filter(|at| objective(at) >= reached + 0.2 * share * gain)
        };
        (0..12)
            .find_map(trial)
            .map_or_else(|| (from.coefficients.clone(), 0.0), |next| (next, gain))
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

    /// The squared relative error by which the bins stray from any one curve, beyond chance. In
    /// real data the classes do not cluster alike, and the curve would wiggle to reconcile them.
    /// Exact bins have their own, since nothing that is assumed of the cells can be wrong for them.
    fn misfit(&self, is_exact: bool, means: &Array1<f64>, freedom: f64) -> f64 {
        let own = || (0..means.len()).filter(|&k| self.table.bins[k].label.is_exact == is_exact);
        let spare = (own().count() as f64 - freedom - 1.0).max(1.0);
        /// One stray pair, where next to none are expected, must not decide it.
        const LARGEST_SQUARE: f64 = 25.0;
        let excess = |misfit: f64| {
            let square = |k: usize| {
                (self.observed[k] - means[k]).powi(2) / self.variance(k, means[k], [misfit; 2])
            };
            own().map(|k| square(k).min(LARGEST_SQUARE)).sum::<f64>() - spare - (2.0 * spare).sqrt()
        };
        const RANGE: [f64; 2] = [1e-6, 1.0];
        match RANGE.map(|end| excess(end) > 0.0) {
            [false, _] => 0.0,
            [_, true] => RANGE[1],
            _ => {
                root_between(&mut |log| excess(log.exp()), RANGE[0].ln(), RANGE[1].ln(), 0.02).exp()
            }
        }
    }
}

/// A constant, and the repeats that the exact events have.
fn start(table: &PairTable, spline: Spline, has_repeats: bool) -> Array1<f64> {
    let poisson = table.expected.sum_axis(Axis(0));
    let log_ratio = |of_repeats: bool| {
        let (observed, expected) = (table.bins.iter().zip(&poisson))
            .filter(|(bin, _)| bin.holds_repeats() == of_repeats)
            .fold((0.0, 0.0), |sums, (bin, mean)| (sums.0 + bin.observed, sums.1 + mean));
        (expected > 0.0).then(|| ((observed + 1.0) / expected).ln())
    };
    let level = std::iter::repeat_n(log_ratio(false).unwrap_or(0.0), spline.len());
    level.chain(log_ratio(true).filter(|_| has_repeats)).collect()
}

/// The step to which the exact places were rounded, or 0. Many are then that near to another, and
/// none is nearer.
fn grain(pairs: &Pairs) -> f64 {
    let recorded = pairs.first.recorded;
    let exact = recorded.groups.iter().filter(|group| recorded.cells(group.class).is_none());
    let mut gaps = nearest_distances(&Vec::from_iter(exact.map(|group| group.recorded)));
    gaps.retain(|&gap| gap > 0.0);
    let least = gaps.iter().copied().fold(f64::MAX, f64::min);
    let at_least = gaps.iter().filter(|&&gap| gap < 1.05 * least).count();
    if at_least >= 10.max(gaps.len() / 100) { least } else { 0.0 }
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
