//! Points that are spread at random, or evenly.

use rand::Rng;

use super::{Point, Rect, Window};
use crate::numeric::random::{Random, Seed};

pub(crate) fn uniform_in(bounds: Rect, rng: &mut Random) -> Point {
    bounds.at(Point::new(rng.random(), rng.random()))
}

/// The point with this index in a sequence that fills the unit square evenly (Roberts' R2).
pub(crate) fn evenly_spread(index: usize) -> Point {
    let along = |step: f64| (0.5 + step * index as f64).fract();
    Point::new(along(0.754_877_666_246_692_7), along(0.569_840_290_998_053_2))
}

/// Independent uniform points in the window.
pub fn uniform_points(window: &Window, count: usize, seed: Seed) -> Vec<Point> {
    let mut rng = seed.rng();
    let candidates = std::iter::repeat_with(|| uniform_in(window.bounds(), &mut rng));
    candidates.filter(|&p| window.contains(p)).take(count).collect()
}
