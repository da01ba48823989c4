//! Stretches of ground on which each stratum has one value of its own.
//!
//! A *tile* has the [`Lot`]s that share a square and a profile.
//!
//! A smooth field is taken once for each tile, at the mean place of its events. Any map that counts
//! events must take it in the same way, or it would expect too many where the field is steep.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::cover::Cover;
use super::grid::Grid;
use super::lots::Lot;
use super::nodes::around;
use super::strata::Varying;
use crate::geometry::{Pixels, Point};
use crate::numeric::simd::single::{Aligned, BLOCK, zeros};

#[derive(Clone)]
pub(crate) struct Tiles {
    /// For each lot, its tile and its share of its pixel.
    shares: Cover,
    /// Where the lots of each pixel of the whole grid start, and where the last one's end.
    starts: Vec<usize>,
    /// For each tile: its profile, its square, its weight, and its first node with the weights of
    /// all four.
    pub profiles: Vec<usize>,
    pub squares: Vec<usize>,
    pub weights: Vec<f64>,
    corners: Vec<(u32, [f32; 4])>,
    node_rows: usize,
}

impl Tiles {
    /// The `lots` are in the order of their pixels. For a smooth map, each is a tile of its own.
    pub fn new(grid: Grid, nodes: Pixels, lots: &[Lot], is_smooth: bool) -> Self {
        let (mut shares, mut starts) = (Cover::new(), vec![0; grid.whole.count() + 1]);
        let (mut tiles, mut firsts, mut sums) = (HashMap::default(), Vec::new(), Vec::new());
        for lots in lots.chunk_by(|a, b| a.pixel == b.pixel) {
            let place = grid.frame.cell_at(lots[0].pixel).centre();
            let total: f64 = lots.iter().map(|lot| lot.weight).sum();
            for &lot @ Lot { pixel, profile, square, weight } in lots {
                let key = (if is_smooth { pixel } else { square }, profile);
                let tile = *tiles.entry(key).or_insert_with(|| {
                    firsts.push(lot);
                    sums.push([0.0; 3]);
                    sums.len() - 1
                });
                let [all, x, y] = sums[tile];
                sums[tile] = [all + weight, x + weight * place.x, y + weight * place.y];
                shares.push((tile as u32, (weight / total) as f32));
            }
            starts[grid.place(lots[0].pixel) + 1] = shares.len();
        }
        (1..starts.len()).for_each(|k| starts[k] = starts[k].max(starts[k - 1]));
        let corners = |&[all, x, y]: &[f64; 3]| around(nodes, Point::new(x / all, y / all));
        Self {
            shares,
            starts,
            profiles: firsts.iter().map(|lot| lot.profile).collect(),
            squares: firsts.iter().map(|lot| lot.square).collect(),
            weights: sums.iter().map(|sums| sums[0]).collect(),
            corners: sums.iter().map(corners).collect(),
            node_rows: nodes.rows,
        }
    }

    /// Their number, padded to whole blocks.
    pub fn stride(&self) -> usize {
        self.corners.len().next_multiple_of(BLOCK)
    }

    pub fn square_count(&self) -> usize {
        self.squares.iter().max().map_or(0, |last| last + 1)
    }

    /// Those that meet a pixel of the whole grid, each with its share of it.
    pub fn of(&self, pixel: usize) -> &[(u32, f32)] {
        &self.shares[self.starts[pixel]..self.starts[pixel + 1]]
    }

    /// The one of those that has this `profile`, or else the first.
    pub fn at(&self, pixel: usize, profile: usize) -> usize {
        let mut tiles = self.of(pixel).iter().map(|it| it.0 as usize);
        tiles.find(|&tile| self.profiles[tile] == profile).unwrap_or(self.of(pixel)[0].0 as usize)
    }

    /// The weights of some pixels, added up by tile.
    pub fn pooled(&self, cover: &[(u32, f32)]) -> Cover {
        let mut sums = BTreeMap::new();
        for &(pixel, weight) in cover {
            for &(tile, share) in self.of(pixel as usize) {
                *sums.entry(tile).or_default() += weight * share;
            }
        }
        sums.into_iter().collect()
    }

    /// A value for each, from one for each profile.
    pub fn spread<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f32> + 'a {
        self.profiles.iter().map(|&profile| values[profile] as f32)
    }

    /// For each of some `terms`, its centred values on the tiles of each stratum in turn.
    pub fn layers_of(&self, terms: &Varying) -> Vec<Aligned> {
        let count = terms.values.first().map_or(0, |covariates| covariates.0.len());
        let mut layers = vec![zeros(terms.values.len() * self.stride()); count];
        for (index, covariates) in terms.values.iter().enumerate() {
            for (layer, values) in layers.iter_mut().zip(covariates.centred()) {
                let own = layer[index * self.stride()..].iter_mut();
                own.zip(self.spread(&values)).for_each(|(x, value)| *x = value);
            }
        }
        layers
    }

    /// Adds the field with these `values` at the nodes to a value for each tile.
    pub fn interpolate(&self, values: &[f32], field: &mut [f32]) {
        for (sum, &(first, [a, b, c, d])) in field.iter_mut().zip(&self.corners) {
            let [left, right] = [0, self.node_rows].map(|k| &values[first as usize + k..][..2]);
            *sum += (a * left[0] + b * left[1]) + (c * right[0] + d * right[1]);
        }
    }

    /// Its transpose, which adds to the `values`.
    pub fn gather(&self, field: &[f32], values: &mut [f32]) {
        for (x, &(first, weights)) in field.iter().zip(&self.corners) {
            for (k, weight) in [0, 1, self.node_rows, self.node_rows + 1].into_iter().zip(weights) {
                values[first as usize + k] += weight * x;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rect;

    #[test]
    fn a_tile_has_one_profile_and_the_weighted_mean_of_a_plane_over_its_lots() {
        let grid = Grid::around(Pixels::with_side(Rect::new([0.0, 42.0], [0.0, 26.0]), 1.0));
        let nodes = Pixels { columns: 16, rows: 16, ..grid.whole };
        let of_pixel = |pixel: usize| {
            let square = nodes.index(grid.frame.cell_at(pixel).centre());
            let lot = move |profile| Lot {
                pixel,
                profile,
                square,
                weight: (1 + pixel * pixel % 7) as f64,
            };
            (pixel % 2..pixel % 4).map(lot)
        };
        let lots = Vec::from_iter((0..grid.frame.count()).flat_map(of_pixel));
        let tiles = Tiles::new(grid, nodes, &lots, false);
        assert!(tiles.stride() < 2 * lots.len() / 3);

        let (plane, mut field) = (|p: Point| p.x - 2.0 * p.y, vec![0.0; tiles.stride()]);
        let values = nodes.centres().into_iter().map(|p| plane(p) as f32);
        tiles.interpolate(&Vec::from_iter(values), &mut field);
        let mut excesses = vec![0.0; tiles.stride()];
        for Lot { pixel, profile, weight, .. } in lots {
            let tile = tiles.at(grid.place(pixel), profile);
            assert_eq!(tiles.profiles[tile], profile);
            assert!(tiles.of(grid.place(pixel)).contains(&(tile as u32, 0.5)));
            let own = plane(grid.frame.cell_at(pixel).centre());
            excesses[tile] += weight * (own - f64::from(field[tile]));
        }
        assert!(excesses.iter().all(|excess| excess.abs() < 1e-3));
    }
}
