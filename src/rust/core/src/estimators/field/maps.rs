//! A few hundred plausible maps, small enough to save, and the questions that they answer.

use std::sync::Arc;

use rand::Rng;

use super::counts::region_of;
use super::cover::cover;
use crate::geometry::{Pixels, Point, Window, uniform_in};
use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::{map_tasks, map_with};

/// Draws of the log intensity, at a byte for each pixel in the window.
#[derive(Debug, Clone)]
pub struct Maps {
    /// They cover the window's frame.
    pub pixels: Pixels,
    /// The indices of those that meet the window, in increasing order.
    pub inside: Vec<usize>,
    /// For each of those, its lowest log intensity.
    pub lowest: Vec<f64>,
    /// And what one step of its codes adds.
    pub steps: Vec<f64>,
    /// Pixel by pixel, a code for each draw.
    pub codes: Vec<u8>,
}

impl Maps {
    /// 64 levels are each about a tenth of a standard deviation, and compress better than 256.
    const TOP_CODE: f64 = 63.0;

    /// `log_intensity` takes a pixel and a draw.
    pub(super) fn new(
        pixels: Pixels,
        inside: Vec<usize>,
        draws: usize,
        log_intensity: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let (mut lowest, mut steps, mut codes) = (Vec::new(), Vec::new(), Vec::new());
        for &pixel in &inside {
            let values: Vec<f64> = (0..draws).map(|draw| log_intensity(pixel, draw)).collect();
            let low = values.iter().copied().fold(f64::INFINITY, f64::min);
            let step = (values.iter().copied().fold(low, f64::max) - low) / Self::TOP_CODE;
            codes.extend(values.iter().map(|value| ((value - low) / step).round() as u8));
            lowest.push(low);
            steps.push(step);
        }
        Self { pixels, inside, lowest, steps, codes }
    }

    /// The number of draws.
    pub fn count(&self) -> usize {
        self.codes.len() / self.inside.len()
    }

    /// Each draw's intensity at the pixel in this place of `inside`.
    fn draws_at(&self, row: usize) -> impl Iterator<Item = f64> {
        let codes = self.codes[row * self.count()..][..self.count()].iter();
        codes.map(move |&code| (self.lowest[row] + self.steps[row] * f64::from(code)).exp())
    }

    /// For each pixel inside, this quantile of its intensity.
    pub fn quantiles(&self, probability: f64) -> Vec<f64> {
        // At this rank, a new draw falls below it with that probability.
        let rank =
            (probability * (self.count() + 1) as f64 - 1.0).clamp(0.0, (self.count() - 1) as f64);
        map_with(&(0..self.inside.len()).collect::<Vec<_>>(), |(): &mut (), &row| {
            let mut codes = self.codes[row * self.count()..][..self.count()].to_vec();
            codes.sort_unstable();
            let [below, above] =
                [rank.floor(), rank.ceil()].map(|rank| f64::from(codes[rank as usize]));
            (self.lowest[row] + self.steps[row] * (below + rank.fract() * (above - below))).exp()
        })
    }

    /// For each pixel inside, the share of the draws whose intensity is above its threshold.
    pub fn exceedances(&self, thresholds: &[f64]) -> Vec<f64> {
        let share = |(row, &threshold): (usize, &f64)| {
            self.draws_at(row).filter(|&x| x > threshold).count() as f64 / self.count() as f64
        };
        thresholds.iter().enumerate().inspect(|_| stop_if_cancelled()).map(share).collect()
    }

    /// For each region, the integrals over its part of the window: first of each of `surfaces`,
    /// which have a value for each pixel inside, and then of each draw. Regions may overlap.
    pub fn integrals(
        &self,
        regions: &[Arc<Window>],
        window: &Window,
        surfaces: &[&[f64]],
    ) -> Vec<Vec<f64>> {
        let pixel_area = self.pixels.cell((0, 0)).area();
        map_tasks(regions, |region| {
            let mut sums = vec![0.0; surfaces.len() + self.count()];
            for (pixel, share) in
                cover(self.pixels, region.bounds(), |p| region.contains(p) && window.contains(p))
            {
                let Ok(row) = self.inside.binary_search(&(pixel as usize)) else { continue };
                let values = surfaces.iter().map(|surface| surface[row]).chain(self.draws_at(row));
                sums.iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += f64::from(share) * pixel_area * value);
            }
            sums
        })
    }

    /// For each of `draws`, a place for every event: in its region, with that map's intensity.
    pub fn impute(&self, recorded: &Recorded, draws: &[usize], seed: Seed) -> Vec<Vec<Point>> {
        /// A pixel's part of a region was found with fewer points, so this many hardly ever miss it.
        const TRIES: usize = 1000;
        let radii = recorded.radii();
        let covers = map_with(&recorded.groups, |(): &mut (), group| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            let row_of = |(pixel, share): (u32, f32)| {
                Some((self.inside.binary_search(&(pixel as usize)).ok()?, f64::from(share)))
            };
            cover(self.pixels, bounds, holds).into_iter().filter_map(row_of).collect::<Vec<_>>()
        });
        map_tasks(&draws.iter().enumerate().collect::<Vec<_>>(), |&(index, &draw)| {
            let mut rng = seed.child(index as u64).rng();
            let log_intensity = |row: usize| {
                self.lowest[row]
                    + self.steps[row] * f64::from(self.codes[row * self.count() + draw])
            };
            let running = |total: &mut f64, &(row, share): &(usize, f64)| {
                *total += share * log_intensity(row).exp();
                Some(*total)
            };
            let totals: Vec<Vec<f64>> =
                covers.iter().map(|cover| cover.iter().scan(0.0, running).collect()).collect();
            let place = |(as_recorded, &group): (Point, &u32)| {
                stop_if_cancelled();
                let (group, totals) = (group as usize, &totals[group as usize]);
                let Some(total) = totals.last() else { return as_recorded };
                let level = rng.random::<f64>() * total;
                let pixel =
                    self.inside[covers[group][totals.partition_point(|&sum| sum < level)].0];
                let (bounds, holds) = region_of(recorded, &recorded.groups[group], &radii);
                let part = self
                    .pixels
                    .cell((pixel / self.pixels.rows, pixel % self.pixels.rows))
                    .intersection(bounds);
                (0..TRIES)
                    .map(|_| uniform_in(part, &mut rng))
                    .find(|&p| holds(p))
                    .unwrap_or(as_recorded)
            };
            recorded
                .pattern()
                .events()
                .into_iter()
                .zip(&recorded.group_of_event)
                .map(place)
                .collect()
        })
    }
}
