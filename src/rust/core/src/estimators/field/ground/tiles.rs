//! Groups of pixels on which each stratum has one value of its own.
//!
//! A tile has the pixels between four [`Nodes`] that also agree in some covariates. A smooth field
//! is taken once for each tile, at the mean place of its events. Any map that counts events must take
//! it in the same way, or it would expect too many where the field is steep.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::cover::Cover;
use super::nodes::Nodes;
use crate::numeric::simd::single::BLOCK;

#[derive(Clone)]
pub(crate) struct Tiles {
    /// For each pixel of the whole grid; 0 for one with no weight.
    of_pixels: Vec<u32>,
    /// For each tile, its first node and the weights of all four.
    corners: Vec<(u32, [f32; 4])>,
    node_rows: usize,
}

impl Tiles {
    /// Over the pixels that have `weights`. The `columns` are the covariates.
    pub fn new(nodes: &Nodes, weights: &[f32], columns: &[Cover]) -> Self {
        let mut kinds = vec![0; weights.len()];
        let mut known = HashMap::default();
        for (index, column) in columns.iter().enumerate() {
            for &(pixel, x) in column.iter().filter(|entry| entry.1 != 0.0) {
                let (kind, next) = (&mut kinds[pixel as usize], known.len() + 1);
                *kind = *known.entry((index, *kind, x.to_bits())).or_insert(next);
            }
        }
        let (mut of_pixels, mut corners) = (vec![0; weights.len()], Vec::new());
        let mut tiles = HashMap::default();
        for pixel in (0..weights.len()).filter(|&pixel| weights[pixel] > 0.0) {
            let (first, shares) = nodes.around(pixel);
            of_pixels[pixel] = *tiles.entry((first, kinds[pixel])).or_insert_with(|| {
                corners.push((first as u32, [0.0; 4]));
                corners.len() as u32 - 1
            });
            let sums = &mut corners[of_pixels[pixel] as usize].1;
            *sums = std::array::from_fn(|k| sums[k] + weights[pixel] * shares[k]);
        }
        for (_, sums) in &mut corners {
            let total: f32 = sums.iter().sum();
            *sums = sums.map(|sum| sum / total);
        }
        Self { of_pixels, corners, node_rows: nodes.pixels.rows }
    }

    /// Their number, padded to whole blocks.
    pub fn stride(&self) -> usize {
        self.corners.len().next_multiple_of(BLOCK)
    }

    pub fn of(&self, pixel: u32) -> u32 {
        self.of_pixels[pixel as usize]
    }

    /// The weights of some pixels, added up by tile.
    pub fn pooled(&self, cover: &[(u32, f32)]) -> Cover {
        let mut sums = BTreeMap::new();
        cover
            .iter()
            .for_each(|&(pixel, weight)| *sums.entry(self.of(pixel)).or_default() += weight);
        sums.into_iter().collect()
    }

    /// One of the covariates, by tile.
    pub fn column(&self, column: &Cover) -> Cover {
        Cover::from_iter(BTreeMap::from_iter(column.iter().map(|&(pixel, x)| (self.of(pixel), x))))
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
    use crate::geometry::{Pixels, Rect};

    #[test]
    fn a_tile_has_the_weighted_mean_of_its_pixels_and_one_value_of_each_covariate() {
        let whole = Pixels { bounds: Rect::new([0.0, 48.0], [0.0, 32.0]), columns: 48, rows: 32 };
        let nodes = Nodes::with(whole, 16, 16);
        let weights = Vec::from_iter((0..whole.count()).map(|k| (k * k % 7) as f32));
        let stripes = (0..whole.count() as u32).filter(|&k| k % 5 < 2 && weights[k as usize] > 0.0);
        let stripes = Cover::from_iter(stripes.map(|k| (k, 1.0 + (k % 5) as f32)));
        let tiles = Tiles::new(&nodes, &weights, std::slice::from_ref(&stripes));
        assert!(tiles.stride() < 3 * 16 * 16);

        let values = Vec::from_iter((0..16 * 16).map(|k| (k as f32).sin()));
        let (mut on_pixels, mut on_tiles) = (vec![0.0; whole.count()], vec![0.0; tiles.stride()]);
        nodes.interpolate(&values, &mut on_pixels);
        tiles.interpolate(&values, &mut on_tiles);
        let excess = |k: u32| on_pixels[k as usize] - on_tiles[tiles.of(k) as usize];
        let excesses = (0..whole.count() as u32).map(|k| (k, weights[k as usize] * excess(k)));
        assert!(tiles.pooled(&Cover::from_iter(excesses)).iter().all(|it| it.1.abs() < 1e-4));

        let (by_tile, by_pixel) =
            (BTreeMap::from_iter(tiles.column(&stripes)), BTreeMap::from_iter(stripes));
        for pixel in (0..whole.count() as u32).filter(|&k| weights[k as usize] > 0.0) {
            assert_eq!(by_tile.get(&tiles.of(pixel)), by_pixel.get(&pixel));
        }
    }
}
