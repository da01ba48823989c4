//! A coarser grid, for fields that are smooth. Between its nodes they are bilinear.

use super::grid::Grid;
use crate::geometry::{Pixels, Point};
use crate::spatial::gaussian_field::cosine::fast_length;

/// The most pixels from one node to the next, unless there are many strata.
const SPACING: f64 = 4.0;
/// The nodes of all strata together are then about this many for each pixel.
const NODES_PER_PIXEL: f64 = 0.5;

/// They are the centres of the result, which spans the whole grid.
pub(crate) fn nodes_on(Grid { whole, .. }: Grid, strata: usize) -> Pixels {
    let spacing = (strata as f64 / NODES_PER_PIXEL).sqrt().max(SPACING);
    let [columns, rows] =
        [whole.columns, whole.rows].map(|n| fast_length((n as f64 / spacing).ceil() as usize));
    Pixels { columns, rows, ..whole }
}

/// The first of the four `nodes` around a place, and the weights of those, column by column.
pub(crate) fn around(nodes: Pixels, place: Point) -> (u32, [f32; 4]) {
    let between = |distance: f64, step: f64, count: usize| {
        let before = ((distance / step - 0.5) as usize).min(count - 2);
        (before, (distance / step - 0.5 - before as f64).clamp(0.0, 1.0) as f32)
    };
    let (offset, steps) = (place - nodes.bounds.min, nodes.size());
    let ((column, x), (row, y)) =
        (between(offset.x, steps.x, nodes.columns), between(offset.y, steps.y, nodes.rows));
    let weights = [(1.0 - x) * (1.0 - y), (1.0 - x) * y, x * (1.0 - y), x * y];
    ((column * nodes.rows + row) as u32, weights)
}
