//! The pixels of a field.

use crate::geometry::{Pixels, Point, Rect};
use crate::runtime::error::{Error, Result};
use crate::spatial::gaussian_field::cosine::fast_length;

/// Pixels beyond the window on every side. The cosine basis mirrors the field at the grid's edge,
/// which doubles its variance there.
const MARGIN: usize = 3;
/// By default. An event then tells about as much as its pixel can hold.
const PIXELS_PER_EVENT: f64 = 7.0;
const DEFAULT_COUNTS: [f64; 2] = [1600.0, 30_000.0];
/// Beyond this many along a side, single precision is not enough for the transform.
const LONGEST: usize = 1024;

/// Square pixels over a window's frame, within a larger grid whose transforms are fast.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grid {
    pub whole: Pixels,
    pub frame: Pixels,
    /// The column and row at which the frame starts.
    corner: (usize, usize),
}

impl Grid {
    pub fn new(bounds: Rect, side: Option<f64>, events: usize) -> Result<Self> {
        let size = bounds.size();
        let count = (PIXELS_PER_EVENT * events as f64).clamp(DEFAULT_COUNTS[0], DEFAULT_COUNTS[1]);
        let wanted = side.unwrap_or(
            (bounds.area() / count).sqrt().max(2.0 * size.x.max(size.y) / LONGEST as f64),
        );
        if size.x.max(size.y) / wanted > (LONGEST - 2 * MARGIN) as f64 {
            return Err(Error::new(
                "limit",
                format!(
                    "A field can have at most {} pixels along a side. Raise `eps`.",
                    LONGEST - 2 * MARGIN
                ),
            ));
        }
        let needed = Pixels::with_side(bounds, wanted);
        let [columns, rows] = [needed.columns, needed.rows].map(|n| fast_length(n + 2 * MARGIN));
        // The default pixels shrink into the room that a fast length leaves.
        let filling = |length: f64, count: usize| length / (count - 2 * MARGIN) as f64;
        let side = side.unwrap_or(filling(size.x, columns).max(filling(size.y, rows)));
        let inner = Pixels::with_side(bounds, side);
        let corner = ((columns - inner.columns) / 2, (rows - inner.rows) / 2);
        let extent = |columns: usize, rows: usize| Point::new(columns as f64, rows as f64) * side;
        let from = |min: Point, columns: usize, rows: usize| Pixels {
            bounds: Rect { min, max: min + extent(columns, rows) },
            columns,
            rows,
        };
        let frame = from(
            bounds.centre() - extent(inner.columns, inner.rows) * 0.5,
            inner.columns,
            inner.rows,
        );
        Ok(Self {
            whole: from(frame.bounds.min - extent(corner.0, corner.1), columns, rows),
            frame,
            corner,
        })
    }

    pub fn side(self) -> f64 {
        self.frame.size().x
    }

    /// The index in the whole grid of the frame's pixel with this index.
    pub fn place(self, index: usize) -> usize {
        (index / self.frame.rows + self.corner.0) * self.whole.rows
            + index % self.frame.rows
            + self.corner.1
    }

    /// Values on the frame, with zeros around them.
    pub fn pad(self, values: impl IntoIterator<Item = f64>) -> Vec<f32> {
        let mut padded = vec![0.0; self.whole.count()];
        values.into_iter().enumerate().for_each(|(k, value)| padded[self.place(k)] = value as f32);
        padded
    }
}
