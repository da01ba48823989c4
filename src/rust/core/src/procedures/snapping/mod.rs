//! Partitions, snapping events to their cells, and the paper's remedies for the duplicates.

mod boundaries;
mod centres;
mod inference;
mod moves;
mod partition;
mod places;
mod recorded;
mod regions;
mod rounding;
mod scheme;
mod shares;
mod smoothing;
mod voronoi;

pub use boundaries::{Mismatch, Survey, survey};
pub use inference::infer_classes;
pub use moves::{Moved, Selection, jitter, redistribute, snap};
pub use partition::{CellId, Partition};
pub use places::{Reaches, reaches_to_hold};
pub(crate) use recorded::{Group, Whereabouts};
pub use recorded::{Precision, Recorded};
pub use regions::Regions;
pub use rounding::{Rounding, detect_rounding};
pub use scheme::Scheme;
pub(crate) use scheme::gather;
pub use shares::{LocalShares, Shares};
