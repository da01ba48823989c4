//! A few hundred plausible maps, small enough to save, and the questions that they answer.

use super::ground::detail::Detail;
use crate::geometry::{Pixels, Point};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_with;

/// Draws of the log intensity, at a byte for each pixel in the window.
#[derive(Debug, Clone)]
pub struct Maps {
    /// It also has the pixels, which cover the window's frame.
    pub detail: Detail,
    /// The indices of those that meet the window, in increasing order.
    pub inside: Vec<usize>,
    /// For each of those, its lowest log intensity.
    pub lowest: Vec<f64>,
    /// And what one step of its codes adds.
    pub steps: Vec<f64>,
    /// Pixel by pixel, a code for each draw.
    pub codes: Vec<u8>,
    /// For each pixel inside, the chance that an event there is snapped, in a typical cell; or none,
    /// if that was not modelled.
    pub chances: Vec<f64>,
}

/// Maps, and for each of their pixels what is known from every draw.
#[derive(Debug, Clone)]
pub struct Summary {
    /// Plausible intensities.
    pub maps: Maps,
    /// The area that is in the window.
    pub areas: Vec<f64>,
    /// The intensity's posterior mean.
    pub mean: Vec<f64>,
    /// And its standard deviation.
    pub sd: Vec<f64>,
    /// The intensity that the trend alone would give, at its mean slopes, scaled to the events.
    pub baseline: Vec<f64>,
}

impl Maps {
    /// 64 levels are each about a tenth of a standard deviation, and compress better than 256.
    const TOP_CODE: usize = 63;

    /// `log_intensity` takes a place in `inside` and a draw.
    pub(super) fn new(
        inside: Vec<usize>,
        detail: Detail,
        draws: usize,
        log_intensity: &dyn Fn(usize, usize) -> f64,
    ) -> Self {
        Self::coded(inside, detail, [draws, Self::TOP_CODE], log_intensity)
    }

    /// Of a value on every one of some `pixels`.
    pub(super) fn filling(pixels: Pixels, draws: usize, log: &dyn Fn(usize, usize) -> f64) -> Self {
        Self::new((0..pixels.count()).collect(), Detail::even(pixels), draws, log)
    }

    /// The logs of one draw.
    pub(super) fn logs(&self, draw: usize) -> impl Iterator<Item = f64> {
        (0..self.inside.len()).map(move |row| self.log(row, draw))
    }

    /// Other maps on the same pixels. They are not saved, so they use every code.
    pub(super) fn like(&self, detail: Detail, log: &dyn Fn(usize, usize) -> f64) -> Self {
        Self::coded(self.inside.clone(), detail, [self.count(), u8::MAX.into()], log)
    }

    fn coded(
        inside: Vec<usize>,
        detail: Detail,
        [draws, top_code]: [usize; 2],
        log_intensity: &dyn Fn(usize, usize) -> f64,
    ) -> Self {
        let (mut lowest, mut steps, mut codes) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..inside.len() {
            let values: Vec<f64> = (0..draws).map(|draw| log_intensity(row, draw)).collect();
            let low = values.iter().copied().fold(f64::INFINITY, f64::min);
            let step = (values.iter().copied().fold(low, f64::max) - low) / top_code as f64;
            codes.extend(values.iter().map(|value| ((value - low) / step).round() as u8));
            lowest.push(low);
            steps.push(step);
        }
        Self { detail, inside, lowest, steps, codes, chances: Vec::new() }
    }

    /// The number of draws.
    pub fn count(&self) -> usize {
        self.codes.len() / self.inside.len()
    }

    /// The pixels.
    pub fn pixels(&self) -> Pixels {
        self.detail.pieces.pixels
    }

    /// A pixel's place in `inside`.
    pub(super) fn row_of(&self, pixel: usize) -> Option<usize> {
        self.inside.binary_search(&pixel).ok()
    }

    /// The chance that an event is snapped, or else that it is not; 1 if that was not modelled.
    pub(super) fn chance(&self, row: usize, is_snapped: bool) -> f64 {
        self.chances.get(row).map_or(1.0, |&chance| if is_snapped { chance } else { 1.0 - chance })
    }

    fn decode(&self, row: usize, code: f64) -> f64 {
        (self.lowest[row] + self.steps[row] * code).exp()
    }

    pub(super) fn log(&self, row: usize, draw: usize) -> f64 {
        self.lowest[row] + self.steps[row] * f64::from(self.codes[row * self.count() + draw])
    }

    pub(super) fn intensity(&self, row: usize, draw: usize) -> f64 {
        self.log(row, draw).exp()
    }

    /// One map's intensity in each pixel inside.
    pub(super) fn draw(&self, draw: usize) -> Vec<f64> {
        (0..self.inside.len()).map(|row| self.intensity(row, draw)).collect()
    }

    /// The mean of those over the maps.
    pub(super) fn means(&self) -> Vec<f64> {
        let mean =
            |(): &mut (), &row: &usize| self.draws_at(row).sum::<f64>() / self.count() as f64;
        map_with(&Vec::from_iter(0..self.inside.len()), mean)
    }

    pub(super) fn draws_at(&self, row: usize) -> impl Iterator<Item = f64> {
        (0..self.count()).map(move |draw| self.intensity(row, draw))
    }

    /// A pixel's value in each of `surfaces`, and then in each draw.
    fn values_at(&self, row: usize, surfaces: &[&[f64]]) -> impl Iterator<Item = f64> {
        surfaces.iter().map(move |surface| surface[row]).chain(self.draws_at(row))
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
            self.decode(row, below + rank.fract() * (above - below))
        })
    }

    /// For each pixel inside, the share of the draws whose intensity is above its threshold.
    pub fn exceedances(&self, thresholds: &[f64]) -> Vec<f64> {
        let share = |(row, &threshold): (usize, &f64)| {
            self.draws_at(row).filter(|&x| x > threshold).count() as f64 / self.count() as f64
        };
        thresholds.iter().enumerate().inspect(|_| stop_if_cancelled()).map(share).collect()
    }

    /// At each point, the value of each of `surfaces`, which have one for each pixel inside, and
    /// then of each draw. They are NaN where there is no pixel.
    pub fn at_points(&self, points: &[Point], surfaces: &[&[f64]]) -> Vec<Vec<f64>> {
        map_with(points, |(): &mut (), &p| match self.row_of(self.pixels().index(p)) {
            Some(row) => {
                let ratio = self.detail.ratio_at(p);
                self.values_at(row, surfaces).map(|value| ratio * value).collect()
            }
            None => vec![f64::NAN; surfaces.len() + self.count()],
        })
    }
}
