//! Whether events that are close in space are close in time too, for their true places and dates.
//!
//! Pairs are counted by how their places were recorded ([`rows`]) and how their times were
//! ([`columns`]). If place and time were unrelated, that [`table`] would be the product of its
//! margins, whatever the lasting hot spots and the seasons. [`knox`] gives the ratio to that
//! product for bands of true distance and lag, and [`transient`] fits a model of it.

mod bands;
mod blocks;
mod columns;
mod kinds;
mod knox;
mod lags;
mod likelihood;
mod prediction;
mod rows;
mod scan;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod transient;
mod unmixing;

pub use knox::{Knox, KnoxTable};
pub use table::Shuffles;
pub use transient::{TransientClusters, TransientFit};
