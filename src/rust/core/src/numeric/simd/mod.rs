//! Vector arithmetic with instructions chosen at run time.
//!
//! A kernel is written once, generic over [`pulp::Simd`], and `#[pulp::with_simd]` compiles it
//! for each instruction set. All it calls must be `#[inline(always)]`, or the call falls back
//! to baseline instructions.

mod column;
mod lanes;
mod math;
pub(crate) mod single;

use std::sync::atomic::{AtomicBool, Ordering};

pub use column::Column;
pub(crate) use column::steps;
pub(crate) use lanes::{Lanes, WIDEST, splat, width};

static ENABLED: AtomicBool = AtomicBool::new(true);

/// Switches between the best instructions of this processor and plain scalar code.
/// The two differ by rounding only.
pub fn set_simd_enabled(enabled: bool) {
    ENABLED.store(enabled, Ordering::Relaxed);
}

#[inline]
pub(crate) fn arch() -> pulp::Arch {
    if ENABLED.load(Ordering::Relaxed) { pulp::Arch::new() } else { pulp::Arch::Scalar }
}
