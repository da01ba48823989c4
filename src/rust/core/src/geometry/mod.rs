//! Points, pixels and windows, with indexes of them and what edge corrections need to know.

mod arcs;
mod circles;
mod condensed;
mod gaussian_mass;
mod mask;
mod nearest;
mod neighbours;
mod outline;
mod overlap;
mod pixels;
mod point;
mod rectangle_arcs;
mod sampling;
mod winding;
mod window;

pub(crate) use arcs::ArcScratch;
pub(crate) use nearest::NearestPoints;
pub use nearest::nearest_distances;
pub(crate) use neighbours::{Neighbours, PointGrid};
pub(crate) use overlap::Overlap;
pub use pixels::Pixels;
pub use point::{Point, Rect};
pub use sampling::uniform_points;
pub(crate) use sampling::{evenly_spread, uniform_in};
pub use window::Window;
