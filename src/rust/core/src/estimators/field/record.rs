//! What is kept of a chain, in memory that does not grow with its length.

use rand::Rng;
use rand_distr::Gamma;

use super::chain::Chain;
use super::covariance::LENGTHS;
use super::nugget::moments_below;
use super::posterior::{Evaluation, Posterior};
use crate::numeric::simd::single::add_scaled;

/// Draws of the parameters that each chain keeps, at least, once it has that many.
const KEPT_PARAMETERS: usize = 2000;

/// Evenly spaced items of a stream: between `least` and twice as many, once there are that many.
pub(super) struct Thinned<T> {
    pub items: Vec<T>,
    least: usize,
    stride: usize,
    seen: usize,
}

impl<T> Thinned<T> {
    fn new(least: usize) -> Self {
        Self { items: Vec::new(), least, stride: 1, seen: 0 }
    }

    fn offer(&mut self, item: impl FnOnce() -> T) {
        if self.seen % self.stride == 0 {
            self.items.push(item());
        }
        self.seen += 1;
        if self.items.len() == 2 * self.least {
            self.items = std::mem::take(&mut self.items).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
    }
}

pub(super) struct Record {
    /// The covariance's parameters, and the trend's coefficients.
    pub parameters: Thinned<Vec<f64>>,
    /// The log of the expected events in a whole pixel, without its baseline, on the frame.
    pub maps: Thinned<Vec<f32>>,
    /// The sums of those expected events, and of their squares, over every draw.
    pub moments: Vec<[f64; 2]>,
    /// The sums of what the draws add to the pilot slopes.
    pub slopes: Vec<f64>,
    pub draws: usize,
    pub divergences: usize,
    places: Vec<usize>,
}

impl Record {
    pub fn new(posterior: &Posterior, maps: usize) -> Self {
        let count = posterior.grid.frame.count();
        Self {
            parameters: Thinned::new(KEPT_PARAMETERS),
            maps: Thinned::new(maps),
            moments: vec![[0.0; 2]; count],
            slopes: vec![0.0; posterior.terms.len()],
            draws: 0,
            divergences: 0,
            places: (0..count).map(|index| posterior.grid.place(index)).collect(),
        }
    }

    /// Given the rest, the expected total is gamma, so the level is drawn afresh.
    pub fn add(&mut self, posterior: &Posterior, report: &Report, chain: &mut Chain) {
        let total: f64 =
            chain.rng.sample(Gamma::new(posterior.counts.total, 1.0).expect("there are events"));
        let (at, level) = (&chain.at, total / posterior.counts.expected(&chain.at.intensities));
        for (sums, &place) in self.moments.iter_mut().zip(&self.places) {
            let [first, second] = moments(posterior, at, place);
            *sums = [sums[0] + level * first, sums[1] + level * level * second];
        }
        let log_level = level.ln() as f32;
        self.maps.offer(|| self.places.iter().map(|&place| at.eta[place] + log_level).collect());
        let slopes = self.slopes.iter_mut().zip(&at.effects[posterior.pixel_count()..]);
        slopes.for_each(|(sum, &slope)| *sum += f64::from(slope));
        self.parameters.offer(|| {
            let mut covariance = posterior.parameters(&chain.position.scores);
            LENGTHS.into_iter().for_each(|k| covariance[k] *= posterior.grid.side());
            [&covariance[..], &report.coefficients(posterior, at, total)].concat()
        });
        self.draws += 1;
    }
}

/// A pixel's intensity and its square, or what they would be on average under other nuggets.
///
/// Where next to no events are expected, the data say next to nothing of a nugget. Its rare large
/// draws would speckle the map of the mean, so there it is integrated out.
fn moments(posterior: &Posterior, at: &Evaluation, place: usize) -> [f64; 2] {
    /// The likelihood changes by at most about this share over such pixels.
    const FEW_EVENTS: f64 = 0.05;
    let (intensity, exposure) =
        (f64::from(at.intensities[place]), f64::from(posterior.counts.exposures[place]));
    let is_quiet =
        posterior.counts.exact[place] == 0.0 && exposure > 0.0 && intensity * exposure < FEW_EVENTS;
    let averaged = at.nugget.as_ref().filter(|_| is_quiet).map(|nugget| {
        let rest = at.eta[place] - nugget.values[place];
        moments_below(FEW_EVENTS / exposure, rest.into(), nugget.variance.into())
    });
    averaged.unwrap_or([intensity, intensity * intensity])
}

/// How to state the trend of a draw.
pub(super) struct Report<'a> {
    /// For each coefficient, its weights on the intercept and the slopes.
    pub weights: &'a [Vec<f64>],
    /// The log of the baseline's integral over a whole pixel whose exposure is 1.
    pub log_unit: f64,
}

impl Report<'_> {
    /// The intercept makes the trend alone predict the draw's `total`.
    fn coefficients(&self, posterior: &Posterior, at: &Evaluation, total: f64) -> Vec<f64> {
        if self.weights.is_empty() {
            return Vec::new();
        }
        let (counts, slopes) = (&posterior.counts, &at.effects[posterior.pixel_count()..]);
        let mut trend = vec![0.0; posterior.pixel_count()];
        posterior
            .terms
            .iter()
            .zip(slopes)
            .for_each(|(term, &slope)| add_scaled(&mut trend, slope, term));
        counts.exponentiate(&trend.clone(), &mut trend);
        let intercept = (total / counts.expected(&trend)).ln() - self.log_unit;
        let slopes = slopes.iter().zip(&posterior.pilot_slopes).map(|(a, b)| f64::from(a + b));
        let values = Vec::from_iter(std::iter::once(intercept).chain(slopes));
        let coefficient =
            |weights: &Vec<f64>| weights.iter().zip(&values).map(|(w, x)| w * x).sum();
        self.weights.iter().map(coefficient).collect()
    }
}
