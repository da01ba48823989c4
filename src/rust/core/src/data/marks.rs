//! What an event has besides its location.

use crate::runtime::error::{Error, Result};

/// When an event happened. A date is never an instant, and a vague one is a longer period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    /// The earliest time.
    pub start: f64,
    /// The latest, which may be the same.
    pub end: f64,
}

/// A type and a time for each event, in the events' order. Either may be absent.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Marks {
    /// Types count from 0.
    pub types: Option<Vec<usize>>,
    /// Times are in any one unit.
    pub times: Option<Vec<Period>>,
}

impl Marks {
    pub(super) fn check(&self, events: usize) -> Result<()> {
        let lengths = [self.types.as_ref().map(Vec::len), self.times.as_ref().map(Vec::len)];
        if lengths.into_iter().flatten().any(|length| length != events) {
            return Err(Error::new("marks", "Give one type, or one time, for each event."));
        }
        let is_period =
            |time: &Period| time.start <= time.end && (time.end - time.start).is_finite();
        match self.times.iter().flatten().position(|time| !is_period(time)) {
            None => Ok(()),
            Some(index) => Err(Error::new(
                "time",
                format!(
                    "The time of event {} is missing, or ends before it starts. Correct it, or \
                     drop the event.",
                    index + 1
                ),
            )),
        }
    }

    pub(super) fn select(&self, events: &[usize]) -> Self {
        fn pick<T: Copy>(values: &Option<Vec<T>>, events: &[usize]) -> Option<Vec<T>> {
            values.as_ref().map(|values| events.iter().map(|&event| values[event]).collect())
        }
        Self { types: pick(&self.types, events), times: pick(&self.times, events) }
    }
}
