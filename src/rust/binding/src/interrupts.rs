//! Asking R whether the user or a time limit wants to stop. Only R's thread may ask.

use std::ffi::c_int;

use spatmmc_core::runtime::cancel::Cancelled;

unsafe extern "C" {
    /// Lets R handle an interrupt or a time limit. Nonzero if R wants to jump.
    fn spatmmc_poll() -> c_int;
}

pub fn wants_to_stop() -> bool {
    // SAFETY: every caller is on R's thread, and the C function stops any jump before it returns.
    unsafe { spatmmc_poll() != 0 }
}

/// For long work on R's own thread: unwinds if R wants to stop.
pub fn allow_interrupt() {
    if wants_to_stop() {
        std::panic::resume_unwind(Box::new(Cancelled));
    }
}
