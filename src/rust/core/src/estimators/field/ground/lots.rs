//! The smallest parts of the ground that strata tell apart.
//!
//! Ground that agrees in all of the strata's covariates has one *profile*, and a pixel has a lot for
//! each profile in it. So a border within a pixel stays sharp. Pixels are grouped into *squares*:
//! those nearest to one node, cut into quarters again and again where events crowd.

use std::collections::BTreeMap;

use super::baseline::Surface;
use crate::geometry::{Pixels, Rect};

/// The part of a pixel that has one profile.
#[derive(Debug, Clone, Copy)]
pub struct Lot {
    /// In the frame.
    pub pixel: usize,
    /// Its number.
    pub profile: usize,
    /// That of its pixel.
    pub square: usize,
    /// About its events. Within a pixel, the weights follow the baseline.
    pub weight: f64,
}

/// Those of the pixels that have `weights`, which are on the whole grid. A square with several
/// pixels weighs at `most` this much.
pub(crate) fn lots(surface: &Surface, weights: &[f32], nodes: Pixels, most: f64) -> Vec<Lot> {
    let (pieces, grid) = (surface.pieces, surface.pieces.grid());
    let weights =
        Vec::from_iter((0..grid.frame.count()).map(|k| f64::from(weights[grid.place(k)])));
    let (squares, mut lots) = (squares(grid.frame, &weights, nodes, most), Vec::new());
    for (pixel, square) in squares {
        // A pixel that was admitted has no piece, and is like one beside it.
        let beside = grid.frame.meeting(grid.frame.cell_at(pixel).grown(0.5 * grid.side()));
        let mut near = std::iter::once(pixel).chain(beside).map(|k| pieces.in_pixel(k));
        let mut masses = BTreeMap::<usize, f64>::new();
        for piece in near.find(|pieces| !pieces.is_empty()).unwrap_or(0..1) {
            let profile = surface.baseline.strata.profile_of(piece);
            *masses.entry(profile).or_default() += surface.mass(piece);
        }
        let unit = weights[pixel] / masses.values().sum::<f64>();
        let lot =
            |(profile, mass): (usize, f64)| Lot { pixel, profile, square, weight: unit * mass };
        lots.extend(masses.into_iter().map(lot));
    }
    lots
}

/// The square of each of the `pixels` that has a weight.
fn squares(pixels: Pixels, weights: &[f64], nodes: Pixels, most: f64) -> BTreeMap<usize, usize> {
    let cut = |cells: Pixels, members: Vec<usize>| {
        let mut parts = BTreeMap::<usize, Vec<usize>>::new();
        for pixel in members {
            parts.entry(cells.index(pixels.cell_at(pixel).centre())).or_default().push(pixel);
        }
        parts.into_iter().map(move |(cell, members)| (cells.cell_at(cell), members))
    };
    let inside = (0..pixels.count()).filter(|&pixel| weights[pixel] > 0.0).collect();
    let mut open: Vec<(Rect, Vec<usize>)> = cut(nodes, inside).collect();
    let (mut squares, mut count) = (BTreeMap::new(), 0);
    while let Some((bounds, members)) = open.pop() {
        if members.len() > 1 && members.iter().map(|&pixel| weights[pixel]).sum::<f64>() > most {
            open.extend(cut(Pixels { bounds, columns: 2, rows: 2 }, members));
        } else {
            squares.extend(members.into_iter().map(|pixel| (pixel, count)));
            count += 1;
        }
    }
    squares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squares_are_cut_down_to_a_crowded_pixel_and_nowhere_else() {
        let pixels = Pixels::with_side(Rect::new([0.0, 16.0], [0.0, 16.0]), 1.0);
        let (nodes, mut weights) = (Pixels { columns: 2, rows: 2, ..pixels }, vec![0.1; 256]);
        (weights[37], weights[200]) = (50.0, 0.0);
        let (found, mut sizes) = (squares(pixels, &weights, nodes, 10.0), vec![0; 13]);
        found.values().for_each(|&square| sizes[square] += 1);
        assert_eq!((sizes[found[&37]], found.get(&200)), (1, None));
        sizes.sort_unstable();
        assert_eq!(sizes, [1, 1, 1, 1, 4, 4, 4, 16, 16, 16, 63, 64, 64]);
    }
}
