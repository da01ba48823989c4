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

/// Unwinding crosses rayon's joins, which keeps cancellation out of every signature.
#[inline]
pub(crate) fn checkpoint() {
    if CANCELLED.load(Ordering::Relaxed) {
        std::panic::resume_unwind(Box::new(Cancelled));
    }
}

/// The order of numbers, for a sort that can be stopped.
#[inline]
pub(crate) fn ascending(a: &f64, b: &f64) -> std::cmp::Ordering {
    checkpoint();
    a.total_cmp(b)
}
