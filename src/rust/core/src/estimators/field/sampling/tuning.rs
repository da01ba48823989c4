//! The coordinates and the mass matrix that all chains share.

use std::sync::Arc;

use ndarray::Array2;

use super::metric::Metric;
use crate::estimators::field::likelihood::patches::patches;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::posterior::{Posterior, Vector};
use crate::estimators::field::model::term::Guide;
use crate::numeric::sampler::Target;
use crate::runtime::error::Result;

/// What is known of where a posterior lies.
pub(crate) struct Tuning {
    /// About the mean of each effect.
    pub effects: Vec<f32>,
    pub sites: Sites,
    /// Typical scores of the parameters, and a mass matrix for them.
    pub scores: Vec<f64>,
    pub score_mass: Array2<f64>,
    /// The frequency at which the mass is to let the patches swing.
    pub patch_frequency: f64,
}

impl Tuning {
    /// At the priors' medians, with a guess at the curvature there that errs towards small moves.
    pub fn first(posterior: &Posterior, effects: Vec<f32>, sites: Sites) -> Self {
        let count = posterior.priors.count();
        let score_mass = Array2::eye(count) * (1.0 + 0.1 * posterior.counts.total);
        Self { effects, sites, scores: vec![0.0; count], score_mass, patch_frequency: 1.0 }
    }

    pub fn target(self, posterior: &Posterior) -> Result<Target<Posterior, Metric>> {
        let (values, sites) = (&posterior.priors.values(&self.scores), &Arc::new(self.sites));
        let nugget = posterior.pixel_variance(values) as f32;
        let counts = &posterior.counts;
        let mut patches = [Layer::Risk, Layer::Precision, Layer::OwnRisk, Layer::OwnPrecision]
            .map(|layer| (layer, patches(layer, posterior.grid, counts, sites, nugget)));
        let guide_of = |layer: Layer| Guide { values, sites, patches: &patches[layer as usize].1 };
        let density = posterior.tuned(&self.effects, &guide_of);
        let amplitudes = density.at(&Vector { scores: self.scores, ..density.zero() }).amplitudes();
        for patch in patches.iter_mut().flat_map(|(_, patches)| patches) {
            patch.precision /= self.patch_frequency.powi(2);
        }
        let mass = Metric::new(&density, &patches, &amplitudes, &self.score_mass)?;
        Ok(Target { density, mass })
    }
}
