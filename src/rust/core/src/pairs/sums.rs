//! Streams pairs of distinct locations into distance bins, one centre at a time.

use pulp::Simd;

use super::bins::Bins;
use super::{Neighbours, PointGrid};
use crate::cancel::checkpoint;
use crate::geometry::{ArcScratch, Overlap};
use crate::parallel::{map_with, sum_vectors};
use crate::simd::{Column, arch, steps};
use crate::{Point, Window};

/// Edge weights are capped at 100, as in spatstat.
const MIN_SHARE: f64 = 0.01;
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
            self.grid.find_later(i, &mut stream.neighbours);
            self.load(i, &self.weights, 2.0, stream);
            self.bin(stream);
        })
    }

    /// A centre far from the boundary has edge weights of 1. It counts both ways round its pairs
    /// with others of its kind, and leaves the rest to be counted from their other end.
    pub fn isotropic(&self) -> Vec<f64> {
        let reach = self.bins.beyond();
        let positions: Vec<usize> = (0..self.grid.len()).collect();
        let signs = map_with(&positions, |(): &mut (), &i| {
            if self.window.is_near_boundary(self.grid.point(i), reach) { 1.0 } else { -1.0 }
        });
        // Negative in the interior, which saves loading a second column.
        let signed: Column = self.weights.iter().zip(&signs).map(|(w, sign)| w * sign).collect();
        let interior: Column = signed.iter().map(|weight| (-weight).max(0.0)).collect();
        self.over_centres(|i, stream| {
            if signs[i] < 0.0 {
                self.grid.find_later(i, &mut stream.neighbours);
                self.load(i, &interior, 2.0, stream);
            } else {
                self.grid.find_others(i, &mut stream.neighbours);
                self.load(i, &signed, 1.0, stream);
                let Stream { distances2, arcs, shares, values, .. } = stream;
                self.window.circle_shares(self.grid.point(i), distances2, reach, arcs, shares);
                divide_by_shares(values, shares);
            }
            self.bin(stream);
        })
    }

    pub fn translation(&self) -> Vec<f64> {
        let overlap = Overlap::new(self.window);
        let reach2 = self.bins.beyond().powi(2);
        self.over_centres(|i, stream| {
            self.grid.find_later(i, &mut stream.neighbours);
            self.load(i, &self.weights, 2.0, stream);
            let centre = self.grid.point(i);
            stream.shares.set_len(stream.values.len());
            let shifts = stream.neighbours.positions().map(|j| self.grid.point(j) - centre);
            let pairs = stream.shares.iter_mut().zip(shifts);
            if let Some(bounds) = self.window.as_rectangle() {
                let (per_x, per_y) = (1.0 / bounds.size().x, 1.0 / bounds.size().y);
                pairs.for_each(|(share, v)| {
                    *share = (1.0 - v.x.abs() * per_x) * (1.0 - v.y.abs() * per_y)
                });
            } else {
                for (share, shift) in pairs.filter(|(_, shift)| shift.norm2() <= reach2) {
                    checkpoint();
                    *share = overlap.area(shift) / self.window.area();
                }
            }
            divide_by_shares(&mut stream.values, &stream.shares);
            self.bin(stream);
        })
    }

    /// Already cumulative: at each r, the pairs within r whose centre is over r from the edge.
    pub fn border(&self) -> Vec<f64> {
        self.over_centres(|i, stream| {
            let clearance = self.window.boundary_distance(self.grid.point(i), self.bins.beyond());
            let cutoff = self.bins.index(clearance);
            self.grid.find_others(i, &mut stream.neighbours);
            self.load(i, &self.weights, 1.0, stream);
            stream.shares.set_len(self.bins.len_with_overflow());
            let own_sums = &mut stream.shares;
            own_sums.fill(0.0);
            self.bins.add(&mut stream.distances2, &stream.values, own_sums);
            let mut within_r = 0.0;
            for (sum, own) in stream.sums[..cutoff].iter_mut().zip(own_sums.iter()) {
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
                checkpoint();
                visit(centre, &mut stream);
            }
            stream.sums
        });
        sums.truncate(self.bins.len());
        sums
    }

    /// Each pair's value is the product of its weights, counted `times` over.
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
