//! The season of a fit: a kernel estimate from its times, and how those times were recorded.
//!
//! Each class of precision has its own, since geocoding often improves over the years.

use rand::Rng;

use super::matching::Margin;
use crate::data::marks::Period;
use crate::geometry::Point;
use crate::numeric::order::sort_by_number;
use crate::numeric::random::{Random, Seed};
use crate::procedures::snapping::Recorded;

/// A kernel reaches at least this many mean gaps between the events.
const GAPS: f64 = 3.0;
/// A uniform kernel of this reach has a standard deviation of 1.
const UNIFORM_REACH: f64 = 1.732;

/// The period of one event of the data.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub event: usize,
    period: Period,
    /// A vague time is not smoothed, so that its period still holds it.
    is_vague: bool,
}

pub(super) struct Season {
    /// For each class.
    sources: Vec<Vec<Source>>,
    whole: Period,
    /// The length of a sharp period, such as a day; or 0.
    step: f64,
    /// That of the uniform kernel.
    reach: f64,
}

impl Season {
    /// Periods up to a `tick` can be sharp. `inflation` is that of a [`Margin`].
    pub fn new(recorded: &Recorded, tick: f64, tau: f64, inflation: f64, seed: Seed) -> Self {
        let periods = recorded.pattern().marks().times.as_deref().unwrap_or_default();
        let least = |of: fn(&Period) -> f64| periods.iter().map(of).fold(f64::INFINITY, f64::min);
        let whole = Period { start: least(|own| own.start), end: -least(|own| -own.end) };
        let step =
            Some(least(|own| own.end - own.start)).filter(|&step| step <= tick).unwrap_or(0.0);
        let mut sources = vec![Vec::new(); recorded.precisions().len()];
        for (event, (&period, class)) in periods.iter().zip(recorded.classes()).enumerate() {
            let is_vague = period.end - period.start > step * (1.0 + 1e-6);
            sources[class].push(Source { event, period, is_vague });
        }
        let (all, length) = (sources.concat(), whole.end - whole.start);
        // The median gap would be 0 for days, and a stray date would stretch the mean one.
        let mut starts = Vec::from_iter(periods.iter().map(|own| own.start));
        sort_by_number(&mut starts, |&start| start);
        let gap = 2.0 * (starts[3 * all.len() / 4] - starts[all.len() / 4]) / all.len() as f64;
        let reach_for = |bandwidth: f64| (UNIFORM_REACH * bandwidth).max(GAPS * gap).min(length);

        let (mut season, mut rng) = (Self { sources, whole, step, reach: 0.0 }, seed.rng());
        let on_line = |time: f64| Point::new(time - whole.start, 0.0);
        let points =
            Vec::from_iter(all.iter().map(|own| (on_line(season.time_from(own, &mut rng)), 1.0)));
        let bandwidth =
            Margin { points: &points, scale: tau, inflation }.bandwidth(|least, count| {
                season.reach = reach_for(least);
                let draw =
                    |_| on_line(season.time_from(&all[rng.random_range(..all.len())], &mut rng));
                (0..count).map(draw).collect()
            });
        Self { reach: reach_for(bandwidth), ..season }
    }

    /// One of the data's events in this `class`, at random.
    #[inline]
    pub fn choose_source(&self, class: usize, rng: &mut Random) -> Source {
        let own = &self.sources[class];
        own[rng.random_range(..own.len())]
    }

    /// A time from its kernel.
    #[inline]
    pub fn time_from(&self, source: &Source, rng: &mut Random) -> f64 {
        let (Period { start, end }, reach) =
            (source.period, self.reach * f64::from(!source.is_vague));
        let time = start + (end - start) * rng.random::<f64>();
        let time = time + reach * (2.0 * rng.random::<f64>() - 1.0);
        // Reflecting at the ends keeps a flat season flat.
        time.max(2.0 * self.whole.start - time).min(2.0 * self.whole.end - time)
    }

    /// The start of the sharp period that holds `time`.
    pub fn rounded(&self, time: f64) -> f64 {
        if self.step == 0.0 {
            return time;
        }
        self.whole.start + self.step * ((time - self.whole.start) / self.step).floor()
    }

    /// The period that would be recorded for a `time` from this `source`.
    pub fn recorded(&self, time: f64, source: &Source) -> Period {
        let start = self.rounded(time);
        if source.is_vague { source.period } else { Period { start, end: start + self.step } }
    }
}
