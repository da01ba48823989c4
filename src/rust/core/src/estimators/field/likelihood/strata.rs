//! The likelihood of events in *strata*, such as types.
//!
//! A stratum's intensity is the shared one times a *factor* for each of the [`Tiles`]. So the pixels
//! are added up once for all strata, and each stratum then costs only its tiles. Each has a level of
//! its own, which is integrated out. Where the shared level is sampled, it is tied to the strata's
//! mean. That is a proper density whose integral does not depend on the rest, so it leaves their
//! posterior as it is.
//!
//! If the precision is modelled, a stratum multiplies the odds of being snapped by a number of its
//! own in each tile. Both its factors are then scaled so that this leaves its events there as they
//! were.

use std::collections::BTreeSet;
use std::ops::Range;

use super::events::{Events, Level, events_in};
use super::rates::{FINE, Layers, Rates, VAGUE};
use super::regions::Region;
use super::tiling::{Entry, tiled};
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::calendar::counts_by_period;
use crate::estimators::field::ground::lots::{Lot, lots};
use crate::estimators::field::ground::nodes::nodes_on;
use crate::estimators::field::ground::tiles::Tiles;
use crate::geometry::Pixels;
use crate::numeric::simd::single::{Aligned, add_scaled, dot, exp, vectorised};
use crate::procedures::snapping::Recorded;

/// The intensity of each kind is added up into the *sums*. They start with four sets that have one
/// for each tile: over each kind's exposure, and then over all ground. Then come the *links*, each
/// of which is the part of one region in one tile.
pub(crate) struct Stratified {
    pub each: Vec<Events>,
    pub lots: Vec<Lot>,
    pub nodes: Pixels,
    pub tiles: Tiles,
    /// What is known of their own layer of the risk, if anything.
    pub offsets: Option<Aligned>,
    /// For each kind: a pixel, a sum, and the weight of the one in the other.
    entries: [Vec<(u32, u32, f32)>; 2],
    /// For each region, its kind and its links; and for each sum, its tile.
    kinds: Vec<usize>,
    links: Vec<Range<usize>>,
    tile_of: Vec<u32>,
    /// For each kind, the placed events by stratum and tile.
    placed: [Vec<f32>; 2],
}

impl Stratified {
    /// `spread` has the events of all strata by pixel. The `grounds` are those of the sets of sums.
    /// Unless the precision is modelled, there is only the first.
    pub(super) fn new(
        recorded: &Recorded,
        regions: &[Region],
        mut spread: Vec<f32>,
        grounds: &[&[f32]],
        surface: &Surface,
    ) -> Self {
        /// What a whole pixel weighs in its tile, without any event.
        const LEAST_WEIGHT: f32 = 0.1;
        /// A square is cut up if it has more events than this in each period, and this share of all.
        const EVENTS_PER_PERIOD: f64 = 4.0;
        const LEAST_SHARE: f64 = 0.0025;
        let (grid, known) = (surface.pieces.grid(), &surface.baseline.strata);
        add_scaled(&mut spread, LEAST_WEIGHT, &grid.pad(surface.shares.iter().copied()));
        let of_periods = (EVENTS_PER_PERIOD * known.spans.len() as f64)
            .max(LEAST_SHARE * recorded.pattern().event_count() as f64);
        let most = if known.spans.is_empty() { f64::INFINITY } else { of_periods };
        let nodes = nodes_on(grid, known.labels.len());
        let lots = lots(surface, &spread, nodes, most);
        let tiles = Tiles::new(grid, nodes, &lots, false);
        let (covers, counts) = (
            tiled(recorded, regions, surface, &tiles),
            match known.spans.len() {
                0 => (0..known.labels.len()).map(|kind| recorded.counts_of_type(kind)).collect(),
                count => counts_by_period(recorded, count),
            },
        );
        let mut all = Self {
            each: counts.iter().map(|it| events_in(regions, it.iter().copied(), grid)).collect(),
            offsets: tiles.layers_of(&known.risk).pop(),
            entries: Default::default(),
            kinds: Vec::new(),
            links: Vec::new(),
            tile_of: vec![0; 4 * tiles.stride()],
            placed: [(); 2].map(|()| vec![0.0; counts.len() * tiles.stride()]),
            lots,
            nodes,
            tiles,
        };
        grounds.iter().enumerate().for_each(|(set, ground)| all.add_ground(set, ground));
        for (group, (&Region { kind, free, .. }, cover)) in regions.iter().zip(covers).enumerate() {
            if free > 0.0 {
                all.add_links(kind, &cover);
            }
            let placed = counts.iter().map(|counts| (1.0 - free) * counts[group]);
            all.add_placed(if grounds.len() > 1 { kind } else { FINE }, &cover, placed);
        }
        all
    }

    fn add_ground(&mut self, set: usize, ground: &[f32]) {
        let first = self.span(set).start as u32;
        for (pixel, x) in (0..).zip(ground).filter(|it| *it.1 > 0.0) {
            let entry = |&(tile, share): &(u32, f32)| (pixel, first + tile, x * share);
            self.entries[set % 2].extend(self.tiles.of(pixel as usize).iter().map(entry));
        }
    }

    fn add_links(&mut self, kind: usize, cover: &[Entry]) {
        let start = self.tile_of.len();
        self.tile_of.extend(BTreeSet::from_iter(cover.iter().map(|entry| entry.1)));
        let link = |tile: u32| start + self.tile_of[start..].partition_point(|&k| k < tile);
        let entry = |&(pixel, tile, weight): &Entry| (pixel, link(tile) as u32, weight);
        self.entries[kind].extend(cover.iter().map(entry));
        self.links.push(start..self.tile_of.len());
        self.kinds.push(kind);
    }

    /// Spreads the `events` that each stratum has in a region, as its `cover` is.
    fn add_placed(&mut self, kind: usize, cover: &[Entry], events: impl Iterator<Item = f64>) {
        let mass: f32 = cover.iter().map(|entry| entry.2).sum();
        let each = self.placed[kind].chunks_mut(self.tiles.stride()).zip(events);
        for (own, events) in each.filter(|it| it.1 > 0.0) {
            cover.iter().for_each(|&(_, tile, x)| own[tile as usize] += events as f32 * x / mass);
        }
    }

    fn total(&self) -> f64 {
        self.each.iter().map(|stratum| stratum.total).sum()
    }

    /// Each stratum's share of the events.
    pub fn weights(&self) -> Vec<f64> {
        let total = self.total();
        self.each.iter().map(|stratum| stratum.total / total).collect()
    }

    /// Where a stratum is in its layer, or a set in the sums.
    fn span(&self, index: usize) -> Range<usize> {
        index * self.tiles.stride()..(index + 1) * self.tiles.stride()
    }

    /// Works out the sums and the factors, once the shared `rates` are complete.
    pub(super) fn complete(&self, rates: &mut Rates) {
        /// Keeps a tile with no ground from dividing 0 by 0.
        const TRACE: f32 = 1e-25;
        let mut sums = std::mem::take(&mut rates.sums);
        sums.clear();
        sums.resize(self.tile_of.len(), 0.0);
        for (kind, entries) in self.entries.iter().enumerate() {
            let intensities = rates.of_kind(kind);
            for &(pixel, sum, weight) in entries {
                sums[sum as usize] += weight * intensities[pixel as usize];
            }
        }
        sums[self.span(2)].iter_mut().for_each(|sum| *sum += TRACE);
        let (Layers { own, own_logits, .. }, [fine, vague]) = (&rates.layers, &mut rates.factors);
        vectorised(
            #[inline(always)]
            || {
                fine.iter_mut().zip(own.iter()).for_each(|(factor, &log)| *factor = exp(log));
                rates.odds.iter_mut().zip(own_logits.iter()).for_each(|(x, &log)| *x = exp(log));
                for (index, odds) in rates.odds.chunks(self.tiles.stride()).enumerate() {
                    let factors =
                        fine[self.span(index)].iter_mut().zip(&mut vague[self.span(index)]);
                    let shared = sums[self.span(2)].iter().zip(&sums[self.span(3)]).zip(odds);
                    for ((fine, vague), ((f, v), odds)) in factors.zip(shared) {
                        *fine *= (f + v) / (f + odds * v);
                        *vague = *fine * odds;
                    }
                }
            },
        );
        rates.sums = sums;
    }

    /// The events that each stratum expects, at a level of 1.
    pub fn expected(&self, rates: &Rates) -> Vec<f64> {
        let of_kind = |kind: usize, index: usize| {
            dot(&rates.sums[self.span(kind)], &rates.factors[kind][self.span(index)])
        };
        let of_stratum = |index: usize| rates.kinds().map(|kind| of_kind(kind, index)).sum();
        (0..self.each.len()).map(of_stratum).collect()
    }

    fn mean_of(&self, expected: &[f64]) -> f64 {
        self.weights().iter().zip(expected).map(|(weight, events)| weight * events).sum()
    }

    /// A stratum's intensity, summed over a region.
    fn in_region(&self, region: usize, sums: &[f32], factors: &[f32]) -> f32 {
        let links = self.links[region].clone();
        let parts = sums[links.clone()].iter().zip(&self.tile_of[links]);
        parts.map(|(sum, &tile)| sum * factors[tile as usize]).sum()
    }

    /// The log-likelihood, but for what the placed events say of the shared rates.
    pub(super) fn value(&self, shared: Level, rates: &Rates) -> f64 {
        let log = |count: f32, value: f32| f64::from(count) * f64::from(value).ln();
        let of_placed = |kind: usize| {
            let placed = self.placed[kind].iter().zip(rates.factors[kind].iter());
            placed.filter(|it| *it.0 > 0.0).map(|(&n, &factor)| log(n, factor)).sum::<f64>()
        };
        let expected = self.expected(rates);
        let mut value: f64 = rates.kinds().map(of_placed).sum();
        for (index, events) in self.each.iter().enumerate() {
            for &(region, count) in &events.snapped {
                let kind = rates.told_apart(self.kinds[region as usize]);
                let factors = &rates.factors[kind][self.span(index)];
                value += log(count, self.in_region(region as usize, &rates.sums, factors));
            }
            value -= events.total * expected[index].ln();
        }
        let mean = self.mean_of(&expected);
        value + if shared == Level::Sampled { self.total() * mean.ln() - mean } else { 0.0 }
    }

    /// Its gradient in the strata's layers. That in the shared intensity of each kind is added to
    /// [`Layers::of_kind`].
    pub(super) fn score(&self, shared: Level, rates: &Rates, by: &mut Layers) {
        let (expected, stride) = (self.expected(rates), self.tiles.stride());
        let tie = match shared {
            Level::Sampled => 1.0 / self.total() - 1.0 / self.mean_of(&expected),
            Level::Integrated => 0.0,
        };
        let (mut by_sums, mut by_factors) = (vec![0.0; rates.sums.len()], vec![0.0; 2 * stride]);
        for (index, by_own) in by.own.chunks_mut(stride).enumerate() {
            let level = (self.each[index].total * (1.0 / expected[index] + tie)) as f32;
            let factors = |kind: usize| &rates.factors[kind][self.span(index)];
            by_factors.fill(0.0);
            for &(region, count) in &self.each[index].snapped {
                let kind = rates.told_apart(self.kinds[region as usize]);
                let (factors, links) = (factors(kind), self.links[region as usize].clone());
                let amount = count / self.in_region(region as usize, &rates.sums, factors);
                let by_factors = &mut by_factors[self.span(kind)];
                let sums = rates.sums[links.clone()].iter().zip(&mut by_sums[links.clone()]);
                for ((sum, by_sum), &tile) in sums.zip(&self.tile_of[links]) {
                    *by_sum += amount * factors[tile as usize];
                    by_factors[tile as usize] += amount * sum;
                }
            }
            by_own.fill(0.0);
            for kind in rates.kinds() {
                let by_logs = &mut by_factors[self.span(kind)];
                add_scaled(by_logs, -level, &rates.sums[self.span(kind)]);
                add_scaled(&mut by_sums[self.span(kind)], -level, factors(kind));
                by_logs.iter_mut().zip(factors(kind)).for_each(|(by, factor)| *by *= factor);
                add_scaled(by_logs, 1.0, &self.placed[kind][self.span(index)]);
                add_scaled(by_own, 1.0, by_logs);
            }
            if rates.has_precision() {
                let (by_shift, shared) =
                    (&mut by.own_logits[self.span(index)], 2 * stride..4 * stride);
                by_shift.copy_from_slice(&by_factors[self.span(VAGUE)]);
                let (sums, by_sums) = (&rates.sums[shared.clone()], &mut by_sums[shared]);
                through_scaling(&rates.odds[self.span(index)], sums, by_own, by_sums, by_shift);
            }
        }
        for (kind, entries) in self.entries.iter().enumerate() {
            let by_intensities = by.of_kind(kind);
            for &(pixel, sum, weight) in entries {
                by_intensities[pixel as usize] += weight * by_sums[sum as usize];
            }
        }
    }
}

/// Adds the gradient that passes through the scaling of a stratum's factors: to that in the `sums`
/// of both kinds, and to that in the logs of the `odds`.
fn through_scaling(
    odds: &[f32],
    sums: &[f32],
    by_own: &[f32],
    by_sums: &mut [f32],
    by_shift: &mut [f32],
) {
    let ((fine, vague), (by_fine, by_vague)) =
        (sums.split_at(by_own.len()), by_sums.split_at_mut(by_own.len()));
    let (given, wanted) = (
        fine.iter().zip(vague).zip(by_own).zip(odds),
        by_fine.iter_mut().zip(by_vague).zip(by_shift),
    );
    vectorised(
        #[inline(always)]
        || {
            for ((((f, v), by_own), odds), ((by_fine, by_vague), by_shift)) in given.zip(wanted) {
                let (above, below) = (by_own / (f + v), by_own / (f + odds * v));
                *by_fine += above - below;
                *by_vague += above - odds * below;
                *by_shift -= odds * v * below;
            }
        },
    );
}
