//! Windows, which can be large enough that indexing them must be interruptible.

use spatmmc_core::{Point, Rect, Result, Window};

use crate::boundary::compute_unless;
use crate::convert::Fields;

/// Up to this many vertices or pixels, indexing is brief.
const SMALL: usize = 20_000;

/// What `window_for_core()` returns, not yet indexed.
pub enum Shape {
    Rectangle(Rect),
    Rings(Vec<Vec<Point>>),
    Mask { bounds: Rect, rows: usize, inside: Vec<bool> },
}

impl Shape {
    pub fn new(fields: &Fields) -> Result<Self> {
        Ok(if fields.optional("rings").is_some() {
            Self::Rings(fields.each("rings", Fields::points)?)
        } else if fields.optional("pixels").is_some() {
            let (rows, inside) = (fields.scalar("rows")?, fields.flags("pixels")?);
            Self::Mask { bounds: fields.rect()?, rows, inside }
        } else {
            Self::Rectangle(fields.rect()?)
        })
    }

    pub fn index(self) -> Result<Window> {
        match self {
            Self::Rectangle(bounds) => Window::rectangle(bounds),
            Self::Rings(rings) => Window::polygon(rings),
            Self::Mask { bounds, rows, inside } => Window::mask(bounds, rows, &inside),
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Rectangle(_) => 4,
            Self::Rings(rings) => rings.iter().map(Vec::len).sum(),
            Self::Mask { inside, .. } => inside.len(),
        }
    }
}

pub fn window(fields: &Fields) -> Result<Window> {
    let shape = Shape::new(fields)?;
    compute_unless(shape.size() <= SMALL, || shape.index())
}
