//! Exact tests of which side of an outline a point is on.

use super::Point;
use super::outline::{Content, Outline};

impl Outline {
    /// How often the outline, moved by `shift`, winds around `p`. Exact; about O(log V).
    pub fn winding(&self, shift: Point, p: Point, nudge: Nudge) -> i32 {
        let above = |q: Point| i32::from(q.y > p.y || (q.y == p.y && nudge == Nudge::Down));
        let mut winding = 0;
        self.descend(&mut |node| {
            let bounds = node.bounds.shifted(shift);
            if bounds.max.x < p.x || bounds.max.y < p.y || bounds.min.y > p.y {
                return false;
            }
            if bounds.min.x > p.x {
                winding += above(node.chord[1] + shift) - above(node.chord[0] + shift);
                return false;
            }
            if let Content::Edges(edges) = &node.content {
                for index in edges.clone() {
                    let [a, b] = self.edge(index).map(|vertex| vertex + shift);
                    let rise = above(b) - above(a);
                    if rise != 0 && is_left_of([a, b], p, nudge) == (rise > 0) {
                        winding += rise;
                    }
                }
            }
            true
        });
        winding
    }
}

/// Settles ties by moving a point an infinitesimal (e, e²), up or down. With it no point lies
/// on an edge, so touching and collinear edges need no special cases.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Nudge {
    Up,
    Down,
}

pub(super) fn is_left_of([a, b]: [Point; 2], p: Point, nudge: Nudge) -> bool {
    let coord = |p: Point| robust::Coord { x: p.x, y: p.y };
    let side = robust::orient2d(coord(a), coord(b), coord(p));
    if side != 0.0 {
        return side > 0.0;
    }
    let left_when_up = if a.y == b.y { b.x > a.x } else { b.y < a.y };
    left_when_up == (nudge == Nudge::Up)
}
