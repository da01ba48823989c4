//! A pattern that R prepares once and hands to later calls.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{Pattern, Result};

use crate::boundary::{compute_unless, guard};
use crate::convert::{Fields, mismatch, numbers, points};
use crate::window::window;

pub fn borrow(handle: &Robj) -> Result<&Pattern> {
    let pointer: &ExternalPtr<Pattern> = handle.try_into().map_err(|_| mismatch("pattern"))?;
    pointer.try_addr().map_err(|_| mismatch("pattern"))
}

/// What `pattern_for_core()` returns.
pub fn pattern(fields: &Fields) -> Result<Pattern> {
    let (window, x, y) =
        (Arc::new(window(&fields.child("window")?)?), fields.get("x")?, fields.get("y")?);
    let events = points(numbers(&x, "x")?, numbers(&y, "y")?);
    compute_unless(x.len() <= Pattern::FEW_EVENTS, || Pattern::new(window, events))
}

#[extendr]
fn rs_pattern(spec: Robj) -> List {
    guard(|| {
        let pattern = pattern(&Fields::new(&spec)?)?;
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
