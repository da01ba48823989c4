//! Drawing events from a fitted field: new ones, or true places for those that were snapped.

use std::sync::Arc;

use rand::Rng;
use rand_distr::{Poisson, StandardNormal};

use super::covariance::{Covariance, LENGTHS, Parameters};
use super::cover::cover;
use super::grid::Grid;
use super::maps::Maps;
use super::regions::region_of;
use crate::geometry::{Point, Rect, Window, uniform_in};
use crate::numeric::random::{Random, Seed};
use crate::procedures::simulation::{Realisation, Simulator};
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;
use crate::runtime::parallel::{map_tasks, map_with};
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

fn running_totals(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |total: &mut f64, weight: f64| {
        *total += weight;
        Some(*total)
    };
    weights.scan(0.0, add).collect()
}

/// An index, in proportion to the weights that these are the running totals of.
fn choose(totals: &[f64], rng: &mut Random) -> Option<usize> {
    let level = rng.random::<f64>() * totals.last()?;
    Some(totals.partition_point(|&total| total < level))
}

impl Maps {
    /// A place in one pixel's `part` of a region, in proportion to the baseline.
    fn place_in(
        &self,
        part: Rect,
        holds: &dyn Fn(Point) -> bool,
        rng: &mut Random,
    ) -> Option<Point> {
        /// The part was found with far fewer points, so this many hardly ever miss it.
        const TRIES: usize = 2000;
        const CANDIDATES: usize = 32;
        stop_if_cancelled();
        let wanted = if self.detail.ratios.is_empty() { 1 } else { CANDIDATES };
        let places = Vec::from_iter(
            (0..TRIES).map(|_| uniform_in(part, rng)).filter(|&p| holds(p)).take(wanted),
        );
        choose(&running_totals(places.iter().map(|&p| self.detail.ratio_at(p))), rng)
            .map(|k| places[k])
    }

    /// For each of `draws`, a place for every event: in its region, with that map's intensity.
    pub fn impute(&self, recorded: &Recorded, draws: &[usize], seed: Seed) -> Vec<Vec<Point>> {
        let radii = recorded.radii();
        let covers = map_with(&recorded.groups, |(): &mut (), group| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            let weight = |p| if holds(p) { self.detail.ratio_at(p) } else { 0.0 };
            let by_row =
                |(pixel, share): (u32, f32)| Some((self.row_of(pixel as usize)?, f64::from(share)));
            cover(self.pixels(), bounds, &weight).into_iter().filter_map(by_row).collect::<Vec<_>>()
        });
        map_tasks(&Vec::from_iter(draws.iter().enumerate()), |&(index, &draw)| {
            let mut rng = seed.child(index as u64).rng();
            let totals = |cover: &Vec<(usize, f64)>| {
                running_totals(cover.iter().map(|&(row, share)| share * self.intensity(row, draw)))
            };
            let totals: Vec<Vec<f64>> = covers.iter().map(totals).collect();
            let mut place = |group: usize| {
                let row = covers[group][choose(&totals[group], &mut rng)?].0;
                let (bounds, holds) = region_of(recorded, &recorded.groups[group], &radii);
                self.place_in(
                    self.pixels().cell_at(self.inside[row]).intersection(bounds),
                    &holds,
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
    /// The window.
    pub window: Arc<Window>,
    /// Each pattern has the intensity of one of these, unless its field is new.
    pub maps: Maps,
    /// The area in the window of each pixel that is inside.
    pub areas: Vec<f64>,
    /// What new fields need, if they are wanted.
    pub new_fields: Option<NewFields>,
}

/// Fields that share only the baseline and the covariance with a fit.
pub struct NewFields {
    /// For each pixel inside. Every intensity is scaled to its integral.
    pub baseline: Vec<f64>,
    /// Each field has one of these draws of the covariance's parameters.
    pub parameters: Vec<Parameters>,
}

impl FieldSimulator {
    fn new_intensities(&self, fields: &NewFields, rng: &mut Random) -> Vec<f64> {
        let grid = Grid::around(self.maps.pixels());
        let mut parameters = fields.parameters[rng.random_range(0..fields.parameters.len())];
        LENGTHS.into_iter().for_each(|k| parameters[k] /= grid.side());
        let mut waves = Covariance::new(grid.whole).at(parameters).totals();
        waves.iter_mut().for_each(|x| *x = x.sqrt() * rng.sample::<f32, _>(StandardNormal));
        let mut field = vec![0.0; waves.len()];
        CosineBasis::new(grid.whole.columns, grid.whole.rows).synthesise(
            &waves,
            &mut field,
            &mut CosineScratch::default(),
        );
        let intensity = |(&pixel, baseline): (&usize, &f64)| {
            let nugget = parameters[4].sqrt() * rng.sample::<f64, _>(StandardNormal);
            baseline * (f64::from(field[grid.place(pixel)]) + nugget).exp()
        };
        let intensities =
            Vec::from_iter(self.maps.inside.iter().zip(&fields.baseline).map(intensity));
        let integral =
            |values: &[f64]| values.iter().zip(&self.areas).map(|(x, area)| x * area).sum::<f64>();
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
        let totals = running_totals(intensities.iter().zip(&self.areas).map(|(x, area)| x * area));
        let count = Poisson::new(totals[totals.len() - 1]).map_or(0.0, |counts| rng.sample(counts));
        let event = |_| {
            let pixel = maps.pixels().cell_at(maps.inside[choose(&totals, &mut rng)?]);
            maps.place_in(
                pixel.intersection(self.window.bounds()),
                &|p| self.window.contains(p),
                &mut rng,
            )
        };
        Ok(Realisation { events: (0..count as usize).filter_map(event).collect(), field: None })
    }
}
