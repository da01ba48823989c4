//! A pattern that R prepares once and hands to later calls.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::data::marks::{Marks, Period};
use spatmmc_core::data::pattern::Pattern;
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute_unless, guard};
use crate::geometry::zip_points;
use crate::lists::{Fields, FromR, indices_to_r, mismatch, numbers, read, tagged};

pub fn borrow(handle: &Robj) -> Result<&Pattern> {
    let pointer: &ExternalPtr<Pattern> = handle.try_into().map_err(|_| mismatch("pattern"))?;
    pointer.try_addr().map_err(|_| mismatch("pattern"))
}

impl FromR for Pattern {
    const TYPE: &'static str = "pattern";

    fn from_r(fields: &Fields) -> Result<Self> {
        let ends = fields.numbers("ends")?;
        let periods = |starts: Vec<f64>| {
            starts.into_iter().zip(ends).map(|(start, end)| Period { start, end }).collect()
        };
        let marks = Marks {
            types: fields.optional("types", Fields::indices)?,
            times: fields.optional("starts", Fields::numbers)?.map(periods),
        };
        let (window, x, y) =
            (Arc::new(fields.child("window")?), fields.get("x")?, fields.get("y")?);
        let events = zip_points(numbers(&x, "x")?, numbers(&y, "y")?);
        compute_unless(x.len() <= Self::FEW_EVENTS, || Self::new(window, events)?.with_marks(marks))
    }
}

fn periods_to_r(periods: &[Period]) -> Robj {
    tagged!(
        "periods",
        start = periods.iter().map(|period| period.start).collect_robj(),
        end = periods.iter().map(|period| period.end).collect_robj()
    )
}

#[extendr]
fn rs_pattern(pattern: Robj) -> Robj {
    guard(|| {
        let pattern: Pattern = read(&pattern)?;
        let (counts, area) = (Robj::from(pattern.counts()), pattern.window().area());
        Ok(tagged!("prepared", counts = counts, area = area, handle = ExternalPtr::new(pattern)))
    })
}

// For each event, the number of its location, and any type and time.
#[extendr]
fn rs_events(pattern: Robj) -> Robj {
    guard(|| {
        let pattern = borrow(&pattern)?;
        let Marks { types, times } = pattern.marks();
        Ok(tagged!(
            "events",
            locations = indices_to_r(pattern.location_of_events()),
            types = types.clone().map(indices_to_r).unwrap_or_default(),
            times = times.as_deref().map(periods_to_r).unwrap_or_default()
        ))
    })
}

extendr_module! {
    mod pattern;
    fn rs_pattern;
    fn rs_events;
}
