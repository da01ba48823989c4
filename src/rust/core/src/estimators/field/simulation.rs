//! Drawing events from a fitted field: new ones, or true places for those that were snapped.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::Rng;
use rand_distr::Poisson;

use super::choice::Parts;
use super::ground::pieces::Pieces;
use super::likelihood::rates::Layer;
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
                        * self.maps.chance(patch.row, recorded.is_snapped(group.class))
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
    /// With the baseline of each pixel inside.
    new_fields: Option<(FieldDrawer, Vec<f64>)>,
    /// If the maps are those of a stratum. With one seed, all strata get the same shared field.
    stratum: Option<usize>,
}

/// Fields that share only the baseline and the parameters with a fit.
pub struct NewFields {
    /// For each pixel inside. Every intensity is scaled to its integral.
    pub baseline: Vec<f64>,
    /// By name, as many draws of each parameter. Each field has one draw, and the parts that it
    /// names.
    pub parameters: BTreeMap<String, Vec<f64>>,
}

/// Draws a log intensity on the whole grid. A second generator adds what a stratum has of its own.
pub(super) type FieldDrawer =
    Box<dyn Fn(&mut Random, Option<&mut Random>) -> Vec<f32> + Send + Sync>;

impl NewFields {
    /// From those of the `parts` that the parameters name.
    pub(super) fn drawer(&self, parts: &Parts, pieces: &Pieces) -> FieldDrawer {
        let (grid, count) = (pieces.grid(), self.parameters.values().map(Vec::len).min());
        let in_pixels = |parameter: Parameter| {
            let (draws, unit) =
                (self.parameters.get(&parameter.name)?, parameter.unit(grid.side()));
            Some((parameter.name, Vec::from_iter(draws.iter().map(|x| x / unit))))
        };
        let drawers = Vec::from_iter(parts.candidates.iter().filter_map(|part| {
            let draws: Vec<_> =
                part.parameters().into_iter().map(in_pixels).collect::<Option<_>>()?;
            Some((part.layer(), part.drawer(pieces)?, draws))
        }));
        Box::new(move |rng, mut own| {
            let (draw, mut field) =
                (rng.random_range(0..count.unwrap_or(1)), vec![0.0; grid.whole.count()]);
            for (layer, add, draws) in &drawers {
                let values = draws.iter().map(|(name, all)| (&name[..], all[draw])).collect();
                if let Some(rng) =
                    if *layer == Layer::Risk { Some(&mut *rng) } else { own.as_deref_mut() }
                {
                    add(&values, rng, &mut field);
                }
            }
            field
        })
    }
}

impl FieldSimulator {
    /// Each pattern has the intensity of one of the maps, unless there are `new_fields`.
    pub fn new(
        window: Arc<Window>,
        refined: Refined,
        new_fields: Option<NewFields>,
        stratum: Option<usize>,
    ) -> Self {
        let patches = refined.patches(&window, window.bounds(), &|_| true);
        let pieces = &refined.maps.detail.pieces;
        let new_fields = new_fields.map(|it| (it.drawer(&Parts::default(), pieces), it.baseline));
        Self { window, refined, patches, new_fields, stratum }
    }

    /// The expected events of each patch, under a `field` about a baseline with these `means`.
    fn new_map(&self, field: &[f32], means: &[f64]) -> Vec<f64> {
        let maps = &self.refined.maps;
        let grid = maps.detail.pieces.grid();
        let baseline = |patch: &Patch| patch.part.weight * means[patch.row];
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
        let mut own = self.stratum.map(|stratum| seed.child(stratum as u64).rng());
        let totals = match &self.new_fields {
            Some((draw, means)) => {
                running_totals(self.new_map(&draw(&mut rng, own.as_mut()), means).into_iter())
            }
            None => {
                let draw = rng.random_range(0..refined.maps.count());
                running_totals(self.patches.iter().map(|patch| refined.expected(patch, draw)))
            }
        };
        let mut rng = own.unwrap_or(rng);
        let count = Poisson::new(totals.last().copied().unwrap_or(0.0))
            .map_or(0.0, |counts| rng.sample(counts));
        let event =
            |_| refined.place(&self.patches, &totals, &|p| self.window.contains(p), &mut rng);
        Ok(Realisation { events: (0..count as usize).filter_map(event).collect(), field: None })
    }
}
