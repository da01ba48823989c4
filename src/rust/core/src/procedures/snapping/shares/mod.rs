//! The share of the events in each class of precision: drawing it, and estimating it.

mod by_cell;

use std::f64::consts::PI;

use rand::Rng;

use super::Recorded;
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point};
use crate::numeric::random::Seed;
use crate::spatial::smoothing::smooth;
use by_cell::CLEARLY;

/// The bandwidth of shares that differ from cell to cell.
const BY_CELL: f64 = 0.0;

/// How many events get snapped to each of some classes.
#[derive(Debug, Clone)]
pub enum Shares {
    /// These shares of them, rounded to whole numbers, chosen at random.
    Overall(Vec<f64>),
    /// Each with the probabilities at its location.
    Local(Vec<Raster>),
}

impl Shares {
    /// Draws a class for each event: k + 1 with share k, and otherwise 0.
    pub fn choose(&self, events: &[Point], seed: Seed) -> Vec<usize> {
        let mut rng = seed.rng();
        match self {
            Self::Local(chances) => {
                let class_at = |&p: &Point| {
                    let mut level: f64 = rng.random();
                    let is_reached = |chance: &Raster| {
                        level -= chance.at(p);
                        level < 0.0
                    };
                    chances.iter().position(is_reached).map_or(0, |k| k + 1)
                };
                events.iter().map(class_at).collect()
            }
            Self::Overall(shares) => {
                let up_to = |k: usize| {
                    (shares[..k].iter().sum::<f64>().min(1.0) * events.len() as f64).round()
                        as usize
                };
                let mut chosen =
                    rand::seq::index::sample(&mut rng, events.len(), up_to(shares.len()))
                        .into_iter();
                let mut classes = vec![0; events.len()];
                for class in 1..=shares.len() {
                    chosen
                        .by_ref()
                        .take(up_to(class) - up_to(class - 1))
                        .for_each(|index| classes[index] = class);
                }
                classes
            }
        }
    }
}

/// For each class, the probability that an event at each place belongs to it.
pub(crate) fn local_shares(recorded: &Recorded) -> Vec<Raster> {
    estimate(recorded).1
}

/// The bandwidth of those probabilities. It is infinite if they do not vary, and [`BY_CELL`] if no
/// kernel can follow them.
pub(crate) fn share_bandwidth(recorded: &Recorded) -> f64 {
    estimate(recorded).0
}

fn estimate(recorded: &Recorded) -> (f64, Vec<Raster>) {
    let tally = Tally::new(recorded);
    if let Some(h) = recorded.share_bandwidth.filter(|&h| h != BY_CELL) {
        return (h, smooth_shares(recorded, &tally, h));
    }
    let h = choose_bandwidth(recorded, &tally);
    let shares = smooth_shares(recorded, &tally, h);
    by_cell::refine(recorded, &shares).map_or((h, shares), |refined| (BY_CELL, refined))
}

fn smooth_shares(recorded: &Recorded, tally: &Tally, h: f64) -> Vec<Raster> {
    let bounds = recorded.pattern().window().bounds();
    if h.is_infinite() {
        return tally.overall.iter().map(|&share| Raster::constant(bounds, share)).collect();
    }
    let pixels = Pixels::with_side(bounds, (0.25 * h).max(bounds.size().norm() / 512.0));
    let nearby = tally.nearby(h, &pixels.centres());
    let share = |counts: &Vec<f64>| {
        counts.iter().enumerate().map(|(at, count)| count / total(&nearby, at)).collect()
    };
    nearby.iter().map(|counts| Raster::new(pixels, share(counts))).collect()
}

/// Given the locations, classes are independent, so leaving one event out is a fair test of a
/// kernel regression. It replaces the overall shares only if it predicts clearly better.
fn choose_bandwidth(recorded: &Recorded, tally: &Tally) -> f64 {
    const BANDWIDTHS: [f64; 3] = [0.25, 0.125, 0.0625];
    if tally.overall.iter().filter(|&&share| share > 0.0).count() < 2 {
        return f64::INFINITY;
    }
    let gain = |h: f64| {
        let nearby = tally.nearby(h, &tally.places);
        let ratio = |at: usize, class: usize| {
            (nearby[class][at] - 1.0) / (total(&nearby, at) - 1.0) / tally.overall[class]
        };
        let groups = recorded.groups.iter().enumerate();
        groups.map(|(at, group)| group.count * ratio(at, group.class).ln()).sum::<f64>()
    };
    // A kernel as narrow as a cell would see the snapping itself.
    let sides = (0..tally.counts.len()).map(|class| recorded.typical_side(class));
    let (narrowest, width) =
        (1.5 * sides.fold(0.0, f64::max), recorded.pattern().window().area().sqrt());
    let candidates = BANDWIDTHS.map(|share| (share * width).max(narrowest)).map(|h| (h, gain(h)));
    let clear = candidates.into_iter().filter(|&(_, gain)| gain > CLEARLY);
    clear.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::INFINITY, |(h, _)| h)
}

/// The events of each class at the place of each group.
struct Tally {
    places: Vec<Point>,
    counts: Vec<Vec<f64>>,
    overall: Vec<f64>,
}

impl Tally {
    fn new(recorded: &Recorded) -> Self {
        let (groups, n) = (&recorded.groups, recorded.pattern().event_count() as f64);
        let of_class = |class: usize| {
            Vec::from_iter(groups.iter().map(|group| group.count * f64::from(group.class == class)))
        };
        let counts = Vec::from_iter((0..recorded.precisions().len()).map(of_class));
        let overall = counts.iter().map(|counts| counts.iter().sum::<f64>() / n).collect();
        Self { places: groups.iter().map(|group| group.recorded).collect(), counts, overall }
    }

    /// Kernel-weighted counts by class, with two events' worth of the overall shares.
    fn nearby(&self, h: f64, targets: &[Point]) -> Vec<Vec<f64>> {
        let by_class = self.counts.iter().zip(&self.overall).map(|(counts, share)| {
            let sums = smooth(&self.places, counts, h, targets);
            sums.iter().map(|sum| sum * 2.0 * PI * h * h + 2.0 * share).collect()
        });
        by_class.collect()
    }
}

fn total(nearby: &[Vec<f64>], at: usize) -> f64 {
    nearby.iter().map(|counts| counts[at]).sum()
}
