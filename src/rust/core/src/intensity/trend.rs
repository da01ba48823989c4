//! A log-linear intensity, fitted by Poisson likelihood.
//!
//! An event that is known only to its cell contributes the log of the cell's integrated
//! intensity, so the covariates at its recorded place never enter.

use foldhash::HashMap;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::cancel::checkpoint;
use crate::snapping::Region;
use crate::{Error, Pixels, Raster, Recorded, Result};

/// Covariates on the pixels of a window.
#[derive(Debug, Clone)]
pub struct Trend {
    pixels: Pixels,
    /// A row for each pixel in the window. The last column is the offset.
    terms: Array2<f64>,
    /// The index of each of those pixels.
    inside: Vec<usize>,
    /// For every pixel, the row of the nearest one in the window.
    row_of_pixel: Vec<usize>,
}

/// A fitted [`Trend`].
#[derive(Debug, Clone)]
pub struct TrendFit {
    /// One for each term.
    pub coefficients: Vec<f64>,
    /// The intensity.
    pub surface: Raster,
    /// The intensity at each event, or its mean over the event's cell.
    pub at_events: Vec<f64>,
}

/// The pixels that make up one cell, and its events.
struct Cell {
    rows: Vec<usize>,
    count: f64,
}

impl Trend {
    /// `terms` is an R matrix with a row for each of `inside` and the offset as its last column.
    pub fn new(
        pixels: Pixels,
        terms: &[f64],
        inside: Vec<usize>,
        row_of_pixel: Vec<usize>,
    ) -> Self {
        Self { pixels, terms: from_columns(terms, inside.len()), inside, row_of_pixel }
    }

    /// `at_events` holds the terms at each event, as `terms` does; by default its pixel's.
    pub fn fit(&self, recorded: &Recorded, at_events: Option<&[f64]>) -> Result<TrendFit> {
        let own_row = |p| self.row_of_pixel[self.pixels.index(p)];
        let event_terms = match at_events {
            Some(terms) => from_columns(terms, recorded.group_of_event.len()),
            None => self.terms.select(
                Axis(0),
                &recorded.pattern().events().into_iter().map(own_row).collect::<Vec<_>>(),
            ),
        };
        let cells = self.cells(recorded);
        let cell_of = |event: usize| cells[recorded.group_of_event[event] as usize].as_ref();
        let exact: Vec<usize> =
            (0..event_terms.nrows()).filter(|&event| cell_of(event).is_none()).collect();
        let likelihood = Likelihood {
            terms: self.terms.view(),
            weight: recorded.pattern().window().area() / self.inside.len() as f64,
            exact_sum: event_terms.select(Axis(0), &exact).sum_axis(Axis(0)),
            cells: cells.iter().flatten().collect(),
        };
        let beta = likelihood.maximise(event_terms.nrows() as f64)?;

        let values = self.terms.dot(&beta).mapv(f64::exp);
        let mean_over = |cell: &Cell| {
            cell.rows.iter().map(|&row| values[row]).sum::<f64>() / cell.rows.len() as f64
        };
        let means: Vec<Option<f64>> =
            cells.iter().map(|cell| cell.as_ref().map(mean_over)).collect();
        let at_event = |(terms, &group): (ArrayView1<f64>, &u32)| {
            means[group as usize].unwrap_or_else(|| terms.dot(&beta).exp())
        };
        Ok(TrendFit {
            coefficients: beta.iter().copied().take(beta.len() - 1).collect(),
            surface: Raster::new(
                self.pixels,
                self.row_of_pixel.iter().map(|&row| values[row]).collect(),
            ),
            at_events: event_terms
                .rows()
                .into_iter()
                .zip(&recorded.group_of_event)
                .map(at_event)
                .collect(),
        })
    }

    /// For each group, its cell; `None` if it has none, or one too small to hold a pixel.
    fn cells(&self, recorded: &Recorded) -> Vec<Option<Cell>> {
        let mut cells: Vec<Cell> = recorded
            .groups
            .iter()
            .map(|group| Cell { rows: Vec::new(), count: group.count })
            .collect();
        for class in 0..recorded.precisions().len() {
            let Some(partition) = recorded.cells(class) else { continue };
            let groups =
                recorded.groups.iter().enumerate().filter(|(_, group)| group.class == class);
            let occupied: HashMap<_, usize> = groups
                .filter_map(|(at, group)| {
                    if let Region::Cell(cell) = group.region { Some((cell, at)) } else { None }
                })
                .collect();
            for (row, &pixel) in self.inside.iter().enumerate() {
                let centre =
                    self.pixels.cell((pixel / self.pixels.rows, pixel % self.pixels.rows)).centre();
                if let Some(&at) = partition.locate(centre).and_then(|cell| occupied.get(&cell)) {
                    cells[at].rows.push(row);
                }
            }
        }
        cells.into_iter().map(|cell| (!cell.rows.is_empty()).then_some(cell)).collect()
    }
}

fn from_columns(values: &[f64], rows: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, values.len() / rows.max(1)), |(row, column)| {
        values[column * rows + row]
    })
}

/// Coefficient vectors end with a fixed 1, for the offset.
struct Likelihood<'a> {
    terms: ArrayView2<'a, f64>,
    weight: f64,
    exact_sum: Array1<f64>,
    cells: Vec<&'a Cell>,
}

impl Likelihood<'_> {
    /// Fisher scoring with step halving, from the closest fit to a constant intensity.
    fn maximise(&self, events: f64) -> Result<Array1<f64>> {
        let free = self.terms.ncols() - 1;
        let level = (events / (self.weight * self.terms.nrows() as f64)).ln();
        let mut beta = solve(
            self.terms.t().dot(&self.terms),
            self.terms.t().dot(&(level - &self.terms.column(free))),
        )?;
        beta[free] = 1.0;
        let (mut value, mut masses) = self.at(&beta);
        for _iteration in 0..200 {
            checkpoint();
            let (score, information) = self.derivatives(&masses, events);
            let mut step = solve(information, score.clone())?;
            if step.dot(&score) < 1e-10 {
                return Ok(beta + step);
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
        Err(no_estimate())
    }

    /// The log-likelihood, and the expected events in each pixel.
    fn at(&self, beta: &Array1<f64>) -> (f64, Array1<f64>) {
        let masses = self.terms.dot(beta).mapv(|eta| self.weight * eta.exp());
        let cell_term =
            |cell: &&Cell| cell.count * cell.rows.iter().map(|&row| masses[row]).sum::<f64>().ln();
        (
            self.exact_sum.dot(beta) + self.cells.iter().map(cell_term).sum::<f64>() - masses.sum(),
            masses,
        )
    }

    /// The score and the information. Snapping loses the covariates' variance within cells.
    fn derivatives(&self, masses: &Array1<f64>, events: f64) -> (Array1<f64>, Array2<f64>) {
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
        // Never zero, so that the matrix stays invertible when few cells are occupied.
        let exact_share =
            (1.0 - self.cells.iter().map(|cell| cell.count).sum::<f64>() / events).max(0.01);
        let complete = self.terms.t().dot(&(&self.terms * &masses.view().insert_axis(Axis(1))));
        (
            &self.exact_sum + &self.terms.t().dot(&excess),
            complete * exact_share + between * (masses.sum() / events),
        )
    }
}

fn no_estimate() -> Error {
    Error::new(
        "lambda",
        "The trend in `lambda` has no unique estimate. Drop terms that repeat others, or merge levels with no events.",
    )
}

/// Solves the positive definite system in all but the last unknown, which is set to 0.
fn solve(mut matrix: Array2<f64>, mut right: Array1<f64>) -> Result<Array1<f64>> {
    let (free, diagonal) = (right.len() - 1, matrix.diag().to_owned());
    right[free] = 0.0;
    for k in 0..free {
        let pivot = matrix[(k, k)];
        if pivot.is_nan() || pivot <= 1e-13 * diagonal[k] {
            return Err(no_estimate());
        }
        let (row, value) = (&matrix.row(k) / pivot, right[k] / pivot);
        for i in (0..free).filter(|&i| i != k) {
            let factor = matrix[(i, k)];
            matrix.row_mut(i).scaled_add(-factor, &row);
            right[i] -= factor * value;
        }
        matrix.row_mut(k).assign(&row);
        right[k] = value;
    }
    Ok(right)
}
