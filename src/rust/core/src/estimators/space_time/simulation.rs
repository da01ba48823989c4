//! Patterns from a fit of transient clusters.
//!
//! Candidates are drawn from the [`LastingMap`] and the [`Season`], and each is kept with a chance
//! in proportion to the exponential of the field there, until the pattern has the data's size.

use std::sync::Arc;

use rand::Rng;
use rand_distr::Exp1;

use super::lasting_map::{LastingMap, plausible_places};
use super::matching::inflations;
use super::season::Season;
use crate::data::marks::{Marks, Period};
use crate::data::pattern::Pattern;
use crate::geometry::{Point, Window};
use crate::numeric::order::sort_by_number;
use crate::numeric::random::Seed;
use crate::procedures::simulation::{BATCH, BinnedField};
use crate::procedures::snapping::{Recorded, Scheme, Shares};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;
use crate::runtime::parallel::map_tasks;

/// The most candidates for each event, which is also the highest rate over the usual one.
pub const MOST_CANDIDATES: f64 = 5000.0;

/// A fitted model, ready to be drawn.
pub struct FittedProcess {
    window: Arc<Window>,
    count: usize,
    parameters: [f64; 3],
    map: LastingMap,
    season: Season,
    scheme: Scheme,
}

/// One simulated event.
#[derive(Debug, Clone, Copy)]
pub struct SimulatedEvent {
    /// Where it happened.
    pub place: Point,
    /// When, rounded down as the data's sharpest times are.
    pub time: f64,
    /// The event of the data whose date is as vague as this one's will be.
    pub source: usize,
    class: usize,
    period: Period,
}

impl FittedProcess {
    /// The `parameters` are phi, sigma2 and tau. `recorded` must have times, and two events or
    /// more.
    pub fn new(recorded: &Recorded, parameters: [f64; 3], tick: f64, seed: Seed) -> Self {
        let (pattern, [phi, _, tau]) = (recorded.pattern(), parameters);
        let (places, mut rng) = (plausible_places(recorded, seed.named("places")), seed.rng());
        let within = |own: &Period| own.start + (own.end - own.start) * rng.random::<f64>();
        let times = Vec::from_iter(pattern.marks().times.iter().flatten().map(within));
        let [in_space, in_time] = inflations(&places, &times, parameters, &mut rng);
        let precisions = recorded.precisions().to_vec();
        Self {
            window: pattern.window().clone(),
            count: pattern.event_count(),
            parameters,
            map: LastingMap::new(recorded, &places, phi, in_space, seed.named("map")),
            season: Season::new(recorded, tick, tau, in_time, seed.named("season")),
            // The map gives each event its class, so no shares are drawn.
            scheme: Scheme { precisions, shares: Shares::Overall(Vec::new()) },
        }
    }

    /// Whether the clusters are so strong that [`MOST_CANDIDATES`] cuts off their peaks.
    pub fn is_truncated(&self) -> bool {
        log_ceiling(self.parameters[1]) > MOST_CANDIDATES.ln()
    }

    /// Analyses `count` patterns, each of which depends only on `seed` and its number.
    pub fn map<T: Send>(
        &self,
        count: u64,
        seed: Seed,
        analyse: impl Fn(Vec<SimulatedEvent>) -> T + Sync,
    ) -> Vec<T> {
        map_tasks(&Vec::from_iter(0..count), |&index| analyse(self.simulate(seed.child(index))))
    }

    /// In order of time.
    fn simulate(&self, seed: Seed) -> Vec<SimulatedEvent> {
        let [phi, sigma2, tau] = self.parameters;
        let (field, mut rng) = (BinnedField::new(phi, tau, seed.named("field")), seed.rng());
        let ceiling = log_ceiling(sigma2).min(MOST_CANDIDATES.ln());
        let (sigma, highest) = (sigma2.sqrt(), 0.5 * sigma2 + ceiling);
        // Choosing a kernel is slow, so where few candidates are kept, several share one.
        let sharing = (ceiling.exp() / 16.0).clamp(1.0, 16.0) as usize;
        let (mut events, mut points) = (Vec::new(), [[0.0; BATCH]; 3]);
        let (mut classes, mut sources) = ([0; BATCH], Vec::new());
        while events.len() < self.count {
            stop_if_cancelled();
            for first in (0..BATCH).step_by(sharing) {
                let kernel = self.map.choose_kernel(&mut rng);
                for k in first..BATCH.min(first + sharing) {
                    let place = kernel.draw(&mut rng);
                    (points[0][k], points[1][k], classes[k]) = (place.x, place.y, kernel.class);
                }
            }
            sources.clear();
            sources.extend(classes.iter().map(|&class| self.season.choose_source(class, &mut rng)));
            for (time, source) in points[2].iter_mut().zip(&sources) {
                *time = self.season.time_from(source, &mut rng);
            }
            for (k, &value) in field.at(&points).iter().enumerate() {
                let (place, time) = (Point::new(points[0][k], points[1][k]), points[2][k]);
                let is_kept = rng.sample::<f64, _>(Exp1) > highest - sigma * f64::from(value);
                if is_kept && self.window.covers(place) {
                    events.push(SimulatedEvent {
                        place,
                        time: self.season.rounded(time),
                        source: sources[k].event,
                        class: classes[k],
                        period: self.season.recorded(time, &sources[k]),
                    });
                }
            }
        }
        events.truncate(self.count);
        sort_by_number(&mut events, |event| event.time);
        events
    }

    /// The `events` with their places snapped and their dates blurred, as the data's were.
    pub fn record(&self, events: &[SimulatedEvent]) -> Result<Recorded> {
        let times = Some(events.iter().map(|event| event.period).collect());
        let exact = Pattern::unchecked(self.window.clone(), events.iter().map(|event| event.place))
            .with_marks(Marks { types: None, times })?;
        Ok(self.scheme.record(&exact, &Vec::from_iter(events.iter().map(|event| event.class))))
    }
}

/// The log of the rate, over the usual one, at which every candidate is kept.
///
/// At a close pair the field averages up to 2σ of its standard deviations, so the ceiling must be
/// well above that. This one lowers the log of the pair correlation by at most about 5%.
fn log_ceiling(sigma2: f64) -> f64 {
    let sigma = sigma2.sqrt();
    sigma * (2.0 * sigma + 1.0).max(3.3) - 0.5 * sigma2
}
