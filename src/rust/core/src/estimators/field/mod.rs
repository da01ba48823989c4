//! The latent field of a log-Gaussian Cox process, by its likelihood through the snapping.
//!
//! The events are put on the pixels of the [`ground`], exact ones in their own and snapped ones
//! anywhere in their regions, which gives the [`likelihood`]. The log intensity is a baseline plus
//! the [`parts`] that the user's [`choice`] and the data call for. Any list of them makes a
//! [`model`], whose posterior is explored by Hamiltonian Monte Carlo ([`sampling`]). A step takes
//! O(pixels log pixels), whatever the number of events.
//!
//! The likelihood sees only the totals of pixels and of cells. Three later steps say what happens
//! within them: in the [`catchments`] of named places, in busy pixels ([`refined`]), and in the
//! cells of events whose [`vagueness`] depends on place.

mod catchments;
mod choice;
mod ground;
mod likelihood;
mod maps;
mod model;
mod parts;
mod refined;
mod result;
mod sampling;
mod simulation;
#[cfg(test)]
mod tests;
mod vagueness;

pub use choice::{Listed, Parts};
pub use ground::baseline::{Baseline, Coefficient};
pub use ground::detail::Detail;
pub use ground::pieces::{Pieces, Survey};
pub use maps::Maps;
pub use model::parameters::{Parameter, Prior};
pub use refined::Refined;
pub use result::FieldFit;
pub use sampling::Quantity;
pub use simulation::{FieldSimulator, NewFields};

use crate::numeric::random::Seed;
use crate::numeric::sampler::Run;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;
use catchments::Catchments;
use model::parameters::Data;
use model::posterior::Posterior;
use sampling::mode::mode;

/// The estimator with all its settings.
#[derive(Debug, Clone)]
pub struct LatentField {
    /// What the field varies about. It also fixes the pixels.
    pub baseline: Baseline,
    /// The field's parts and priors.
    pub parts: Parts,
    /// How long to sample.
    pub run: Run,
}

impl LatentField {
    /// The result depends only on the data, the settings and `seed`.
    pub fn fit(&self, recorded: &Recorded, seed: Seed) -> Result<FieldFit> {
        recorded.pattern().check_has_pairs()?;
        let (pixels, terms) = (self.baseline.pieces.pixels, self.baseline.terms.len());
        let bytes_per_pixel = 10 * sampling::MAPS + 300 * self.run.chains + 12 * terms;
        check_memory((bytes_per_pixel * pixels.count()) as f64, "Raise `eps`.")?;
        let model = self.parts.settle(&Data { recorded, baseline: &self.baseline });
        let mut surface = self.baseline.at(vec![0.0; terms]);
        let mut posterior = Posterior::new(recorded, &mut surface, &model);
        if terms > 0 {
            let mode = mode(&posterior)?;
            let pilot = &mode.effects_of(parts::trend::NAME)[..terms];
            surface = self.baseline.at(pilot.iter().map(|&slope| slope.into()).collect());
            posterior = Posterior::new(recorded, &mut surface, &model);
        }
        let catchments = Catchments::new(recorded, &surface);
        let draws = sampling::draw(&model, &posterior, &catchments, self.run, seed)?;
        Ok(FieldFit::new(draws, self.run, &surface, &model, posterior.counts.total))
    }
}
