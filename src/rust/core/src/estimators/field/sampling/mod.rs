//! Fitting the sampler to a field's posterior, and keeping what it draws.

mod correction;
mod curvature;
pub(super) mod metric;
pub(super) mod mode;
mod record;
pub(super) mod tuning;
pub(super) mod warm_up;

use std::collections::BTreeMap;

use super::catchments::Catchments;
use super::model::part::Model;
use super::model::posterior::Posterior;
use crate::numeric::random::Seed;
use crate::numeric::sampler::{Convergence, Plan, Run, Sample};
use crate::runtime::error::Result;
pub(super) use record::OfStrata;
use record::Record;

/// The maps that are kept, over all chains.
pub(super) const MAPS: usize = 200;
/// The mean time of a path. The field forgets its start within 2. The parameters gain from more,
/// but beyond this they wait on fresh momenta, not on distance.
const PATH_TIME: f64 = 4.5;

/// A parameter or a coefficient, as it was sampled.
#[derive(Debug, Clone)]
pub struct Quantity {
    /// What the user calls it.
    pub name: String,
    /// Evenly spaced draws, chain by chain.
    pub draws: Vec<f64>,
    /// How well the chains agree on it.
    pub convergence: Convergence,
    /// Whether it had to converge.
    pub is_judged: bool,
}

/// What the chains found.
pub(super) struct Draws<'a> {
    /// The parameters, and then the coefficients.
    pub quantities: Vec<Quantity>,
    /// By the name of a term, the draws of each of its slopes.
    pub slopes: BTreeMap<String, Vec<Vec<f64>>>,
    /// One for each chain.
    pub records: Vec<Record<'a>>,
    pub sample: Sample,
}

pub(super) fn draw<'a>(
    model: &'a Model,
    posterior: &'a Posterior,
    catchments: &'a Catchments,
    run: Run,
    seed: Seed,
) -> Result<Draws<'a>> {
    let parameters = model.parameters.iter().map(|(it, _)| (it.name.clone(), it.is_judged));
    let coefficients = posterior.terms.iter().flat_map(|placed| placed.term.coefficient_names());
    let (names, is_judged): (Vec<String>, Vec<bool>) =
        parameters.chain(coefficients.map(|name| (name, true))).unzip();
    let maps = MAPS.div_ceil(run.chains);
    let plan = Plan { path_time: PATH_TIME, least_iterations: maps.max(6), is_judged: &is_judged };

    let (target, mut chains) = warm_up::warm_up(posterior, run.chains, seed)?;
    let mut records =
        Vec::from_iter(chains.iter().map(|_| Record::new(model, posterior, catchments, maps)));
    let sample = run.sample(&target, &plan, &mut chains, &mut records);
    let quantity = |(k, name): (usize, String)| Quantity {
        name,
        draws: sample.draws(k),
        convergence: sample.convergence(k),
        is_judged: is_judged[k],
    };
    let mut traced = names.len()..;
    let slopes = posterior.terms.iter().map(|placed| {
        let own = placed.term.slopes().iter().zip(&mut traced).map(|(_, k)| sample.draws(k));
        (placed.name.clone(), own.collect())
    });
    let (slopes, quantities) =
        (slopes.collect(), names.into_iter().enumerate().map(quantity).collect());
    Ok(Draws { quantities, slopes, records, sample })
}
