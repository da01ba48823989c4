//! The share of the events in each class of precision: drawing it, and estimating it.

mod by_cell;

use std::f64::consts::PI;
use std::sync::Arc;

use rand::Rng;

use super::smoothing::Smoothing;
use super::{CellId, Partition, Recorded};
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point};
use crate::numeric::random::{Random, Seed};
use crate::spatial::smoothing::smooth;
use by_cell::{CLEARLY, Refined};

/// How many events get snapped to each of some classes.
#[derive(Debug, Clone)]
pub enum Shares {
    /// These shares of them, rounded to whole numbers, chosen at random.
    Overall(Vec<f64>),
    /// Each with the probabilities at its location.
    Local(Vec<Raster>),
    /// The same, as they were estimated from a pattern.
    Estimated(LocalShares),
}

impl Shares {
    /// Draws a class for each event: k + 1 with share k, and otherwise 0.
    pub fn choose(&self, events: &[Point], seed: Seed) -> Vec<usize> {
        let mut rng = seed.rng();
        match self {
            Self::Local(chances) => {
                let class_at =
                    |&p: &Point| class_among(chances.iter().map(|it| it.at(p)), &mut rng);
                events.iter().map(class_at).collect()
            }
            Self::Estimated(shares) => {
                let mut chances = vec![0.0; shares.of_classes.len()];
                let class_at = |&p: &Point| {
                    shares.at(p, |_, cells| cells.locate(p), &mut chances);
                    class_among(chances[1..].iter().copied(), &mut rng)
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

fn class_among(mut chances: impl Iterator<Item = f64>, rng: &mut Random) -> usize {
    let mut level: f64 = rng.random();
    let is_reached = |chance: f64| {
        level -= chance;
        level < 0.0
    };
    chances.position(is_reached).map_or(0, |k| k + 1)
}

/// For each class, the probability that an event at each place belongs to it.
#[derive(Debug, Clone)]
pub struct LocalShares {
    pub(crate) of_classes: Vec<Raster>,
    /// What those are made of, if they differ from cell to cell.
    refined: Option<Arc<Refined>>,
    pub(crate) smoothing: Smoothing,
}

impl LocalShares {
    pub(crate) fn new(recorded: &Recorded) -> Self {
        let (tally, kept) = (Tally::new(recorded), recorded.share_smoothing.as_ref());
        let bandwidth = kept.map_or_else(|| choose_bandwidth(recorded, &tally), |it| it.bandwidth);
        let smooth = smooth_shares(recorded, &tally, bandwidth);
        let refined = Refined::new(recorded, &smooth, kept.map(|it| &it.priors[..])).map(Arc::new);
        let priors = refined.as_ref().map_or(vec![None; smooth.len()], |it| it.priors());
        let bounds = recorded.pattern().window().bounds();
        let of_classes = refined.as_ref().map_or(smooth, |it| it.rasters(bounds));
        Self { of_classes, refined, smoothing: Smoothing { bandwidth, priors } }
    }

    /// Sets `shares` to those of all classes at `p`, for the price of one. `cell_of` a class and
    /// its partition is the cell that holds `p`.
    #[inline]
    pub(crate) fn at(
        &self,
        p: Point,
        cell_of: impl Fn(usize, &Partition) -> Option<CellId>,
        shares: &mut [f64],
    ) {
        match &self.refined {
            Some(refined) => refined.at(p, cell_of).for_each(|(class, x)| shares[class] = x),
            None => shares.iter_mut().zip(&self.of_classes).for_each(|(x, own)| *x = own.at(p)),
        }
    }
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
