//! What the table would be without each of a few tiles of the window, for a jackknife.

use ndarray::Array2;

use super::PairTable;
use super::expected::Integral;
use super::members::Members;
use super::pairs::Pairs;
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point};

/// In the window, and at most in its frame. Fewer would give a noisy variance, and more would cut
/// through the clusters.
const TILES: [f64; 2] = [25.0, 150.0];
/// A tile's part of the integral must be known better than its pairs are.
const EFFORT: f64 = 12.0;
const PLACES: usize = 1 << 15;

/// The matrices have a row for each tile, and a column for each bin of the table.
pub(crate) struct WithoutTiles {
    /// The share of the window that is left.
    pub shares: Vec<f64>,
    /// The pairs that are left.
    pub observed: Array2<f64>,
    /// The share of the expected ones that is left.
    pub expected: Array2<f64>,
}

impl WithoutTiles {
    /// `correlations` has g for each ring.
    pub fn new(pairs: &Pairs, table: &PairTable, correlations: &[f64]) -> Self {
        let (window, bins) = (pairs.first.recorded.pattern().window(), pairs.layout.bin_count());
        let area = (window.area() / TILES[0]).max(window.bounds().area() / TILES[1]);
        let side = area.sqrt().max(window.bounds().size().norm() / TILES[1]);
        let tiles = Pixels::with_side(window.bounds(), side);
        let count = tiles.count();
        let observed = pairs.sum_over_pairs(
            count * bins,
            |p| tiles.index(p),
            |sums, bin, [a, b], pairs| {
                sums[a * bins + bin] += pairs;
                sums[b * bins + bin] += if a == b { 0.0 } else { pairs };
            },
        );

        let (integral, places) =
            (Integral::new(pairs, &table.edges, EFFORT), pairs.first.window_places(PLACES));
        let holdings = Vec::from_iter(
            (pairs.second().shares().of_classes.iter().enumerate())
                .map(|class| holdings(pairs.second(), class, &places, tiles)),
        );
        // A bin has a sum for each class that its second event may have. The last row is the total.
        let width = 2 * bins;
        let expected = integral.sum((count + 1) * width, |sums, pair| {
            let Some(bin) = pair.bin else { return };
            let at = 2 * bin + usize::from(pair.second.class > pair.first.class);
            let value = pair.value * correlations[pair.ring];
            let [first, second] =
                [pair.first, &pair.second].map(|member| tiles.index(member.centre));
            sums[count * width + at] += value;
            sums[second * width + at] += value;
            // How full the second tile happens to be is its own noise, and not the first one's too.
            if first != second {
                let [observed, predicted] = holdings[pair.second.class][second];
                sums[first * width + at] += value + pair.value * (ratio(observed, predicted) - 1.0);
            }
        });
        let expected_share = |(tile, k): (usize, usize)| {
            let (bin, classes) = (table.bins[k].index, table.bins[k].label.classes);
            let sum = |row: usize, side: usize| expected[row * width + 2 * bin + side];
            let left = |side: usize| {
                let [observed, predicted] = holdings[classes[side]][tile];
                (sum(count, side) - sum(tile, side)) * ratio(1.0 - observed, 1.0 - predicted)
            };
            ratio(left(0) + left(1), sum(count, 0) + sum(count, 1))
        };
        let shape = (count, table.bins.len());
        Self {
            shares: shares_by_tile(places.iter().map(|&p| (p, 1.0)), tiles)
                .map(|x| 1.0 - x)
                .collect(),
            observed: Array2::from_shape_fn(shape, |(tile, k)| {
                table.bins[k].observed - observed[tile * bins + table.bins[k].index]
            }),
            expected: Array2::from_shape_fn(shape, expected_share),
        }
    }
}

fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 1.0 }
}

/// Each tile's share of the weight of a class: as observed, and as the intensity predicts.
fn holdings(
    members: &Members,
    (class, share): (usize, &Raster),
    places: &[Point],
    tiles: Pixels,
) -> Vec<[f64; 2]> {
    let own = members.groups().zip(&members.of_groups).filter(|(_, member)| member.class == class);
    let observed = own.map(|((group, weight), member)| (member.centre, group.count * weight));
    let predicted = members.masses(places).into_iter().filter_map(|(p, mass)| {
        let member = members.as_recorded(p, class, 0)?;
        Some((member.centre, mass * share.at(p) * members.weight(&member)))
    });
    shares_by_tile(observed, tiles).zip(shares_by_tile(predicted, tiles)).map(Into::into).collect()
}

fn shares_by_tile(
    amounts: impl Iterator<Item = (Point, f64)>,
    tiles: Pixels,
) -> impl Iterator<Item = f64> {
    let mut sums = vec![0.0; tiles.count()];
    amounts.for_each(|(p, amount)| sums[tiles.index(p)] += amount);
    let total = sums.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    sums.into_iter().map(move |sum| sum / total)
}
