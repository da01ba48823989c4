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
//!
//! Events can be in strata, types or periods, which share the field and differ by a
//! [`composition`]. Periods have a [`forecast`].
//!
//! A fit's slopes are those given the field, and [`marginal`] has those without it. [`validation`]
//! fits again with some events held out.

mod catchments;
mod choice;
mod composition;
mod forecast;
mod ground;
mod likelihood;
mod maps;
mod marginal;
mod model;
mod parts;
mod refined;
mod result;
mod sampling;
mod simulation;
#[cfg(test)]
mod tests;
mod vagueness;
mod validation;

pub use choice::{Listed, Parts};
pub use composition::{Composition, Stratum};
pub use ground::baseline::Baseline;
pub use ground::calendar::Span;
pub use ground::design::{Coefficient, Column, Design, Penalty};
pub use ground::detail::Detail;
pub use ground::lots::Lot;
pub use ground::pieces::{Pieces, Survey};
pub use ground::strata::{Covariates, Strata, Varying};
pub use maps::{Maps, Summary};
pub use model::parameters::{Parameter, Prior};
pub use parts::change::Change;
pub use refined::Refined;
pub use result::FieldFit;
pub use sampling::Quantity;
pub use simulation::{FieldSimulator, NewFields};
pub use validation::{Folds, HeldOut, Units};

use crate::numeric::random::Seed;
use crate::numeric::sampler::Run;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;
use catchments::Catchments;
use ground::baseline::Surface;
use likelihood::regions::Shares;
use model::parameters::Data;
use model::part::Model;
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
        Ok(self.fit_model(&self.settle(recorded, 1)?, recorded, None, seed)?.0)
    }

    /// The same, with the marginal coefficients if the trend has slopes, and none is of a change in
    /// time.
    pub fn fit_with_marginal(&self, recorded: &Recorded, seed: Seed) -> Result<FieldFit> {
        let (mut fit, surface) =
            self.fit_model(&self.settle(recorded, 1)?, recorded, None, seed)?;
        let Baseline { trend, strata, .. } = &self.baseline;
        if trend.coefficients.len() > 1 && strata.risk.coefficients.is_empty() {
            fit.marginal = marginal::draws(&fit, recorded, &surface, seed.named("marginal"))?;
        }
        Ok(fit)
    }

    /// The model for these events, if there is room for this many fits `at_once`.
    fn settle(&self, recorded: &Recorded, at_once: usize) -> Result<Model> {
        recorded.pattern().check_has_pairs()?;
        let Baseline { pieces, trend, precision, strata, .. } = &self.baseline;
        let entries: usize = trend.columns.iter().chain(&precision.columns).map(Vec::len).sum();
        // More strata than this have coarser nodes, and so need no more room.
        let own = strata.labels.len().min(20);
        let bytes_per_pixel = (10 + own) * sampling::MAPS + (400 + 150 * own) * self.run.chains;
        // With many profiles, the tiles of every stratum are as many as the pixels.
        let terms = strata.risk.coefficients.len() + strata.precision.coefficients.len();
        let of_tiles = strata.labels.len() * strata.profile_count();
        let bytes = bytes_per_pixel * pieces.pixels.count() + 16 * entries;
        let bytes = at_once * (bytes + of_tiles * (20 * terms + 50 * self.run.chains));
        check_memory(bytes as f64, "Raise `eps`.")?;
        Ok(self.parts.settle(&Data { recorded, baseline: &self.baseline }))
    }

    /// With the baseline at its pilot slopes. `kept` are the shares of the events that were not
    /// held out, if any were.
    fn fit_model(
        &self,
        model: &Model,
        recorded: &Recorded,
        kept: Option<&Shares>,
        seed: Seed,
    ) -> Result<(FieldFit, Surface<'_>)> {
        let terms = self.baseline.trend.columns.len();
        let mut surface = self.baseline.at(vec![0.0; terms]);
        let mut posterior = Posterior::new(recorded, &mut surface, model, kept);
        if terms > 0 {
            let mode = mode(&posterior)?;
            let pilot = &mode.effects_of(parts::trend::NAME)[..terms];
            surface = self.baseline.at(pilot.iter().map(|&slope| slope.into()).collect());
            posterior = Posterior::new(recorded, &mut surface, model, kept);
        }
        let catchments = Catchments::new(recorded, &surface);
        let draws = sampling::draw(model, &posterior, &catchments, self.run, seed)?;
        Ok((FieldFit::new(draws, self.run, &surface, model, &posterior.counts), surface))
    }
}
