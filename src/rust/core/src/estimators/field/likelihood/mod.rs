//! The likelihood of a log intensity on the pixels, and normal approximations to it.
//!
//! Nothing here knows which parts make up that intensity.

pub(super) mod counts;
pub(super) mod events;
pub(super) mod patches;
pub(super) mod rates;
pub(super) mod regions;
pub(super) mod sites;
pub(super) mod strata;
mod tiling;
