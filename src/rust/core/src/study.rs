//! Simulation studies: simulate, snap, and fit by each method.

use std::cell::OnceCell;

use rayon::prelude::*;

use crate::estimator::Curve;
use crate::{
    Diagnosis, Domain, MinimumContrast, Parameters, Partition, Pattern, Result, Seed, Selection,
    Share, Simulator, jitter, redistribute, snap,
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
}

/// One way of snapping and fitting the patterns of a [`Study`].
pub struct Treatment {
    /// Picks its random stream, so that its rows do not depend on the other treatments.
    pub name: String,
    /// The cells.
    pub partition: Partition,
    /// Which events are snapped.
    pub share: Share,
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
    pub fit: Result<(Parameters, Diagnosis)>,
}

impl Study {
    /// An outcome for each replicate, treatment and method, nested in that order. A replicate's
    /// outcomes depend only on `seed` and its number.
    pub fn run(&self, seed: Seed, replicates: &[u64]) -> Vec<Outcome> {
        let one = |&replicate: &u64| self.replicate(seed.child(replicate));
        replicates.par_iter().with_max_len(1).flat_map_iter(one).collect()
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
        let (window, events) = (exact.window(), exact.events());
        let is_chosen = self.share.choose(&events, seed);
        let snapped = Pattern::unchecked(
            window.clone(),
            snap(events, is_chosen, &self.partition, window).events,
        );
        let has_duplicates = snapped.locations().len() < snapped.event_count();

        let as_recorded: OnceCell<Result<Curve>> = OnceCell::new();
        let fit_recorded = |delta: f64| {
            let curve = as_recorded.get_or_init(|| self.estimator.curve(&snapped));
            self.estimator.fit(curve.as_ref().map_err(Clone::clone)?, delta)
        };
        let fit_remedied = |events| {
            self.estimator
                .fit(&self.estimator.curve(&Pattern::unchecked(window.clone(), events))?, 0.0)
        };
        let (whole, seed) = (Selection::WholePile, seed.named("remedy"));
        let outcome = |&method: &Method| {
            let fit = match method {
                Method::Contrast { delta } => fit_recorded(delta),
                _ if !has_duplicates => fit_recorded(0.0),
                Method::Delete => fit_remedied(snapped.locations().to_vec()),
                Method::Jitter { radius } => {
                    fit_remedied(jitter(&snapped, radius, whole, seed).events)
                }
                Method::Redistribute => {
                    fit_remedied(redistribute(&snapped, &self.partition, whole, seed).events)
                }
            };
            Outcome {
                events: exact.event_count(),
                fit: fit.map(|fit| (fit.parameters, fit.diagnosis)),
            }
        };
        self.methods.iter().map(outcome).collect()
    }
}
