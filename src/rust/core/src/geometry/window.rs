//! The region in which events were observed.

use std::sync::OnceLock;

use super::outline::Outline;
use super::winding::Nudge;
use super::{Point, Rect, mask};
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_with;

/// A rectangle, or polygons with holes and islands, with its edges indexed.
#[derive(Debug, Clone)]
pub struct Window {
    pub(super) outline: Outline,
    area: f64,
    is_rectangle: bool,
    pub(super) first_masses: OnceLock<Masses>,
}

/// The mass inside a window of a Gaussian at each of some centres.
#[derive(Debug, Clone)]
pub(super) struct Masses {
    pub centres: Vec<Point>,
    pub bandwidth: f64,
    pub masses: Vec<f64>,
}

impl Window {
    /// A rectangular window.
    pub fn rectangle(bounds: Rect) -> Result<Self> {
        Self::polygon(vec![bounds.corners().to_vec()])
    }

    /// The region bounded by `rings`: anticlockwise around land, clockwise around holes.
    pub fn polygon(rings: Vec<Vec<Point>>) -> Result<Self> {
        let invalid = |cause: &str| {
            Error::new("window", format!("The window {cause}. Rebuild it with `owin()`."))
        };
        if rings.iter().flatten().any(|p| !p.is_finite()) {
            return Err(invalid("has NA or infinite coordinates"));
        }
        let vertices: usize = rings.iter().map(Vec::len).sum();
        check_memory(150.0 * vertices as f64, "Simplify the window.")?;
        let outline = Outline::new(rings).ok_or_else(|| invalid("has no area"))?;
        let bounds = outline.root().bounds;
        let origin = bounds.centre();
        let area: f64 = outline.edges().map(|[a, b]| 0.5 * (a - origin).cross(b - a)).sum();
        if area <= 0.0 {
            return Err(invalid("has no area, or its outer boundary runs clockwise"));
        }
        if !(1e-100..1e100).contains(&area) {
            return Err(invalid("is too large or too small for double precision in this unit"));
        }
        let is_rectangle = outline.vertices.len() == 5
            && bounds.corners().iter().all(|c| outline.vertices.contains(c));
        Ok(Self { outline, area, is_rectangle, first_masses: OnceLock::new() })
    }

    /// The union of the pixels that are `inside`. They tile `bounds` column by column from the
    /// lower left, `rows` to a column.
    pub fn mask(bounds: Rect, rows: usize, inside: &[bool]) -> Result<Self> {
        check_memory(40.0 * inside.len() as f64, "Use a coarser mask.")?;
        Self::polygon(mask::trace(bounds, rows, inside))
    }

    /// The area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The centre of mass, which need not be inside. O(V).
    pub fn centroid(&self) -> Point {
        let origin = self.bounds().centre();
        let moment = |[a, b]: [Point; 2]| ((a - origin) + (b - origin)) * (a - origin).cross(b - a);
        origin
            + self.edges().map(moment).fold(Point::default(), |sum, m| sum + m)
                * (1.0 / (6.0 * self.area))
    }

    /// The bounding box.
    pub fn bounds(&self) -> Rect {
        self.outline.root().bounds
    }

    pub(crate) fn as_rectangle(&self) -> Option<Rect> {
        self.is_rectangle.then(|| self.bounds())
    }

    /// Whether `p` is inside. A point on the boundary may go either way.
    #[inline]
    pub fn contains(&self, p: Point) -> bool {
        self.bounds().intersects(Rect { min: p, max: p })
            && (self.is_rectangle || self.outline.winding(Point::default(), p, Nudge::Up) > 0)
    }

    /// Whether `p` is inside, or outside by no more than rounding.
    pub fn covers(&self, p: Point) -> bool {
        // spatstat clips polygons on an integer grid, which moves edges by about 1e-9 of the size.
        let slack = || 1e-7 * self.bounds().size().norm() + self.rounding();
        self.contains(p) || (p.is_finite() && self.is_near_boundary(p, slack()))
    }

    /// [`Self::covers`] for each of `points`.
    pub fn covers_each(&self, points: &[Point]) -> Vec<bool> {
        map_with(points, |(): &mut (), &p| self.covers(p))
    }

    /// The share of a small rectangle that is inside, from 16 points if the boundary is near.
    pub(crate) fn coverage(&self, area: Rect) -> f64 {
        if let Some(bounds) = self.as_rectangle() {
            let shared = bounds.intersection(area).size();
            return shared.x.max(0.0) * shared.y.max(0.0) / area.area();
        }
        let radius = 0.5 * area.size().norm();
        if !self.is_near_boundary(area.centre(), radius) {
            return self.contains(area.centre()).into();
        }
        // Each has its own column and row, which measures a nearly level edge to 1/16.
        let place =
            |k: u32| Point::new(f64::from(k) + 0.5, f64::from(k * 7 % 16) + 0.5) * (1.0 / 16.0);
        (0..16).filter(|&k| self.contains(area.at(place(k)))).count() as f64 / 16.0
    }

    /// Whether the boundary is closer to `p` than `reach`.
    pub(crate) fn is_near_boundary(&self, p: Point, reach: f64) -> bool {
        match self.as_rectangle() {
            Some(bounds) if self.contains(p) => {
                let (low, high) = (p - bounds.min, bounds.max - p);
                low.x.min(low.y).min(high.x).min(high.y) < reach
            }
            _ => self.outline.comes_within(p, reach),
        }
    }

    /// The distance from `p` to the boundary, or `limit` if that is less.
    pub fn boundary_distance(&self, p: Point, limit: f64) -> f64 {
        self.outline.distance(p, limit)
    }

    /// Every edge, with the inside on its left.
    pub fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.outline.edges()
    }

    /// How far rounding of the coordinates can move a distance between two points.
    pub(crate) fn rounding(&self) -> f64 {
        let Rect { min, max } = self.bounds();
        8.0 * f64::EPSILON * (-min.x).max(max.x).max(-min.y).max(max.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{archipelago, crossing_test, scatter};

    #[test]
    fn indexed_queries_match_a_scan_of_all_edges() {
        let window = archipelago(1);
        let edges: Vec<_> = window.outline.edges().collect();
        for p in scatter(window.bounds().grown(1.0), 2000, 2) {
            assert_eq!(window.contains(p), crossing_test(&edges, p));
            let nearest2 = edges.iter().map(|&[a, b]| p.segment_distance2(a, b));
            let expected = nearest2.fold(f64::INFINITY, f64::min).sqrt();
            assert!((window.boundary_distance(p, f64::INFINITY) - expected).abs() < 1e-14);
            assert_eq!(window.is_near_boundary(p, 0.7), expected < 0.7);
        }
    }

    #[test]
    fn covers_its_own_boundary() {
        let window = archipelago(3);
        assert!(
            window.outline.edges().all(|[a, b]| window.covers(a) && window.covers((a + b) * 0.5))
        );
    }

    #[test]
    fn refuses_degenerate_rings() {
        let mut clockwise = Rect::new([0.0, 1.0], [0.0, 1.0]).corners().to_vec();
        clockwise.reverse();
        for rings in [vec![], vec![clockwise], vec![vec![Point::new(f64::NAN, 0.0); 4]]] {
            assert_eq!(Window::polygon(rings).unwrap_err().topic, "window");
        }
    }
}
