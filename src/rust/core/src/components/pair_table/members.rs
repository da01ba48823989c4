//! What was recorded of each group of events, and the pairs that they form.

use super::layout::{Layout, Member};
use crate::data::raster::Raster;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::procedures::snapping::{Group, Recorded};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::sum_vectors;

/// In a weight, the intensity counts as at least this share of its mean over the events.
const LEAST_INTENSITY: f64 = 0.02;

pub(super) struct Members<'a> {
    pub recorded: &'a Recorded,
    pub intensity: &'a Raster,
    pub layout: Layout,
    /// For each group.
    pub of_groups: Vec<Member>,
    pub weights: Vec<f64>,
    mean_intensity: f64,
}

impl<'a> Members<'a> {
    pub fn new(recorded: &'a Recorded, intensity: &'a Raster, rmax: f64) -> Result<Self> {
        let member = |group: &Group| match recorded.cell_of(group) {
            Some((cells, cell)) => {
                Member { class: group.class, centre: cells.centre(cell), area: cells.area(cell) }
            }
            None => Member { class: group.class, centre: group.recorded, area: 0.0 },
        };
        let of_groups: Vec<Member> = recorded.groups.iter().map(member).collect();
        let at_events = recorded
            .groups
            .iter()
            .map(|group| group.count * intensity.at(group.recorded))
            .sum::<f64>();
        if at_events <= 0.0 {
            return Err(Error::new("lambda", "The intensity is zero at the events."));
        }
        let mean_intensity = at_events / recorded.pattern().event_count() as f64;
        let mut members = Self {
            recorded,
            intensity,
            layout: Layout::new(recorded, rmax),
            of_groups,
            weights: Vec::new(),
            mean_intensity,
        };
        members.weights =
            members.of_groups.iter().map(|member| members.weight(member.centre)).collect();
        Ok(members)
    }

    /// The reciprocal intensity, as in the inhomogeneous K, but capped so that a few events in
    /// empty country cannot decide the fit.
    #[inline]
    pub fn weight(&self, centre: Point) -> f64 {
        if self.intensity.is_constant() {
            return 1.0;
        }
        1.0 / (self.intensity.at(centre) / self.mean_intensity).max(LEAST_INTENSITY)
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
        let centres: Vec<Point> = self.of_groups.iter().map(|member| member.centre).collect();
        let grid = PointGrid::new(&centres, rmax);
        let entry = |index: usize| {
            (self.of_groups[index], self.recorded.groups[index].count, self.weights[index])
        };
        let sorted: Vec<_> = grid.original_indices().map(entry).collect();
        sum_vectors(0..sorted.len(), 256, &|range| {
            let (mut sums, mut later) = (vec![0.0; self.layout.bin_count()], Neighbours::default());
            for position in range {
                stop_if_cancelled();
                let (member, count, weight) = sorted[position];
                let mut add = |other: &Member, pairs: f64| {
                    self.layout.bin(&member, other).into_iter().for_each(|bin| sums[bin] += pairs)
                };
                add(&member, count * (count - 1.0) * weight * weight);
                grid.find_later(position, &mut later);
                later.positions().for_each(|j| {
                    add(&sorted[j].0, 2.0 * count * weight * sorted[j].1 * sorted[j].2)
                });
            }
            sums
        })
    }
}
