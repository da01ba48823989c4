//! The events in order of time.

use std::ops::Range;

use crate::data::marks::Period;
use crate::numeric::order::sort_by_number;

/// Sharp times, and then periods of up to 4, 16, 64 and any number of ticks.
pub(super) const GRADES: usize = 5;

/// The events that were given one period.
pub(super) struct Moment {
    pub middle: f64,
    pub grade: usize,
    /// Their positions in the order.
    pub events: Range<usize>,
}

pub(super) struct Timeline {
    /// The event at each position.
    pub order: Vec<u32>,
    pub moments: Vec<Moment>,
    /// For each grade: its events, and the mean length of their periods.
    pub sizes: [f64; GRADES],
    pub widths: [f64; GRADES],
}

impl Timeline {
    /// A period no longer than a `tick` is sharp: the user counts lags in whole ticks.
    pub fn new(times: &[Period], tick: f64) -> Self {
        let width = |event: u32| times[event as usize].end - times[event as usize].start;
        let middle = |event: u32| times[event as usize].start + 0.5 * width(event);
        let mut order = Vec::from_iter(0..times.len() as u32);
        let widest = order.iter().map(|&event| width(event)).fold(0.0, f64::max);
        let unit = if tick > 0.0 { tick } else { widest / 256.0 };
        let grade = |event: u32| match width(event) {
            width if width <= tick => 0,
            width => ((0.5 * (width / unit).log2()).ceil() as usize).clamp(1, GRADES - 1),
        };
        sort_by_number(&mut order, |&event| grade(event) as f64);
        sort_by_number(&mut order, |&event| middle(event));

        let (mut moments, mut sizes, mut widths) = (vec![], [0.0; GRADES], [0.0; GRADES]);
        for (position, &event) in order.iter().enumerate() {
            let (middle, grade) = (middle(event), grade(event));
            sizes[grade] += 1.0;
            widths[grade] += (width(event) - widths[grade]) / sizes[grade];
            match moments.last_mut() {
                Some(Moment { middle: last, grade: own, events })
                    if (*last, *own) == (middle, grade) =>
                {
                    events.end += 1
                }
                _ => moments.push(Moment { middle, grade, events: position..position + 1 }),
            }
        }
        Self { order, moments, sizes, widths }
    }

    /// The longest lag.
    pub fn span(&self) -> f64 {
        self.moments[self.moments.len() - 1].middle - self.moments[0].middle
    }

    /// The mean length of the vaguest grade's periods, or 0 if all times are sharp.
    pub fn blur(&self) -> f64 {
        self.widths[1..].iter().copied().fold(0.0, f64::max)
    }

    /// The grade of the best dated tenth of the events.
    pub fn best_grade(&self) -> usize {
        let events = |grade: usize| self.sizes[..=grade].iter().sum::<f64>();
        (0..GRADES).find(|&grade| 10.0 * events(grade) >= self.order.len() as f64).unwrap_or(0)
    }

    /// The widths of the grades that have a tenth of the events, from the sharpest.
    pub fn common_widths(&self) -> impl Iterator<Item = f64> {
        let is_common = |&grade: &usize| 10.0 * self.sizes[grade] >= self.order.len() as f64;
        (0..GRADES).filter(is_common).map(|grade| self.widths[grade])
    }
}
