//! What all chains share, and warming up settles.

use ndarray::Array2;

use super::covariance::Parameters;
use super::metric::Metric;
use super::patches::{patches, slope_spread};
use super::posterior::{Coordinates, Posterior, SLOPE_SPREAD};
use super::sites::Sites;
use super::waves::Centring;
use crate::runtime::error::Result;

pub(super) struct Tuning<'a> {
    pub posterior: &'a Posterior,
    pub coordinates: Coordinates,
    pub metric: Metric<'a>,
}

impl<'a> Tuning<'a> {
    /// For a posterior that lies about these `effects`, `sites` and `scores`. The metric lets the
    /// patches swing at `patch_frequency`.
    pub fn new(
        posterior: &'a Posterior,
        effects: &[f32],
        sites: Sites,
        scores: Parameters,
        score_mass: &Array2<f64>,
        patch_frequency: f64,
    ) -> Result<Self> {
        let (reference, (coefficients, slopes)) =
            (posterior.parameters(&scores), effects.split_at(posterior.pixel_count()));
        let mut patches = patches(posterior, &sites, reference[4] as f32);
        let spread = |k| {
            posterior
                .terms
                .get(k)
                .map_or(SLOPE_SPREAD, |term: &Vec<f32>| slope_spread(&patches, term))
        };
        let coordinates = Coordinates {
            waves: Centring::new(coefficients, &posterior.covariance, reference),
            slope_centres: slopes.to_vec(),
            slope_amplitudes: (0..slopes.len()).map(spread).collect(),
            sites,
        };
        let (mut position, mut at) = (posterior.zero(), posterior.workspace());
        position.scores = scores;
        posterior.evaluate(&coordinates, &position, &mut at);
        patches.iter_mut().for_each(|patch| patch.precision /= patch_frequency.powi(2));
        let metric = Metric::new(posterior, &patches, at.amplitudes(&coordinates), score_mass)?;
        Ok(Self { posterior, coordinates, metric })
    }
}
