//! Drawing events from a fitted field: new ones, or true places for those that were snapped.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::Rng;
use rand_distr::Poisson;

use super::choice::Parts;
use super::ground::pieces::Pieces;
use super::likelihood::regions::region_of;
use super::model::parameters::Parameter;
use super::refined::{Patch, Refined};
use super::vagueness::Vagueness;
use crate::geometry::{Point, Window};
use crate::numeric::random::{Random, Seed, running_totals};
use crate::procedures::simulation::{Realisation, Simulator};
use crate::procedures::snapping::{Group, Recorded};
use crate::runtime::error::Result;
use crate::runtime::parallel::{map_tasks, map_with};

impl Refined {
    /// For each of `draws`, a place for every event: in its region, with that map's intensity and
    /// the odds of its class.
    pub fn impute(&self, recorded: &Recorded, draws: &[usize], seed: Seed) -> Vec<Vec<Point>> {
        let (radii, means) = (recorded.radii(), self.maps.means());
        let patches = map_with(&recorded.groups, |(): &mut (), group| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            self.patches(recorded.pattern().window(), bounds, &holds)
        });
        let classes = (0..radii.len())
            .map(|k| Vagueness::new(recorded, k, &self.maps, &means, self.variance));
        let classes = Vec::from_iter(classes);
        map_tasks(&Vec::from_iter(draws.iter().enumerate()), |&(index, &draw)| {
            let mut rng = seed.child(index as u64).rng();
            let odds = Vec::from_iter(classes.iter().map(|class| class.draw(&mut rng)));
            let totals = |(patches, group): (&Vec<Patch>, &Group)| {
                running_totals(patches.iter().map(|patch| {
                    odds[group.class].at(patch.part.middle(), means[patch.row])
                        * self.expected(patch, draw)
                }))
            };
            let totals = Vec::from_iter(patches.iter().zip(&recorded.groups).map(totals));
            let mut place = |group: usize| {
                let (_, holds) = region_of(recorded, &recorded.groups[group], &radii);
                self.place(&patches[group], &totals[group], &holds, &mut rng)
            };
            let events = recorded.pattern().events().into_iter().zip(&recorded.group_of_event);
            events
                .map(|(as_recorded, &group)| place(group as usize).unwrap_or(as_recorded))
                .collect()
        })
    }
}

/// Poisson patterns on a fit's pixels.
pub struct FieldSimulator {
    window: Arc<Window>,
    refined: Refined,
    /// Those of the whole window.
    patches: Vec<Patch>,
    new_fields: Option<NewFields>,
}

/// Fields that share only the baseline and the parameters with a fit.
pub struct NewFields {
    /// For each pixel inside. Every intensity is scaled to its integral.
    pub baseline: Vec<f64>,
    /// By name, as many draws of each parameter. Each field has one draw, and the parts that it
    /// names.
    pub parameters: BTreeMap<String, Vec<f64>>,
}

impl NewFields {
    /// A log intensity on the whole grid, from those of the `parts` that the parameters name.
    pub(super) fn draw(&self, parts: &Parts, pieces: &Pieces, rng: &mut Random) -> Vec<f32> {
        let (grid, count) = (pieces.grid(), self.parameters.values().map(Vec::len).min());
        let (draw, mut field) =
            (rng.random_range(0..count.unwrap_or(1)), vec![0.0; grid.whole.count()]);
        let value = |parameter: &Parameter| {
            Some(self.parameters.get(&parameter.name)?[draw] / parameter.unit(grid.side()))
        };
        for part in &parts.candidates {
            let parameters = part.parameters();
            let values = parameters.iter().map(|it| Some((&it.name[..], value(it)?)));
            if let Some(values) = values.collect() {
                part.draw(&values, pieces, rng, &mut field);
            }
        }
        field
    }
}

impl FieldSimulator {
    /// Each pattern has the intensity of one of the maps, unless there are `new_fields`.
    pub fn new(window: Arc<Window>, refined: Refined, new_fields: Option<NewFields>) -> Self {
        let patches = refined.patches(&window, window.bounds(), &|_| true);
        Self { window, refined, patches, new_fields }
    }

    /// The expected events of each patch.
    fn new_map(&self, fields: &NewFields, rng: &mut Random) -> Vec<f64> {
        let maps = &self.refined.maps;
        let pieces = &maps.detail.pieces;
        let (grid, field) = (pieces.grid(), fields.draw(&Parts::default(), pieces, rng));
        let baseline = |patch: &Patch| patch.part.weight * fields.baseline[patch.row];
        let expected = Vec::from_iter(self.patches.iter().map(|patch| {
            baseline(patch) * f64::from(field[grid.place(maps.inside[patch.row])]).exp()
        }));
        let level = self.patches.iter().map(baseline).sum::<f64>() / expected.iter().sum::<f64>();
        expected.into_iter().map(|events| level * events).collect()
    }
}

impl Simulator for FieldSimulator {
    fn simulate(&self, seed: Seed) -> Result<Realisation> {
        let (refined, mut rng) = (&self.refined, seed.rng());
        let totals = match &self.new_fields {
            Some(fields) => running_totals(self.new_map(fields, &mut rng).into_iter()),
            None => {
                let draw = rng.random_range(0..refined.maps.count());
                running_totals(self.patches.iter().map(|patch| refined.expected(patch, draw)))
            }
        };
        let count = Poisson::new(totals.last().copied().unwrap_or(0.0))
            .map_or(0.0, |counts| rng.sample(counts));
        let event =
            |_| refined.place(&self.patches, &totals, &|p| self.window.contains(p), &mut rng);
        Ok(Realisation { events: (0..count as usize).filter_map(event).collect(), field: None })
    }
}
