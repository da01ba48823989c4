//! Data and models that the field's tests share.

mod calibration;
mod districts;
mod periods;
mod posterior;
mod regression;
mod strata;

use std::sync::Arc;

use super::model::parameters::Data;
use super::model::part::Model;
use super::model::posterior::{Posterior, Vector};
use super::sampling::metric::{Metric, MetricScratch};
use super::{Baseline, Coefficient, Design, LatentField, Parts, Prior, Survey};
use crate::data::pattern::Pattern;
use crate::estimators::Diagnosis;
use crate::geometry::Point;
use crate::numeric::random::{Random, Seed};
use crate::numeric::sampler::{Density, Mass, Run, Vector as _};
use crate::procedures::snapping::{Partition, Precision, Recorded, Regions, Scheme, Shares};
use crate::testing::{archipelago, assert_close, events_with_piles, on_threads, scatter};

/// The prior median of each parameter that a model is to have.
type Medians<'a> = &'a [(&'a str, f64)];

const LOG_SD: f64 = 0.5;

fn snapped(exact: &Pattern, side: f64, radius: f64, seed: Seed) -> Recorded {
    let cells = Partition::Lattice { origin: Point::default(), side };
    let precisions = vec![Precision::Near(Some(radius)), Precision::Cell(cells)];
    Scheme { precisions, shares: Shares::Overall(vec![0.6]) }.apply(exact, seed)
}

fn on_islands() -> Recorded {
    let window = Arc::new(archipelago(31));
    let exact = Pattern::new(window.clone(), events_with_piles(&window, 300, 32)).unwrap();
    snapped(&exact, 2.3, 0.5, Seed(33))
}

/// It has an offset, a term, and a dozen zones.
fn baseline_of(recorded: &Recorded, side: f64) -> Baseline {
    let bounds = recorded.pattern().window().bounds();
    let zones = Regions::nearest_to(&scatter(bounds, 12, 42), bounds).unwrap();
    let survey = Survey::new(recorded, Some(side), None, false).unwrap();
    let columns = vec![(0..).zip(survey.places.iter().map(|p| 0.1 * p.x.cos())).collect()];
    let coefficients = vec![Coefficient { name: "slope".into(), weights: vec![0.0, 1.0] }];
    let mut offset = Baseline::known(survey, |p| 1.0 + 0.5 * p.y.sin());
    offset.pieces.zones = Some(Partition::Regions(Arc::new(zones)));
    Baseline { trend: Design { columns, coefficients, penalties: Vec::new() }, ..offset }
}

/// The package's parts and the tests' own, of which a field has only those that get a prior here.
fn parts_with(medians: Medians) -> Parts {
    let mut parts = Parts::default();
    let before_nugget = parts.candidates.iter().position(|part| part.name() == "nugget").unwrap();
    parts.candidates.insert(before_nugget, Arc::new(districts::Districts));
    let prior = |&(name, median): &(&str, f64)| (name.into(), Prior { median, log_sd: LOG_SD });
    parts.priors.extend(medians.iter().map(prior));
    for listed in
        parts.list().into_iter().filter(|it| !parts.priors.contains_key(&it.parameter.name))
    {
        parts.switches.insert(listed.part, false);
    }
    parts
}

fn posterior_of(
    recorded: &Recorded,
    side: f64,
    pilot: f64,
    medians: Medians,
) -> (Model, Posterior) {
    let baseline = &baseline_of(recorded, side);
    let model = parts_with(medians).settle(&Data { recorded, baseline });
    let posterior = Posterior::new(recorded, &mut baseline.at(vec![pilot]), &model, None);
    (model, posterior)
}

/// The gradient's slope along a `direction`, which must be that of finite differences.
fn checked_slope(posterior: &Posterior, position: &Vector, direction: &Vector) -> f64 {
    let [ahead, behind] = [0.01, -0.01].map(|step| {
        let mut moved = position.clone();
        moved.add_scaled(step, direction);
        posterior.log_density(&moved, &posterior.at(&moved))
    });
    let (slope, difference) =
        (posterior.at(position).gradient.dot(direction), (ahead - behind) / 0.02);
    // Single precision leaves about 1e-4 of noise in the density.
    assert!((slope - difference).abs() < 0.01 + 1e-3 * slope.abs(), "{slope} for {difference}");
    slope
}

/// Checks the slope in each score and in these `effects`, and gives the share that are far from 0.
fn share_of_steep_slopes(posterior: &Posterior, position: &Vector, effects: &[usize]) -> f64 {
    let mut directions = vec![posterior.zero(); effects.len() + position.scores.len()];
    let (of_effects, of_scores) = directions.split_at_mut(effects.len());
    of_effects.iter_mut().zip(effects).for_each(|(direction, &k)| direction.effects[k] = 1.0);
    of_scores.iter_mut().enumerate().for_each(|(k, direction)| direction.scores[k] = 1.0);
    let is_steep = |direction: &&Vector| checked_slope(posterior, position, direction).abs() > 0.2;
    directions.iter().filter(is_steep).count() as f64 / directions.len() as f64
}

#[test]
fn a_prior_brings_its_part_in_and_a_switch_leaves_one_out() {
    let recorded = &on_islands();
    let names = |parts: &Parts| {
        let model = parts.settle(&Data { recorded, baseline: &baseline_of(recorded, 0.6) });
        Vec::from_iter(model.parameters.into_iter().map(|(parameter, _)| parameter.name)).join(" ")
    };
    let mut parts = Parts::default();
    assert_eq!(names(&parts), "phi sigma2 long_range long_variance");
    parts.priors.insert("nugget".into(), Prior { median: 1.0, log_sd: LOG_SD });
    parts.switches.insert("long".into(), false);
    assert_eq!(names(&parts), "phi sigma2 nugget");
}

#[test]
fn no_two_parts_or_parameters_share_a_name() {
    let parts = Parts::default();
    let of_parts = Vec::from_iter(parts.candidates.iter().map(|part| part.name().to_string()));
    for names in [of_parts, parts.list().into_iter().map(|it| it.parameter.name).collect()] {
        assert_eq!(std::collections::BTreeSet::from_iter(&names).len(), names.len());
    }
}

#[test]
fn divergences_are_a_doubt_once_they_pass_a_share_of_the_transitions() {
    let field = LatentField {
        baseline: baseline_of(&on_islands(), 0.6),
        parts: Parts::default(),
        run: Run { chains: 2, effective_size: 1e9, most_iterations: 100 },
    };
    let mut fit = field.fit(&on_islands(), Seed(44)).unwrap();
    let is_doubted = |divergences| {
        fit.divergences = divergences;
        fit.doubts().contains(&Diagnosis::Divergent)
    };
    assert_eq!([0, 2, 3].map(is_doubted), [false, false, true]);
}

#[test]
fn is_identical_for_any_number_of_threads() {
    let field = LatentField {
        baseline: baseline_of(&on_islands(), 0.6),
        parts: Parts::default(),
        run: Run { chains: 3, effective_size: 1e9, most_iterations: 20 },
    };
    let [one, five] =
        [1, 5].map(|threads| on_threads(threads, || field.fit(&on_islands(), Seed(38)).unwrap()));
    assert!(one.quantities.iter().zip(&five.quantities).all(|(a, b)| a.draws == b.draws));
    assert_eq!(
        (one.summary.mean, one.summary.maps.codes),
        (five.summary.mean, five.summary.maps.codes)
    );
}

/// Along any `direction` d, the variance of d·M⁻¹p must be d·M⁻¹d, which it returns.
fn check_momenta(mass: &Metric, direction: &Vector, rng: &mut Random) -> f64 {
    let scratch = &mut MetricScratch::default();
    let velocity = mass.velocity(direction, scratch);
    let squares = (0..4000).map(|_| velocity.dot(&mass.momentum(rng, scratch)).powi(2));
    // Four standard errors.
    assert_close(&[squares.sum::<f64>() / 4000.0], &[direction.dot(&velocity)], 0.09);
    direction.dot(&velocity)
}
