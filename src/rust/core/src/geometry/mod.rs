//! Windows, and what edge corrections need to know about them.

mod arcs;
mod circles;
mod condensed;
mod gaussian_mass;
mod mask;
mod nearest;
mod outline;
mod overlap;
mod point;
mod rectangle_arcs;
mod winding;
mod window;

pub(crate) use arcs::ArcScratch;
pub(crate) use nearest::NearestPoints;
pub use nearest::nearest_distances;
pub(crate) use overlap::Overlap;
pub use point::{Point, Rect};
pub use window::Window;
