//! What any long computation needs: errors, cancelling, progress, memory and threads.

pub mod cancel;
pub mod error;
pub mod memory;
pub(crate) mod parallel;
pub mod progress;
