//! The edges of a polygon, in a tree of bounding boxes.
//!
//! An R-tree would scatter the edges. Here a node is a run of consecutive edges or a set of
//! whole rings, so from afar it can be replaced by the chord between its two ends.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Point, Rect};
use crate::runtime::cancel::stop_if_cancelled;

const LEAF_EDGES: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub bounds: Rect,
    /// The ends of the run; equal for whole rings.
    pub chord: [Point; 2],
    pub content: Content,
    /// The run's edges; empty for whole rings.
    pub run: Range<usize>,
    /// A short quadrature rule that can stand for the run, made when first needed.
    pub condensed: OnceLock<Vec<[Point; 2]>>,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    /// Edge `i` runs from vertex `i` to vertex `i + 1`.
    Edges(Range<usize>),
    Children([usize; 2]),
}

/// Rings with the inside on their left. Building takes O(V log V).
#[derive(Debug, Clone)]
pub(super) struct Outline {
    /// Ring after ring, each repeating its first vertex at its end.
    pub vertices: Vec<Point>,
    /// The unit vector along each edge.
    pub directions: Vec<Point>,
    /// The edges of each ring.
    pub rings: Vec<Range<usize>>,
    /// Children come before their parents.
    pub nodes: Vec<Node>,
}

impl Outline {
    /// `None` if no ring has three distinct vertices.
    pub fn new(rings: Vec<Vec<Point>>) -> Option<Self> {
        let mut outline = Self {
            vertices: Vec::new(),
            directions: Vec::new(),
            rings: Vec::new(),
            nodes: Vec::new(),
        };
        let mut roots = Vec::new();
        for mut ring in rings {
            ring.extend(ring.first().copied());
            ring.dedup();
            if ring.len() > 3 {
                let start = outline.vertices.len();
                let edges = start..start + ring.len() - 1;
                outline.vertices.extend(ring);
                outline.rings.push(edges.clone());
                roots.push(outline.add_run(edges));
            }
        }
        if roots.is_empty() {
            return None;
        }
        outline.join_rings(&mut roots);
        let steps = outline.vertices.windows(2).map(|pair| pair[1] - pair[0]);
        outline.directions = steps.map(|step| step * (1.0 / step.norm())).collect();
        Some(outline)
    }

    fn add_run(&mut self, edges: Range<usize>) -> usize {
        if edges.len() <= LEAF_EDGES {
            let bounds = Rect::around(self.vertices[edges.start..=edges.end].iter().copied());
            return self.add_node(bounds, edges.clone(), Content::Edges(edges));
        }
        let middle = edges.start + edges.len() / 2;
        let children = [self.add_run(edges.start..middle), self.add_run(middle..edges.end)];
        self.add_parent(children, edges)
    }

    fn join_rings(&mut self, roots: &mut [usize]) -> usize {
        if let [only] = roots {
            return *only;
        }
        let centre = |node: &usize| self.nodes[*node].bounds.centre();
        let spread = Rect::around(roots.iter().map(centre)).size();
        let key = |node: &usize| if spread.x > spread.y { centre(node).x } else { centre(node).y };
        let middle = roots.len() / 2;
        roots.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
        let (left, right) = roots.split_at_mut(middle);
        let children = [self.join_rings(left), self.join_rings(right)];
        self.add_parent(children, 0..0)
    }

    fn add_parent(&mut self, children: [usize; 2], run: Range<usize>) -> usize {
        let bounds = self.nodes[children[0]].bounds.union(self.nodes[children[1]].bounds);
        self.add_node(bounds, run, Content::Children(children))
    }

    fn add_node(&mut self, bounds: Rect, run: Range<usize>, content: Content) -> usize {
        stop_if_cancelled();
        let chord = [self.vertices[run.start], self.vertices[run.end]];
        self.nodes.push(Node { bounds, chord, content, run, condensed: OnceLock::new() });
        self.nodes.len() - 1
    }

    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    pub fn edge(&self, index: usize) -> [Point; 2] {
        [self.vertices[index], self.vertices[index + 1]]
    }

    pub fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.rings.iter().cloned().flatten().map(|index| self.edge(index))
    }

    /// Calls `visit` from the root down, entering the children of a node when it returns true.
    pub fn descend(&self, visit: &mut impl FnMut(&Node) -> bool) {
        self.descend_from(self.root(), visit);
    }

    fn descend_from(&self, node: &Node, visit: &mut impl FnMut(&Node) -> bool) {
        if let (true, Content::Children([left, right])) = (visit(node), &node.content) {
            self.descend_from(&self.nodes[*left], visit);
            self.descend_from(&self.nodes[*right], visit);
        }
    }

    /// The distance from `p` to the nearest edge, or `limit` if that is less. About O(log V).
    pub fn distance(&self, p: Point, limit: f64) -> f64 {
        let mut best2 = limit * limit;
        self.approach(self.root(), p, &mut best2);
        if best2 < limit * limit { best2.sqrt() } else { limit }
    }

    /// Whether any edge is closer than `reach`, which stops at the first that is.
    pub fn comes_within(&self, p: Point, reach: f64) -> bool {
        let (reach2, mut is_found) = (reach * reach, false);
        self.descend(&mut |node| {
            if is_found || node.bounds.distance2(p) >= reach2 {
                return false;
            }
            is_found = node.bounds.farthest2(p) < reach2
                || matches!(&node.content, Content::Edges(edges) if edges.clone().any(|index| {
                    let [a, b] = self.edge(index);
                    p.segment_distance2(a, b) < reach2
                }));
            true
        });
        is_found
    }

    fn approach(&self, node: &Node, p: Point, best2: &mut f64) {
        match &node.content {
            Content::Edges(edges) => {
                for [a, b] in edges.clone().map(|index| self.edge(index)) {
                    *best2 = best2.min(p.segment_distance2(a, b));
                }
            }
            Content::Children(children) => {
                let [mut near, mut far] =
                    children.map(|i| (self.nodes[i].bounds.distance2(p), &self.nodes[i]));
                if far.0 < near.0 {
                    std::mem::swap(&mut near, &mut far);
                }
                for (gap2, child) in [near, far] {
                    if gap2 < *best2 {
                        self.approach(child, p, best2);
                    }
                }
            }
        }
    }
}
