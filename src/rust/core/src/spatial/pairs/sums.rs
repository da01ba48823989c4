//! Streams pairs of distinct locations into distance bins, one centre at a time.
//!
//! No list of pairs is ever held. For each centre there are four steps:
//!
//! 1. Find its neighbours, as a few runs of the grid.
//! 2. Load their squared distances and the products of the weights into columns.
//! 3. Divide each product by the share of such pairs that the window lets one see.
//! 4. Add the products to the bins.
//!
//! K counts ordered pairs. Where both orders weigh the same, a pair is visited from its earlier
//! end only, and counted twice. Time follows the pairs in reach, and memory one centre's.

use pulp::Simd;

use super::bins::Bins;
use crate::geometry::{ArcScratch, Neighbours, Overlap, Point, PointGrid, Window};
use crate::numeric::simd::{Column, arch, steps};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::{map_with, sum_vectors};

/// Edge weights are capped at 100, as in spatstat.
const MIN_SHARE: f64 = 0.01;
/// Enough that a task's own bins cost little to clear and to add up.
const CENTRES_PER_TASK: usize = 64;

/// Sums per bin, over ordered pairs, of weight × weight × edge weight.
pub(super) struct PairSums<'a> {
    window: &'a Window,
    bins: &'a Bins<'a>,
    grid: PointGrid,
    weights: Column,
}

/// One centre's neighbours, and the sums so far.
#[derive(Default)]
struct Stream {
    neighbours: Neighbours,
    distances2: Column,
    values: Column,
    shares: Column,
    /// The bins of this centre alone, for the border method.
    own_sums: Vec<f64>,
    arcs: ArcScratch,
    sums: Vec<f64>,
}

impl<'a> PairSums<'a> {
    pub fn new(
        window: &'a Window,
        bins: &'a Bins<'a>,
        locations: &[Point],
        weights: &[f64],
    ) -> Self {
        let grid = PointGrid::new(locations, bins.reach());
        Self { window, bins, weights: grid.arrange(weights), grid }
    }

    pub fn uncorrected(&self) -> Vec<f64> {
        self.over_centres(|i, stream| {
            self.load_later(i, &self.weights, stream);
            self.bin(stream);
        })
    }

    /// The share is that of the circle about the centre, so the two orders of a pair differ. But it
    /// is 1 for an interior centre, which has no boundary in reach. So:
    ///
    /// - two interior locations are counted twice, from the earlier;
    /// - two near the boundary are counted from each end, with that end's share;
    /// - a mixed pair is counted in both orders from its end near the boundary.
    pub fn isotropic(&self) -> Vec<f64> {
        let reach = self.bins.beyond();
        let positions: Vec<usize> = (0..self.grid.len()).collect();
        let is_interior = map_with(&positions, |(): &mut (), &i| {
            !self.window.is_near_boundary(self.grid.point(i), reach)
        });
        let weights = |of_interior: f64, of_rest: f64| -> Column {
            let factors = is_interior.iter().map(|&is| if is { of_interior } else { of_rest });
            self.weights.iter().zip(factors).map(|(weight, factor)| weight * factor).collect()
        };
        // The sign marks a mixed pair, which saves loading a second column.
        let (interior_only, negative_in_interior) = (weights(1.0, 0.0), weights(-1.0, 1.0));
        self.over_centres(|i, stream| {
            if is_interior[i] {
                self.load_later(i, &interior_only, stream);
            } else {
                self.load_others(i, &negative_in_interior, stream);
                let Stream { distances2, arcs, shares, values, .. } = stream;
                self.window.circle_shares(self.grid.point(i), distances2, reach, arcs, shares);
                divide_by_shares(values, shares);
            }
            self.bin(stream);
        })
    }

    pub fn translation(&self) -> Vec<f64> {
        let overlap = Overlap::new(self.window);
        self.over_centres(|i, stream| {
            self.load_later(i, &self.weights, stream);
            self.find_overlap_shares(i, &overlap, stream);
            divide_by_shares(&mut stream.values, &stream.shares);
            self.bin(stream);
        })
    }

    /// The share of the window that stays in it when shifted by each pair's vector.
    fn find_overlap_shares(&self, i: usize, overlap: &Overlap, stream: &mut Stream) {
        let centre = self.grid.point(i);
        stream.shares.set_len(stream.values.len());
        let shifts = stream.neighbours.positions().map(|j| self.grid.point(j) - centre);
        let pairs = stream.shares.iter_mut().zip(shifts);
        if let Some(bounds) = self.window.as_rectangle() {
            let (per_x, per_y) = (1.0 / bounds.size().x, 1.0 / bounds.size().y);
            pairs.for_each(|(share, v)| {
                *share = (1.0 - v.x.abs() * per_x) * (1.0 - v.y.abs() * per_y)
            });
            return;
        }
        // An overlap is slow, and the pairs out of reach end in bins that are thrown away.
        let reach2 = self.bins.beyond().powi(2);
        for (share, shift) in pairs.filter(|(_, shift)| shift.norm2() <= reach2) {
            stop_if_cancelled();
            *share = overlap.area(shift) / self.window.area();
        }
    }

    /// Already cumulative: at each r, the pairs within r whose centre is over r from the edge.
    pub fn border(&self) -> Vec<f64> {
        self.over_centres(|i, stream| {
            self.load_others(i, &self.weights, stream);
            stream.own_sums.clear();
            stream.own_sums.resize(self.bins.len_with_overflow(), 0.0);
            self.bins.add(&mut stream.distances2, &stream.values, &mut stream.own_sums);

            let clearance = self.window.boundary_distance(self.grid.point(i), self.bins.beyond());
            let counted = &mut stream.sums[..self.bins.index(clearance)];
            let mut within_r = 0.0;
            for (sum, own) in counted.iter_mut().zip(&stream.own_sums) {
                within_r += own;
                *sum += within_r;
            }
        })
    }

    fn over_centres(&self, visit: impl Fn(usize, &mut Stream) + Sync) -> Vec<f64> {
        let mut sums = sum_vectors(0..self.grid.len(), CENTRES_PER_TASK, &|centres| {
            let mut stream =
                Stream { sums: vec![0.0; self.bins.len_with_overflow()], ..Stream::default() };
            for centre in centres {
                stop_if_cancelled();
                visit(centre, &mut stream);
            }
            stream.sums
        });
        sums.truncate(self.bins.len());
        sums
    }

    /// The pairs with later locations, each standing for both its orders.
    fn load_later(&self, i: usize, weights: &Column, stream: &mut Stream) {
        self.grid.find_later(i, &mut stream.neighbours);
        self.load(i, weights, 2.0, stream);
    }

    /// The pairs with all other locations, in this order only.
    fn load_others(&self, i: usize, weights: &Column, stream: &mut Stream) {
        self.grid.find_others(i, &mut stream.neighbours);
        self.load(i, weights, 1.0, stream);
    }

    fn load(&self, i: usize, weights: &Column, times: f64, stream: &mut Stream) {
        let Stream { neighbours, distances2, values, .. } = stream;
        let (centre, factor) = (self.grid.point(i), times * self.weights[i]);
        neighbours.load(&self.grid, centre, distances2, factor, [(weights, values)]);
    }

    fn bin(&self, stream: &mut Stream) {
        self.bins.add(&mut stream.distances2, &stream.values, &mut stream.sums);
    }
}

/// A negative value is also counted once more, undivided, for the pair in the other order.
#[pulp::with_simd(divide_by_shares = arch())]
#[inline(always)]
fn divide_by_shares_on<'a, S: Simd>(simd: S, values: &'a mut Column, shares: &'a Column) {
    for at in steps::<S>(0..values.len()) {
        let (value, share) = (values.load(simd, at), shares.load(simd, at).at_least(MIN_SHARE));
        values.store(at, value.abs() / share - value.at_most(0.0));
    }
}
