//! Surfaces that are constant on pixels.

use ndarray::{Array2, s};

use crate::geometry::{Pixels, Point, Rect};

/// A value on each pixel. Beyond its bounds it continues as at the nearest pixel.
#[derive(Debug, Clone)]
pub struct Raster {
    pixels: Pixels,
    values: Array2<f64>,
}

impl Raster {
    /// `values` go column by column from the lower left, as in an R matrix.
    pub fn new(pixels: Pixels, values: Vec<f64>) -> Self {
        let values = Array2::from_shape_vec((pixels.columns, pixels.rows), values)
            .expect("a value for each pixel");
        Self { pixels, values }
    }

    /// The same value everywhere.
    pub fn constant(bounds: Rect, value: f64) -> Self {
        Self::new(Pixels { bounds, columns: 1, rows: 1 }, vec![value])
    }

    /// The pixels.
    pub fn pixels(&self) -> Pixels {
        self.pixels
    }

    /// The values, in the order that [`Raster::new`] takes.
    pub fn values(&self) -> &[f64] {
        self.values.as_slice().expect("standard layout")
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.values.len() == 1
    }

    /// The value at `p`.
    #[inline]
    pub fn at(&self, p: Point) -> f64 {
        if self.is_constant() { self.values[(0, 0)] } else { self.values[self.pixels.locate(p)] }
    }

    pub(crate) fn max_over(&self, area: Rect) -> f64 {
        if self.is_constant() {
            return self.values[(0, 0)].max(0.0);
        }
        let (columns, rows) = self.pixels.spanning(area);
        self.values.slice(s![columns, rows]).fold(0.0, |max, &value| value.max(max))
    }
}
