//! The pixels of a field.

use crate::geometry::{Pixels, Point, Rect};
use crate::procedures::snapping::{Group, Recorded, Whereabouts};
use crate::runtime::error::{Error, Result};
use crate::spatial::gaussian_field::cosine::fast_length;

/// Pixels beyond the window on every side. The cosine basis mirrors the field at the grid's edge,
/// which doubles its variance there.
const MARGIN: usize = 3;
/// By default. An event then tells about as much as its pixel can hold.
const PIXELS_PER_EVENT: f64 = 7.0;
/// More events than this in one cell say no more of what lies within it.
const EVENTS_PER_CELL: f64 = 4.0;
/// The least in the window, and the most in its frame.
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

/// Square pixels over the window's frame. Their `side` by default follows from the events.
pub(super) fn frame(recorded: &Recorded, side: Option<f64>) -> Result<Pixels> {
    let window = recorded.pattern().window();
    let (bounds, size) = (window.bounds(), window.bounds().size());
    let telling = |group: &Group| match group.whereabouts {
        Whereabouts::Cell(_) => group.count.min(EVENTS_PER_CELL),
        Whereabouts::Around(_) => group.count,
    };
    let count = PIXELS_PER_EVENT * recorded.groups.iter().map(telling).sum::<f64>();
    let area =
        (window.area() / count.max(DEFAULT_COUNTS[0])).max(bounds.area() / DEFAULT_COUNTS[1]);
    let wanted = side.unwrap_or(area.sqrt().max(2.0 * size.x.max(size.y) / LONGEST as f64));
    if size.x.max(size.y) / wanted > (LONGEST - 2 * MARGIN) as f64 {
        return Err(Error::new(
            "limit",
            format!(
                "A field can have at most {} pixels along a side. Raise `eps`.",
                LONGEST - 2 * MARGIN
            ),
        ));
    }
    if size.x.max(size.y) / wanted < 2.0 {
        return Err(Error::new(
            "eps",
            format!(
                "`eps` must be at most half of the window's width, which is {:.3e} in its unit.",
                size.x.max(size.y)
            ),
        ));
    }
    // The default pixels shrink into the room that a fast length leaves.
    let whole = Grid::around(Pixels::with_side(bounds, wanted)).whole;
    let filling = |length: f64, count: usize| length / (count - 2 * MARGIN) as f64;
    let side = side.unwrap_or(filling(size.x, whole.columns).max(filling(size.y, whole.rows)));
    let Pixels { columns, rows, .. } = Pixels::with_side(bounds, side);
    let half = Point::new(columns as f64, rows as f64) * (0.5 * side);
    Ok(Pixels {
        bounds: Rect { min: bounds.centre() - half, max: bounds.centre() + half },
        columns,
        rows,
    })
}

impl Grid {
    pub fn around(frame: Pixels) -> Self {
        let [columns, rows] = [frame.columns, frame.rows].map(|n| fast_length(n + 2 * MARGIN));
        let corner = ((columns - frame.columns) / 2, (rows - frame.rows) / 2);
        let extent =
            |columns: usize, rows: usize| Point::new(columns as f64, rows as f64) * frame.size().x;
        let min = frame.bounds.min - extent(corner.0, corner.1);
        let whole =
            Pixels { bounds: Rect { min, max: min + extent(columns, rows) }, columns, rows };
        Self { whole, frame, corner }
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
