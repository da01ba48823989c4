//! Simulation studies: simulate, snap, and fit by each method.

use std::cell::OnceCell;

use crate::memory::check_memory;
use crate::parallel::map_tasks;
use crate::{
    CensoredPairs, Curve, Domain, Estimate, Estimator, Fit, MinimumContrast, Partition, Pattern,
    Precision, Recorded, Result, Scheme, Seed, Selection, Simulator, infer_classes, jitter,
    redistribute,
};

/// A way to fit a snapped pattern.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// Minimum contrast from delta on; at 0 it ignores the duplicates.
    Contrast {
        /// The lower limit.
        delta: f64,
    },
    /// Minimum contrast on one event per location.
    Delete,
    /// Minimum contrast after jittering the duplicates.
    Jitter {
        /// The largest shift of a coordinate.
        radius: f64,
    },
    /// Minimum contrast after redistributing the duplicates in their cells.
    Redistribute,
    /// Minimum contrast on the events that were not snapped.
    ExactOnly,
    /// The estimator that models the snapping.
    Censored {
        /// Whether it must work out which events were snapped.
        infers_classes: bool,
    },
}

/// One way of snapping and fitting the patterns of a [`Study`].
pub struct Treatment {
    /// Picks its random stream, so that its rows do not depend on the other treatments.
    pub name: String,
    /// How events are snapped. Redistribution uses its first partition.
    pub scheme: Scheme,
    /// The settings that all methods share.
    pub estimator: MinimumContrast,
    /// The methods.
    pub methods: Vec<Method>,
}

/// One process, and what is done to each of its patterns.
pub struct Study {
    /// The window and the mean.
    pub domain: Domain,
    /// The process.
    pub simulator: Box<dyn Simulator>,
    /// They all get the same patterns.
    pub treatments: Vec<Treatment>,
}

/// The result of one fit.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The number of simulated events.
    pub events: usize,
    /// The estimate, or why there is none.
    pub fit: Result<Estimate>,
}

impl Study {
    /// An outcome for each replicate, treatment and method, nested in that order. A replicate's
    /// outcomes depend only on `seed` and its number.
    pub fn run(&self, seed: Seed, replicates: &[u64]) -> Result<Vec<Outcome>> {
        let fits: usize = self.treatments.iter().map(|treatment| treatment.methods.len()).sum();
        let bytes = 3 * size_of::<Outcome>() * fits * replicates.len();
        check_memory(bytes as f64, "Lower `batch`.")?;
        let one = |&replicate: &u64| self.replicate(seed.child(replicate));
        Ok(map_tasks(replicates, one).concat())
    }

    fn replicate(&self, seed: Seed) -> Vec<Outcome> {
        let exact = self
            .simulator
            .simulate(seed)
            .map(|drawn| Pattern::unchecked(self.domain.window.clone(), drawn.events));
        let outcomes = |treatment: &Treatment| match &exact {
            Ok(exact) => treatment.apply(exact, seed.named(&treatment.name)),
            Err(error) => {
                vec![Outcome { events: 0, fit: Err(error.clone()) }; treatment.methods.len()]
            }
        };
        self.treatments.iter().flat_map(outcomes).collect()
    }
}

impl Treatment {
    fn apply(&self, exact: &Pattern, seed: Seed) -> Vec<Outcome> {
        let recorded = self.scheme.apply(exact.events(), exact.window(), seed);
        let curve = OnceCell::new();
        let outcome = |&method: &Method| Outcome {
            events: exact.event_count(),
            fit: self.fit(method, &recorded, &curve, seed.named("remedy")),
        };
        self.methods.iter().map(outcome).collect()
    }

    /// `curve` keeps that of the events as recorded, which several methods share.
    fn fit(
        &self,
        method: Method,
        recorded: &Recorded,
        curve: &OnceCell<Result<Curve>>,
        seed: Seed,
    ) -> Result<Estimate> {
        let (pattern, estimator) = (recorded.pattern(), &self.estimator);
        let as_recorded = |delta: f64| {
            let curve = curve
                .get_or_init(|| estimator.summary.of(recorded))
                .as_ref()
                .map_err(Clone::clone)?;
            estimator.fit(curve, delta).map(Fit::estimate)
        };
        let remedied = |events| {
            let altered = Recorded::as_exact(Pattern::unchecked(pattern.window().clone(), events));
            estimator.fit(&estimator.summary.of(&altered)?, 0.0).map(Fit::estimate)
        };
        let partitions: Vec<Partition> = (0..recorded.precisions().len())
            .filter_map(|class| recorded.cells(class).cloned())
            .collect();
        match method {
            Method::Contrast { delta } => as_recorded(delta),
            Method::ExactOnly => remedied(
                pattern
                    .events()
                    .into_iter()
                    .zip(recorded.classes())
                    .filter(|event| event.1 == 0)
                    .map(|event| event.0)
                    .collect(),
            ),
            Method::Censored { infers_classes } => {
                let censored = Estimator::Censored(CensoredPairs {
                    model: estimator.model.clone(),
                    intensity: estimator.summary.intensity.clone(),
                    rmax: estimator.summary.r[estimator.summary.r.len() - 1],
                    bounds: estimator.settings.bounds,
                });
                if !infers_classes {
                    return censored.fit(recorded);
                }
                let precisions: Vec<Precision> = recorded.precisions().to_vec();
                censored.fit(&Recorded::new(
                    pattern.clone(),
                    &infer_classes(pattern, &partitions),
                    precisions,
                ))
            }
            _ if pattern.locations().len() == pattern.event_count() => as_recorded(0.0),
            Method::Delete => remedied(pattern.locations().to_vec()),
            Method::Jitter { radius } => {
                remedied(jitter(pattern, radius, Selection::WholePile, seed).events)
            }
            Method::Redistribute => {
                remedied(redistribute(pattern, &partitions[0], Selection::WholePile, seed).events)
            }
        }
    }
}
