//! The Poisson likelihood of a log-linear intensity.
//!
//! An event that is known only to its cell contributes the log of the cell's integrated
//! intensity, so the covariates at its recorded place never enter.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use crate::numeric::linear::solve_positive;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};

/// The pixels that make up one cell, and its events.
pub(super) struct Cell {
    pub rows: Vec<usize>,
    pub count: f64,
}

/// Coefficient vectors end with a fixed 1, for the offset.
pub(super) struct Likelihood<'a> {
    pub terms: ArrayView2<'a, f64>,
    pub weight: f64,
    pub exact_sum: Array1<f64>,
    pub cells: Vec<&'a Cell>,
    /// The precision of a normal prior about 0 for each coefficient, or 0 for none.
    pub ridge: Array1<f64>,
}

/// The coefficients of a Poisson regression with a `ridge`, whose events have these `sums` of the
/// `terms`. As everywhere here, the last column is the offset, and `start` ends with 1.
pub(crate) fn fit_to_sums(
    terms: ArrayView2<f64>,
    sums: Array1<f64>,
    ridge: Array1<f64>,
    start: Array1<f64>,
) -> Result<Array1<f64>> {
    let likelihood = Likelihood { terms, weight: 1.0, exact_sum: sums, cells: Vec::new(), ridge };
    Ok(likelihood.climb(start)?.beta)
}

struct Peak {
    beta: Array1<f64>,
    value: f64,
    began_in_valley: bool,
}

impl Likelihood<'_> {
    /// Climbs from the closest fit to a constant intensity. If snapping has made that a valley, as
    /// when a term varies only within cells, its other side is climbed too.
    pub fn maximise(&self, events: f64) -> Result<Array1<f64>> {
        let free = self.terms.ncols() - 1;
        let level = (events / (self.weight * self.terms.nrows() as f64)).ln();
        let mut start = solve(
            self.terms.t().dot(&self.terms),
            self.terms.t().dot(&(level - &self.terms.column(free))),
        )?;
        start[free] = 1.0;
        let first = self.climb(start.clone())?;
        if !first.began_in_valley {
            return Ok(first.beta);
        }
        let other = self.climb(2.0 * &start - &first.beta).ok();
        Ok(other.filter(|other| other.value > first.value).unwrap_or(first).beta)
    }

    /// Newton's method with step halving.
    fn climb(&self, mut beta: Array1<f64>) -> Result<Peak> {
        let (mut value, mut masses) = self.at(&beta);
        let mut began_in_valley = false;
        for iteration in 0..200 {
            stop_if_cancelled();
            let (score, information) = self.derivatives(&masses);
            let (score, information) =
                (score - &self.ridge * &beta, information + Array2::from_diag(&self.ridge));
            let mut step = solve(information.clone(), score.clone()).or_else(|_| {
                began_in_valley |= iteration == 0;
                // Snapping can bend the likelihood the wrong way, far from its maximum. Enough of
                // the information that exact events would give always mends that.
                let complete = self.weighted_products(&masses);
                let damped = |share: f64| solve(&information + &complete * share, score.clone());
                let shares = (-6..20).map(|k| 2f64.powi(k));
                shares.map(damped).find(Result::is_ok).unwrap_or_else(|| Err(no_estimate()))
            })?;
            if step.dot(&score) < 1e-10 {
                return Ok(Peak { beta: beta + step, value, began_in_valley });
            }
            for _halving in 0..40 {
                let (next, next_masses) = self.at(&(&beta + &step));
                if next >= value - 1e-12 * value.abs() {
                    (beta, value, masses) = (beta + &step, next, next_masses);
                    break;
                }
                step *= 0.5;
            }
        }
        Err(Error::new(
            "lambda",
            "The fit of the trend in `lambda` does not converge. Drop terms that the events \
             hardly determine, such as those that vary only within cells.",
        ))
    }

    /// The log-likelihood, and the expected events in each pixel.
    fn at(&self, beta: &Array1<f64>) -> (f64, Array1<f64>) {
        let masses = self.terms.dot(beta).mapv(|eta| self.weight * eta.exp());
        let cell_term =
            |cell: &&Cell| cell.count * cell.rows.iter().map(|&row| masses[row]).sum::<f64>().ln();
        let linear = (&self.exact_sum - 0.5 * &self.ridge * beta).dot(beta);
        (linear + self.cells.iter().map(cell_term).sum::<f64>() - masses.sum(), masses)
    }

    /// The score and the observed information. Snapping loses the terms' variance within cells.
    fn derivatives(&self, masses: &Array1<f64>) -> (Array1<f64>, Array2<f64>) {
        let mut excess = -masses;
        let mut between = Array2::<f64>::zeros((self.terms.ncols(), self.terms.ncols()));
        for cell in &self.cells {
            let total: f64 = cell.rows.iter().map(|&row| masses[row]).sum();
            let mut mean = Array1::<f64>::zeros(self.terms.ncols());
            for &row in &cell.rows {
                excess[row] += cell.count * masses[row] / total;
                mean.scaled_add(masses[row] / total, &self.terms.row(row));
            }
            let mean = mean.insert_axis(Axis(1));
            between.scaled_add(cell.count, &mean.dot(&mean.t()));
        }
        (&self.exact_sum + &self.terms.t().dot(&excess), between - self.weighted_products(&excess))
    }

    /// The sum over the pixels of a weight times the products of their terms.
    fn weighted_products(&self, weights: &Array1<f64>) -> Array2<f64> {
        self.terms.t().dot(&(&self.terms * &weights.view().insert_axis(Axis(1))))
    }
}

fn no_estimate() -> Error {
    Error::new(
        "lambda",
        "The trend in `lambda` has no unique estimate. Drop terms that repeat others, or \
         merge levels with no events.",
    )
}

/// Solves the positive definite system in all but the last unknown, which is set to 0.
fn solve(matrix: Array2<f64>, right: Array1<f64>) -> Result<Array1<f64>> {
    let free = right.len() - 1;
    let solution = solve_positive(matrix.slice(s![..free, ..free]), right.slice(s![..free]));
    Ok(solution.ok_or_else(no_estimate)?.into_iter().chain([0.0]).collect())
}
