//! What was recorded of each group of events, and what it weighs in a pair.

use std::sync::{Arc, OnceLock};

use super::layout::Member;
use super::patches::Patches;
use crate::data::raster::Raster;
use crate::procedures::snapping::{Group, LocalShares, Recorded};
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
    /// If the intensity is patchy, and some class has cells.
    pub(super) patches: Option<Arc<Patches>>,
    shares: OnceLock<LocalShares>,
}

impl<'a> Members<'a> {
    pub fn new(recorded: &'a Recorded, intensity: &'a Raster) -> Result<Self> {
        Self::with_patches(recorded, intensity, Patches::new(recorded, intensity).map(Arc::new))
    }

    /// Other events in the same classes and cells, whose intensity has the same patches.
    pub fn alike<'b>(&self, recorded: &'b Recorded, intensity: &'b Raster) -> Result<Members<'b>> {
        Members::with_patches(recorded, intensity, self.patches.clone())
    }

    fn with_patches(
        recorded: &'a Recorded,
        intensity: &'a Raster,
        patches: Option<Arc<Patches>>,
    ) -> Result<Self> {
        let member = |group: &Group| match recorded.cell_of(group) {
            Some((cells, cell)) => {
                Member { class: group.class, centre: cells.centre(cell), area: cells.area(cell) }
            }
            None => Member { class: group.class, centre: group.recorded, area: 0.0 },
        };
        let of_groups: Vec<Member> = recorded.groups.iter().map(member).collect();
        let of_group = |(group, member): (&Group, &Member)| {
            let in_cell = patches.as_ref().and_then(|patches| patches.mean(member, intensity));
            group.count * in_cell.unwrap_or_else(|| intensity.at(group.recorded))
        };
        let at_events = recorded.groups.iter().zip(&of_groups).map(of_group).sum::<f64>();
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
            patches,
            shares: OnceLock::new(),
        };
        members.weights = members.of_groups.iter().map(|member| members.weight(member)).collect();
        Ok(members)
    }

    /// The reciprocal intensity, as in the inhomogeneous K, but capped so that a few events in
    /// empty country cannot decide the fit.
    #[inline]
    pub fn weight(&self, member: &Member) -> f64 {
        if self.intensity.is_constant() {
            return 1.0;
        }
        let in_cell = self.patches.as_ref().and_then(|cells| cells.mean(member, self.intensity));
        let intensity = in_cell.unwrap_or_else(|| self.intensity.at(member.centre));
        1.0 / (intensity / self.mean_intensity).max(LEAST_INTENSITY)
    }

    /// Whether the weights undo the intensity, so that weighted events fill the window evenly. They
    /// do not where they are capped.
    pub fn is_levelled(&self) -> bool {
        const PLACES: usize = 2048;
        /// K is then too high by at most this share.
        const MOST_CAPPED: f64 = 0.005;
        let places = self.window_places(if self.intensity.is_constant() { 0 } else { PLACES });
        let is_capped = |&&p: &&_| self.intensity.at(p) < LEAST_INTENSITY * self.mean_intensity;
        places.iter().filter(is_capped).count() as f64 <= MOST_CAPPED * places.len() as f64
    }

    /// For each class, the chance that an event at each place belongs to it.
    pub fn shares(&self) -> &LocalShares {
        self.shares.get_or_init(|| LocalShares::new(self.recorded))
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
