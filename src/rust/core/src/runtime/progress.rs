//! How far a long computation has come, for another thread to show.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

static TOTAL: AtomicUsize = AtomicUsize::new(0);
static DONE: AtomicUsize = AtomicUsize::new(0);

/// The share done of the outermost loop that is running, if any is.
pub fn progress() -> Option<f64> {
    let total = TOTAL.load(Relaxed);
    (total > 0).then(|| (DONE.load(Relaxed) as f64 / total as f64).min(1.0))
}

/// Reports for one loop, unless an enclosing one already does.
pub(crate) struct Tracker {
    is_outermost: bool,
}

impl Tracker {
    pub fn new(total: usize) -> Self {
        let is_outermost = TOTAL.compare_exchange(0, total.max(1), Relaxed, Relaxed).is_ok();
        if is_outermost {
            DONE.store(0, Relaxed);
        }
        Self { is_outermost }
    }

    pub fn advance(&self, steps: usize) {
        if self.is_outermost {
            DONE.fetch_add(steps, Relaxed);
        }
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        if self.is_outermost {
            TOTAL.store(0, Relaxed);
        }
    }
}
