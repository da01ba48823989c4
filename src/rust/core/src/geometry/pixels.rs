//! A rectangle cut into pixels.

use std::ops::RangeInclusive;

use super::{Point, Rect, Window};

/// Equal pixels that tile a rectangle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pixels {
    /// The rectangle.
    pub bounds: Rect,
    /// The number along x.
    pub columns: usize,
    /// The number along y.
    pub rows: usize,
}

impl Pixels {
    /// The fewest pixels with sides of at most `side`.
    pub fn with_side(bounds: Rect, side: f64) -> Self {
        let count = |length: f64| ((length / side - 1e-9).ceil() as usize).max(1);
        Self { bounds, columns: count(bounds.size().x), rows: count(bounds.size().y) }
    }

    pub(crate) fn count(self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    pub(crate) fn size(self) -> Point {
        Point::new(
            self.bounds.size().x / self.columns as f64,
            self.bounds.size().y / self.rows as f64,
        )
    }

    pub(crate) fn cell(self, (column, row): (usize, usize)) -> Rect {
        let size = self.size();
        let min = self.bounds.min + Point::new(column as f64 * size.x, row as f64 * size.y);
        Rect { min, max: min + size }
    }

    /// The pixel at this position among [`Self::indices`].
    pub(crate) fn cell_at(self, index: usize) -> Rect {
        self.cell((index / self.rows, index % self.rows))
    }

    /// The column and row of the pixel nearest to `p`.
    #[inline]
    pub(crate) fn locate(self, p: Point) -> (usize, usize) {
        let (offset, size) = (p - self.bounds.min, self.bounds.size());
        let along = |offset: f64, length: f64, count: usize| {
            ((offset * (count as f64 / length)) as u32 as usize).min(count - 1)
        };
        (along(offset.x, size.x, self.columns), along(offset.y, size.y, self.rows))
    }

    /// The columns and rows of the pixels that meet `area`.
    pub(crate) fn spanning(self, area: Rect) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
        let (low, high) = (self.locate(area.min), self.locate(area.max));
        (low.0..=high.0, low.1..=high.1)
    }

    /// Their positions among [`Self::indices`], in increasing order.
    pub(crate) fn meeting(self, area: Rect) -> impl Iterator<Item = usize> {
        let (columns, rows) = self.spanning(area);
        columns.flat_map(move |column| rows.clone().map(move |row| column * self.rows + row))
    }

    /// The position of the pixel nearest to `p` among [`Self::indices`].
    pub(crate) fn index(self, p: Point) -> usize {
        let (column, row) = self.locate(p);
        column * self.rows + row
    }

    pub(crate) fn centres(self) -> Vec<Point> {
        self.indices().map(|index| self.cell(index).centre()).collect()
    }

    pub(crate) fn centres_in(self, window: &Window) -> Vec<Point> {
        self.centres().into_iter().filter(|&p| window.contains(p)).collect()
    }

    /// Every pixel, column by column.
    pub(crate) fn indices(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.columns).flat_map(move |column| (0..self.rows).map(move |row| (column, row)))
    }
}
