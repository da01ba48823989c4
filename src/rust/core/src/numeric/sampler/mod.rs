//! Hamiltonian Monte Carlo, for any density that has a gradient.
//!
//! A model supplies the traits of [`target`]. Each [`chain`] then learns its step ([`adaptation`]),
//! and all [`run`] until their [`convergence`] is good enough.

mod adaptation;
mod chain;
mod convergence;
mod run;
mod target;
#[cfg(test)]
mod tests;
mod thinning;

pub(crate) use adaptation::pooled_step;
pub(crate) use chain::Chain;
pub use convergence::Convergence;
pub use run::Run;
pub(crate) use run::{Plan, Recorder, Sample};
pub(crate) use target::{Density, Mass, Target, Vector};
pub(crate) use thinning::Thinned;
