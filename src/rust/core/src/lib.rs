//! Inference for planar point patterns whose locations were snapped or rounded.
//!
//! Each module below is a layer, and uses only those declared before it. Folders within a layer do
//! not use each other. Nothing is exported from here, so an import shows where it reaches.
//!
//! Work runs on the current rayon pool. No result depends on its number of threads.

#![deny(unsafe_code)]
#![warn(missing_docs)]
// `#[pulp::with_simd]` needs every lifetime spelt out.
#![allow(clippy::needless_lifetimes)]

// `tools/layers.R` reads the order of these lines. The blank ones keep rustfmt from sorting them.
pub mod runtime;

pub mod numeric;

pub mod geometry;

pub mod data;

pub mod spatial;

pub mod procedures;

pub mod components;

pub mod estimators;

pub mod workflows;

#[cfg(test)]
mod testing;
