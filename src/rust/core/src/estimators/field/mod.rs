//! The latent field of a log-Gaussian Cox process, by its likelihood through the snapping.
//!
//! The events are put on a [`grid`], exact ones in their pixels and snapped ones anywhere in their
//! [`regions`] ([`counts`]). The log intensity is a [`baseline`], plus cosine [`waves`] whose variances
//! follow from a [`covariance`], plus perhaps a [`nugget`]. Chains of Hamiltonian Monte Carlo
//! ([`chain`]) sample the [`posterior`], under a [`tuning`] that they learn as they [`warm_up`], and
//! [`run`] until they agree. A step takes O(pixels log pixels), whatever the number of events.

mod baseline;
mod chain;
mod counts;
mod covariance;
mod cover;
mod detail;
mod grid;
mod maps;
mod metric;
mod nugget;
mod patches;
mod pieces;
mod posterior;
mod priors;
mod record;
mod regions;
mod result;
mod run;
mod simulation;
mod sites;
#[cfg(test)]
mod tests;
mod tuning;
mod warm_up;
mod waves;

pub use baseline::Baseline;
pub use covariance::COVARIANCE_PARAMETERS;
pub use detail::Detail;
pub use maps::Maps;
pub use pieces::{Pieces, Survey};
pub use priors::{Parts, Prior};
pub use result::FieldFit;
pub use run::Run;
pub use simulation::{FieldSimulator, NewFields};

use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;
use posterior::Posterior;
use record::Report;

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
        let bytes_per_pixel = 10 * run::MAPS + 300 * self.run.chains + 12 * terms;
        check_memory((bytes_per_pixel * pixels.count()) as f64, "Raise `eps`.")?;
        let priors = self.parts.settle(recorded, pixels.cell_at(0).area());
        let mut surface = self.baseline.at(vec![0.0; terms]);
        let mut posterior = Posterior::new(recorded, &mut surface, priors);
        if terms > 0 {
            let pilot = &warm_up::mode(&posterior)?.effects[posterior.pixel_count()..][..terms];
            surface = self.baseline.at(pilot.iter().map(|&slope| slope.into()).collect());
            posterior = Posterior::new(recorded, &mut surface, priors);
        }
        let log_unit = surface.log_unit + pixels.cell_at(0).area().ln();
        let report = Report { weights: &self.baseline.coefficients, log_unit };
        let sample = self.run.sample(&posterior, &report, seed)?;
        Ok(FieldFit::new(&sample, self.run, &surface, priors, posterior.counts.total))
    }
}
