//! Points and axis-parallel rectangles.

use std::ops::{Add, Mul, Sub};

/// A point, or a vector, in the plane.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Point {
    /// The easting.
    pub x: f64,
    /// The northing.
    pub y: f64,
}

impl Point {
    /// The point (`x`, `y`).
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub(crate) fn mean(points: &[Self]) -> Self {
        points.iter().fold(Self::default(), |sum, &p| sum + p) * (1.0 / points.len() as f64)
    }

    pub(crate) fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub(crate) fn norm2(self) -> f64 {
        self.dot(self)
    }

    pub(crate) fn norm(self) -> f64 {
        self.norm2().sqrt()
    }

    /// The squared distance to the segment from `a` to `b`, which must differ.
    pub(crate) fn segment_distance2(self, a: Self, b: Self) -> f64 {
        let (along, offset) = (b - a, self - a);
        (offset - along * (offset.dot(along) / along.norm2()).clamp(0.0, 1.0)).norm2()
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// A closed rectangle with sides parallel to the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rect {
    /// The lower left corner.
    pub min: Point,
    /// The upper right corner.
    pub max: Point,
}

impl Rect {
    /// The rectangle with these ranges of x and y.
    pub const fn new(x: [f64; 2], y: [f64; 2]) -> Self {
        Self { min: Point::new(x[0], y[0]), max: Point::new(x[1], y[1]) }
    }

    /// The bounding box of `points`.
    pub(crate) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let nothing = [f64::INFINITY, f64::NEG_INFINITY];
        points
            .into_iter()
            .fold(Self::new(nothing, nothing), |bounds, p| bounds.union(Self { min: p, max: p }))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.max(other.min.x), self.min.y.max(other.min.y)),
            max: Point::new(self.max.x.min(other.max.x), self.max.y.min(other.max.y)),
        }
    }

    /// The point at these shares of the width and the height.
    pub(crate) fn at(self, shares: Point) -> Point {
        self.min + Point::new(shares.x * self.size().x, shares.y * self.size().y)
    }

    pub(crate) fn size(self) -> Point {
        self.max - self.min
    }

    pub(crate) fn area(self) -> f64 {
        self.size().x * self.size().y
    }

    pub(crate) fn centre(self) -> Point {
        (self.min + self.max) * 0.5
    }

    pub(crate) fn shifted(self, by: Point) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        let margin = Point::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(crate) fn intersects(self, other: Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    /// The squared distance from `p` to the nearest point of the rectangle.
    pub(crate) fn distance2(self, p: Point) -> f64 {
        let gap = |value: f64, low: f64, high: f64| (low - value).max(value - high).max(0.0);
        Point::new(gap(p.x, self.min.x, self.max.x), gap(p.y, self.min.y, self.max.y)).norm2()
    }

    /// The squared distance from `p` to the farthest corner.
    pub(crate) fn farthest2(self, p: Point) -> f64 {
        let (low, high) = (p - self.min, self.max - p);
        Point::new(low.x.max(high.x), low.y.max(high.y)).norm2()
    }

    /// The corners, anticlockwise.
    pub(crate) fn corners(self) -> [Point; 4] {
        let Self { min, max } = self;
        [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)]
    }
}
