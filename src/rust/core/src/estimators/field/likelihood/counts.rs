//! The events on the grid, and their likelihood.
//!
//! With intensity exp(η) on each pixel, an exact event contributes η at its pixel, and a snapped one
//! the log of the intensity summed over its cell. The sum over the window is taken off.
//!
//! If the chance p of being snapped is modelled, snapped events have the intensity times p, and the
//! others the intensity times 1 - p. Otherwise p may be anything that is constant in each cell.
//!
//! The overall [`Level`] has a flat prior, and so can be integrated out.

use super::events::{Level, Snapped, events_in};
use super::rates::{FINE, Layers, Rates, VAGUE};
use super::regions::{Shares, main_cells, overall, regions_of};
use super::strata::Stratified;
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::{Cover, CoverMatrix};
use crate::estimators::field::ground::grid::Grid;
use crate::numeric::simd::single::{BLOCK, blocks, blocks_mut, dot, each, exp, vectorised, zeros};
use crate::procedures::snapping::Recorded;

/// Each vector is on the whole grid.
pub(crate) struct Counts {
    /// The events that are known to their pixel, in all and of each kind.
    pub exact: Vec<f32>,
    placed: [Vec<f32>; 2],
    /// The share of each pixel that is in the window, times its baseline.
    pub exposures: Vec<f32>,
    /// The same for each kind of event. They differ where only one kind was held out.
    of_kinds: [Vec<f32>; 2],
    pub snapped: Vec<Snapped>,
    pub total: f64,
    pub level: Level,
    /// The blocks of pixels that meet the window. Work on the pixels skips the others.
    pub active: Vec<usize>,
    /// If the precision is modelled, the pixels of each cell that has an effect on it.
    pub cells: Vec<Cover>,
    /// The events of each stratum, if there are any. The rest then has all of them together.
    pub strata: Option<Stratified>,
    has_precision: bool,
    regions: [CoverMatrix; 2],
}

impl Counts {
    /// `kept` are the shares of the events that were not held out, if any were.
    pub fn new(
        recorded: &Recorded,
        grid: Grid,
        surface: &mut Surface,
        level: Level,
        kept: Option<&Shares>,
    ) -> Self {
        let mut kept = kept.cloned().unwrap_or([(); 2].map(|()| vec![1.0; grid.frame.count()]));
        let (regions, mut vague) = (regions_of(recorded, surface, &mut kept), 0.0);
        for (region, group) in regions.iter().zip(&recorded.groups) {
            vague += if region.kind == VAGUE { group.count } else { 0.0 };
        }
        let masses = grid.pad(surface.shares.iter().zip(&surface.means).map(|(a, b)| a * b));
        let is_active = |&block: &usize| blocks(&masses)[block].iter().any(|&x| x > 0.0);
        let exposed =
            |kept: &[f64]| masses.iter().zip(grid.pad(kept.to_vec())).map(|(a, b)| a * b).collect();
        let has_precision = !surface.baseline.precision.is_empty();
        let all = events_in(&regions, recorded.groups.iter().map(|group| group.count), grid);
        let free = regions.iter().filter(|region| region.free > 0.0).zip(&all.snapped);
        let snapped = Vec::from_iter(free.map(|(region, &(_, events))| Snapped {
            cover: grid.placed(&region.cover),
            events,
            kind: region.kind,
        }));
        let covers = |kind: usize| of_kind(&snapped, kind).map(|region| &region.cover);
        let placed = all.placed.map(|cover| {
            let mut counts = vec![0.0; masses.len()];
            cover.into_iter().for_each(|(pixel, count)| counts[pixel as usize] = count);
            counts
        });
        let cells = if has_precision { main_cells(recorded, grid.frame) } else { Vec::new() };
        let mut counts = Self {
            exact: placed[FINE].iter().zip(&placed[VAGUE]).map(|(a, b)| a + b).collect(),
            placed,
            exposures: exposed(&overall(&kept, vague / recorded.pattern().event_count() as f64)),
            of_kinds: kept.each_ref().map(|kept| exposed(kept)),
            active: (0..masses.len() / BLOCK).filter(is_active).collect(),
            regions: [FINE, VAGUE].map(|kind| CoverMatrix::new(covers(kind))),
            total: all.total,
            level,
            cells: cells.iter().map(|cell| grid.placed(cell)).collect(),
            strata: None,
            has_precision,
            snapped,
        };
        if !surface.baseline.strata.labels.is_empty() {
            let grounds: &[&[f32]] = match has_precision {
                true => &[&counts.of_kinds[FINE], &counts.of_kinds[VAGUE], &masses, &masses],
                false => &[&counts.exposures],
            };
            let spread = counts.spread_events();
            counts.strata = Some(Stratified::new(recorded, &regions, spread, grounds, surface));
        }
        counts
    }

    /// The events of each pixel, were those of a region spread over it as the baseline is.
    pub fn spread_events(&self) -> Vec<f32> {
        let mut spread = self.exact.clone();
        for Snapped { cover, events, .. } in &self.snapped {
            let total: f32 = cover.iter().map(|part| part.1).sum();
            cover.iter().for_each(|&(pixel, mass)| spread[pixel as usize] += events * mass / total);
        }
        spread
    }

    /// For what is only in a model with strata.
    pub fn stratified(&self) -> &Stratified {
        self.strata.as_ref().expect("the events are in strata")
    }

    /// Zeros, in each layer that the likelihood needs.
    pub fn layers(&self) -> Layers {
        let own = self.strata.as_ref().map_or(0, |it| it.each.len() * it.tiles.stride());
        let count = self.exact.len();
        let [logits, own_logits] =
            [count, own].map(|it| zeros(it * usize::from(self.has_precision)));
        Layers { eta: zeros(count), logits, own: zeros(own), own_logits }
    }

    /// Leaves only what is known in the layers that terms add to. The spectral term overwrites η.
    pub fn reset(&self, Layers { logits, own, own_logits, .. }: &mut Layers) {
        [logits, own_logits].into_iter().for_each(|layer| layer.fill(0.0));
        match self.strata.as_ref().and_then(|strata| strata.offsets.as_ref()) {
            Some(offsets) => own.copy_from_slice(offsets),
            None => own.fill(0.0),
        }
    }

    /// Works out the rest of the `rates` from their layers.
    pub fn complete(&self, rates: &mut Rates) {
        self.exponentiate(&rates.layers.eta, &mut rates.intensities);
        if self.has_precision {
            self.thin(rates);
        }
        self.strata.iter().for_each(|strata| strata.complete(rates));
    }

    fn thin(&self, rates: &mut Rates) {
        let [logits, intensities] = [&rates.layers.logits[..], &rates.intensities].map(blocks);
        let [fine, vague] = rates.chances.each_mut().map(|chances| blocks_mut(chances));
        let [of_fine, of_vague] = rates.thinned.each_mut().map(|thinned| blocks_mut(thinned));
        vectorised(
            #[inline(always)]
            || {
                for &k in &self.active {
                    let (logit, intensity) = (logits[k], intensities[k]);
                    let odds = each(|lane| exp(logit[lane].min(80.0)));
                    let not = each(|lane| 1.0 / (1.0 + odds[lane]));
                    let chance = each(|lane| odds[lane] * not[lane]);
                    (fine[k], vague[k]) = (not, chance);
                    of_fine[k] = each(|lane| not[lane] * intensity[lane]);
                    of_vague[k] = each(|lane| chance[lane] * intensity[lane]);
                }
            },
        );
    }

    /// Sets `intensities` to exp(η).
    pub fn exponentiate(&self, eta: &[f32], intensities: &mut [f32]) {
        let (eta, intensities) = (blocks(eta), blocks_mut(intensities));
        vectorised(
            #[inline(always)]
            || {
                for &k in &self.active {
                    intensities[k] = each(|lane| exp(eta[k][lane]));
                }
            },
        )
    }

    /// The events that are expected in the window.
    pub fn expected(&self, rates: &Rates) -> f64 {
        match self.has_precision {
            true => self.of_kinds.iter().zip(&rates.thinned).map(|(a, b)| dot(a, b)).sum(),
            false => dot(&self.exposures, &rates.intensities),
        }
    }

    /// What the `rates` are to be multiplied by, to give the events that are expected.
    pub fn level_of(&self, rates: &Rates) -> f32 {
        match self.level {
            Level::Sampled => 1.0,
            Level::Integrated => (self.total / self.expected(rates)) as f32,
        }
    }

    /// The log-likelihood.
    pub fn value(&self, rates: &Rates) -> f64 {
        let log = |(count, value): (f32, f32)| f64::from(count) * f64::from(value).ln();
        let of_chances = |kind: usize| {
            let placed = self.placed[kind].iter().copied().zip(rates.chances[kind].iter().copied());
            placed.filter(|it| it.0 > 0.0).map(log).sum::<f64>()
        };
        let of_placed = dot(&self.exact, &rates.layers.eta) + of_chances(FINE) + of_chances(VAGUE);
        if let Some(strata) = &self.strata {
            return of_placed + strata.value(self.level, rates);
        }
        let of_regions = |kind: usize| {
            let events = of_kind(&self.snapped, kind).map(|region| region.events);
            events.zip(self.regions[kind].sums(rates.of_kind(kind))).map(log).sum::<f64>()
        };
        let expected = self.expected(rates);
        let of_window =
            if self.level == Level::Sampled { expected } else { self.total * expected.ln() };
        of_placed + of_regions(FINE) + of_regions(VAGUE) - of_window
    }

    /// Its gradient. In η that is each pixel's events, with a share of those in regions, less the
    /// events that are expected. In the logits it is that excess of the snapped ones, less their
    /// share of the excess of all.
    pub fn score(&self, rates: &Rates, by: &mut Layers) {
        by.eta.fill(0.0);
        by.logits.fill(0.0);
        if let Some(strata) = &self.strata {
            strata.score(self.level, rates, by);
            return self.finish_score(rates, 0.0, by);
        }
        for kind in [FINE, VAGUE] {
            let mut amounts = self.regions[kind].sums(rates.of_kind(kind));
            for (sum, region) in amounts.iter_mut().zip(of_kind(&self.snapped, kind)) {
                *sum = region.events / *sum;
            }
            self.regions[kind].spread(&amounts, by.of_kind(kind));
        }
        self.finish_score(rates, self.level_of(rates), by);
    }

    /// From the gradient in the intensity of each kind. It adds the placed events, and takes off
    /// those that are expected at this `level`.
    fn finish_score(&self, rates: &Rates, level: f32, by: &mut Layers) {
        let [exact, exposures, intensities] =
            [&self.exact[..], &self.exposures, &rates.intensities].map(blocks);
        let [by_eta, by_logits] = [&mut by.eta[..], &mut by.logits].map(blocks_mut);
        if !self.has_precision {
            return vectorised(
                #[inline(always)]
                || {
                    for &k in &self.active {
                        by_eta[k] = each(|lane| {
                            let excess = by_eta[k][lane] - level * exposures[k][lane];
                            exact[k][lane] + excess * intensities[k][lane]
                        });
                    }
                },
            );
        }
        let [placed, exposures] =
            [&self.placed, &self.of_kinds].map(|pair| pair.each_ref().map(|it| blocks(it)));
        let [chances, thinned] =
            [&rates.chances, &rates.thinned].map(|pair| pair.each_ref().map(|it| blocks(it)));
        vectorised(
            #[inline(always)]
            || {
                for &k in &self.active {
                    let (own, rate, share) = (placed[FINE][k], thinned[FINE][k], by_eta[k]);
                    let lost = each(|lane| level * exposures[FINE][k][lane]);
                    let fine = each(|lane| own[lane] + rate[lane] * (share[lane] - lost[lane]));
                    let (own, rate, share) = (placed[VAGUE][k], thinned[VAGUE][k], by_logits[k]);
                    let lost = each(|lane| level * exposures[VAGUE][k][lane]);
                    let vague = each(|lane| own[lane] + rate[lane] * (share[lane] - lost[lane]));
                    let (not, chance) = (chances[FINE][k], chances[VAGUE][k]);
                    by_eta[k] = each(|lane| fine[lane] + vague[lane]);
                    by_logits[k] = each(|lane| vague[lane] * not[lane] - fine[lane] * chance[lane]);
                }
            },
        );
    }
}

fn of_kind(regions: &[Snapped], kind: usize) -> impl Iterator<Item = &Snapped> {
    regions.iter().filter(move |region| region.kind == kind)
}
