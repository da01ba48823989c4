//! A pattern that R prepares once and hands to later calls.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{Pattern, Result};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch, numbers, points};

pub fn borrow(handle: &Robj) -> Result<&Pattern> {
    let pointer: &ExternalPtr<Pattern> = handle.try_into().map_err(|_| mismatch("pattern"))?;
    pointer.try_addr().map_err(|_| mismatch("pattern"))
}

#[extendr]
fn rs_pattern(x: Robj, y: Robj, window: Robj) -> List {
    guard(|| {
        let window = Arc::new(Fields::new(&window)?.window()?);
        let events = points(numbers(&x, "x")?, numbers(&y, "y")?);
        let pattern = compute(|| Pattern::new(window, events))?;
        let (counts, area) = (Robj::from(pattern.counts()), pattern.window().area());
        Ok(list!(counts = counts, area = area, handle = ExternalPtr::new(pattern)))
    })
}

// For each event, the number of its location.
#[extendr]
fn rs_location_of_events(pattern: Robj) -> List {
    guard(|| {
        Ok(borrow(&pattern)?.location_of_events().map(|index| index as i32 + 1).collect_robj())
    })
}

extendr_module! {
    mod pattern;
    fn rs_pattern;
    fn rs_location_of_events;
}
