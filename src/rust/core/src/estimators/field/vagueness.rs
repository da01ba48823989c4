//! Where in its cell a vague event lies, if vague events are not a random sample of all.
//!
//! Within a cell, a map follows the events that are known more finely. But remote events tend to
//! be the vague ones. That cannot be seen within a cell, so it is learnt from how the vague share
//! differs between cells: by a power of the intensity, and by chance beyond that. Both add to
//! what a model of the precision has found.
//!
//! Part of a named place's catchment belongs to places that the file does not show. No data tell
//! which, so that is left to chance too, on the scale of the field's own variation.

use std::collections::BTreeMap;

use rand::Rng;
use rand_distr::StandardNormal;

use super::maps::Maps;
use crate::geometry::Point;
use crate::numeric::brent::root_between;
use crate::numeric::counts::dirichlet_likelihood;
use crate::numeric::random::{Random, Seed, choose, running_totals};
use crate::procedures::snapping::{CellId, Partition, Recorded};
use crate::runtime::parallel::map_each;

/// The first of each is for vague events that lie as the others do. It has half of the prior.
const POWERS: [f64; 11] = [0.0, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3, -0.2, -0.1, 0.1, 0.2];
const STRENGTHS: [f64; 8] = [f64::INFINITY, 128.0, 64.0, 32.0, 16.0, 8.0, 4.0, 2.0];
/// Chance acts on squares, of which this many span a typical cell.
const SQUARES_ACROSS: f64 = 4.0;
/// A cell's events are mostly in about this many of them.
const BUSY_SQUARES: f64 = 8.0;
/// Beyond this variance, most of a cell's events would go to one square at random.
const MOST_VARIANCE: f64 = 4.0;
/// In a catchment, as a share of the clusters' variance. It was set so that limits held the true
/// places of attacks in Iraq and of assaults in Chicago.
const VARIANCE_AT_PLACE: f64 = 0.5;

/// How the log odds that an event is of some class vary.
#[derive(Clone, Copy, Default)]
struct Law {
    /// Their slope on the log intensity.
    power: f64,
    /// That of a normal effect for each square.
    variance: f64,
}

/// One draw of those odds, up to a constant.
pub(super) struct Odds {
    law: Law,
    squares: Partition,
    seed: Seed,
}

impl Odds {
    /// At a place of this intensity.
    pub fn at(&self, p: Point, intensity: f64) -> f64 {
        let effect = |CellId(column, row): CellId| {
            self.seed.child(column as u64).child(row as u64).rng().sample(StandardNormal)
        };
        let Law { power, variance } = self.law;
        let effect: f64 = self.squares.locate(p).filter(|_| variance > 0.0).map_or(0.0, effect);
        (variance.sqrt() * effect).exp() * intensity.powf(power)
    }
}

/// The posterior of one class's [`Law`].
#[derive(Default)]
pub(super) struct Vagueness {
    candidates: Vec<Law>,
    totals: Vec<f64>,
    /// That of the squares.
    side: f64,
}

/// The events of a class in one of its cells, those of finer classes, and for each pixel its
/// intensity and the fitted chances of being snapped and of not.
#[derive(Default)]
struct Cell {
    counts: [f64; 2],
    pixels: Vec<[f64; 3]>,
}

impl Vagueness {
    /// `means` has the intensity of each pixel inside, and `sigma2` is the field's variance.
    pub fn new(recorded: &Recorded, class: usize, maps: &Maps, means: &[f64], sigma2: f64) -> Self {
        let side = recorded.typical_side(class) / SQUARES_ACROSS;
        if recorded.is_named(class) {
            let variance = (VARIANCE_AT_PLACE * sigma2).min(MOST_VARIANCE);
            return Self {
                candidates: vec![Law { power: 0.0, variance }],
                totals: vec![1.0],
                side,
            };
        }
        let cells = cells_of(recorded, class, maps, means);
        let total = |k: usize| cells.iter().map(|cell| cell.counts[k]).sum::<f64>();
        if total(0) == 0.0 || total(1) == 0.0 {
            return Self::default();
        }
        let share = total(0) / (total(0) + total(1));
        let of_power = |power: f64| {
            let odds = Vec::from_iter(cells.iter().map(|cell| cell.mean_odds(power)));
            STRENGTHS.map(|strength| {
                // What independent squares need for their cell's share to vary that much.
                let variance = BUSY_SQUARES / ((strength + 1.0) * share * (1.0 - share));
                let prior = if power == 0.0 { POWERS.len() - 1 } else { 1 }
                    * if strength.is_infinite() { STRENGTHS.len() - 1 } else { 1 };
                let log = (prior as f64).ln() + likelihood(&cells, &odds, strength);
                (Law { power, variance: variance.min(MOST_VARIANCE) }, log)
            })
        };
        let (candidates, logs): (Vec<Law>, Vec<f64>) =
            map_each(POWERS, of_power).into_iter().flatten().unzip();
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Self { candidates, totals: running_totals(logs.iter().map(|log| (log - top).exp())), side }
    }

    pub fn draw(&self, rng: &mut Random) -> Odds {
        let law = choose(&self.totals, rng).map_or(Law::default(), |k| self.candidates[k]);
        let (origin, side) = (Point::new(rng.random(), rng.random()) * self.side, self.side);
        Odds { law, squares: Partition::Lattice { origin, side }, seed: Seed(rng.random()) }
    }
}

/// Those that have events, and the centre of a pixel.
fn cells_of(recorded: &Recorded, class: usize, maps: &Maps, means: &[f64]) -> Vec<Cell> {
    let Some(partition) = recorded.cells(class) else { return Vec::new() };
    let sides = Vec::from_iter((0..recorded.precisions().len()).map(|k| recorded.typical_side(k)));
    let mut cells = BTreeMap::<CellId, Cell>::new();
    // A class that is nearly as vague shows nothing of a cell's inside.
    let is_compared = |other: usize| other == class || 2.0 * sides[other] < sides[class];
    for group in recorded.groups.iter().filter(|group| is_compared(group.class)) {
        if let Some(cell) = partition.locate(recorded.home(group)) {
            cells.entry(cell).or_default().counts[usize::from(group.class != class)] += group.count;
        }
    }
    for (row, (&pixel, &mean)) in maps.inside.iter().zip(means).enumerate() {
        let values = [mean, maps.chance(row, true), maps.chance(row, false)];
        let cell = partition.locate(maps.pixels().cell_at(pixel).centre());
        cell.and_then(|id| cells.get_mut(&id)).into_iter().for_each(|it| it.pixels.push(values));
    }
    cells.into_values().filter(|cell| !cell.pixels.is_empty()).collect()
}

impl Cell {
    fn mean_odds(&self, power: f64) -> f64 {
        self.pixels.iter().map(|[x, chance, _]| x.powf(1.0 + power) * chance).sum::<f64>()
            / self.pixels.iter().map(|[x, _, not]| x * not).sum::<f64>()
    }
}

/// A beta-binomial one, at the level of the odds that predicts the vague events on average.
fn likelihood(cells: &[Cell], odds: &[f64], strength: f64) -> f64 {
    let share = |odds: f64, log_level: f64| 1.0 / (1.0 + (-log_level).exp() / odds);
    let mut excess = |log_level: f64| {
        let of_cell = |(Cell { counts: [own, finer], .. }, &odds): (&Cell, &f64)| {
            let all = own + finer;
            (all * share(odds, log_level) - own) / (1.0 + (all - 1.0) / (strength + 1.0))
        };
        cells.iter().zip(odds).map(of_cell).sum::<f64>()
    };
    let middle = -odds[0].ln();
    let log_level = root_between(&mut excess, middle - 30.0, middle + 30.0, 1e-7);
    let of_cell = |(cell, &odds): (&Cell, &f64)| {
        let share = share(odds, log_level).clamp(1e-9, 1.0 - 1e-9);
        dirichlet_likelihood(&cell.counts, &[share, 1.0 - share], strength)
    };
    cells.iter().zip(odds).map(of_cell).sum()
}
