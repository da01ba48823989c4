//! How the expected pairs in each bin depend on the pair correlation.
//!
//! Given an event, another lies at offset s with intensity λ g(|s|). So the expected count is
//! an integral over where the first event really was, over s, and over the second event's class.
//! It is computed ring by ring in |s|, with quasi-random points that are the same every time.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;

use super::layout::Record;
use super::records::Records;
use crate::cancel::checkpoint;
use crate::parallel::sum_vectors;
use crate::random::evenly_spread;
use crate::snapping::{Group, Region, local_shares};
use crate::{Point, Raster};

/// First events that are drawn for the integral, for up to 1,000 events. It grows as the root
/// of their number, which keeps its error below that of the counts.
const DRAWS: f64 = 2048.0;

impl Records<'_> {
    /// A row for each bin: the integral over each ring, and last the number of hits.
    pub fn expected(&self, edges: &[f64]) -> Array2<f64> {
        let groups = &self.recorded.groups;
        let n = self.recorded.pattern().event_count() as f64;
        let shares = local_shares(self.recorded);
        let levels = self.levels(&shares);
        let mut running = 0.0;
        let cumulative: Vec<f64> = groups
            .iter()
            .zip(&self.weights)
            .map(|(group, weight)| {
                running += group.count * weight;
                running
            })
            .collect();
        let draws = (DRAWS * (n / 1000.0).sqrt().clamp(1.0, 32.0)) as usize;
        let per_draw = running / draws as f64;

        let width = edges.len();
        let sums = sum_vectors(0..draws, draws.div_ceil(2), &|range| {
            let mut sums = vec![0.0; self.layout.bin_count() * width];
            for draw in range {
                checkpoint();
                let group = cumulative
                    .partition_point(|&sum| sum < (draw as f64 + 0.5) * per_draw)
                    .min(groups.len() - 1);
                let (first, origin) =
                    (&self.of_groups[group], self.true_place(&groups[group], draw));
                let sequence = |step: f64| (draw as f64 * step).fract();
                let (mut heading, mut depth) =
                    (unit(sequence(0.618_033_988_749_895)), sequence(0.414_213_562_373_095));
                for (ring, edge) in edges.windows(2).enumerate() {
                    let span = edge[1] * edge[1] - edge[0] * edge[0];
                    let place = origin + heading * (edge[0] * edge[0] + depth * span).sqrt();
                    // The golden angle, and an unrelated step across the ring.
                    heading = Point::new(
                        heading.dot(Point::new(-0.737_368_878_078_32, -0.675_490_294_261_524)),
                        heading.dot(Point::new(0.675_490_294_261_524, -0.737_368_878_078_32)),
                    );
                    depth = if depth < 0.267_949 { depth + 0.732_051 } else { depth - 0.267_949 };
                    if !self.recorded.pattern().window().contains(place) {
                        continue;
                    }
                    let mass = per_draw * PI * span * self.intensity.at(place);
                    for (class, level) in
                        levels.iter().enumerate().filter(|(_, level)| **level > 0.0)
                    {
                        let Some(second) = self.record_of(place, class, draw * (ring + 2)) else {
                            continue;
                        };
                        if let Some(bin) = self.layout.bin(first, &second) {
                            let value =
                                mass * level * shares[class].at(place) * self.weight(second.centre);
                            sums[bin * width + ring] += value;
                            sums[bin * width + width - 1] += f64::from(value > 0.0);
                        }
                    }
                }
            }
            sums
        });
        Array2::from_shape_vec((self.layout.bin_count(), width), sums).expect("a row for each bin")
    }

    /// For each class, the factor that makes the intensity predict its events' total weight.
    fn levels(&self, shares: &[Raster]) -> Vec<f64> {
        let window = self.recorded.pattern().window();
        let is_flat = self.intensity.is_constant() && shares[0].is_constant();
        let trials = (0..).map(|index| window.bounds().at(evenly_spread(index)));
        let places: Vec<Point> = trials
            .take(1 << 22)
            .inspect(|_| checkpoint())
            .filter(|&p| window.contains(p))
            .take(if is_flat { 1 } else { 8192 })
            .collect();
        let level = |(class, share): (usize, &Raster)| {
            let members = self
                .recorded
                .groups
                .iter()
                .zip(&self.weights)
                .filter(|(group, _)| group.class == class);
            let observed: f64 = members.map(|(group, weight)| group.count * weight).sum();
            let density = |&p: &Point| {
                let weight = if is_flat {
                    Some(1.0)
                } else {
                    self.record_of(p, class, 0).map(|record| self.weight(record.centre))
                };
                self.intensity.at(p) * share.at(p) * weight.unwrap_or(0.0)
            };
            let predicted =
                window.area() * places.iter().map(density).sum::<f64>() / places.len() as f64;
            if observed > 0.0 && predicted > 0.0 { observed / predicted } else { 0.0 }
        };
        shares.iter().enumerate().map(level).collect()
    }

    /// A place at which one of the group's events may have happened, drawn by the intensity.
    fn true_place(&self, group: &Group, draw: usize) -> Point {
        const CANDIDATES: usize = 4;
        let window = self.recorded.pattern().window();
        let (Region::Cell(cell), Some(cells)) = (group.region, self.recorded.cells(group.class))
        else {
            let place = group.recorded + in_disc(self.layout.radii[group.class], draw);
            return if window.contains(place) { place } else { group.recorded };
        };
        let area = cells.bounds(cell).intersection(window.bounds());
        let trials = (0..200).map(|attempt| area.at(evenly_spread(draw + attempt * 7919)));
        let wanted = if self.intensity.is_constant() { 1 } else { CANDIDATES };
        let (mut chosen, mut total) = (group.recorded, 0.0);
        for (k, p) in trials.filter(|&p| cells.holds(cell, window, p)).take(wanted).enumerate() {
            total += self.intensity.at(p);
            if (draw as f64 * (3.0 + 4.0 * k as f64).sqrt()).fract() * total < self.intensity.at(p)
            {
                chosen = p;
            }
        }
        chosen
    }

    /// What would be recorded of an event of this class at `place`.
    #[inline(always)]
    fn record_of(&self, place: Point, class: usize, draw: usize) -> Option<Record> {
        Some(match self.recorded.cells(class) {
            Some(cells) => {
                let cell = cells.locate(place)?;
                Record { class, centre: cells.centre(cell), area: cells.area(cell) }
            }
            None => {
                Record { class, centre: place + in_disc(self.layout.radii[class], draw), area: 0.0 }
            }
        })
    }
}

fn unit(turns: f64) -> Point {
    let (sin, cos) = (TAU * turns).sin_cos();
    Point::new(cos, sin)
}

#[inline]
fn in_disc(radius: f64, index: usize) -> Point {
    if radius == 0.0 { Point::default() } else { in_unit_disc(index) * radius }
}

/// Inlined, its sine and cosine would be computed even for a radius of 0.
#[inline(never)]
fn in_unit_disc(index: usize) -> Point {
    let shares = evenly_spread(index);
    unit(shares.x) * shares.y.sqrt()
}
