//! Gaussian sums in linear time. Best for wide kernels.
//!
//! A Gaussian of variance h² is one of variance h² - s² convolved with one of variance s². The
//! first is added up on a lattice, and the convolution is a trapezoid sum over it, whose error
//! falls as exp(-2π² (width / spacing)²). Both factor into x and y, so they need few `exp`.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::ops::Range;

use pulp::Simd;
use rayon::prelude::*;

use super::mixture::Mixture;
use crate::geometry::{Point, Rect};
use crate::numeric::simd::{self, Column, Lanes, WIDEST, arch, splat, steps};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::memory::check_memory;

/// The spacing over the narrowest bandwidth, for a trapezoid error of 2e-13.
const SPACING: f64 = 0.4;
/// s, in lattice steps.
const GATHER_WIDTH: f64 = FRAC_1_SQRT_2 / SPACING;
/// Standard deviations beyond which a factor is dropped.
const REACH: f64 = 7.6;
/// Steps from the targets to the lattice's edge.
const MARGIN: f64 = REACH * GATHER_WIDTH + 1.0;
const MAX_NODES: f64 = 1.6e7;
const TARGETS_PER_TASK: usize = 256;

/// Its nodes are stored column by column.
pub(super) struct Lattice {
    origin: Point,
    spacing: f64,
    columns: usize,
    /// A multiple of the lanes, so that every column is aligned.
    rows: usize,
}

/// One Gaussian along one axis of the lattice, without its constant.
#[derive(Default)]
struct Profile {
    nodes: Range<usize>,
    values: Column,
}

impl Lattice {
    /// A lattice that covers `targets`, unless it would be too large.
    pub fn plan(mixture: Mixture, targets: &[Point]) -> Option<Self> {
        let spacing = SPACING * mixture.narrowest();
        let bounds = Rect::around(targets.iter().copied()).grown(MARGIN * spacing);
        let nodes = bounds.size() * (1.0 / spacing);
        let count = nodes.x * nodes.y;
        (count < MAX_NODES && check_memory(16.0 * count, "").is_ok()).then(|| Self {
            origin: bounds.min,
            spacing,
            columns: nodes.x as usize + 1,
            rows: (nodes.y as usize + 1).next_multiple_of(WIDEST),
        })
    }

    /// Roughly in nanoseconds.
    pub fn cost(&self, mixture: Mixture, targets: usize) -> f64 {
        let spread = |&bandwidth: &f64| {
            let span = 2.0 * REACH * self.spread_width(bandwidth);
            60.0 + 0.12 * span.min(self.columns as f64) * span.min(self.rows as f64)
        };
        (self.rows * self.columns) as f64
            + 130.0 * targets as f64
            + mixture.bandwidths.iter().map(spread).sum::<f64>()
    }

    pub fn sum(&self, mixture: Mixture, targets: &[Point]) -> Vec<f64> {
        let mut nodes = Column::zeros(self.rows * self.columns);
        // Each node adds its terms in the same order however the columns are shared out.
        let band = self.columns.div_ceil(rayon::current_num_threads());
        nodes.par_chunks_mut(band * self.rows).enumerate().for_each(|(index, nodes)| {
            spread(self, mixture, index * band, nodes);
        });
        let mut sums = vec![0.0; targets.len()];
        sums.par_chunks_mut(TARGETS_PER_TASK)
            .zip(targets.par_chunks(TARGETS_PER_TASK))
            .for_each(|(sums, targets)| gather(self, &nodes, targets, sums));
        sums
    }

    /// The standard deviation, in steps, that is left to spread on the lattice.
    fn spread_width(&self, bandwidth: f64) -> f64 {
        ((bandwidth / self.spacing).powi(2) - GATHER_WIDTH * GATHER_WIDTH).sqrt()
    }

    fn in_steps(&self, p: Point) -> Point {
        (p - self.origin) * (1.0 / self.spacing)
    }

    /// The rows that a Gaussian reaches, from an aligned start.
    #[inline(always)]
    fn rows_reached<S: Simd>(&self, centre: f64, width: f64) -> Range<usize> {
        let rows = reached(centre, width, 0..self.rows);
        rows.start - rows.start % simd::width::<S>()..rows.end
    }
}

#[inline(always)]
fn reached(centre: f64, width: f64, limits: Range<usize>) -> Range<usize> {
    let node = |offset: f64| ((centre + offset + 1.0) as usize).clamp(limits.start, limits.end);
    node(-REACH * width)..node(REACH * width)
}

impl Profile {
    #[inline(always)]
    fn set<S: Simd>(&mut self, simd: S, centre: f64, width: f64, nodes: Range<usize>) {
        self.values.set_len(nodes.len());
        let (ramp, rate) = (Lanes::ramp(simd), -0.5 / (width * width));
        for at in steps::<S>(0..nodes.len()) {
            // Rounded once, so that it does not depend on where a thread's share starts.
            let offset = (ramp + (nodes.start + at) as f64) - centre;
            self.values.store(at, (offset * offset * rate).exp());
        }
        self.nodes = nodes;
    }
}

#[pulp::with_simd(spread = arch())]
#[inline(always)]
fn spread_on<'a, S: Simd>(
    simd: S,
    lattice: &'a Lattice,
    mixture: Mixture<'a>,
    first_column: usize,
    nodes: &'a mut [f64],
) {
    let columns = first_column..first_column + nodes.len() / lattice.rows;
    let (mut across, mut up) = (Profile::default(), Profile::default());
    for (j, &centre) in mixture.centres.iter().enumerate() {
        stop_if_cancelled();
        let (centre, width) =
            (lattice.in_steps(centre), lattice.spread_width(mixture.bandwidths[j]));
        across.set(simd, centre.x, width, reached(centre.x, width, columns.clone()));
        if across.nodes.is_empty() {
            continue;
        }
        up.set(simd, centre.y, width, lattice.rows_reached::<S>(centre.y, width));
        let peak = mixture.weights[j] / (TAU * width * width);
        for at in steps::<S>(0..up.nodes.len()) {
            let part = up.values.load(simd, at) * peak;
            let corner = (across.nodes.start - first_column) * lattice.rows + up.nodes.start + at;
            let strip = nodes[corner..].chunks_mut(lattice.rows);
            for (column, &factor) in strip.zip(across.values.iter()) {
                part.mul_add(splat(simd, factor), Lanes::read(simd, column)).write(column);
            }
        }
    }
}

/// Targets that climb one vertical line, as pixels do, share the sum across the columns.
#[pulp::with_simd(gather = arch())]
#[inline(always)]
fn gather_on<'a, S: Simd>(
    simd: S,
    lattice: &'a Lattice,
    nodes: &'a [f64],
    targets: &'a [Point],
    sums: &'a mut [f64],
) {
    stop_if_cancelled();
    let scale = 1.0 / (TAU * (GATHER_WIDTH * lattice.spacing).powi(2));
    let (mut across, mut up) = (Profile::default(), Profile::default());
    let (mut line, mut sums) = (Column::zeros(lattice.rows), sums.iter_mut());
    let rows_of = |p: Point| lattice.rows_reached::<S>(lattice.in_steps(p).y, GATHER_WIDTH);
    let is_next =
        |a: &Point, b: &Point| a.x == b.x && (0.0..MARGIN * lattice.spacing).contains(&(b.y - a.y));
    for run in targets.chunk_by(is_next) {
        let x = lattice.in_steps(run[0]).x;
        across.set(simd, x, GATHER_WIDTH, reached(x, GATHER_WIDTH, 0..lattice.columns));
        for row in steps::<S>(rows_of(run[0]).start..rows_of(run[run.len() - 1]).end) {
            let strip = nodes[across.nodes.start * lattice.rows + row..].chunks(lattice.rows);
            let mut sum = splat(simd, 0.0);
            for (column, &factor) in strip.zip(across.values.iter()) {
                sum = Lanes::read(simd, column).mul_add(splat(simd, factor), sum);
            }
            line.store(row, sum);
        }
        for (&target, out) in run.iter().zip(&mut sums) {
            up.set(simd, lattice.in_steps(target).y, GATHER_WIDTH, rows_of(target));
            let mut sum = splat(simd, 0.0);
            for at in steps::<S>(0..up.nodes.len()) {
                sum = line.load(simd, up.nodes.start + at).mul_add(up.values.load(simd, at), sum);
            }
            *out = scale * sum.sum();
        }
    }
}
