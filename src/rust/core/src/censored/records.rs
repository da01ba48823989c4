//! What was recorded of each group of events, and the pairs that they form.

use super::layout::{Layout, Record};
use crate::cancel::checkpoint;
use crate::pairs::{Neighbours, PointGrid};
use crate::parallel::sum_vectors;
use crate::snapping::{Group, Region};
use crate::{Error, Point, Raster, Recorded, Result};

pub(super) struct Records<'a> {
    pub recorded: &'a Recorded,
    pub intensity: &'a Raster,
    pub layout: Layout,
    /// For each group.
    pub of_groups: Vec<Record>,
    pub weights: Vec<f64>,
    mean_intensity: f64,
}

impl<'a> Records<'a> {
    pub fn new(recorded: &'a Recorded, intensity: &'a Raster, rmax: f64) -> Result<Self> {
        let record = |group: &Group| match (group.region, recorded.cells(group.class)) {
            (Region::Cell(cell), Some(cells)) => {
                Record { class: group.class, centre: cells.centre(cell), area: cells.area(cell) }
            }
            _ => Record { class: group.class, centre: group.recorded, area: 0.0 },
        };
        let of_groups: Vec<Record> = recorded.groups.iter().map(record).collect();
        let at_events = recorded
            .groups
            .iter()
            .map(|group| group.count * intensity.at(group.recorded))
            .sum::<f64>();
        if at_events <= 0.0 {
            return Err(Error::new("lambda", "The intensity is zero at the events."));
        }
        let mean_intensity = at_events / recorded.pattern().event_count() as f64;
        let mut records = Self {
            recorded,
            intensity,
            layout: Layout::new(recorded, rmax),
            of_groups,
            weights: Vec::new(),
            mean_intensity,
        };
        records.weights =
            records.of_groups.iter().map(|record| records.weight(record.centre)).collect();
        Ok(records)
    }

    /// The reciprocal intensity, as in the inhomogeneous K, but capped so that a few events in
    /// empty country cannot decide the fit.
    #[inline]
    pub fn weight(&self, centre: Point) -> f64 {
        if self.intensity.is_constant() {
            return 1.0;
        }
        1.0 / (self.intensity.at(centre) / self.mean_intensity).max(0.02)
    }

    /// The mean weight of a close pair, itself weighted. An event of weight w has neighbours of
    /// that weight, in number proportional to 1 / w.
    pub fn pair_weight(&self) -> f64 {
        let moment = |power: i32| -> f64 {
            let groups = self.recorded.groups.iter().zip(&self.weights);
            groups.map(|(group, weight)| group.count * weight.powi(power)).sum()
        };
        moment(3) / moment(1)
    }

    /// How far an event can be from the centre that stands for it.
    pub fn largest_offset(&self) -> f64 {
        (0..self.layout.radii.len())
            .map(|class| {
                self.recorded
                    .cells(class)
                    .map_or(self.layout.radii[class], |cells| cells.largest_offset())
            })
            .fold(0.0, f64::max)
    }

    /// The weighted count of ordered pairs in each bin.
    pub fn observed(&self, rmax: f64) -> Vec<f64> {
        let centres: Vec<Point> = self.of_groups.iter().map(|record| record.centre).collect();
        let grid = PointGrid::new(&centres, rmax);
        let member = |index: usize| {
            (self.of_groups[index], self.recorded.groups[index].count, self.weights[index])
        };
        let members: Vec<_> = grid.original_indices().map(member).collect();
        sum_vectors(0..members.len(), 256, &|range| {
            let (mut sums, mut later) = (vec![0.0; self.layout.bin_count()], Neighbours::default());
            for position in range {
                checkpoint();
                let (record, count, weight) = members[position];
                let mut add = |other: &Record, pairs: f64| {
                    self.layout.bin(&record, other).into_iter().for_each(|bin| sums[bin] += pairs)
                };
                add(&record, count * (count - 1.0) * weight * weight);
                grid.find_later(position, &mut later);
                later.positions().for_each(|j| {
                    add(&members[j].0, 2.0 * count * weight * members[j].1 * members[j].2)
                });
            }
            sums
        })
    }
}
