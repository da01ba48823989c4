//! The parametric bootstrap: patterns from a model, recorded as the data were.

use std::sync::Arc;

use crate::components::intensity::Intensity;
use crate::data::pattern::Pattern;
use crate::estimators::{Estimate, Estimator};
use crate::geometry::Window;
use crate::numeric::random::Seed;
use crate::procedures::simulation::Simulator;
use crate::procedures::snapping::{Recorded, Scheme, Shares};
use crate::runtime::error::Result;
use crate::runtime::parallel::map_tasks;

/// Draws stand-ins for one observed pattern.
pub struct Resampler {
    window: Arc<Window>,
    simulator: Box<dyn Simulator>,
    scheme: Scheme,
}

impl Resampler {
    /// The share of each class, and how it varies over the window, is estimated from `observed`.
    pub fn new(observed: &Recorded, simulator: Box<dyn Simulator>) -> Self {
        let window = observed.pattern().window().clone();
        Self { window, simulator, scheme: Scheme::estimate(observed) }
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
            let exact =
                Pattern::unchecked(self.window.clone(), self.simulator.simulate(seed)?.events);
            let mut recorded = self.scheme.apply(&exact, seed.named("snapping"));
            if let Shares::Estimated(shares) = &self.scheme.shares {
                recorded.share_smoothing = Some(shares.smoothing.clone());
            }
            Ok(analyse(&recorded))
        };
        map_tasks(replicates, one).into_iter().collect()
    }
}

/// What an estimator finds in one replicate.
#[derive(Debug, Clone)]
pub struct Refit {
    /// The clustering, if it was asked for.
    pub clustering: Option<Estimate>,
    /// The coefficients of the trend; none if the intensity is not one.
    pub trend: Vec<f64>,
}

impl Refit {
    /// Fits the trend, and then the clustering if it is wanted.
    pub fn new(
        estimator: &dyn Estimator,
        recorded: &Recorded,
        wants_clustering: bool,
    ) -> Result<Self> {
        let (mut intensity, mut trend) = (estimator.intensity().clone(), Vec::new());
        if let Intensity::Trend(design) = &intensity {
            let fit = design.fit(recorded, None)?;
            trend.clone_from(&fit.coefficients);
            intensity = Intensity::Fitted(fit.into());
        }
        let clustering = wants_clustering.then(|| estimator.repeat_with(recorded, &intensity));
        Ok(Self { clustering: clustering.transpose()?, trend })
    }
}
