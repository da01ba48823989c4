//! Log-Gaussian Cox patterns whose field changes over time.
//!
//! With a covariance that decays exponentially in the lag, the field at one step is a share of the
//! last one plus a fresh draw.

use rand::Rng;

use super::{CoxSimulator, Domain};
use crate::geometry::Point;
use crate::numeric::order::sort_by_number;
use crate::numeric::random::Seed;
use crate::numeric::simd::Column;
use crate::runtime::error::Result;
use crate::runtime::progress::Tracker;

/// A process on the times from 0 to 1.
#[derive(Debug, Clone)]
pub struct TransientProcess {
    /// Its mean is over all times.
    pub domain: Domain,
    /// The range, the variance and the duration of the field.
    pub parameters: [f64; 3],
    /// The share of the events that is expected in each of some equal steps.
    pub shares: Vec<f64>,
}

impl TransientProcess {
    /// Each event's place and time, in order of time.
    pub fn simulate(&self, seed: Seed) -> Result<Vec<(Point, f64)>> {
        let ([phi, variance, tau], steps) = (self.parameters, self.shares.len() as f64);
        let correlation = |lags: &Column, out: &mut Column| {
            out.iter_mut().zip(lags.iter()).for_each(|(out, lag)| *out = (-lag / phi).exp());
        };
        let cox = CoxSimulator::new(&self.domain, phi, variance, &correlation)?;
        let (kept, tracker) = ((-1.0 / (steps * tau)).exp(), Tracker::new(self.shares.len()));
        let (mut field, mut events) = (cox.draw_field(seed)?, Vec::new());
        for (step, share) in self.shares.iter().enumerate() {
            let seed = seed.child(step as u64);
            if variance > 0.0 {
                let (fresh, gained) = (cox.draw_field(seed)?, (1.0 - kept * kept).sqrt());
                field.iter_mut().zip(fresh).for_each(|(z, new)| *z = kept * *z + gained * new);
            }
            let mut rng = seed.named("times").rng();
            let places = cox.scatter(&mut field.clone(), share.ln(), seed)?;
            events.extend(
                places.into_iter().map(|p| (p, (step as f64 + rng.random::<f64>()) / steps)),
            );
            tracker.advance(1);
        }
        sort_by_number(&mut events, |event| event.1);
        Ok(events)
    }
}
