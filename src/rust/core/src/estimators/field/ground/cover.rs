//! How regions lie on the pixels.

use crate::geometry::{Point, Rect, Window};
use crate::numeric::simd::single::{BLOCK, Block, blocks, blocks_mut, each, sum_lanes, vectorised};

/// The points that measure the parts of a pixel.
pub(crate) const SAMPLES: usize = 64;

/// Pixels, by their index, with a weight each.
pub(crate) type Cover = Vec<(u32, f32)>;

/// One in each of 8 by 8 squares, and in each of 64 rows and columns.
pub(crate) fn samples(area: Rect) -> impl Iterator<Item = Point> {
    let along = |own: usize, other: usize| ((8 * own + (3 * other + 1) % 8) as f64 + 0.5) / 64.0;
    (0..SAMPLES).map(move |k| area.at(Point::new(along(k % 8, k / 8), along(k / 8, k % 8))))
}

/// Those in the window.
pub(crate) fn samples_in(window: &Window, area: Rect) -> Vec<Point> {
    if window.is_near_boundary(area.centre(), 0.5 * area.size().norm()) {
        samples(area).filter(|&p| window.contains(p)).collect()
    } else if window.contains(area.centre()) {
        samples(area).collect()
    } else {
        Vec::new()
    }
}

/// The part of a rectangle's area that `holds`.
pub(crate) fn area_where(area: Rect, holds: &dyn Fn(Point) -> bool) -> f64 {
    if area.size().x <= 0.0 || area.size().y <= 0.0 {
        return 0.0;
    }
    samples(area).filter(|&p| holds(p)).count() as f64 / SAMPLES as f64 * area.area()
}

/// For each of a number of `pixels`, the sum of the `columns` times their `slopes`.
pub(crate) fn combined(columns: &[Cover], slopes: &[f64], pixels: usize) -> Vec<f64> {
    let mut sums = vec![0.0; pixels];
    for (column, slope) in columns.iter().zip(slopes) {
        column.iter().for_each(|&(pixel, x)| sums[pixel as usize] += slope * f64::from(x));
    }
    sums
}

pub(crate) fn weighted_sum(cover: &[(u32, f32)], values: &[f32]) -> f32 {
    cover.iter().map(|&(pixel, weight)| weight * values[pixel as usize]).sum()
}

/// Some covers as a sparse matrix, in whole blocks of pixels, so that its products vectorise.
pub(crate) struct CoverMatrix {
    /// The place of each block in the grid, and its weights.
    places: Vec<u32>,
    weights: Vec<Block>,
    /// Where each cover's blocks start, and where the last one's end.
    starts: Vec<usize>,
}

impl CoverMatrix {
    /// The pixels of each cover must be in increasing order.
    pub fn new<'a>(covers: impl Iterator<Item = &'a Cover>) -> Self {
        let mut matrix = Self { places: Vec::new(), weights: Vec::new(), starts: vec![0] };
        let place = |pixel: u32| pixel / BLOCK as u32;
        for cover in covers {
            for part in cover.chunk_by(|a, b| place(a.0) == place(b.0)) {
                let mut weights = [0.0; BLOCK];
                part.iter().for_each(|&(pixel, weight)| weights[pixel as usize % BLOCK] = weight);
                matrix.places.push(place(part[0].0));
                matrix.weights.push(weights);
            }
            matrix.starts.push(matrix.places.len());
        }
        matrix
    }

    #[inline(always)]
    fn row(&self, cover: usize) -> impl Iterator<Item = (&u32, &Block)> {
        let range = self.starts[cover]..self.starts[cover + 1];
        self.places[range.clone()].iter().zip(&self.weights[range])
    }

    /// Each cover's [`weighted_sum`].
    pub fn sums(&self, values: &[f32]) -> Vec<f32> {
        let (values, mut sums) = (blocks(values), vec![0.0; self.starts.len() - 1]);
        vectorised(
            #[inline(always)]
            || {
                for (cover, total) in sums.iter_mut().enumerate() {
                    let mut sum = [0.0; BLOCK];
                    for (&place, weights) in self.row(cover) {
                        let values = &values[place as usize];
                        sum = each(|lane| sum[lane] + weights[lane] * values[lane]);
                    }
                    *total = sum_lanes(sum);
                }
            },
        );
        sums
    }

    /// Its transpose: adds each cover's weights, times its amount.
    pub fn spread(&self, amounts: &[f32], sums: &mut [f32]) {
        let sums = blocks_mut(sums);
        vectorised(
            #[inline(always)]
            || {
                for (cover, amount) in amounts.iter().enumerate() {
                    for (&place, weights) in self.row(cover) {
                        let sum = sums[place as usize];
                        sums[place as usize] = each(|lane| sum[lane] + amount * weights[lane]);
                    }
                }
            },
        );
    }
}
