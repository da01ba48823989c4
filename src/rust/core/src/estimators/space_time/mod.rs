//! Whether events that are close in space are close in time too, for their true places and dates.
//!
//! Pairs are counted by how their places were recorded ([`rows`]) and how their times were
//! ([`columns`]). If place and time were unrelated, that [`table`] would be the product of its
//! margins, whatever the lasting hot spots and the seasons. [`knox`] gives the ratio to that
//! product for bands of true distance and lag, and [`transient`] fits a model of it.
//! [`simulation`] draws patterns from that fit, and [`goodness`] compares them with the data.

mod bands;
mod blocks;
mod columns;
mod goodness;
mod kinds;
mod knox;
mod lags;
mod lasting_map;
mod likelihood;
mod matching;
mod prediction;
mod rows;
mod scan;
mod season;
mod simulation;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod transient;
mod unmixing;

pub use goodness::{BandCounts, PairBands};
pub use knox::{Knox, KnoxTable};
pub use simulation::{FittedProcess, MOST_CANDIDATES, SimulatedEvent};
pub use table::Shuffles;
pub use transient::{TransientClusters, TransientFit};
