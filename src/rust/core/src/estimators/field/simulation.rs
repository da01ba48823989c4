//! Drawing events from a fitted field: new ones, or true places for those that were snapped.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::Rng;
use rand_distr::Poisson;

use super::choice::Parts;
use super::ground::detail::Part;
use super::ground::pieces::Pieces;
use super::likelihood::regions::region_of;
use super::maps::Maps;
use super::model::parameters::Parameter;
use crate::geometry::{Point, Window};
use crate::numeric::random::{Random, Seed, choose, running_totals};
use crate::procedures::simulation::{Realisation, Simulator};
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::parallel::{map_tasks, map_with};

impl Maps {
    /// For each of `draws`, a place for every event: in its region, with that map's intensity.
    pub fn impute(&self, recorded: &Recorded, draws: &[usize], seed: Seed) -> Vec<Vec<Point>> {
        let radii = recorded.radii();
        let parts = map_with(&recorded.groups, |(): &mut (), group| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            self.parts(recorded.pattern().window(), bounds, &holds)
        });
        map_tasks(&Vec::from_iter(draws.iter().enumerate()), |&(index, &draw)| {
            let mut rng = seed.child(index as u64).rng();
            let totals = |parts: &Vec<(usize, Part)>| {
                running_totals(
                    parts.iter().map(|(row, part)| part.weight * self.intensity(*row, draw)),
                )
            };
            let totals: Vec<Vec<f64>> = parts.iter().map(totals).collect();
            let mut place = |group: usize| {
                let (_, part) = &parts[group][choose(&totals[group], &mut rng)?];
                self.detail.place_in(
                    part,
                    &region_of(recorded, &recorded.groups[group], &radii).1,
                    &mut rng,
                )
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
    maps: Maps,
    /// Those of the whole window.
    parts: Vec<(usize, Part)>,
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
    /// Each pattern has the intensity of one of the `maps`, unless there are `new_fields`.
    pub fn new(window: Arc<Window>, maps: Maps, new_fields: Option<NewFields>) -> Self {
        Self { parts: maps.parts(&window, window.bounds(), &|_| true), window, maps, new_fields }
    }

    fn new_intensities(&self, fields: &NewFields, rng: &mut Random) -> Vec<f64> {
        let pieces = &self.maps.detail.pieces;
        let (grid, field) = (pieces.grid(), fields.draw(&Parts::default(), pieces, rng));
        let intensity = |(&pixel, baseline): (&usize, &f64)| {
            baseline * f64::from(field[grid.place(pixel)]).exp()
        };
        let intensities =
            Vec::from_iter(self.maps.inside.iter().zip(&fields.baseline).map(intensity));
        let integral = |values: &[f64]| {
            self.parts.iter().map(|(row, part)| part.weight * values[*row]).sum::<f64>()
        };
        let level = integral(&fields.baseline) / integral(&intensities);
        intensities.into_iter().map(|intensity| level * intensity).collect()
    }
}

impl Simulator for FieldSimulator {
    fn simulate(&self, seed: Seed) -> Result<Realisation> {
        let (maps, mut rng) = (&self.maps, seed.rng());
        let intensities = match &self.new_fields {
            Some(fields) => self.new_intensities(fields, &mut rng),
            None => {
                let draw = rng.random_range(0..maps.count());
                (0..maps.inside.len()).map(|row| maps.intensity(row, draw)).collect()
            }
        };
        let totals =
            running_totals(self.parts.iter().map(|(row, part)| part.weight * intensities[*row]));
        let count = Poisson::new(totals.last().copied().unwrap_or(0.0))
            .map_or(0.0, |counts| rng.sample(counts));
        let event = |_| {
            let (_, part) = &self.parts[choose(&totals, &mut rng)?];
            maps.detail.place_in(part, &|p| self.window.contains(p), &mut rng)
        };
        Ok(Realisation { events: (0..count as usize).filter_map(event).collect(), field: None })
    }
}
