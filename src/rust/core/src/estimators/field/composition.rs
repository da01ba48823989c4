//! How a map's events are divided among strata, and the maps of those and of their ratios.
//!
//! A fit keeps the maps of all events together. For each of those it also keeps each stratum's own
//! field, at the nodes, and its own slopes. Any stratum's maps are made from these when needed.

use ndarray::Array1;

use super::ground::baseline::Surface;
use super::ground::cover::combined;
use super::ground::detail::Detail;
use super::ground::grid::Grid;
use super::ground::nodes::Nodes;
use super::likelihood::counts::Counts;
use super::maps::{Maps, Summary};
use super::model::contrasts::Contrasts;
use super::parts::own_field::Smooth;
use super::sampling::OfStrata;
use crate::geometry::Pixels;
use crate::numeric::simd::single::{add_scaled, exp, zeros};
use crate::runtime::parallel::map_with;

/// One stratum's part in each of a fit's maps.
#[derive(Debug, Clone)]
pub struct Stratum {
    /// On the nodes, the log of its density, up to what all strata share and its slopes.
    pub nodes: Maps,
    /// For each column, its slope in each map.
    pub slopes: Vec<Vec<f64>>,
    /// The events that each map expects of it.
    pub totals: Vec<f64>,
    /// Its baseline over that of all events, where its columns are 0.
    pub share: f64,
    /// What it adds to the log odds of being snapped.
    pub shift: f64,
}

/// The strata of a fit.
#[derive(Debug, Clone)]
pub struct Composition {
    /// The fit's pixels.
    pub frame: Pixels,
    /// The covariates on which the strata have slopes of their own, on those pixels.
    pub columns: Vec<Vec<f64>>,
    /// None, if the events are not in strata.
    pub strata: Vec<Stratum>,
}

impl Composition {
    /// `draws` go with the maps of the `total`.
    pub(super) fn new(
        draws: &[&OfStrata],
        total: &Summary,
        surface: &Surface,
        counts: &Counts,
    ) -> Self {
        let frame = surface.pieces.pixels;
        let columns = surface.means_of(&surface.baseline.strata.slopes);
        let dense = |k: usize| combined(&columns[k..=k], &[1.0], frame.count());
        let mut all =
            Self { frame, columns: (0..columns.len()).map(dense).collect(), strata: vec![] };
        let Some(strata) = &counts.strata else { return all };
        let weights = strata.weights();
        let (smooth, contrasts) = (Smooth::new(Nodes::on(all.grid())), Contrasts::new(&weights));
        for (index, events) in strata.each.iter().map(|own| own.total).enumerate() {
            let fields = map_with(draws, |scratch, draw| {
                let mean: f64 = draw.expected.iter().zip(&weights).map(|(x, w)| w * x.ln()).sum();
                let values = smooth.at_nodes(&contrasts.of(index, &draw.field), scratch);
                (values, mean - draw.expected[index].ln())
            });
            let nodes = smooth.nodes.pixels;
            let log = |node: usize, draw: usize| f64::from(fields[draw].0[node]) + fields[draw].1;
            let slopes = Vec::from_iter(draws.iter().map(|draw| contrasts.of(index, &draw.slopes)));
            let of_column = |k: usize| slopes.iter().map(|draw| f64::from(draw[k])).collect();
            let mut stratum = Stratum {
                nodes: Maps::new(
                    (0..nodes.count()).collect(),
                    Detail::even(nodes),
                    draws.len(),
                    &log,
                ),
                slopes: (0..columns.len()).map(of_column).collect(),
                totals: draws.iter().map(|draw| draw.totals[index]).collect(),
                share: 1.0,
                shift: draws.iter().filter_map(|draw| draw.shifts.get(index)).sum::<f64>()
                    / draws.len() as f64,
            };
            let shares = all.baseline_shares(&stratum, &total.maps);
            let expected = shares.iter().zip(&total.baseline).zip(&total.areas);
            stratum.share = events / expected.map(|((a, b), c)| a * b * c).sum::<f64>();
            all.strata.push(stratum);
        }
        all
    }

    fn grid(&self) -> Grid {
        Grid::around(self.frame)
    }

    /// The fit's pixel that holds each of those inside `maps`, which may be quarters.
    fn parents(&self, maps: &Maps) -> Vec<usize> {
        let parent = |&pixel: &usize| self.frame.index(maps.pixels().cell_at(pixel).centre());
        maps.inside.iter().map(parent).collect()
    }

    fn baseline_shares(&self, stratum: &Stratum, maps: &Maps) -> Array1<f64> {
        let mean = |draws: &Vec<f64>| draws.iter().sum::<f64>() / draws.len() as f64;
        let slopes = Vec::from_iter(stratum.slopes.iter().map(mean));
        let log =
            |pixel: usize| self.columns.iter().zip(&slopes).map(|(x, b)| x[pixel] * b).sum::<f64>();
        self.parents(maps).into_iter().map(|pixel| stratum.share * log(pixel).exp()).collect()
    }

    /// For each draw and each pixel inside `maps`, the log of the intensity of the first of two
    /// `sets` of strata over that of the second. If it `is_relative`, each is first divided by its total.
    fn log_ratios(&self, maps: &Maps, sets: [&[usize]; 2], is_relative: bool) -> Vec<Vec<f32>> {
        let (grid, parents) = (self.grid(), self.parents(maps));
        let Pixels { columns, rows, .. } = self.strata[0].nodes.pixels();
        let nodes = Nodes::with(grid.whole, columns, rows);
        let places = Vec::from_iter(parents.iter().map(|&pixel| grid.place(pixel)));
        let placed = |column: &Vec<f64>| (0..).zip(grid.pad(column.iter().copied())).collect();
        let covariates = Vec::from_iter(self.columns.iter().map(placed));
        map_with(&Vec::from_iter(0..maps.count()), |(): &mut (), &draw| {
            let mut sums = [(); 2].map(|()| zeros(grid.whole.count()));
            for (index, stratum) in self.strata.iter().enumerate() {
                if !sets.iter().any(|set| set.contains(&index)) {
                    continue;
                }
                let values = (0..columns * rows).map(|node| stratum.nodes.log(node, draw) as f32);
                let slopes = Vec::from_iter(stratum.slopes.iter().map(|it| it[draw] as f32));
                let factors = nodes.factors(&Vec::from_iter(values), &covariates, &slopes);
                for (sums, set) in sums.iter_mut().zip(sets).filter(|it| it.1.contains(&index)) {
                    let total: f64 = set.iter().map(|&k| self.strata[k].totals[draw]).sum();
                    let weight = stratum.totals[draw] / if is_relative { total } else { 1.0 };
                    add_scaled(sums, weight as f32, &factors);
                }
            }
            places.iter().map(|&place| sums[0][place].ln() - sums[1][place].ln()).collect()
        })
    }

    /// The part of the `total` that is in these strata.
    pub fn part_of(&self, total: &Summary, strata: &[usize]) -> Summary {
        let (maps, all) = (&total.maps, Vec::from_iter(0..self.strata.len()));
        let logs = self.log_ratios(maps, [strata, &all], false);
        let log = |row: usize, draw: usize| maps.log(row, draw) + f64::from(logs[draw][row]);
        let mut part = Summary { maps: maps.like(maps.detail.clone(), &log), ..total.clone() };
        for (row, [first, second]) in moments(&logs).into_iter().enumerate() {
            let square = second * (total.mean[row].powi(2) + total.sd[row].powi(2));
            part.mean[row] *= first;
            part.sd[row] = (square - part.mean[row].powi(2)).max(0.0).sqrt();
        }
        let own = || strata.iter().map(|&index| &self.strata[index]);
        let shares = own().map(|it| self.baseline_shares(it, maps)).reduce(|a, b| a + b);
        part.baseline.iter_mut().zip(shares.unwrap_or_default()).for_each(|(x, share)| *x *= share);
        let odds = (own().map(|it| it.shift).sum::<f64>() / strata.len() as f64).exp();
        part.maps.chances = maps.chances.iter().map(|p| p * odds / (p * odds + 1.0 - p)).collect();
        part
    }

    /// The density of some strata over that of others, on the pixels of the `total`. Its `mean` is
    /// the geometric one, so that the reverse ratio has the reciprocal, and its `baseline` is 1.
    pub fn ratio(&self, total: &Summary, strata: [&[usize]; 2]) -> Summary {
        let (maps, logs) = (&total.maps, self.log_ratios(&total.maps, strata, true));
        let mean_log = |row: usize| {
            logs.iter().map(|draw| f64::from(draw[row])).sum::<f64>() / logs.len() as f64
        };
        let sd = |[first, second]: [f64; 2]| (second - first * first).max(0.0).sqrt();
        Summary {
            maps: maps.like(Detail::even(maps.pixels()), &|row, draw| logs[draw][row].into()),
            areas: total.areas.clone(),
            mean: (0..maps.inside.len()).map(|row| mean_log(row).exp()).collect(),
            sd: moments(&logs).into_iter().map(sd).collect(),
            baseline: vec![1.0; maps.inside.len()],
        }
    }
}

/// From the `logs` of each draw, the mean of each value and of its square.
fn moments(logs: &[Vec<f32>]) -> Vec<[f64; 2]> {
    let mut moments = vec![[0.0; 2]; logs[0].len()];
    for draw in logs {
        for ([first, second], &log) in moments.iter_mut().zip(draw) {
            let value = f64::from(exp(log.min(80.0)));
            *first += value / logs.len() as f64;
            *second += value * value / logs.len() as f64;
        }
    }
    moments
}
