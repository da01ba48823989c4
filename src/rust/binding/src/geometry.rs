//! Points, windows and rasters.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::components::intensity::Pieces;
use spatmmc_core::data::raster::Raster;
use spatmmc_core::geometry::{Pixels, Point, Rect, Window};
use spatmmc_core::runtime::error::Result;

use crate::boundary::compute_unless;
use crate::lists::{Fields, FromR, check_room_for, mismatch, numbers, tagged};

/// Up to this many vertices or pixels, indexing a window is brief.
const SMALL: usize = 20_000;

impl Fields {
    /// The fields `x` and `y`.
    pub fn points(&self) -> Result<Vec<Point>> {
        let (x, y) = (self.get("x")?, self.get("y")?);
        check_room_for(2 * x.len())?;
        Ok(zip_points(numbers(&x, "x")?, numbers(&y, "y")?).collect())
    }

    /// The fields `xrange` and `yrange`.
    pub fn rect(&self) -> Result<Rect> {
        Ok(Rect::new(self.pair("xrange")?, self.pair("yrange")?))
    }

    /// Those and `rows`, for this many pixels.
    pub fn pixels(&self, count: usize) -> Result<Pixels> {
        let rows = self.scalar("rows")?;
        Ok(Pixels { bounds: self.rect()?, columns: count / rows, rows })
    }
}

pub fn zip_points<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = Point> + Send + 'a {
    x.iter().zip(y).map(|(&x, &y)| Point::new(x, y))
}

impl FromR for Vec<Point> {
    const TYPE: &'static str = "points";

    fn from_r(fields: &Fields) -> Result<Self> {
        fields.points()
    }
}

pub fn points_to_r(points: &[Point]) -> Robj {
    tagged!(
        "points",
        x = points.iter().map(|p| p.x).collect_robj(),
        y = points.iter().map(|p| p.y).collect_robj()
    )
}

impl FromR for Raster {
    const TYPE: &'static str = "raster";

    fn from_r(fields: &Fields) -> Result<Self> {
        let values = fields.numbers("values")?;
        let on_pixels = Self::new(fields.pixels(values.len())?, values);
        if fields.variant() != "cut" {
            return Ok(on_pixels);
        }
        Ok(Arc::new(fields.child::<Pieces>("pieces")?)
            .surface(fields.numbers("on_pieces")?, on_pixels))
    }
}

pub fn raster_to_r(raster: &Raster) -> Robj {
    let Pixels { bounds: Rect { min, max }, rows, .. } = raster.pixels();
    tagged!(
        "raster",
        xrange = [min.x, max.x],
        yrange = [min.y, max.y],
        rows = rows as f64,
        values = raster.values()
    )
}

/// A window that is not yet indexed, which can take so long that it must be interruptible.
pub enum Shape {
    Rectangle(Rect),
    Rings(Vec<Vec<Point>>),
    Mask { bounds: Rect, rows: usize, inside: Vec<bool> },
}

impl FromR for Shape {
    const TYPE: &'static str = "shape";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "rectangle" => fields.rect().map(Self::Rectangle),
            "rings" => {
                let (vertices, mut first) = (fields.points()?, 0);
                let ring = |last: usize| {
                    let range = std::mem::replace(&mut first, last + 1)..=last;
                    vertices.get(range).map(<[Point]>::to_vec).ok_or_else(|| mismatch("lasts"))
                };
                fields
                    .indices("lasts")?
                    .into_iter()
                    .map(ring)
                    .collect::<Result<_>>()
                    .map(Self::Rings)
            }
            "mask" => {
                let (rows, inside) = (fields.scalar("rows")?, fields.flags("inside")?);
                Ok(Self::Mask { bounds: fields.rect()?, rows, inside })
            }
            _ => fields.unknown_variant(),
        }
    }
}

impl Shape {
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

impl FromR for Window {
    const TYPE: &'static str = Shape::TYPE;

    fn from_r(fields: &Fields) -> Result<Self> {
        let shape = Shape::from_r(fields)?;
        compute_unless(shape.size() <= SMALL, || shape.index())
    }
}
