//! Whether events that are close in space are close in time too, for their true places and dates.
//!
//! Pairs are counted by how their places were recorded ([`rows`]) and how their times were
//! ([`columns`]). If place and time were unrelated, that [`table`] would be the product of its
//! margins, whatever the lasting hot spots and the seasons. [`knox`] gives the ratio to that
//! product for bands of true distance and lag, and [`passing`] fits a model of it.

mod bands;
mod blocks;
mod columns;
mod knox;
mod lags;
mod likelihood;
mod passing;
mod prediction;
mod rows;
mod scan;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod unmixing;

pub use knox::{Knox, KnoxTable};
pub use passing::{PassingClusters, PassingFit};
pub use table::Shuffles;

/// The number of two classes in either order.
#[inline]
fn kind_of(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}
