//! The events on the grid, and their likelihood.
//!
//! With intensity exp(η) on each pixel, an exact event contributes η at its pixel, and a snapped one
//! the log of the intensity summed over its cell. The overall level is integrated out, which leaves
//! n times the log of the sum over the window.

use super::cover::{Cover, SAMPLES, cover, spread, weighted_sum};
use super::grid::Grid;
use crate::geometry::{Pixels, Point, Rect};
use crate::numeric::simd::single::{blocks, blocks_mut, dot, each, exp, sum_blocks, vectorised};
use crate::procedures::snapping::{Group, Recorded, Whereabouts};
use crate::runtime::parallel::map_with;

/// A region under this share of a pixel counts as its recorded place. That keeps the regions fewer
/// than a few for each pixel, however many events there are.
const SMALLEST_REGION: f32 = 0.25;

/// The events that are known only to one region.
pub(super) struct Snapped {
    /// Its pixels in the whole grid, weighted by their exposure within it.
    pub cover: Cover,
    pub events: f32,
}

/// Each vector is on the whole grid.
pub(super) struct Counts {
    pub exact: Vec<f32>,
    /// The share of each pixel that is in the window, times its offset.
    pub exposures: Vec<f32>,
    pub snapped: Vec<Snapped>,
    pub total: f64,
}

/// Whether a place is among those where a group's events may have happened, and a box around them.
pub(super) fn region_of<'a>(
    recorded: &'a Recorded,
    group: &'a Group,
    radii: &[f64],
) -> (Rect, impl Fn(Point) -> bool + 'a) {
    let (window, radius) = (recorded.pattern().window(), radii[group.class]);
    let cell = match (group.whereabouts, recorded.cells(group.class)) {
        (Whereabouts::Cell(cell), Some(cells)) => Some((cells, cell)),
        _ => None,
    };
    let disc = Rect { min: group.recorded, max: group.recorded }.grown(radius);
    let bounds = cell.map_or(disc, |(cells, cell)| cells.bounds(cell));
    let holds = move |p: Point| match cell {
        Some((cells, cell)) => cells.holds(cell, window, p),
        None => (p - group.recorded).norm() <= radius && window.contains(p),
    };
    (bounds.intersection(window.bounds()), holds)
}

/// For each group, the pixels of its region; none if it is as good as exact.
pub(super) fn group_covers(recorded: &Recorded, pixels: Pixels) -> Vec<Cover> {
    let (radii, least) =
        (recorded.radii(), f64::from(SMALLEST_REGION) * pixels.cell((0, 0)).area());
    map_with(&recorded.groups, |(): &mut (), group| {
        let (bounds, holds) = region_of(recorded, group, &radii);
        let cover = if bounds.area() < least { Vec::new() } else { cover(pixels, bounds, holds) };
        if cover.iter().map(|part| part.1).sum::<f32>() < SMALLEST_REGION {
            Vec::new()
        } else {
            cover
        }
    })
}

impl Counts {
    /// `offsets` multiply the intensity on the frame's pixels. Also gives each one's share inside.
    pub fn new(recorded: &Recorded, grid: Grid, offsets: &[f64]) -> (Self, Vec<f64>) {
        let (window, frame) = (recorded.pattern().window(), grid.frame);
        let indices: Vec<_> = frame.indices().collect();
        let mut shares =
            map_with(&indices, |(): &mut (), &index| window.coverage(frame.cell(index)));
        let (mut exact, mut snapped) = (vec![0.0; frame.count()], Vec::new());
        // Shares are sampled, but a pixel with events and no area would have unbounded intensity.
        for (group, cover) in recorded.groups.iter().zip(group_covers(recorded, frame)) {
            if cover.is_empty() {
                let pixel = frame.index(group.recorded);
                exact[pixel] += group.count;
                shares[pixel] = shares[pixel].max(1.0 / SAMPLES as f64);
                continue;
            }
            let on_grid = |(pixel, share): (u32, f32)| {
                let pixel = pixel as usize;
                shares[pixel] = shares[pixel].max(share.into());
                (grid.place(pixel) as u32, share * offsets[pixel] as f32)
            };
            snapped.push(Snapped {
                cover: cover.into_iter().map(on_grid).collect(),
                events: group.count as f32,
            });
        }
        let exposures = grid.pad(shares.iter().zip(offsets).map(|(share, offset)| share * offset));
        let total = recorded.pattern().event_count() as f64;
        (Self { exact: grid.pad(exact), exposures, snapped, total }, shares)
    }

    /// Sets `intensities` to exp(η), and returns their sum over the window.
    pub fn exponentiate(&self, eta: &[f32], intensities: &mut [f32]) -> f64 {
        let (eta, exposures, out) = (blocks(eta), blocks(&self.exposures), blocks_mut(intensities));
        vectorised(
            #[inline(always)]
            || {
                sum_blocks(
                    eta.len(),
                    #[inline(always)]
                    |k| {
                        out[k] = each(|lane| exp(eta[k][lane]));
                        [each(|lane| out[k][lane] * exposures[k][lane])]
                    },
                )[0]
            },
        )
    }

    /// The log-likelihood, from the results of [`Self::exponentiate`].
    pub fn value(&self, eta: &[f32], intensities: &[f32], mass: f64) -> f64 {
        let of_region = |region: &Snapped| {
            f64::from(region.events) * f64::from(weighted_sum(&region.cover, intensities)).ln()
        };
        dot(&self.exact, eta) + self.snapped.iter().map(of_region).sum::<f64>()
            - self.total * mass.ln()
    }

    /// Its gradient in η: each pixel's events, with a share of the snapped ones, less those expected.
    pub fn score(&self, intensities: &[f32], mass: f64, score: &mut [f32]) {
        let level = (self.total / mass) as f32;
        score.fill(0.0);
        for Snapped { cover, events } in &self.snapped {
            spread(cover, events / weighted_sum(cover, intensities), score);
        }
        vectorised(
            #[inline(always)]
            || {
                let pixels = self.exact.iter().zip(&self.exposures).zip(intensities);
                for (score, ((exact, exposure), intensity)) in score.iter_mut().zip(pixels) {
                    *score = exact + (*score - level * exposure) * intensity;
                }
            },
        )
    }
}
