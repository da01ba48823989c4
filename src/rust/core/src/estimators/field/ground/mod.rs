//! The pixels of a field, and what is known on them before any event is counted.

pub(super) mod baseline;
pub(super) mod calendar;
pub(super) mod cover;
pub(super) mod design;
pub(super) mod detail;
pub(super) mod grid;
pub(super) mod lots;
pub(super) mod nodes;
pub(super) mod pieces;
pub(super) mod strata;
pub(super) mod tiles;
