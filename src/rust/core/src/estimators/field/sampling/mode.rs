//! The most likely effects, with the parameters at their priors' medians.

use super::metric::MetricScratch;
use super::tuning::Tuning;
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::posterior::{Evaluation, Posterior};
use crate::numeric::sampler::{Density, Mass, Target, Vector};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;

const NEWTON_STEPS: usize = 25;

/// Climbs from a flat field by Newton steps, with the mass for the curvature. Their length adapts.
pub(crate) fn mode(posterior: &Posterior) -> Result<Evaluation> {
    let flat = posterior.terms.iter().flat_map(|placed| placed.term.start()).collect();
    let Target { density, mass } =
        Tuning::first(posterior, flat, Sites::from_counts(&posterior.counts)).target(posterior)?;
    let (mut position, mut length, scratch) = (density.zero(), 1.0, &mut MetricScratch::default());
    let (mut at, mut trial) = (density.at(&position), density.workspace());
    let mut height = density.log_density(&position, &at);
    for _ in 0..NEWTON_STEPS {
        stop_if_cancelled();
        let (mut moved, mut direction) = (position.clone(), mass.velocity(&at.gradient, scratch));
        direction.scores.fill(0.0);
        moved.add_scaled(length, &direction);
        density.evaluate(&moved, &mut trial);
        let reached = density.log_density(&moved, &trial);
        let has_risen = reached > height && reached.is_finite();
        length *= if has_risen { 1.3 } else { 0.4 };
        if has_risen {
            (position, height) = (moved, reached);
            std::mem::swap(&mut at, &mut trial);
        }
    }
    Ok(at)
}
