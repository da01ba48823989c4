//! Surfaces on pixels.

use std::fmt::Debug;
use std::sync::Arc;

use ndarray::{Array2, s};

use crate::geometry::{Pixels, Point, Rect, evenly_spread};
use crate::numeric::random::running_totals;

/// A surface that changes within pixels, as one does at the border of a district.
pub(crate) trait Detail: Debug + Send + Sync {
    fn at(&self, p: Point) -> f64;
}

/// A value on each pixel. Beyond its bounds it continues as at the nearest pixel.
#[derive(Debug, Clone)]
pub struct Raster {
    pixels: Pixels,
    values: Array2<f64>,
    /// If there is any, it is the surface, and the values are only its ceilings.
    detail: Option<Arc<dyn Detail>>,
}

impl Raster {
    /// `values` go column by column from the lower left, as in an R matrix.
    pub fn new(pixels: Pixels, values: Vec<f64>) -> Self {
        let values = Array2::from_shape_vec((pixels.columns, pixels.rows), values)
            .expect("a value for each pixel");
        Self { pixels, values, detail: None }
    }

    /// A surface that is known more finely than these pixels, whose values must bound it.
    pub(crate) fn over(self, detail: impl Detail + 'static) -> Self {
        Self { detail: Some(Arc::new(detail)), ..self }
    }

    /// The same value everywhere.
    pub fn constant(bounds: Rect, value: f64) -> Self {
        Self::new(Pixels { bounds, columns: 1, rows: 1 }, vec![value])
    }

    /// The pixels.
    pub fn pixels(&self) -> Pixels {
        self.pixels
    }

    /// The highest value in each pixel, in the order that [`Raster::new`] takes.
    pub fn values(&self) -> &[f64] {
        self.values.as_slice().expect("standard layout")
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.values.len() == 1 && self.detail.is_none()
    }

    /// Whether it jumps about, as population does, so that one place says little of those around.
    pub(crate) fn is_patchy(&self) -> bool {
        const LOOKS: usize = 4096;
        const JUMP: f64 = 2.0;
        /// Of the mass. A kernel estimate falls that steeply only in its far tails.
        const SHARE: f64 = 0.02;
        if self.detail.is_some() || self.is_constant() {
            return self.detail.is_some();
        }
        let (mut at_jumps, mut total) = (0.0, 0.0);
        for index in 0..LOOKS.min(self.values.len()) {
            let (column, row) = self.pixels.locate(self.pixels.bounds.at(evenly_spread(index)));
            let here = self.values[(column, row)];
            // A kernel estimate is zero outside its window.
            let next = self.values.get((column + 1, row + 1)).filter(|&&next| next > 0.0);
            let (low, high) = next.map_or((here, here), |&next| (here.min(next), here.max(next)));
            at_jumps += high * f64::from(low > 0.0 && high > JUMP * low);
            total += high;
        }
        at_jumps > SHARE * total
    }

    /// The pixels' mass within `bounds`, summed up to each of them.
    pub(crate) fn running_masses(&self, bounds: Rect) -> Vec<f64> {
        let mass = |(pixel, value): (usize, &f64)| {
            let size = self.pixels.cell_at(pixel).intersection(bounds).size();
            value * size.x.max(0.0) * size.y.max(0.0)
        };
        running_totals(self.values().iter().enumerate().map(mass))
    }

    /// The value at `p`.
    #[inline]
    pub fn at(&self, p: Point) -> f64 {
        match &self.detail {
            Some(detail) => detail.at(p),
            None if self.values.len() == 1 => self.values[(0, 0)],
            None => self.values[self.pixels.locate(p)],
        }
    }

    pub(crate) fn max_over(&self, area: Rect) -> f64 {
        if self.is_constant() {
            return self.values[(0, 0)].max(0.0);
        }
        let (columns, rows) = self.pixels.spanning(area);
        self.values.slice(s![columns, rows]).fold(0.0, |max, &value| value.max(max))
    }
}
