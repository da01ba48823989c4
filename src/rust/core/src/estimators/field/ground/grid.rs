//! The pixels of a field.

use super::cover::Cover;
use crate::geometry::{Pixels, Point, Rect};
use crate::procedures::snapping::{Group, Partition, Recorded};
use crate::runtime::error::{Error, Result};
use crate::spatial::gaussian_field::cosine::fast_length;

/// Pixels beyond the window on every side. The cosine basis mirrors the field at the grid's edge,
/// which doubles its variance there.
const MARGIN: usize = 3;
/// By default. An event then tells about as much as its pixel can hold.
const PIXELS_PER_EVENT: f64 = 7.0;
/// More events than this in one cell say no more of what lies within it.
pub(crate) const EVENTS_PER_CELL: f64 = 4.0;
/// The least in the window, and the most in its frame.
const DEFAULT_COUNTS: [f64; 2] = [1600.0, 30_000.0];
/// Beyond this many along a side, single precision is not enough for the transform.
const LONGEST: usize = 1024;

/// Square pixels over a window's frame, within a larger grid whose transforms are fast.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    pub whole: Pixels,
    pub frame: Pixels,
    /// The column and row at which the frame starts.
    corner: (usize, usize),
}

/// Square pixels over the window's frame. Their `side` by default follows from the events.
pub(crate) fn frame(recorded: &Recorded, side: Option<f64>) -> Result<Pixels> {
    let window = recorded.pattern().window();
    let (bounds, size) = (window.bounds(), window.bounds().size());
    // Catchments are small where events are many, and pixels that several share would blur them.
    let telling = |group: &Group| match recorded.is_snapped(group.class) {
        true => group.count.min(EVENTS_PER_CELL),
        false => group.count,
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
        return Err(Error::new("eps", "`eps` must be at most half of the window's width."));
    }
    // The default pixels shrink into the room that a fast length leaves.
    let whole = Grid::around(Pixels::with_side(bounds, wanted)).whole;
    let filling = |length: f64, count: usize| length / (count - 2 * MARGIN) as f64;
    let filled = filling(size.x, whole.columns).max(filling(size.y, whole.rows));
    let lattice = main_lattice(recorded);
    let side = side.unwrap_or(lattice.map_or(filled, |(_, cell)| nesting(cell, filled)));
    let nests = |&(_, cell): &(Point, f64)| (nesting(cell, side) / side - 1.0).abs() < 1e-9;
    Ok(lattice
        .filter(nests)
        .map_or(centred(bounds, side), |lattice| on_lattice(bounds, side, lattice)))
}

/// The origin and the side of the squares that most snapped events are known to, if any are.
///
/// A pixel that straddles two cells blurs the contrast between them, for which the fit makes up with
/// a shorter range and a larger variance. So the pixels follow the cells where they can.
fn main_lattice(recorded: &Recorded) -> Option<(Point, f64)> {
    let mut events = vec![0.0; recorded.precisions().len()];
    let snapped = recorded.groups.iter().filter(|group| recorded.cell_of(group).is_some());
    snapped.for_each(|group| events[group.class] += group.count);
    let class = (0..events.len()).max_by(|&a, &b| f64::total_cmp(&events[a], &events[b]))?;
    match recorded.cells(class) {
        Some(&Partition::Lattice { origin, side }) if events[class] > 0.0 => Some((origin, side)),
        _ => None,
    }
}

/// The length nearest to `wanted`, by their ratio, that divides `cell` or is a multiple of it.
fn nesting(cell: f64, wanted: f64) -> f64 {
    let nearest_whole = |ratio: f64| {
        let below = ratio.floor();
        if ratio * ratio > below * (below + 1.0) { below + 1.0 } else { below }
    };
    if cell > wanted {
        cell / nearest_whole(cell / wanted)
    } else {
        cell * nearest_whole(wanted / cell)
    }
}

fn centred(bounds: Rect, side: f64) -> Pixels {
    let Pixels { columns, rows, .. } = Pixels::with_side(bounds, side);
    let half = Point::new(columns as f64, rows as f64) * (0.5 * side);
    let bounds = Rect { min: bounds.centre() - half, max: bounds.centre() + half };
    Pixels { bounds, columns, rows }
}

fn on_lattice(bounds: Rect, side: f64, (origin, cell): (Point, f64)) -> Pixels {
    let step = side.min(cell);
    let start = |least: f64, origin: f64| {
        least.min(origin + step * ((least - origin) / step + 1e-9).floor())
    };
    let min = Point::new(start(bounds.min.x, origin.x), start(bounds.min.y, origin.y));
    let Pixels { columns, rows, .. } = Pixels::with_side(Rect { min, max: bounds.max }, side);
    let max = min + Point::new(columns as f64, rows as f64) * side;
    Pixels { bounds: Rect { min, max }, columns, rows }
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

    /// The same pixels of the frame, by their indices in the whole grid.
    pub fn placed(self, cover: &[(u32, f32)]) -> Cover {
        cover.iter().map(|&(pixel, weight)| (self.place(pixel as usize) as u32, weight)).collect()
    }

    /// Values on the frame, with zeros around them.
    pub fn pad(self, values: impl IntoIterator<Item = f64>) -> Vec<f32> {
        let mut padded = vec![0.0; self.whole.count()];
        values.into_iter().enumerate().for_each(|(k, value)| padded[self.place(k)] = value as f32);
        padded
    }
}
