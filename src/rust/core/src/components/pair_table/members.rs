//! What was recorded of each group of events, and what it weighs in a pair.

use super::layout::Member;
use crate::data::raster::Raster;
use crate::geometry::Point;
use crate::procedures::snapping::{Group, Recorded};
use crate::runtime::error::{Error, Result};

/// In a weight, the intensity counts as at least this share of its mean over the events.
const LEAST_INTENSITY: f64 = 0.02;

pub(crate) struct Members<'a> {
    pub recorded: &'a Recorded,
    pub intensity: &'a Raster,
    /// For each class, how far from its recorded place an event can be, unless it has cells.
    pub(super) radii: Vec<f64>,
    /// For each group.
    pub of_groups: Vec<Member>,
    pub weights: Vec<f64>,
    mean_intensity: f64,
}

impl<'a> Members<'a> {
    pub fn new(recorded: &'a Recorded, intensity: &'a Raster) -> Result<Self> {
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
            radii: recorded.radii(),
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
        self.moment(None, 3) / self.moment(None, 1)
    }

    /// How far an event can be from the centre that stands for it.
    pub fn largest_offset(&self) -> f64 {
        (0..self.radii.len())
            .map(|class| {
                self.recorded.cells(class).map_or(self.radii[class], |cells| cells.largest_offset())
            })
            .fold(0.0, f64::max)
    }

    /// Each group, with the weight of one of its events.
    pub fn groups(&self) -> impl Iterator<Item = (&Group, f64)> {
        self.recorded.groups.iter().zip(self.weights.iter().copied())
    }

    /// The sum over the events of a class, or of all, of their weights to this power.
    pub fn moment(&self, class: Option<usize>, power: i32) -> f64 {
        let own = self.groups().filter(|(group, _)| class.is_none_or(|class| group.class == class));
        own.map(|(group, weight)| group.count * weight.powi(power)).sum()
    }

    /// How many events of a class move as one: the variance of a group's count, over its mean.
    pub fn lumpiness(&self, class: usize) -> f64 {
        let density = self.moment(Some(class), 1) / self.recorded.pattern().window().area();
        let own = self.groups().zip(&self.of_groups).filter(|(_, member)| member.class == class);
        let excess = own.map(|((group, weight), member)| {
            group.count * weight * ((group.count - 1.0) * weight - density * member.area)
        });
        1.0 + (excess.sum::<f64>() / self.moment(Some(class), 2)).max(0.0)
    }
}
