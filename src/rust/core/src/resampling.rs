//! The parametric bootstrap: patterns from a model, recorded as the data were.

use std::sync::Arc;

use crate::parallel::map_tasks;
use crate::{Recorded, Result, Scheme, Seed, Simulator, Window};

/// Draws stand-ins for one observed pattern.
pub struct Resampler {
    window: Arc<Window>,
    simulator: Box<dyn Simulator>,
    scheme: Scheme,
}

impl Resampler {
    /// The share of each class, and how it varies over the window, is estimated from `observed`.
    pub fn new(observed: &Recorded, simulator: Box<dyn Simulator>) -> Self {
        Self {
            window: observed.pattern().window().clone(),
            simulator,
            scheme: Scheme::estimate(observed),
        }
    }

    /// Analyses each replicate, which depends only on `seed` and its number.
    pub fn map<T: Send>(
        &self,
        seed: Seed,
        replicates: &[usize],
        analyse: impl Fn(&Recorded) -> T + Sync,
    ) -> Result<Vec<T>> {
        let one = |&replicate: &usize| {
            let seed = seed.child(replicate as u64);
            let events = self.simulator.simulate(seed)?.events;
            Ok(analyse(&self.scheme.apply(events, &self.window, seed.named("snapping"))))
        };
        map_tasks(replicates, one).into_iter().collect()
    }
}
