//! Stopping a long computation from another thread.

use std::sync::atomic::{AtomicBool, Ordering};

static CANCELLED: AtomicBool = AtomicBool::new(false);

/// The payload with which a cancelled computation unwinds.
#[derive(Debug)]
pub struct Cancelled;

/// While set, every running computation soon unwinds with [`Cancelled`].
pub fn set_cancelled(cancelled: bool) {
    CANCELLED.store(cancelled, Ordering::Relaxed);
}

/// Long loops call this. Unwinding crosses rayon's joins, so no signature has to mention it.
#[inline]
pub(crate) fn stop_if_cancelled() {
    if CANCELLED.load(Ordering::Relaxed) {
        std::panic::resume_unwind(Box::new(Cancelled));
    }
}

/// The order of numbers, for a sort that can be stopped.
#[inline]
pub(crate) fn ascending(a: &f64, b: &f64) -> std::cmp::Ordering {
    stop_if_cancelled();
    a.total_cmp(b)
}
