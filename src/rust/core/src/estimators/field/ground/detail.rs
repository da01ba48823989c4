//! How a map varies within its pixels, and so how it is shared among regions.

use super::cover::area_where;
use super::pieces::Pieces;
use crate::geometry::{Pixels, Point, Rect, Window, uniform_in};
use crate::numeric::random::Random;
use crate::runtime::cancel::stop_if_cancelled;

/// The baseline on the pieces of those pixels in which it varies.
#[derive(Debug, Clone)]
pub struct Detail {
    /// The pieces.
    pub pieces: Pieces,
    /// The value on each, over the mean on its pixel.
    pub ratios: Vec<f64>,
    /// The area of each, as the fit measured it.
    pub areas: Vec<f64>,
}

/// What a region has of one piece, or of a pixel in which the baseline is even.
pub(crate) struct Part {
    /// Times the pixel's intensity, this is the part's expected events.
    pub weight: f64,
    bounds: Rect,
    piece: Option<usize>,
}

impl Part {
    pub fn middle(&self) -> Point {
        self.bounds.centre()
    }
}

impl Detail {
    /// That of a baseline that is even in each of these `pixels`.
    pub(crate) fn even(pixels: Pixels) -> Self {
        let (squares, zone_numbers) = (Vec::new(), Vec::new());
        let pieces = Pieces { pixels, division: 1, zones: None, squares, zone_numbers };
        Self { pieces, ratios: Vec::new(), areas: Vec::new() }
    }

    /// The same, with its first ratios multiplied by these `factors`.
    pub(crate) fn scaled(&self, factors: impl Iterator<Item = f64>) -> Self {
        let mut scaled = self.clone();
        scaled.ratios.iter_mut().zip(factors).for_each(|(ratio, factor)| *ratio *= factor);
        scaled
    }

    pub(crate) fn ratio_at(&self, p: Point) -> f64 {
        self.pieces.locate(p).map_or(1.0, |piece| self.ratios[piece])
    }

    fn is_on(&self, piece: Option<usize>, p: Point) -> bool {
        piece.is_none_or(|piece| self.pieces.zone_number_at(p) == self.pieces.zone_numbers[piece])
    }

    /// The parts of one pixel that are in the region of `window` that `holds`, within `bounds`.
    ///
    /// Each is sampled within its own box, so one far smaller than a pixel is measured as well as a
    /// large one. A region that holds a whole piece gets exactly the weight that the fit gave it.
    pub(crate) fn parts(
        &self,
        window: &Window,
        pixel: usize,
        bounds: Rect,
        holds: &dyn Fn(Point) -> bool,
    ) -> Vec<Part> {
        let (mut parts, square) = (Vec::new(), self.pieces.pixels.cell_at(pixel));
        let is_inland = !window.is_near_boundary(square.centre(), 0.5 * square.size().norm())
            && window.contains(square.centre());
        let mut add = |piece: Option<usize>, whole: Rect| {
            let is_on = |p| self.is_on(piece, p) && (is_inland || window.contains(p));
            let bounds = whole.intersection(bounds);
            let area = area_where(bounds, &|p| holds(p) && is_on(p));
            if area > 0.0 {
                let of_piece = |k: usize| {
                    self.ratios[k] * self.areas[k] * (area / area_where(whole, &is_on)).min(1.0)
                };
                parts.push(Part { weight: piece.map_or(area, of_piece), bounds, piece });
            }
        };
        stop_if_cancelled();
        let pieces = self.pieces.in_pixel(pixel);
        if pieces.is_empty() {
            add(None, square);
        }
        pieces.for_each(|piece| add(Some(piece), self.pieces.bounds(piece)));
        parts
    }

    /// A uniform place in a part of the region that `holds`.
    pub(crate) fn place_in(
        &self,
        part: &Part,
        holds: &dyn Fn(Point) -> bool,
        rng: &mut Random,
    ) -> Option<Point> {
        /// The part was found with far fewer points, so this many hardly ever miss it.
        const TRIES: usize = 2000;
        stop_if_cancelled();
        (0..TRIES)
            .map(|_| uniform_in(part.bounds, rng))
            .find(|&p| holds(p) && self.is_on(part.piece, p))
    }
}
