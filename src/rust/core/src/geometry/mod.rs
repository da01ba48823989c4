//! Windows, and what edge corrections need to know about them.

mod arcs;
mod gaussian_mass;
mod mask;
mod outline;
mod overlap;
mod point;
mod window;

pub(crate) use arcs::ArcScratch;
pub(crate) use overlap::Overlap;
pub use point::{Point, Rect};
pub use window::Window;
