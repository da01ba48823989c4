//! What is done to one pattern: drawing it, snapping it, and choosing a bandwidth for it.

pub mod bandwidth;
pub mod simulation;
pub mod snapping;
