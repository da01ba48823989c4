//! A coarser grid, for fields that are smooth. Between its nodes they are bilinear.

use super::grid::Grid;
use crate::geometry::Pixels;
use crate::numeric::simd::single::{add_scaled, zeros};
use crate::spatial::gaussian_field::cosine::fast_length;

/// The most pixels from one node to the next, unless there are many strata.
const SPACING: f64 = 4.0;
/// The nodes of all strata together are then about this many for each pixel.
const NODES_PER_PIXEL: f64 = 1.3;

pub(crate) struct Nodes {
    /// They are the centres of these, which span the whole grid.
    pub pixels: Pixels,
    /// For each column and each row of the grid: the node before it, and the weight of the next.
    across: Vec<(usize, f32)>,
    up: Vec<(usize, f32)>,
}

impl Nodes {
    pub fn on(Grid { whole, .. }: Grid, strata: usize) -> Self {
        let spacing = (strata as f64 / NODES_PER_PIXEL).sqrt().max(SPACING);
        let [columns, rows] =
            [whole.columns, whole.rows].map(|n| fast_length((n as f64 / spacing).ceil() as usize));
        Self::with(whole, columns, rows)
    }

    /// This many `columns` and `rows` of them, on the pixels of a `whole` grid.
    pub fn with(whole: Pixels, columns: usize, rows: usize) -> Self {
        let axis = |pixels: usize, nodes: usize| {
            let between = |k: usize| {
                let place = (k as f32 + 0.5) * nodes as f32 / pixels as f32 - 0.5;
                let before = (place as usize).min(nodes - 2);
                (before, (place - before as f32).clamp(0.0, 1.0))
            };
            (0..pixels).map(between).collect()
        };
        Self {
            pixels: Pixels { columns, rows, ..whole },
            across: axis(whole.columns, columns),
            up: axis(whole.rows, rows),
        }
    }

    /// Adds the field with these `values` at the nodes to a value for each pixel.
    pub fn interpolate(&self, values: &[f32], field: &mut [f32]) {
        let rows = self.up.len();
        let mut lines = zeros(self.pixels.columns * rows);
        for (line, nodes) in lines.chunks_mut(rows).zip(values.chunks(self.pixels.rows)) {
            for (value, &(k, next)) in line.iter_mut().zip(&self.up) {
                *value = nodes[k] + next * (nodes[k + 1] - nodes[k]);
            }
        }
        for (column, &(k, next)) in field.chunks_mut(rows).zip(&self.across) {
            add_scaled(column, 1.0 - next, &lines[k * rows..][..rows]);
            add_scaled(column, next, &lines[(k + 1) * rows..][..rows]);
        }
    }

    /// The first of the four nodes around a pixel, and the weights of those, column by column.
    pub fn around(&self, pixel: usize) -> (usize, [f32; 4]) {
        let ((column, x), (row, y)) =
            (self.across[pixel / self.up.len()], self.up[pixel % self.up.len()]);
        let weights = [(1.0 - x) * (1.0 - y), (1.0 - x) * y, x * (1.0 - y), x * y];
        (column * self.pixels.rows + row, weights)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Point, Rect};

    #[test]
    fn a_plane_is_exact_between_the_outer_nodes() {
        let whole = Pixels { bounds: Rect::new([0.0, 96.0], [0.0, 48.0]), columns: 96, rows: 48 };
        let (nodes, plane) = (Nodes::with(whole, 32, 16), |p: Point| (p.x - 2.0 * p.y) as f32);
        let mut field = vec![0.0; whole.count()];
        nodes.interpolate(
            &Vec::from_iter(nodes.pixels.centres().into_iter().map(plane)),
            &mut field,
        );
        for pixel in whole.meeting(whole.bounds.grown(-1.5)) {
            assert!((field[pixel] - plane(whole.cell_at(pixel).centre())).abs() < 1e-4);
        }
    }
}
