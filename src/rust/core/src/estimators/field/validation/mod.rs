//! Fitting a field again with some events held out, to see how well it predicts them.
//!
//! Every fold has the pixels, the parts and the priors of the whole.

mod score;
mod units;

use rand::seq::SliceRandom;

pub use units::Units;

use super::LatentField;
use super::likelihood::rates::{FINE, VAGUE};
use super::likelihood::regions::overall;
use super::maps::Summary;
use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_tasks;
use score::Scorer;
use units::Holdings;

/// How the events are divided.
#[derive(Debug, Clone)]
pub struct Folds {
    /// At least 2.
    pub count: usize,
    /// What is held out together. Without any, single events are, at random.
    pub units: Option<Units>,
    /// It decides the folds, so fits with the same one can be compared.
    pub seed: Seed,
}

/// What was predicted for each event and unit while it was held out.
#[derive(Debug, Clone, Default)]
pub struct HeldOut {
    /// For each event: its fold, unless it is never held out, and its score or NaN.
    pub folds: Vec<Option<usize>>,
    /// See `folds`.
    pub scores: Vec<f64>,
    /// For each unit, its events.
    pub observed: Vec<f64>,
    /// And those that each map expects; none if it has no ground.
    pub expected: Vec<Vec<f64>>,
}

impl LatentField {
    /// `scored` has the events of `recorded`, with the regions over which they are scored.
    pub fn hold_out(
        &self,
        recorded: &Recorded,
        scored: &Recorded,
        folds: &Folds,
    ) -> Result<HeldOut> {
        let model = self.settle(recorded, folds.count.min(rayon::current_num_threads()))?;
        let (pixels, events) = (self.baseline.pieces.pixels, recorded.pattern().event_count());
        let mut result = HeldOut { scores: vec![f64::NAN; events], ..HeldOut::default() };
        let (mut holdings, mut of_units) = (Holdings::none(recorded, pixels.count()), Vec::new());
        if let Some(units) = &folds.units {
            holdings = units.holdings(recorded, &self.baseline.at(Vec::new()));
            of_units = units.deal(folds.count, folds.seed);
            (result.observed, result.expected) =
                (vec![0.0; units.count()], vec![Vec::new(); units.count()]);
            for unit in recorded.group_of_event.iter().map(|&k| holdings.of_groups[k as usize]) {
                unit.into_iter().for_each(|unit| result.observed[unit] += 1.0);
                result.folds.push(unit.map(|unit| of_units[unit]));
            }
        } else {
            result.folds.extend((0..events).map(|event| Some(event % folds.count)));
            result.folds.shuffle(&mut folds.seed.rng());
        }
        let is_used = Vec::from_iter(recorded.classes().map(|class| !holdings.is_left_out[class]));
        let scorer = Scorer::new(scored, &self.baseline.pieces);

        let types = recorded.pattern().marks().types.as_ref();
        let stratum_of = |event: usize| types.map_or(0, |types| types[event]);

        let outcomes = map_tasks(&Vec::from_iter(0..folds.count), |&fold| {
            let training =
                recorded.select(&|event| is_used[event] && result.folds[event] != Some(fold));
            if training.pattern().event_count() < 2 {
                return Err(too_few());
            }
            let own = |kind: usize, pixel: usize| {
                holdings.of_pixels[kind][pixel].iter().filter(|it| of_units[it.0] == fold)
            };
            let held = [FINE, VAGUE].map(|kind| {
                let share = |pixel: usize| own(kind, pixel).map(|it| f64::from(it.1)).sum();
                Vec::from_iter((0..pixels.count()).map(share))
            });
            // Rounding must not leave a trace of ground that is held out whole.
            let rest = |&held: &f64| if held > 0.9999 { 0.0 } else { 1.0 - held };
            let kept = held.each_ref().map(|held| held.iter().map(rest).collect());
            let (fit, surface) =
                self.fit_model(&model, &training, Some(&kept), folds.seed.child(fold as u64))?;
            let (summary, maps) = (&fit.summary, &fit.summary.maps);
            let held = overall(&held, holdings.snapped);
            let score = |own: &Summary| match folds.units {
                // Far from any event, a mean rests on a few huge draws.
                Some(_) => scorer.scores(own, &surface, &own.maps.quantiles(0.5), &held),
                None => scorer.scores(own, &surface, &own.mean, &kept[FINE]),
            };
            let scores: Vec<Vec<f64>> = match fit.composition.strata.len() {
                0 => vec![score(summary)],
                count => {
                    (0..count).map(|k| score(&fit.composition.part_of(summary, &[k]))).collect()
                }
            };
            let mut expected = vec![Vec::new(); of_units.len()];
            for (row, &pixel) in maps.inside.iter().enumerate() {
                let snapped = maps.chances.get(row).copied().unwrap_or(holdings.snapped);
                let of_kind = |kind: usize, chance: f64| {
                    own(kind, pixel).map(move |&(unit, share)| (unit, chance * f64::from(share)))
                };
                for (unit, share) in of_kind(FINE, 1.0 - snapped).chain(of_kind(VAGUE, snapped)) {
                    expected[unit].resize(maps.count(), 0.0);
                    for (sum, intensity) in expected[unit].iter_mut().zip(maps.draws_at(row)) {
                        *sum += share * summary.areas[row] * intensity;
                    }
                }
            }
            Ok((scores, expected))
        });
        for (fold, outcome) in outcomes.into_iter().enumerate() {
            let (scores, expected) = outcome?;
            for event in (0..events).filter(|&event| result.folds[event] == Some(fold)) {
                result.scores[event] =
                    scores[stratum_of(event)][scored.group_of_event[event] as usize];
            }
            result.expected.iter_mut().zip(expected).for_each(|(all, own)| all.extend(own));
        }
        Ok(result)
    }
}

fn too_few() -> Error {
    Error::new(
        "folds",
        "One fold holds nearly all of the events, which leaves none to fit. Hold out smaller blocks, \
         of `regions` that are no smaller than the events' own cells.",
    )
}
