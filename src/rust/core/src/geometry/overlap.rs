//! The exact area that a window shares with a shifted copy of itself.
//!
//! By Green's theorem it is an integral along the parts of each boundary that lie inside the
//! other. Running sums give the integral between crossings, so only the crossings are searched.

use super::outline::{Content, Node, Outline};
use super::winding::{Nudge, is_left_of};
use super::{Point, Window};

pub(crate) struct Overlap<'a> {
    outline: &'a Outline,
    origin: Point,
    /// For each vertex: twice the area swept from it to the end of its ring, and that end.
    rest_of_ring: Vec<(f64, Point)>,
}

impl<'a> Overlap<'a> {
    pub fn new(window: &'a Window) -> Self {
        let outline = &window.outline;
        let origin = window.bounds().centre();
        let mut rest_of_ring = vec![(0.0, origin); outline.vertices.len()];
        for ring in &outline.rings {
            let end = outline.vertices[ring.end];
            rest_of_ring[ring.end] = (0.0, end);
            for index in ring.clone().rev() {
                let [a, b] = outline.edge(index);
                rest_of_ring[index] = (rest_of_ring[index + 1].0 + (a - origin).cross(b - a), end);
            }
        }
        Self { outline, origin, rest_of_ring }
    }

    /// About O((crossings + rings) log V).
    pub fn area(&self, shift: Point) -> f64 {
        let still = Point::default();
        let mut twice = 0.0;
        for ring in &self.outline.rings {
            let start = self.outline.vertices[ring.start];
            let copies = self.outline.winding(shift, start, Nudge::Down)
                + self.outline.winding(still, start + shift, Nudge::Up);
            twice += f64::from(copies) * self.rest_of_ring[ring.start].0;
        }
        let root = self.outline.root();
        0.5 * (twice + self.sum_crossings(root, root, shift))
    }

    fn sum_crossings(&self, fixed: &Node, moved: &Node, shift: Point) -> f64 {
        if !fixed.bounds.intersects(moved.bounds.shifted(shift)) {
            return 0.0;
        }
        let nodes = &self.outline.nodes;
        let fixed_is_larger = fixed.bounds.size().norm2() > moved.bounds.size().norm2();
        match (&fixed.content, &moved.content) {
            (Content::Edges(fixed), Content::Edges(moved)) => fixed
                .clone()
                .flat_map(|i| moved.clone().map(move |j| self.crossing(i, j, shift)))
                .sum(),
            (Content::Children(children), other)
                if fixed_is_larger || matches!(other, Content::Edges(_)) =>
            {
                children.iter().map(|&i| self.sum_crossings(&nodes[i], moved, shift)).sum()
            }
            (_, Content::Children(children)) => {
                children.iter().map(|&j| self.sum_crossings(fixed, &nodes[j], shift)).sum()
            }
            (Content::Children(_), Content::Edges(_)) => unreachable!("the guard above takes it"),
        }
    }

    /// Where two edges cross, one boundary enters the other window and the other leaves, and
    /// each keeps that state for the rest of its ring.
    fn crossing(&self, fixed: usize, moved: usize, shift: Point) -> f64 {
        let [a, b] = self.outline.edge(fixed);
        let [c, d] = self.outline.edge(moved).map(|vertex| vertex + shift);
        if is_left_of([a, b], c, Nudge::Up) == is_left_of([a, b], d, Nudge::Up) {
            return 0.0;
        }
        let fixed_enters = is_left_of([c, d], b, Nudge::Down);
        if fixed_enters == is_left_of([c, d], a, Nudge::Down) {
            return 0.0;
        }
        // For nearly parallel edges, any point along them will do.
        let share = (c - a).cross(d - c) / (b - a).cross(d - c);
        let at = a + (b - a) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
        let change =
            self.swept_from(at, fixed, Point::default()) - self.swept_from(at, moved, shift);
        if fixed_enters { change } else { -change }
    }

    /// Twice the area swept from `at`, on `edge` moved by `shift`, to the end of its ring.
    fn swept_from(&self, at: Point, edge: usize, shift: Point) -> f64 {
        let next = self.outline.vertices[edge + 1];
        let (rest, end) = self.rest_of_ring[edge + 1];
        (at - self.origin).cross(next + shift - at) + rest + shift.cross(end - next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rect;
    use crate::testing::{archipelago, rng, scatter};
    use rand::Rng;

    /// Sums, over all pairs of edges, the signed area between them.
    fn by_trapezoids(window: &Window, shift: Point) -> f64 {
        let height = |[a, b]: [Point; 2], x: f64| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x);
        let mut area = 0.0;
        for e in window.outline.edges() {
            for f in window.outline.edges().map(|edge| edge.map(|p| p + shift)) {
                let left = e[0].x.min(e[1].x).max(f[0].x.min(f[1].x));
                let right = e[0].x.max(e[1].x).min(f[0].x.max(f[1].x));
                if left < right {
                    let [u, v] = [left, right].map(|x| height(e, x) - height(f, x));
                    let gap =
                        if u * v < 0.0 { (u * u + v * v) / (u - v).abs() } else { (u + v).abs() };
                    let sign = ((e[1].x - e[0].x) * (f[1].x - f[0].x)).signum();
                    area -= 0.25 * sign * gap * (right - left);
                }
            }
        }
        area
    }

    #[test]
    fn matches_the_sum_over_all_pairs_of_edges() {
        let window = archipelago(7);
        let overlap = Overlap::new(&window);
        let mut shifts = scatter(Rect::new([-9.0, 9.0], [-9.0, 9.0]), 60, 8);
        shifts.extend([Point::default(), Point::new(1e-13, 0.0), Point::new(50.0, 0.0)]);
        shifts.extend(window.outline.edges().take(20).map(|[a, b]| b - a));
        for shift in shifts {
            assert!(
                (overlap.area(shift) - by_trapezoids(&window, shift)).abs() < 1e-10,
                "{shift:?}"
            );
        }
    }

    #[test]
    fn survives_the_collinear_edges_of_a_mask() {
        let mut rng = rng(9);
        let inside: Vec<bool> = (0..100).map(|_| rng.random_bool(0.6)).collect();
        let window = Window::mask(Rect::new([0.0, 1.0], [0.0, 1.0]), 10, &inside).unwrap();
        let overlap = Overlap::new(&window);
        for (x, y) in (-6..=6).flat_map(|x| (-6..=6).map(move |y| (x, y))) {
            let shift = Point::new(f64::from(x), f64::from(y)) * 0.05;
            assert!(
                (overlap.area(shift) - by_trapezoids(&window, shift)).abs() < 1e-12,
                "{shift:?}"
            );
        }
    }
}
