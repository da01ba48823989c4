//! The parts that a field has, and their priors.

use super::covariance::COVARIANCE_PARAMETERS;
use super::grid::EVENTS_PER_CELL;
use super::regions::are_placed;
use crate::procedures::snapping::Recorded;

/// A log-normal prior. A median of 0 leaves that part of the field out.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    /// Its median.
    pub median: f64,
    /// The standard deviation of the logarithm. It is above 0 for the clusters' parameters.
    pub log_sd: f64,
}

/// What the user has chosen of the field's covariance.
#[derive(Debug, Clone, Copy)]
pub struct Parts {
    /// Whether there is a long scale.
    pub has_long: bool,
    /// Whether there is a nugget; by default, if events pile up at places.
    pub has_nugget: Option<bool>,
    /// For the clusters' range and variance, the long scale's, and the nugget's variance.
    pub priors: [Option<Prior>; COVARIANCE_PARAMETERS],
}

impl Default for Parts {
    fn default() -> Self {
        Self { has_long: true, has_nugget: None, priors: [None; COVARIANCE_PARAMETERS] }
    }
}

impl Parts {
    /// Every prior, for these data.
    pub(super) fn settle(
        self,
        recorded: &Recorded,
        pixel_area: f64,
    ) -> [Prior; COVARIANCE_PARAMETERS] {
        let area = recorded.pattern().window().area();
        // Neither piles nor snapping should move the prior much, so a place counts only a few times.
        let places: f64 =
            recorded.groups.iter().map(|group| group.count.min(EVENTS_PER_CELL)).sum();
        let has_nugget = self.has_nugget.unwrap_or_else(|| has_piles(recorded, pixel_area));
        // Real events cluster at every scale. Were the long range free, it would trade places with
        // the clusters', and neither would mean anything.
        let defaults = [
            (true, (area / places).sqrt(), 1.0),
            (true, 1.0, 1.0),
            (self.has_long, 0.25 * area.sqrt(), 0.1),
            (self.has_long, 1.0, 0.8),
            (has_nugget, 0.5, 1.5),
        ];
        std::array::from_fn(|k| match defaults[k] {
            (true, median, log_sd) => self.priors[k].unwrap_or(Prior { median, log_sd }),
            _ => Prior { median: 0.0, log_sd: 0.0 },
        })
    }
}

/// Whether a fair share of all events repeat a place that is known to within a pixel.
fn has_piles(recorded: &Recorded, pixel_area: f64) -> bool {
    const LEAST_SHARE: f64 = 0.02;
    let placed = recorded.groups.iter().zip(are_placed(recorded, pixel_area)).filter(|pair| pair.1);
    let copies: f64 = placed.map(|(group, _)| group.count - 1.0).sum();
    copies >= LEAST_SHARE * recorded.pattern().event_count() as f64
}
