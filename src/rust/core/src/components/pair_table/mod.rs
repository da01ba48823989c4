//! The observed and the expected pairs of a recorded pattern, for any pair correlation.
//!
//! Pairs of events are sorted into bins by what was recorded of them ([`layout`]), and counted
//! ([`pairs`]). A bin's expected count is linear in the pair correlation at the true distance
//! ([`expected`]). So one table serves every model, and an estimator never sees the geometry.

mod calibration;
mod expected;
mod labelled;
mod layout;
mod members;
mod pairs;
mod patches;
mod sizes;
mod smooth;
mod spline;
#[cfg(test)]
mod tests;
mod tiles;

use ndarray::{Array2, Axis};

use crate::data::raster::Raster;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::{Error, Result};
use crate::spatial::pairs::{PoissonNoise, Sampling};
use expected::Expected;
pub(crate) use labelled::{LABELLINGS, Labels};
use layout::{BANDS, BinLabel};
pub(crate) use layout::{Layout, Member};
pub(crate) use members::Members;
pub(crate) use pairs::Pairs;
pub(crate) use smooth::{Smooth, middle};
pub(crate) use tiles::WithoutTiles;

/// A bin that the integral hits less often is left out, along with its pairs.
const MIN_HITS: f64 = 24.0;

/// Only the bins that can be fitted are kept.
pub(crate) struct PairTable {
    pub bins: Vec<Bin>,
    /// The edges of the rings, from 0.
    pub edges: Vec<f64>,
    /// For each ring and bin, the expected count if g is 1 in that ring and 0 elsewhere.
    pub expected: Array2<f64>,
    /// Likewise for each ring, the pairs of all bins, kept or not, and those beyond rmax.
    pub exposures: Vec<f64>,
    /// The part of that which is in no kept bin, and is not exact.
    pub unseen: Vec<f64>,
    /// The side of a square with one event in it, on average.
    pub spacing: f64,
    pub noise: PoissonNoise,
    /// The factor by which unequal weights raise the variance of a count.
    pub pair_weight: f64,
    /// The side of the cells of the most precise class that has many events.
    pub resolution: f64,
}

pub(crate) struct Bin {
    /// In the layout.
    pub index: usize,
    pub label: BinLabel,
    /// The middle of its band; 0 if it has none.
    pub distance: f64,
    /// How many of the two events are known only to a cell.
    pub censored: i32,
    /// The weighted count of ordered pairs.
    pub observed: f64,
}

impl Bin {
    /// Whether it has the pairs of exact events at one place.
    pub fn holds_repeats(&self) -> bool {
        self.label.is_exact && self.label.band == Some(0)
    }
}

impl PairTable {
    /// With `effort` times the usual work on the expected counts. Below 1, the distant pairs of a
    /// large pattern are sampled too.
    pub fn new(recorded: &Recorded, intensity: &Raster, rmax: f64, effort: f64) -> Result<Self> {
        let (layout, first) = (&Layout::new(recorded, rmax), Members::new(recorded, intensity)?);
        Self::of(&Pairs { layout, first, other: None }, effort)
    }

    /// The same for any pairs.
    pub fn of(pairs: &Pairs, effort: f64) -> Result<Self> {
        Self::build(pairs, effort, false)
    }

    /// For a free curve, with what the exact events show of the blurring: see [`calibration`].
    pub fn calibrated(pairs: &Pairs) -> Result<Self> {
        /// It would follow more of the noise in the expected counts than a model does.
        const EFFORT: f64 = 2.0;
        Self::build(pairs, EFFORT, true)
    }

    fn build(pairs: &Pairs, effort: f64, is_calibrated: bool) -> Result<Self> {
        let (layout, recorded) = (pairs.layout, pairs.first.recorded);
        let reach = layout.rmax + 2.0 * pairs.first.largest_offset();
        let rings = (BANDS..).find(|&ring| {
            layout.edge(ring) >= reach.min(recorded.pattern().window().bounds().size().norm())
        });
        let edges: Vec<f64> =
            (0..=rings.expect("the edges grow")).map(|ring| layout.edge(ring)).collect();
        let is_rough = effort < 1.0 && pairs.other.is_none();
        let count = || if is_rough { pairs.sampled(Sampling::ROUGH) } else { pairs.observed() };
        let (observed, mut integrals) = rayon::join(count, || Expected::new(pairs, &edges, effort));
        if is_calibrated {
            calibration::calibrate(&mut integrals, pairs, &edges, &observed);
        }

        let least_hits = MIN_HITS * effort.min(1.0);
        let kept: Vec<usize> =
            (0..observed.len()).filter(|&bin| integrals.hits(bin) >= least_hits).collect();
        let describe = |&bin: &usize| {
            let label = layout.label(bin);
            let distance =
                label.band.map_or(0.0, |band| 0.5 * (layout.edge(band) + layout.edge(band + 1)));
            let censored =
                label.classes.iter().filter(|&&class| recorded.cells(class).is_some()).count()
                    as i32;
            Bin { index: bin, label, distance, censored, observed: observed[bin] }
        };
        let expected = Array2::from_shape_fn((edges.len() - 1, kept.len()), |(ring, k)| {
            integrals.count(kept[k], ring)
        });
        if kept.len() < 3 || expected.sum_axis(Axis(0)).iter().any(|&total| total <= 0.0) {
            return Err(Error::new(
                "rmax",
                "Too few pairs of cells are within `rmax`. Raise `rmax`, or use a finer partition.",
            ));
        }
        let over = |bins: &mut dyn Iterator<Item = usize>| {
            let mut sums = vec![0.0; expected.nrows()];
            for bin in bins.filter(|&bin| integrals.hits(bin) > 0.0) {
                (0..).zip(&mut sums).for_each(|(ring, sum)| *sum += integrals.count(bin, ring));
            }
            sums
        };
        let (window, beyond) = (recorded.pattern().window(), observed.len());
        let is_unseen =
            |&bin: &usize| integrals.hits(bin) < least_hits && !layout.label(bin).is_exact;
        Ok(Self {
            exposures: over(&mut (0..=beyond)),
            unseen: over(&mut (0..beyond).filter(is_unseen).chain([beyond])),
            bins: kept.iter().map(describe).collect(),
            edges,
            expected,
            noise: PoissonNoise::new(
                window.bounds(),
                window.area(),
                recorded.pattern().event_count() as f64,
            ),
            pair_weight: pairs.first.pair_weight(),
            spacing: (window.area() / recorded.pattern().event_count() as f64).sqrt(),
            resolution: pairs
                .other
                .iter()
                .fold(recorded.resolution(), |first, other| first.max(other.recorded.resolution())),
        })
    }

    /// The edges of the bands, from 0 to rmax.
    pub fn edges_to_rmax(&self) -> &[f64] {
        &self.edges[..=BANDS]
    }

    /// The edges from the width of a cell to rmax; or, if cells are wider than that, the first
    /// edge beyond their width. It is never empty.
    pub fn resolved_distances(&self) -> &[f64] {
        let first =
            self.edges.partition_point(|&edge| edge < self.resolution).min(self.edges.len() - 1);
        &self.edges[first..=first.max(BANDS)]
    }
}
