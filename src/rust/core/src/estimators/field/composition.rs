//! How a map's events are divided among strata, and the maps of those and of their ratios.
//!
//! A fit keeps the maps of all events together. For each of those it also keeps each stratum's own
//! field, at the nodes, and its own slopes. Any stratum's maps are made from these when needed. Its
//! events follow the [`Tiles`], as in the likelihood, and a ratio is smooth between the nodes.

use ndarray::Array1;

use super::ground::baseline::Surface;
use super::ground::calendar::Span;
use super::ground::cover::{Cover, combined};
use super::ground::detail::Detail;
use super::ground::grid::Grid;
use super::ground::nodes::Nodes;
use super::ground::tiles::Tiles;
use super::likelihood::counts::Counts;
use super::maps::{Maps, Summary};
use super::model::contrasts::Contrasts;
use super::parts::change::Change;
use super::parts::own_field::Smooth;
use super::sampling::OfStrata;
use crate::geometry::Pixels;
use crate::numeric::order::middle_value;
use crate::numeric::simd::single::{add_scaled, exp};
use crate::runtime::parallel::map_with;

/// One stratum's part in each of a fit's maps.
#[derive(Debug, Clone)]
pub struct Stratum {
    /// On the nodes, the log of its density, up to what all strata share and its slopes.
    pub nodes: Maps,
    /// For each column, its slope in each map.
    pub slopes: Vec<Vec<f64>>,
    /// The events that each map expects of it; for a period, of the whole one.
    pub totals: Vec<f64>,
    /// Its baseline over that of all events, where its columns are 0.
    pub share: f64,
    /// What it adds to the log odds of being snapped.
    pub shift: f64,
    /// If it is a period.
    pub span: Option<Span>,
}

/// The strata of a fit.
#[derive(Debug, Clone)]
pub struct Composition {
    /// The fit's pixels.
    pub frame: Pixels,
    /// The covariates on which the strata have slopes of their own, on those pixels.
    pub columns: Vec<Vec<f64>>,
    /// What each of those pixels weighs in its tile.
    pub weights: Vec<f64>,
    /// None, if the events are not in strata.
    pub strata: Vec<Stratum>,
    /// For each map, if the strata are periods.
    pub changes: Vec<Change>,
}

impl Stratum {
    /// The share of it that is in the maps of all events.
    fn observed(&self) -> f64 {
        self.span.map_or(1.0, |span| span.observed)
    }
}

/// Some strata, each with what its events are to be multiplied by in each draw.
type Mixture<'a> = Vec<(&'a Stratum, Vec<f64>)>;

/// Adds the field with some values at the nodes to a value for each place.
type Interpolation = Box<dyn Fn(&[f32], &mut [f32]) + Sync>;

/// The places on which strata are compared: pixels or tiles.
struct Ground {
    count: usize,
    /// The place of each row of some maps.
    of_rows: Vec<usize>,
    columns: Vec<Cover>,
    interpolate: Interpolation,
}

impl Ground {
    /// For each draw and each row, the log of the first mixture's intensity over the second's.
    fn log_ratios(&self, mixtures: [Mixture; 2]) -> Vec<Vec<f32>> {
        map_with(&Vec::from_iter(0..mixtures[0][0].1.len()), |(): &mut (), &draw| {
            let [above, below] = mixtures.each_ref().map(|mixture| self.sum(mixture, draw));
            let logs = Vec::from_iter(above.iter().zip(below).map(|(a, b)| a.ln() - b.ln()));
            self.of_rows.iter().map(|&place| logs[place]).collect()
        })
    }

    fn sum(&self, mixture: &Mixture, draw: usize) -> Vec<f32> {
        /// Leaves room to multiply by any number of events.
        const MOST_LOG: f32 = 60.0;
        let mut sums = vec![0.0; self.count];
        for (Stratum { nodes, slopes, totals, .. }, weights) in mixture {
            let values = (0..nodes.inside.len()).map(|node| nodes.log(node, draw) as f32);
            let mut factors = vec![0.0; self.count];
            (self.interpolate)(&Vec::from_iter(values), &mut factors);
            for (column, slopes) in self.columns.iter().zip(slopes) {
                let slope = slopes[draw] as f32;
                column.iter().for_each(|&(place, x)| factors[place as usize] += slope * x);
            }
            factors.iter_mut().for_each(|log| *log = exp(log.min(MOST_LOG)));
            add_scaled(&mut sums, (weights[draw] * totals[draw]) as f32, &factors);
        }
        sums
    }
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
        let columns = Vec::from_iter((0..columns.len()).map(dense));
        let changes = draws.iter().filter_map(|draw| draw.change).collect();
        let mut all = Self { frame, columns, weights: Vec::new(), strata: Vec::new(), changes };
        let Some(strata) = &counts.strata else { return all };
        let grid = all.grid();
        all.weights
            .extend((0..frame.count()).map(|k| f64::from(strata.pixel_weights[grid.place(k)])));
        let weights = strata.weights();
        let spans = &surface.baseline.strata.spans;
        let whole_time: f64 = spans.iter().map(|span| span.duration * span.observed).sum();
        let (smooth, contrasts) =
            (Smooth::new(Nodes::on(grid, weights.len())), Contrasts::new(&weights));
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
            let span = spans.get(index).copied();
            let observed = span.map_or(1.0, |span| span.observed);
            let mut stratum = Stratum {
                span,
                nodes: Maps::new(
                    (0..nodes.count()).collect(),
                    Detail::even(nodes),
                    draws.len(),
                    &log,
                ),
                slopes: (0..all.columns.len()).map(of_column).collect(),
                totals: draws.iter().map(|draw| draw.totals[index] / observed).collect(),
                share: 1.0,
                shift: draws.iter().filter_map(|draw| draw.shifts.get(index)).sum::<f64>()
                    / draws.len() as f64,
            };
            let shares = all.baseline_shares(&stratum, &total.maps);
            let expected = shares.iter().zip(&total.baseline).zip(&total.areas);
            // Periods share one baseline, so that a relative risk shows a change of level too.
            let events = span.map_or(events, |span| counts.total * span.duration / whole_time);
            stratum.share = events / expected.map(|((a, b), c)| a * b * c).sum::<f64>();
            all.strata.push(stratum);
        }
        all
    }

    pub(super) fn grid(&self) -> Grid {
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

    pub(super) fn nodes(&self) -> Nodes {
        let Pixels { columns, rows, .. } = self.strata[0].nodes.pixels();
        Nodes::with(self.grid().whole, columns, rows)
    }

    /// These `strata`, each with a `weight` in each draw.
    fn mixture(&self, strata: &[usize], weight: &dyn Fn(&Stratum, usize) -> f64) -> Mixture<'_> {
        let strata = strata.iter().map(|&index| &self.strata[index]);
        strata.map(|it| (it, (0..it.totals.len()).map(|draw| weight(it, draw)).collect())).collect()
    }

    /// What the maps of all events have.
    fn observed(&self) -> Mixture<'_> {
        let strata = (0..self.strata.len()).filter(|&index| self.strata[index].observed() > 0.0);
        self.mixture(&Vec::from_iter(strata), &|stratum, _| stratum.observed())
    }

    /// For each draw, the log of the factor by which a new `stratum` would exceed its total.
    pub(super) fn log_excesses(&self, total: &Summary, stratum: &Stratum) -> Vec<f64> {
        let own = vec![(stratum, stratum.totals.iter().map(|total| total.recip()).collect())];
        let logs = self.on_tiles(&total.maps).log_ratios([own, self.observed()]);
        map_with(&Vec::from_iter(0..logs.len()), |(): &mut (), &draw| {
            let events = |(row, area): (usize, &f64)| {
                area * (total.maps.log(row, draw) + f64::from(logs[draw][row])).exp()
            };
            total.areas.iter().enumerate().map(events).sum::<f64>().ln()
        })
    }

    /// The pixels of the whole grid, for these `maps`.
    fn on_pixels(&self, maps: &Maps) -> Ground {
        let (grid, nodes) = (self.grid(), self.nodes());
        let placed = |column: &Vec<f64>| {
            (0..).zip(grid.pad(column.iter().copied())).filter(|it| it.1 != 0.0).collect()
        };
        Ground {
            count: grid.whole.count(),
            of_rows: self.parents(maps).into_iter().map(|pixel| grid.place(pixel)).collect(),
            columns: self.columns.iter().map(placed).collect(),
            interpolate: Box::new(move |values, field| nodes.interpolate(values, field)),
        }
    }

    fn on_tiles(&self, maps: &Maps) -> Ground {
        let Ground { of_rows, columns, .. } = self.on_pixels(maps);
        let weights = self.grid().pad(self.weights.iter().copied());
        let tiles = Tiles::new(&self.nodes(), &weights, &columns);
        Ground {
            count: tiles.stride(),
            of_rows: of_rows.into_iter().map(|pixel| tiles.of(pixel as u32) as usize).collect(),
            columns: columns.iter().map(|column| tiles.column(column)).collect(),
            interpolate: Box::new(move |values, field| tiles.interpolate(values, field)),
        }
    }

    /// The part of the `total` that is in these strata. The `mean` of a forecast has its median total.
    pub fn part_of(&self, total: &Summary, strata: &[usize]) -> Summary {
        let (maps, own) = (&total.maps, self.mixture(strata, &|_, _| 1.0));
        let logs = self.on_tiles(maps).log_ratios([own, self.observed()]);
        let log = |row: usize, draw: usize| maps.log(row, draw) + f64::from(logs[draw][row]);
        let mut part = Summary { maps: maps.like(maps.detail.clone(), &log), ..total.clone() };
        // A forecast's total has so long a tail that its mean would grow with the horizon.
        let first = &self.strata[strata[0]];
        let middle = middle_value(first.totals.clone());
        let to_median = |total: &f64| if first.observed() > 0.0 { 1.0 } else { middle / total };
        let steadying = Vec::from_iter(first.totals.iter().map(to_median));
        // The total's moments rest on more draws than are kept, which only say what share is taken.
        let shares = map_with(&Vec::from_iter(0..maps.inside.len()), |(): &mut (), &row| {
            let mut sums = [0.0; 4];
            for ((whole, logs), factor) in maps.draws_at(row).zip(&logs).zip(&steadying) {
                let own = whole * f64::from(exp(logs[row]));
                let terms = [factor * own, whole, own * own, whole * whole];
                sums = std::array::from_fn(|k| sums[k] + terms[k]);
            }
            [sums[0] / sums[1], sums[2] / sums[3]]
        });
        for (row, [first, second]) in shares.into_iter().enumerate() {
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

    /// The density of some types over that of others, or the rate in some periods over that in
    /// others, on the pixels of the `total`. Its `mean` is the geometric one, so that the reverse
    /// ratio has the reciprocal, and its `baseline` is 1.
    pub fn ratio(&self, total: &Summary, strata: [&[usize]; 2]) -> Summary {
        let size = |it: &Stratum, draw: usize| it.span.map_or(it.totals[draw], |it| it.duration);
        let mixtures = strata.map(|set| {
            let total = |draw| set.iter().map(|&k| size(&self.strata[k], draw)).sum::<f64>();
            self.mixture(set, &|_, draw| total(draw).recip())
        });
        let (maps, logs) = (&total.maps, self.on_pixels(&total.maps).log_ratios(mixtures));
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
