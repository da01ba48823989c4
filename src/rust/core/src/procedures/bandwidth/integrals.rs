//! Integrals over the window of a kernel estimate with the uniform edge correction.
//!
//! A midpoint rule on pixels no wider than the bandwidth. They come in tiles, so that narrow
//! kernels cost only the tiles that they reach, and each kernel factors into x and y on a tile.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::sync::OnceLock;

use foldhash::HashMap;
use ndarray::{Array2, Zip};
use pulp::Simd;
use rayon::prelude::*;

use crate::data::pattern::Pattern;
use crate::geometry::{Pixels, Point, Rect};
use crate::numeric::simd::{Column, Lanes, arch, splat, steps};
use crate::runtime::cancel::stop_if_cancelled;

const TILE: usize = 16;
/// Bandwidths beyond which a kernel is dropped, which loses 1e-6 of its mass.
const REACH: f64 = 5.0;
/// The pixels along the window that are few enough to keep as a mask.
const DENSE: [usize; 2] = [128, 256];

type Tile<T = f64> = [[T; TILE]; TILE];

/// A pixel's share inside the window, and the mass inside of a kernel at its centre.
#[derive(Clone, Copy)]
struct Edge {
    coverage: f64,
    mass: f64,
}

pub(super) struct Integrals<'a> {
    pattern: &'a Pattern,
    masks: [OnceLock<Array2<f64>>; DENSE.len()],
}

impl<'a> Integrals<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        Self { pattern, masks: Default::default() }
    }

    /// The integrals of the estimate and of its square.
    pub fn at(&self, bandwidth: f64) -> [f64; 2] {
        let bounds = self.pattern.window().bounds();
        let longest = bounds.size().x.max(bounds.size().y);
        // Refining by halves keeps a criterion from jumping at every step of the bandwidth.
        let count = ((longest / bandwidth) as usize + 1).next_power_of_two().max(DENSE[0]);
        let tiles = Pixels::with_side(bounds, longest / (count / TILE) as f64);
        let pixels = Pixels { columns: TILE * tiles.columns, rows: TILE * tiles.rows, bounds };
        let dense = DENSE
            .iter()
            .position(|&dense| dense == count)
            .map(|level| self.dense_edges(level, pixels, bandwidth));

        let mut reached: HashMap<_, Vec<usize>> = HashMap::default();
        for (index, &p) in self.pattern.locations().iter().enumerate() {
            stop_if_cancelled();
            let (columns, rows) = tiles.spanning(Rect { min: p, max: p }.grown(REACH * bandwidth));
            columns.for_each(|column| {
                rows.clone().for_each(|row| reached.entry((column, row)).or_default().push(index))
            });
        }
        let mut reached: Vec<_> = reached.into_iter().collect();
        reached.sort_unstable_by_key(|tile| tile.0);
        let by_tile: Vec<[f64; 2]> = reached
            .par_iter()
            .map(|&((column, row), ref members)| {
                stop_if_cancelled();
                let area = tiles.cell((column, row));
                let edges = match &dense {
                    Some(dense) => std::array::from_fn(|i| {
                        std::array::from_fn(|j| dense[(TILE * column + i, TILE * row + j)])
                    }),
                    None => self.exact_edges(area, bandwidth),
                };
                let sums = add_kernels(self.pattern, members, area, bandwidth);
                let inside = sums
                    .as_flattened()
                    .iter()
                    .zip(edges.as_flattened())
                    .filter(|(_, edge)| edge.coverage > 0.0);
                inside.fold([0.0; 2], |[total, squares], (sum, edge)| {
                    let value = sum / edge.mass;
                    [total + edge.coverage * value, squares + edge.coverage * value * value]
                })
            })
            .collect();
        [0, 1].map(|k| pixels.cell((0, 0)).area() * by_tile.iter().map(|sums| sums[k]).sum::<f64>())
    }

    /// The masses come from blurring the window's mask.
    fn dense_edges(&self, level: usize, pixels: Pixels, bandwidth: f64) -> Array2<Edge> {
        let coverage = |index| {
            stop_if_cancelled();
            self.pattern.window().coverage(pixels.cell(index))
        };
        let mask = self.masks[level]
            .get_or_init(|| Array2::from_shape_fn((pixels.columns, pixels.rows), coverage));
        let blur = |count: usize, step: f64| {
            let below = |lag: f64| 0.5 * libm::erf(lag * step / bandwidth * FRAC_1_SQRT_2);
            let by_lag: Vec<f64> =
                (0..count).map(|lag| below(lag as f64 + 0.5) - below(lag as f64 - 0.5)).collect();
            Array2::from_shape_fn((count, count), |(i, j)| by_lag[i.abs_diff(j)])
        };
        let masses = blur(pixels.columns, pixels.size().x)
            .dot(mask)
            .dot(&blur(pixels.rows, pixels.size().y));
        Zip::from(mask).and(&masses).map_collect(|&coverage, &mass| Edge { coverage, mass })
    }

    /// The same for one tile, from the window itself.
    fn exact_edges(&self, area: Rect, bandwidth: f64) -> Tile<Edge> {
        let window = self.pattern.window();
        let clear = 0.5 * area.size().norm() + REACH * bandwidth;
        if !window.is_near_boundary(area.centre(), clear) {
            return [[Edge { coverage: window.contains(area.centre()).into(), mass: 1.0 }; TILE];
                TILE];
        }
        let pixels = Pixels { bounds: area, columns: TILE, rows: TILE };
        let centres: Vec<Point> =
            pixels.indices().map(|index| pixels.cell(index).centre()).collect();
        let masses = window.gaussian_masses(&centres, &[bandwidth; TILE * TILE]);
        std::array::from_fn(|i| {
            std::array::from_fn(|j| Edge {
                coverage: window.coverage(pixels.cell((i, j))),
                mass: masses[TILE * i + j],
            })
        })
    }
}

#[pulp::with_simd(add_kernels = arch())]
#[inline(always)]
fn add_kernels_on<'a, S: Simd>(
    simd: S,
    pattern: &'a Pattern,
    members: &'a [usize],
    area: Rect,
    bandwidth: f64,
) -> Tile {
    let (step, rate) = (area.size() * (1.0 / TILE as f64), -0.5 / (bandwidth * bandwidth));
    let mut sums = [[0.0; TILE]; TILE];
    let mut across = Column::zeros(TILE * members.len());
    let start = |index: usize| area.min + step * 0.5 - pattern.locations()[index];
    for (k, &index) in members.iter().enumerate() {
        let peak = pattern.counts()[index] / (TAU * bandwidth * bandwidth);
        for at in steps::<S>(0..TILE) {
            let dx = (Lanes::ramp(simd) + at as f64) * step.x + start(index).x;
            across.store(TILE * k + at, (dx * dx * rate).exp() * peak);
        }
    }
    // One strip of the tile at a time, so that its sums stay in registers.
    for at in steps::<S>(0..TILE) {
        let mut strip = [splat(simd, 0.0); TILE];
        for (&index, across) in members.iter().zip(pulp::as_arrays::<TILE, _>(&across).0) {
            let dy = (Lanes::ramp(simd) + at as f64) * step.y + start(index).y;
            let up = (dy * dy * rate).exp();
            for (sum, &across) in strip.iter_mut().zip(across) {
                *sum = up.mul_add(splat(simd, across), *sum);
            }
        }
        sums.iter_mut().zip(strip).for_each(|(column, sum)| sum.write(&mut column[at..]));
    }
    sums
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::spatial::smoothing::smooth;
    use crate::testing::{archipelago, assert_close, events_with_piles};

    #[test]
    fn matches_a_much_finer_rule_at_every_resolution() {
        let window = Arc::new(archipelago(81));
        let pattern = Pattern::new(window.clone(), events_with_piles(&window, 300, 82)).unwrap();
        let fine = Pixels::with_side(window.bounds(), 0.012);
        let nodes = fine.centres_in(&window);
        for h in [0.03, 0.1, 0.3, 4.0] {
            let sums = smooth(pattern.locations(), pattern.counts(), h, &nodes);
            let masses = window.gaussian_masses(&nodes, &vec![h; nodes.len()]);
            let values: Vec<f64> = sums.iter().zip(masses).map(|(sum, mass)| sum / mass).collect();
            let expected = [1, 2]
                .map(|k| values.iter().map(|v| v.powi(k)).sum::<f64>() * fine.cell((0, 0)).area());
            assert_close(&Integrals::new(&pattern).at(h), &expected, 0.01);
        }
    }
}
