//! What is kept of a chain, in memory that does not grow with its length.

use rand::Rng;
use rand_distr::Gamma;

use super::chain::Chain;
use super::posterior::Posterior;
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
        if self.seen.is_multiple_of(self.stride) {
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
    /// The covariance's parameters, the log of the trend's level, and the slopes.
    pub parameters: Thinned<Vec<f64>>,
    /// The log of the expected events in a whole pixel, without its offset, on the frame.
    pub maps: Thinned<Vec<f32>>,
    /// The sums of those expected events, and of their squares, over every draw.
    pub moments: Vec<[f64; 2]>,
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
            draws: 0,
            divergences: 0,
            places: (0..count).map(|index| posterior.grid.place(index)).collect(),
        }
    }

    /// The level was integrated out. Given the rest, the expected total is gamma.
    pub fn add(&mut self, posterior: &Posterior, chain: &mut Chain) {
        let total: f64 =
            chain.rng.sample(Gamma::new(posterior.counts.total, 1.0).expect("there are events"));
        let (at, level) = (&chain.at, total / chain.at.mass);
        for (sums, &place) in self.moments.iter_mut().zip(&self.places) {
            let events = level * f64::from(at.intensities[place]);
            *sums = [sums[0] + events, sums[1] + events * events];
        }
        let log_level = level.ln() as f32;
        self.maps.offer(|| self.places.iter().map(|&place| at.eta[place] + log_level).collect());
        self.parameters.offer(|| {
            let slopes = &at.effects[posterior.pixel_count()..][..posterior.terms.len()];
            let intercept = (total / trend_mass(posterior, slopes)).ln();
            let covariance = posterior.parameters(&chain.position.scores).into_iter();
            covariance
                .chain([intercept])
                .chain(slopes.iter().map(|&slope| f64::from(slope)))
                .collect()
        });
        self.draws += 1;
    }
}

/// The trend's sum over the window, without its intercept.
fn trend_mass(posterior: &Posterior, slopes: &[f32]) -> f64 {
    let mut eta = vec![0.0; posterior.pixel_count()];
    posterior.terms.iter().zip(slopes).for_each(|(term, &slope)| add_scaled(&mut eta, slope, term));
    posterior.counts.exponentiate(&eta.clone(), &mut eta)
}
