//! What is analysed: patterns, surfaces, and the text that they come from.

pub mod delimited;
pub mod marks;
pub mod pattern;
pub mod raster;
