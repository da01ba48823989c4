//! The events on the grid, and their likelihood.
//!
//! With intensity exp(η) on each pixel, an exact event contributes η at its pixel, and a snapped one
//! the log of the intensity summed over its cell. The sum over the window is taken off.
//!
//! The overall [`Level`] has a flat prior, and so can be integrated out.

use super::regions::group_covers;
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::{Cover, CoverMatrix};
use crate::estimators::field::ground::grid::Grid;
use crate::numeric::simd::single::{BLOCK, blocks, blocks_mut, dot, each, exp, vectorised};
use crate::procedures::snapping::Recorded;

/// The events at a named place beyond this many, and beyond this share of all, are spread over its
/// catchment as the baseline is. A capital's pile would otherwise be explained by a spike in any one
/// of its pixels, and the chains could not move from one spike to another.
const LARGEST_PILE: f64 = 100.0;
const LARGEST_SHARE: f64 = 0.02;

/// The events that are known only to one region.
pub(crate) struct Snapped {
    /// Its pixels in the whole grid, weighted by their exposure within it.
    pub cover: Cover,
    pub events: f32,
}

/// How the sampler treats the level of the intensity.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    /// It then need not keep up with the field's variance, which would slow the covariance down.
    Integrated,
    /// As a part of η. A nugget needs that, since its coordinates tie each pile to a value.
    Sampled,
}

/// Each vector is on the whole grid.
pub(crate) struct Counts {
    pub exact: Vec<f32>,
    /// The share of each pixel that is in the window, times its baseline.
    pub exposures: Vec<f32>,
    pub snapped: Vec<Snapped>,
    pub total: f64,
    pub level: Level,
    /// The blocks of pixels that meet the window. Work on the pixels skips the others.
    pub active: Vec<usize>,
    regions: CoverMatrix,
}

impl Counts {
    pub fn new(recorded: &Recorded, grid: Grid, surface: &mut Surface, level: Level) -> Self {
        let (mut exact, mut snapped) = (vec![0.0; grid.frame.count()], Vec::new());
        let total = recorded.pattern().event_count() as f64;
        let largest = LARGEST_PILE.max(LARGEST_SHARE * total);
        for (group, mut cover) in recorded.groups.iter().zip(group_covers(recorded, surface)) {
            if cover.len() > 1 {
                let most = if recorded.is_named(group.class) { largest } else { f64::INFINITY };
                let (events, mass) =
                    (group.count.min(most), cover.iter().map(|it| it.1).sum::<f32>());
                for &(pixel, part) in &cover {
                    exact[pixel as usize] += (group.count - events) * f64::from(part / mass);
                }
                cover.iter_mut().for_each(|(pixel, _)| *pixel = grid.place(*pixel as usize) as u32);
                snapped.push(Snapped { cover, events: events as f32 });
            } else {
                let pixel = cover
                    .first()
                    .map_or_else(|| grid.frame.index(recorded.home(group)), |only| only.0 as usize);
                exact[pixel] += group.count;
                surface.admit(pixel);
            }
        }
        let exposures =
            grid.pad(surface.shares.iter().zip(&surface.means).map(|(share, mean)| share * mean));
        let is_active = |&block: &usize| blocks(&exposures)[block].iter().any(|&x| x > 0.0);
        let active = (0..exposures.len() / BLOCK).filter(is_active).collect();
        let regions = CoverMatrix::new(snapped.iter().map(|region| &region.cover));
        Self { exact: grid.pad(exact), exposures, snapped, total, level, active, regions }
    }

    /// Sets `intensities` to exp(η).
    pub fn exponentiate(&self, eta: &[f32], intensities: &mut [f32]) {
        let (eta, intensities) = (blocks(eta), blocks_mut(intensities));
        vectorised(
            #[inline(always)]
            || {
                for &k in &self.active {
                    intensities[k] = each(|lane| exp(eta[k][lane]));
                }
            },
        )
    }

    /// The events that are expected in the window.
    pub fn expected(&self, intensities: &[f32]) -> f64 {
        dot(&self.exposures, intensities)
    }

    /// The log-likelihood.
    pub fn value(&self, eta: &[f32], intensities: &[f32]) -> f64 {
        let regions = self.snapped.iter().zip(self.regions.sums(intensities));
        let snapped = regions.map(|(region, sum)| f64::from(region.events) * f64::from(sum).ln());
        let expected = self.expected(intensities);
        let of_window =
            if self.level == Level::Sampled { expected } else { self.total * expected.ln() };
        dot(&self.exact, eta) + snapped.sum::<f64>() - of_window
    }

    /// Its gradient in η: each pixel's events, with a share of the snapped ones, less those expected.
    pub fn score(&self, intensities: &[f32], scores: &mut [f32]) {
        let mut amounts = self.regions.sums(intensities);
        amounts.iter_mut().zip(&self.snapped).for_each(|(sum, region)| *sum = region.events / *sum);
        let level = match self.level {
            Level::Sampled => 1.0,
            Level::Integrated => (self.total / self.expected(intensities)) as f32,
        };
        scores.fill(0.0);
        self.regions.spread(&amounts, scores);
        let [exact, exposures, intensities] =
            [&self.exact[..], &self.exposures, intensities].map(blocks);
        let scores = blocks_mut(scores);
        vectorised(
            #[inline(always)]
            || {
                for &k in &self.active {
                    scores[k] = each(|lane| {
                        exact[k][lane]
                            + (scores[k][lane] - level * exposures[k][lane]) * intensities[k][lane]
                    });
                }
            },
        )
    }
}
