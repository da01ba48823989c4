//! How regions lie on the pixels.

use crate::geometry::{Pixels, Point, Rect, evenly_spread};
use crate::runtime::cancel::stop_if_cancelled;

/// The points that measure a region's part of one pixel, to about 3% of the pixel.
pub(super) const SAMPLES: usize = 32;

/// Pixels, by their index, with a weight each.
pub(super) type Cover = Vec<(u32, f32)>;

/// The share of each pixel that a region holds. Only its `bounds` are sampled, so a region far
/// smaller than a pixel is measured as well as a large one.
pub(super) fn cover(pixels: Pixels, bounds: Rect, holds: impl Fn(Point) -> bool) -> Cover {
    let ((columns, rows), mut cover) = (pixels.spanning(bounds), Vec::new());
    for (column, row) in columns.flat_map(|column| rows.clone().map(move |row| (column, row))) {
        stop_if_cancelled();
        let pixel = pixels.cell((column, row));
        let part = pixel.intersection(bounds);
        if part.size().x > 0.0 && part.size().y > 0.0 {
            let hits = (0..SAMPLES).filter(|&k| holds(part.at(evenly_spread(k)))).count();
            let share = hits as f64 / SAMPLES as f64 * part.area() / pixel.area();
            cover.extend((hits > 0).then_some(((column * pixels.rows + row) as u32, share as f32)));
        }
    }
    cover
}

pub(super) fn weighted_sum(cover: &[(u32, f32)], values: &[f32]) -> f32 {
    cover.iter().map(|&(pixel, weight)| weight * values[pixel as usize]).sum()
}

/// The transpose of [`weighted_sum`].
pub(super) fn spread(cover: &[(u32, f32)], amount: f32, sums: &mut [f32]) {
    cover.iter().for_each(|&(pixel, weight)| sums[pixel as usize] += amount * weight);
}
