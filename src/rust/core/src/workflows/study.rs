//! Simulation studies: simulate, snap, and fit by each method.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::components::intensity::Intensity;
use crate::data::pattern::Pattern;
use crate::estimators::censored::CensoredPairs;
use crate::estimators::contrast::{Curve, MinimumContrast};
use crate::estimators::field::{Baseline, LatentField, Parts, Survey};
use crate::estimators::{Estimate, Estimator};
use crate::geometry::Window;
use crate::numeric::random::Seed;
use crate::numeric::sampler::Run;
use crate::procedures::simulation::Simulator;
use crate::procedures::snapping::{
    Partition, Recorded, Scheme, Selection, infer_classes, jitter, redistribute,
};
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_tasks;

/// A way to fit a snapped pattern.
#[derive(Debug, Clone, Copy)]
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
    /// The latent field. A known intensity is its offset, and its long scale replaces any other.
    Field(Run),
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
    /// The window.
    pub window: Arc<Window>,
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
            .map(|drawn| Pattern::unchecked(self.window.clone(), drawn.events));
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
        let recorded = self.scheme.apply(exact, seed);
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
        let MinimumContrast { intensity, recipe, fitter } = &self.estimator;
        let contrast =
            |curve: &Curve, delta: f64| Ok(fitter.with_delta(delta).fit(curve)?.estimate);
        let as_recorded = |delta: f64| {
            let curve = curve.get_or_init(|| recipe.of(recorded, intensity));
            contrast(curve.as_ref().map_err(Clone::clone)?, delta)
        };
        let remedied =
            |altered| contrast(&recipe.of(&Recorded::as_exact(altered), intensity)?, 0.0);
        let pattern = recorded.pattern();
        let partitions: Vec<Partition> = (0..recorded.precisions().len())
            .filter_map(|class| recorded.cells(class).cloned())
            .collect();
        match method {
            Method::Contrast { delta } => as_recorded(delta),
            Method::ExactOnly => {
                let exact = recorded.classes().enumerate().filter(|&(_, class)| class == 0);
                remedied(pattern.select(&exact.map(|(event, _)| event).collect::<Vec<_>>()))
            }
            Method::Censored { infers_classes: false } => self.censored().estimate(recorded),
            Method::Censored { infers_classes: true } => {
                let classes = infer_classes(pattern, &partitions);
                let precisions = recorded.precisions().to_vec();
                self.censored().estimate(&Recorded::new(pattern.clone(), &classes, precisions))
            }
            Method::Field(run) => {
                let known =
                    if let Intensity::Known(surface) = intensity { Some(surface) } else { None };
                let survey = Survey::new(recorded, None, None, known.is_some())?;
                let baseline =
                    Baseline::known(survey, |p| known.map_or(1.0, |surface| surface.at(p)));
                Ok(LatentField { baseline, parts: Parts::default(), run }
                    .fit(recorded, seed)?
                    .estimate())
            }
            _ if pattern.locations().len() == pattern.event_count() => as_recorded(0.0),
            Method::Delete => remedied(pattern.without_duplicates()),
            Method::Jitter { radius } => remedied(
                pattern.moved_to(jitter(pattern, radius, Selection::WholePile, seed).events),
            ),
            Method::Redistribute => {
                let moved = redistribute(pattern, &partitions[0], Selection::WholePile, seed);
                remedied(pattern.moved_to(moved.events))
            }
        }
    }

    /// The censored estimator with the settings of the contrast.
    fn censored(&self) -> CensoredPairs {
        let MinimumContrast { intensity, recipe, fitter } = self.estimator.clone();
        let rmax = recipe.r[recipe.r.len() - 1];
        CensoredPairs { model: fitter.model, intensity, rmax, bounds: fitter.bounds }
    }
}
