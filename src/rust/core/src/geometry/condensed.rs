//! Quadrature rules for integrating, along edges, a field that is smooth on a known scale.
//!
//! A rule is a list of positions, each with a vector weight. A run of many edges that is short
//! against the scale needs no nodes on each edge: the field is a polynomial across its box, so
//! a small grid of nodes with the right weights does as well.

use super::outline::{Node, Outline};
use super::{Point, Rect};
use crate::numeric::quadrature::{gauss_legendre, legendre};

/// The longest panel, in units of the scale, for each order of rule.
const PANELS: [(f64, usize); 5] = [(0.02, 2), (0.25, 3), (0.7, 4), (2.0, 6), (4.0, 9)];
/// The grid's nodes along each axis.
const ORDER: usize = 10;
/// The widest box that the grid resolves, in units of the scale.
const WIDEST: f64 = 1.4;

/// A Gauss-Legendre rule for one segment, unless it is too long for one panel.
pub(super) fn panel([a, b]: [Point; 2], scale: f64) -> Option<impl Iterator<Item = [Point; 2]>> {
    let (middle, half) = ((a + b) * 0.5, (b - a) * 0.5);
    let &(_, order) =
        PANELS.iter().find(|(longest, _)| 4.0 * half.norm2() <= (longest * scale).powi(2))?;
    Some(
        gauss_legendre(order).iter().map(move |node| [middle + half * node.at, half * node.weight]),
    )
}

impl Outline {
    /// A rule for all of a node's run, if it is accurate at this scale and saves nodes.
    pub(super) fn condensed<'a>(&self, node: &'a Node, scale: f64) -> Option<&'a [[Point; 2]]> {
        let width = node.bounds.size().x.max(node.bounds.size().y);
        (3 * node.run.len() > ORDER * ORDER && width <= WIDEST * scale)
            .then(|| node.condensed.get_or_init(|| self.condense(node, width)).as_slice())
    }

    fn condense(&self, node: &Node, width: f64) -> Vec<[Point; 2]> {
        let area: Rect = node.bounds.grown(1e-3 * width);
        let basis = |value: f64, low: f64, high: f64| {
            let mut values = [0.0; ORDER];
            legendre(2.0 * (value - low) / (high - low) - 1.0, &mut values);
            values
        };
        let mut moments = [[Point::default(); ORDER]; ORDER];
        let panels = node.run.clone().map(|edge| panel(self.edge(edge), width / WIDEST));
        for [p, weight] in
            panels.flat_map(|rule| rule.expect("no edge is longer than the box's diagonal"))
        {
            let up = basis(p.y, area.min.y, area.max.y).map(|value| weight * value);
            for (row, across) in moments.iter_mut().zip(basis(p.x, area.min.x, area.max.x)) {
                row.iter_mut().zip(up).for_each(|(moment, up)| *moment = *moment + up * across);
            }
        }
        // The Legendre coefficients of the polynomial that is 1 at one node and 0 at the others.
        let nodes = gauss_legendre(ORDER);
        let cardinal: [[f64; ORDER]; ORDER] = std::array::from_fn(|i| {
            let values = basis(nodes[i].at, -1.0, 1.0);
            std::array::from_fn(|k| (k as f64 + 0.5) * nodes[i].weight * values[k])
        });
        let combine = |terms: &[Point; ORDER], i: usize| {
            terms
                .iter()
                .zip(cardinal[i])
                .fold(Point::default(), |sum, (&term, factor)| sum + term * factor)
        };
        let mut rule = Vec::with_capacity(ORDER * ORDER);
        for j in 0..ORDER {
            let by_degree = moments.each_ref().map(|row| combine(row, j));
            let place = |i: usize| area.at(Point::new(1.0 + nodes[i].at, 1.0 + nodes[j].at) * 0.5);
            rule.extend((0..ORDER).map(|i| [place(i), combine(&by_degree, i)]));
        }
        rule
    }
}
