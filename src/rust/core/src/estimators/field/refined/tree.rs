//! Busy pixels, each cut into quarters again and again.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use crate::estimators::field::maps::Maps;
use crate::geometry::{Point, Rect, Window};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_with;

/// A square is cut if it has this many spots.
pub(super) const BUSY: f64 = 4.0;
/// The most times that a pixel is cut, and the most cuts in a map. The busiest come first.
pub(super) const DEPTHS: usize = 8;
const MOST_CUTS: usize = 2500;

/// A place that stands for some events, to show where the map is busy.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub place: Point,
    pub events: f64,
    /// For how many spots it counts. One that stands for many vague events is still only one.
    pub worth: f64,
}

/// A busy pixel, or a part of one.
pub(super) struct Square {
    pub bounds: Rect,
    /// Its pixel's row in the maps.
    pub row: usize,
    pub depth: usize,
    /// Times its pixel's intensity, this is its expected events if the map follows the baseline.
    pub mass: f64,
    /// Its quarters, which come after it; none if it is not cut.
    pub quarters: Range<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    pub squares: Vec<Square>,
    /// By row, a busy pixel's square, and the factor that makes its parts add up to the pixel.
    roots: BTreeMap<usize, (usize, f64)>,
}

impl Tree {
    pub fn new(maps: &Maps, window: &Window, spots: Vec<Spot>) -> Self {
        let mut by_row = BTreeMap::<usize, Vec<Spot>>::new();
        for spot in spots {
            let row = maps.row_of(maps.pixels().index(spot.place));
            row.into_iter().for_each(|row| by_row.entry(row).or_default().push(spot));
        }
        let (mut tree, mut held) = (Self::default(), Vec::new());
        for (row, spots) in by_row.into_iter().filter(|(_, spots)| urgency(spots).is_some()) {
            let bounds = maps.pixels().cell_at(maps.inside[row]);
            tree.squares.push(Square { bounds, row, depth: 0, mass: 0.0, quarters: 0..0 });
            held.push(spots);
        }
        let pixels = held.len();
        tree.cut(held);
        tree.measure(maps, window, pixels);
        tree
    }

    /// `held` has the spots of each square.
    fn cut(&mut self, mut held: Vec<Vec<Spot>>) {
        let ranked = held.iter().enumerate().filter_map(|(k, spots)| Some((urgency(spots)?, k)));
        let mut queue = BinaryHeap::from_iter(ranked);
        for _ in 0..MOST_CUTS {
            stop_if_cancelled();
            let Some((_, index)) = queue.pop() else { return };
            let (&Square { bounds, row, depth, .. }, first) = (&self.squares[index], held.len());
            self.squares[index].quarters = first..first + 4;
            held.resize(first + 4, Vec::new());
            for spot in std::mem::take(&mut held[index]) {
                held[first + quarter_of(bounds, spot.place)].push(spot);
            }
            for (k, (x, y)) in (first..).zip([(0.0, 0.0), (0.5, 0.0), (0.0, 0.5), (0.5, 0.5)]) {
                let [min, max] = [0.0, 0.5].map(|by| bounds.at(Point::new(x + by, y + by)));
                let (bounds, depth) = (Rect { min, max }, depth + 1);
                self.squares.push(Square { bounds, row, depth, mass: 0.0, quarters: 0..0 });
                queue.extend(urgency(&held[k]).filter(|_| depth < DEPTHS).map(|rank| (rank, k)));
            }
        }
    }

    /// The first `pixels` squares are whole pixels.
    fn measure(&mut self, maps: &Maps, window: &Window, pixels: usize) {
        let masses = map_with(&self.squares, |(): &mut (), square| {
            if square.depth > 0 && !square.quarters.is_empty() {
                return 0.0;
            }
            let parts =
                maps.detail.parts(window, maps.inside[square.row], square.bounds, &|_| true);
            parts.iter().map(|part| part.weight).sum::<f64>()
        });
        let mut sums = masses.clone();
        for (index, square) in self.squares.iter().enumerate().rev() {
            if !square.quarters.is_empty() {
                sums[index] = sums[square.quarters.clone()].iter().sum();
            }
        }
        let is_cut = |&index: &usize| !self.squares[index].quarters.is_empty() && sums[index] > 0.0;
        let root = |index: usize| (self.squares[index].row, (index, masses[index] / sums[index]));
        self.roots = (0..pixels).filter(is_cut).map(root).collect();
        for (square, sum) in self.squares.iter_mut().zip(sums) {
            square.mass = sum * self.roots.get(&square.row).map_or(0.0, |root| root.1);
        }
    }

    /// The square of a busy pixel, and what the weights of its parts must be multiplied by.
    pub fn root(&self, row: usize) -> Option<(usize, f64)> {
        self.roots.get(&row).copied()
    }

    /// The uncut squares within one that meet `bounds`.
    pub fn leaves(&self, index: usize, bounds: Rect) -> Vec<usize> {
        match &self.squares[index] {
            square if !square.bounds.intersects(bounds) => Vec::new(),
            square if square.quarters.is_empty() => vec![index],
            square => square.quarters.clone().flat_map(|k| self.leaves(k, bounds)).collect(),
        }
    }

    /// The uncut square within one that holds `p`.
    pub fn leaf_at(&self, index: usize, p: Point) -> usize {
        let Square { bounds, quarters, .. } = &self.squares[index];
        quarters.clone().nth(quarter_of(*bounds, p)).map_or(index, |k| self.leaf_at(k, p))
    }
}

/// The events of a square, if it is busy.
fn urgency(spots: &[Spot]) -> Option<u64> {
    let is_busy = spots.iter().map(|spot| spot.worth).sum::<f64>() >= BUSY;
    is_busy.then(|| spots.iter().map(|spot| spot.events).sum::<f64>() as u64)
}

fn quarter_of(bounds: Rect, p: Point) -> usize {
    usize::from(p.x >= bounds.centre().x) + 2 * usize::from(p.y >= bounds.centre().y)
}
