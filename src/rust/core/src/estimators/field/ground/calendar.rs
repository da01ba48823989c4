//! Strata that are periods of time.
//!
//! Times are counted in periods, so period m runs from m to m + 1.

use std::ops::Range;

use crate::data::marks::Period;
use crate::procedures::snapping::Recorded;

/// One period of a fit, or of a forecast.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// Its length, in any one unit.
    pub duration: f64,
    /// The share of it that was observed, which is 0 for a forecast.
    pub observed: f64,
}

/// For each of `count` periods, its events in each group.
///
/// An event with a vague date is shared among the periods that it may be in, by how much of each it
/// covers and how busy that one is.
pub(crate) fn counts_by_period(recorded: &Recorded, count: usize) -> Vec<Vec<f64>> {
    const ROUNDS: usize = 20;
    /// Added to each period's events, so that an empty one can still get a share.
    const LEAST_RATE: f64 = 0.5;
    let times = recorded.pattern().marks().times.as_deref().unwrap_or_default();
    let share_out = |rates: &[f64], add: &mut dyn FnMut(usize, usize, f64)| {
        for (time, &group) in times.iter().zip(&recorded.group_of_event) {
            let periods = periods_of(time, count);
            let weight = |m: usize| match periods.len() {
                1 => 1.0,
                _ => rates[m] * (time.end.min(m as f64 + 1.0) - time.start.max(m as f64)),
            };
            let total: f64 = periods.clone().map(weight).sum();
            periods.clone().for_each(|m| add(m, group as usize, weight(m) / total));
        }
    };
    let mut rates = vec![1.0; count];
    for _ in 0..ROUNDS {
        let mut totals = vec![LEAST_RATE; count];
        share_out(&rates, &mut |m, _, share| totals[m] += share);
        rates = totals;
    }
    let mut counts = vec![vec![0.0; recorded.groups.len()]; count];
    share_out(&rates, &mut |m, group, share| counts[m][group] += share);
    counts
}

fn periods_of(time: &Period, count: usize) -> Range<usize> {
    let first = (time.start as usize).min(count - 1);
    first..(time.end.ceil() as usize).clamp(first + 1, count)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::data::marks::Marks;
    use crate::data::pattern::Pattern;
    use crate::geometry::{Point, Rect, Window};
    use crate::testing::assert_close;

    #[test]
    fn vague_dates_follow_the_rates_of_the_exact_ones() {
        let dates = [(0.5, 0.5, 300), (1.0, 2.0, 100), (2.0, 2.1, 50), (0.0, 2.0, 200)];
        let all = dates.into_iter().flat_map(|(start, end, n)| vec![Period { start, end }; n]);
        let times = Vec::from_iter(all);
        let places = times.iter().map(|it| Point::new(f64::from(it.end - it.start > 1.0), 0.0));
        let window = Arc::new(Window::rectangle(Rect::new([-1.0, 2.0], [-1.0, 1.0])).unwrap());
        let pattern = Pattern::new(window, Vec::from_iter(places)).unwrap();
        let marks = Marks { types: None, times: Some(times) };
        let recorded = Recorded::as_exact(pattern.with_marks(marks).unwrap());
        let counts = counts_by_period(&recorded, 4);
        let of_event = |event: usize| {
            Vec::from_iter(
                counts.iter().map(|it| 1.0 + it[recorded.group_of_event[event] as usize]),
            )
        };
        assert_close(&of_event(0), &[301.0, 101.0, 51.0, 1.0], 1e-12);
        assert_close(&of_event(649), &[151.0, 51.0, 1.0, 1.0], 0.01);
    }
}
