//! A log-linear intensity, fitted by Poisson likelihood.

use foldhash::HashMap;
use ndarray::{Array1, Array2, ArrayView1};

use super::poisson::{Cell, Likelihood};
use crate::data::raster::Raster;
use crate::geometry::Pixels;
use crate::procedures::snapping::{Recorded, Whereabouts};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;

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
        let event_terms = match at_events {
            Some(terms) => from_columns(terms, recorded.group_of_event.len()),
            None => {
                let own_row = |&p| self.row_of_pixel[self.pixels.index(p)];
                let rows: Vec<usize> = recorded.pattern().events().iter().map(own_row).collect();
                let shape = (rows.len(), self.terms.ncols());
                Array2::from_shape_fn(shape, |(event, term)| self.terms[(rows[event], term)])
            }
        };
        let cells = self.cells(recorded);
        let mut exact_sum = Array1::zeros(event_terms.ncols());
        for (terms, &group) in event_terms.rows().into_iter().zip(&recorded.group_of_event) {
            stop_if_cancelled();
            if cells[group as usize].is_none() {
                exact_sum += &terms;
            }
        }
        let likelihood = Likelihood {
            terms: self.terms.view(),
            weight: recorded.pattern().window().area() / self.inside.len() as f64,
            exact_sum,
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
                    if let Whereabouts::Cell(cell) = group.whereabouts {
                        Some((cell, at))
                    } else {
                        None
                    }
                })
                .collect();
            for (row, &pixel) in self.inside.iter().enumerate() {
                let centre = self.pixels.cell_at(pixel).centre();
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
