//! A log-linear intensity, fitted by Poisson likelihood.

use std::sync::Arc;

use foldhash::HashMap;
use ndarray::{Array1, Array2, ArrayView1};

use super::Pieces;
use super::poisson::{Cell, Likelihood};
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point};
use crate::procedures::snapping::{Recorded, Whereabouts};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;

/// Covariates on the pixels of a window.
#[derive(Debug, Clone)]
pub struct Trend {
    pixels: Pixels,
    /// A row for each pixel in the window, or for each piece of one. The last column is the offset,
    /// plus the log of the row's size.
    terms: Array2<f64>,
    /// A place in each row.
    places: Vec<Point>,
    /// The area of each row, over their mean.
    sizes: Array1<f64>,
    /// For every pixel, the nearest row.
    row_of_pixel: Vec<usize>,
    pieces: Option<Arc<Pieces>>,
}

/// A fitted [`Trend`].
#[derive(Debug, Clone)]
pub struct TrendFit {
    /// One for each term.
    pub coefficients: Vec<f64>,
    /// The intensity in each row of the terms.
    pub values: Vec<f64>,
    /// The same as a surface.
    pub surface: Raster,
    /// The intensity at each event, or its mean over the event's cell.
    pub at_events: Vec<f64>,
}

impl Trend {
    /// `terms` is an R matrix with a row for each of `inside` and the offset as its last column.
    pub fn new(pixels: Pixels, terms: &[f64], inside: &[usize], row_of_pixel: Vec<usize>) -> Self {
        Self {
            pixels,
            terms: from_columns(terms, inside.len()),
            places: inside.iter().map(|&pixel| pixels.cell_at(pixel).centre()).collect(),
            sizes: Array1::ones(inside.len()),
            row_of_pixel,
            pieces: None,
        }
    }

    /// The same, where each row is one of these pieces of its pixel.
    pub fn on_pieces(mut self, pieces: Pieces) -> Self {
        let areas = Array1::from_iter(pieces.all().iter().map(|piece| piece.area));
        self.sizes = &areas * (areas.len() as f64 / areas.sum());
        let last = self.terms.ncols() - 1;
        self.terms.column_mut(last).zip_mut_with(&self.sizes, |offset, size| *offset += size.ln());
        self.places = pieces.all().iter().map(|piece| piece.place).collect();
        Self { pieces: Some(Arc::new(pieces)), ..self }
    }

    /// `at_events` holds the terms at each event, as `terms` does; by default its pixel's.
    pub fn fit(&self, recorded: &Recorded, at_events: Option<&[f64]>) -> Result<TrendFit> {
        let event_terms = match at_events {
            Some(terms) => from_columns(terms, recorded.group_of_event.len()),
            None => {
                let own_row = |&p| {
                    let piece = self.pieces.as_ref().and_then(|pieces| pieces.locate(p));
                    piece.unwrap_or_else(|| self.row_of_pixel[self.pixels.index(p)])
                };
                let rows: Vec<usize> = recorded.pattern().events().iter().map(own_row).collect();
                let shape = (rows.len(), self.terms.ncols());
                Array2::from_shape_fn(shape, |(event, term)| {
                    let size = if term + 1 == shape.1 { self.sizes[rows[event]].ln() } else { 0.0 };
                    self.terms[(rows[event], term)] - size
                })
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
            weight: recorded.pattern().window().area() / self.places.len() as f64,
            ridge: Array1::zeros(exact_sum.len()),
            exact_sum,
            cells: cells.iter().flatten().collect(),
        };
        let beta = likelihood.maximise(event_terms.nrows() as f64)?;

        let masses = self.terms.dot(&beta).mapv(f64::exp);
        let mean_over = |cell: &Cell| {
            let sum = |values: &Array1<f64>| cell.rows.iter().map(|&row| values[row]).sum::<f64>();
            sum(&masses) / sum(&self.sizes)
        };
        let means: Vec<Option<f64>> =
            cells.iter().map(|cell| cell.as_ref().map(mean_over)).collect();
        let at_event = |(terms, &group): (ArrayView1<f64>, &u32)| {
            means[group as usize].unwrap_or_else(|| terms.dot(&beta).exp())
        };
        let values = (&masses / &self.sizes).to_vec();
        let on_pixels =
            Raster::new(self.pixels, self.row_of_pixel.iter().map(|&row| values[row]).collect());
        Ok(TrendFit {
            coefficients: beta.iter().copied().take(beta.len() - 1).collect(),
            surface: match &self.pieces {
                Some(pieces) => pieces.clone().surface(values.clone(), on_pixels),
                None => on_pixels,
            },
            values,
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
            for (row, &place) in self.places.iter().enumerate() {
                if let Some(&at) = partition.locate(place).and_then(|cell| occupied.get(&cell)) {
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
