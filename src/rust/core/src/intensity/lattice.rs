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
use crate::cancel::checkpoint;
use crate::parallel::map_with;
use crate::simd::{Column, Lanes, arch, splat, steps};
use crate::{Point, Rect};

/// The spacing over the narrowest bandwidth, for a trapezoid error of 2e-13.
const SPACING: f64 = 0.4;
/// s, in lattice steps.
const GATHER_WIDTH: f64 = FRAC_1_SQRT_2 / SPACING;
/// Standard deviations beyond which a factor is dropped.
const REACH: f64 = 7.6;
/// Steps from the targets to the lattice's edge: the reach, and a register of overrun.
const MARGIN: f64 = REACH * GATHER_WIDTH + 9.0;
const MAX_NODES: f64 = 1.6e7;

pub(super) struct Lattice {
    origin: Point,
    spacing: f64,
    columns: usize,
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
        (nodes.x * nodes.y < MAX_NODES).then(|| Self {
            origin: bounds.min,
            spacing,
            columns: nodes.x as usize + 1,
            rows: nodes.y as usize + 1,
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
        let mut nodes = vec![0.0; self.rows * self.columns];
        // Each node adds its terms in the same order however the rows are shared out.
        let band = self.rows.div_ceil(rayon::current_num_threads());
        nodes.par_chunks_mut(band * self.columns).enumerate().for_each(|(index, nodes)| {
            spread(self, mixture, index * band, nodes);
        });
        let scale = 1.0 / (TAU * GATHER_WIDTH * GATHER_WIDTH * self.spacing * self.spacing);
        map_with(targets, |profiles, &target| scale * gather(self, &nodes, target, profiles))
    }

    /// The standard deviation, in steps, that is left to spread on the lattice.
    fn spread_width(&self, bandwidth: f64) -> f64 {
        ((bandwidth / self.spacing).powi(2) - GATHER_WIDTH * GATHER_WIDTH).sqrt()
    }

    fn in_steps(&self, p: Point) -> Point {
        (p - self.origin) * (1.0 / self.spacing)
    }

    /// The columns from which a whole register stays within its row.
    fn usable_columns(&self) -> Range<usize> {
        0..self.columns - 7
    }
}

impl Profile {
    #[inline(always)]
    fn set<S: Simd>(&mut self, simd: S, centre: f64, width: f64, limits: Range<usize>) {
        let first = ((centre - REACH * width + 1.0) as usize).max(limits.start);
        self.nodes = first..((centre + REACH * width + 1.0) as usize).min(limits.end);
        self.values.set_len(self.nodes.len());
        let ramp = Lanes::ramp(simd);
        for at in steps::<S>(0..self.nodes.len()) {
            let offset = ramp + ((first + at) as f64 - centre);
            self.values.store(at, (offset * offset * (-0.5 / (width * width))).exp());
        }
    }
}

#[pulp::with_simd(spread = arch())]
#[inline(always)]
fn spread_on<'a, S: Simd>(
    simd: S,
    lattice: &'a Lattice,
    mixture: Mixture<'a>,
    first_row: usize,
    nodes: &'a mut [f64],
) {
    let rows = first_row..first_row + nodes.len() / lattice.columns;
    let (mut across, mut up) = (Profile::default(), Profile::default());
    for (j, &centre) in mixture.centres.iter().enumerate() {
        checkpoint();
        let (centre, width) =
            (lattice.in_steps(centre), lattice.spread_width(mixture.bandwidths[j]));
        up.set(simd, centre.y, width, rows.clone());
        if up.nodes.is_empty() {
            continue;
        }
        across.set(simd, centre.x, width, lattice.usable_columns());
        let peak = mixture.weights[j] / (TAU * width * width);
        for at in steps::<S>(0..across.nodes.len()) {
            let part = across.values.load(simd, at) * peak;
            let corner = (up.nodes.start - first_row) * lattice.columns + across.nodes.start + at;
            for (row, &height) in nodes[corner..].chunks_mut(lattice.columns).zip(up.values.iter())
            {
                part.mul_add(splat(simd, height), Lanes::read(simd, row)).write(row);
            }
        }
    }
}

#[pulp::with_simd(gather = arch())]
#[inline(always)]
fn gather_on<'a, S: Simd>(
    simd: S,
    lattice: &'a Lattice,
    nodes: &'a [f64],
    target: Point,
    profiles: &'a mut [Profile; 2],
) -> f64 {
    let [across, up] = profiles;
    let target = lattice.in_steps(target);
    across.set(simd, target.x, GATHER_WIDTH, lattice.usable_columns());
    up.set(simd, target.y, GATHER_WIDTH, 0..lattice.rows);
    let mut sum = splat(simd, 0.0);
    for at in steps::<S>(0..across.nodes.len()) {
        let corner = up.nodes.start * lattice.columns + across.nodes.start + at;
        let mut strip = splat(simd, 0.0);
        for (row, &height) in nodes[corner..].chunks(lattice.columns).zip(up.values.iter()) {
            strip = Lanes::read(simd, row).mul_add(splat(simd, height), strip);
        }
        sum = strip.mul_add(across.values.load(simd, at), sum);
    }
    sum.sum()
}
