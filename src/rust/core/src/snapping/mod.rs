//! Partitions, snapping events to their cells, and the paper's remedies for the duplicates.

mod moves;
mod partition;
mod regions;
mod rounding;
mod voronoi;

pub use moves::{Moved, Selection, Share, jitter, redistribute, snap};
pub use partition::{CellId, Partition};
pub use regions::Regions;
pub use rounding::{Rounding, detect_rounding};
