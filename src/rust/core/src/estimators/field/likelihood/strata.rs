//! The likelihood of events in *strata*, such as types.
//!
//! A stratum's intensity is the shared one times a *factor* for each of the [`Tiles`]. So the pixels
//! are added up once for all strata, and each stratum then costs only its tiles. Each has a level of
//! its own, which is integrated out. Where the shared level is sampled, it is tied to the strata's
//! mean. That is a proper density whose integral does not depend on the rest, so it leaves their
//! posterior as it is.
//!
//! If the precision is modelled, a stratum multiplies the odds of being snapped by a number of its
//! own. Both its factors are then scaled so that this leaves its events in each tile as they were.

use std::ops::Range;

use super::events::{Events, Level, Snapped};
use super::rates::{FINE, Layers, Rates, VAGUE};
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::Cover;
use crate::estimators::field::ground::nodes::Nodes;
use crate::estimators::field::ground::tiles::Tiles;
use crate::numeric::simd::single::{BLOCK, add_scaled, dot, exp, sum, vectorised};

/// The intensity of each kind is added up into the *sums*. They start with four sets that have one
/// for each tile: over each kind's exposure, and then over all ground. Then come the *links*, each
/// of which is the part of one region in one tile.
pub(crate) struct Stratified {
    pub each: Vec<Events>,
    /// The covariates on which each has slopes of its own, on the whole grid.
    pub columns: Vec<Cover>,
    /// What each pixel weighs in its tile.
    pub pixel_weights: Vec<f32>,
    pub tiles: Tiles,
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
    pub fn new(
        each: Vec<Events>,
        regions: &[Snapped],
        spread: Vec<f32>,
        grounds: &[&[f32]],
        surface: &Surface,
    ) -> Self {
        /// What a whole pixel weighs in its tile, without any event.
        const LEAST_WEIGHT: f32 = 0.1;
        let (grid, mut weights) = (surface.pieces.grid(), spread);
        add_scaled(&mut weights, LEAST_WEIGHT, &grid.pad(surface.shares.iter().copied()));
        let columns = surface.means_of(&surface.baseline.strata.slopes);
        let columns = Vec::from_iter(columns.iter().map(|column| grid.placed(column)));
        let tiles = Tiles::new(&Nodes::on(grid, each.len()), &weights, &columns);

        let (stride, mut entries) = (tiles.stride(), [Vec::new(), Vec::new()]);
        for (set, ground) in grounds.iter().enumerate() {
            let entry = |(pixel, &x)| (pixel, tiles.of(pixel) + (set * stride) as u32, x);
            entries[set % 2].extend((0..).zip(*ground).filter(|it| *it.1 > 0.0).map(entry));
        }
        let (mut links, mut tile_of) = (Vec::new(), vec![0; 4 * stride]);
        for region in regions {
            let start = tile_of.len();
            tile_of.extend(tiles.pooled(&region.cover).into_iter().map(|it| it.0));
            let link = |pixel| start + tile_of[start..].partition_point(|&k| k < tiles.of(pixel));
            let entry = |&(pixel, weight): &(u32, f32)| (pixel, link(pixel) as u32, weight);
            entries[region.kind].extend(region.cover.iter().map(entry));
            links.push(start..tile_of.len());
        }
        let mut placed = [(); 2].map(|()| vec![0.0; each.len() * stride]);
        for (index, events) in each.iter().enumerate() {
            for kind in [FINE, VAGUE] {
                let own = &mut placed[if grounds.len() > 1 { kind } else { FINE }];
                for (tile, count) in tiles.pooled(&events.placed[kind]) {
                    own[index * stride + tile as usize] += count;
                }
            }
        }
        let kinds = regions.iter().map(|region| region.kind).collect();
        Self {
            kinds,
            each,
            columns,
            pixel_weights: weights,
            tiles,
            entries,
            links,
            tile_of,
            placed,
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
                for (index, &shift) in own_logits.iter().step_by(BLOCK).enumerate() {
                    let factors =
                        fine[self.span(index)].iter_mut().zip(&mut vague[self.span(index)]);
                    let (shared, odds) =
                        (sums[self.span(2)].iter().zip(&sums[self.span(3)]), exp(shift));
                    for ((fine, vague), (f, v)) in factors.zip(shared) {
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
            if let Some(&shift) = rates.layers.own_logits.get(index * BLOCK) {
                let (by_shift, shared) =
                    (&mut by_factors[self.span(VAGUE)], 2 * stride..4 * stride);
                let (sums, by_sums) = (&rates.sums[shared.clone()], &mut by_sums[shared]);
                through_scaling(exp(shift), sums, by_own, by_sums, by_shift);
                by.own_logits[index * BLOCK] = sum(by_shift) as f32;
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
/// of both kinds, and to each tile's part of that in the log of the `odds`.
fn through_scaling(
    odds: f32,
    sums: &[f32],
    by_own: &[f32],
    by_sums: &mut [f32],
    by_shift: &mut [f32],
) {
    let ((fine, vague), (by_fine, by_vague)) =
        (sums.split_at(by_own.len()), by_sums.split_at_mut(by_own.len()));
    let (given, wanted) =
        (fine.iter().zip(vague).zip(by_own), by_fine.iter_mut().zip(by_vague).zip(by_shift));
    vectorised(
        #[inline(always)]
        || {
            for (((f, v), by_own), ((by_fine, by_vague), by_shift)) in given.zip(wanted) {
                let (above, below) = (by_own / (f + v), by_own / (f + odds * v));
                *by_fine += above - below;
                *by_vague += above - odds * below;
                *by_shift -= odds * v * below;
            }
        },
    );
}
