//! Partitions, snapping events to their cells, and the paper's remedies for the duplicates.

mod moves;
mod partition;
mod recorded;
mod regions;
mod rounding;
mod scheme;
mod voronoi;

pub use moves::{Moved, Selection, jitter, redistribute, snap};
pub use partition::{CellId, Partition};
pub(crate) use recorded::{Group, Region};
pub use recorded::{Precision, Recorded, infer_classes};
pub use regions::Regions;
pub use rounding::{Rounding, detect_rounding};
pub(crate) use scheme::local_shares;
pub use scheme::{Scheme, Shares};
