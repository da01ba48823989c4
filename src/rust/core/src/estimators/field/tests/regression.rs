//! A model with a smooth and a precision, beside finite differences and a plain likelihood.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::{baseline_of, check_momenta, on_islands, share_of_steep_slopes, snapped};
use crate::data::pattern::Pattern;
use crate::estimators::field::likelihood::rates::{FINE, Rates, VAGUE};
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::parameters::Data;
use crate::estimators::field::model::posterior::Posterior;
use crate::estimators::field::sampling::metric::Metric;
use crate::estimators::field::sampling::tuning::Tuning;
use crate::estimators::field::{Baseline, Column, Design, Parts, Penalty, Survey};
use crate::geometry::{Point, Rect, Window};
use crate::numeric::random::Seed;
use crate::numeric::sampler::Target;
use crate::procedures::snapping::Recorded;
use crate::testing::{assert_close, rng, scatter};

/// The share of each kind of event that a fold keeps in a pixel.
fn kept(pixel: usize, kind: usize) -> f64 {
    [1.0, 0.3, 0.7][(pixel / 2 + kind) % 3]
}

/// Both regressions have a slope, and three more with a penalty.
fn with_precision(recorded: &Recorded, side: f64) -> Posterior {
    let places = Survey::new(recorded, Some(side), None, false).unwrap().places;
    let design = |name: &str, shift: f64| {
        let wave = |k: i32| -> Column {
            (0..).zip(places.iter().map(|p| (shift + 0.3 * f64::from(k) * p.y).cos())).collect()
        };
        let penalties = vec![Penalty { name: name.into(), columns: 1..4, is_random: false }];
        Design { columns: (1..5).map(wave).collect(), penalties, coefficients: Vec::new() }
    };
    let (trend, precision) = (design("smooth", 0.0), design("snapped_smooth", 1.0));
    let baseline = &Baseline { trend, precision, ..baseline_of(recorded, side) };
    let model = Parts::default().settle(&Data { recorded, baseline });
    let pixels = 0..baseline.pieces.pixels.count();
    let shares = [FINE, VAGUE].map(|kind| pixels.clone().map(|pixel| kept(pixel, kind)).collect());
    Posterior::new(recorded, &mut baseline.at(vec![0.3, -0.2, 0.1, 0.0]), &model, Some(&shares))
}

fn tuned() -> Target<Posterior, Metric> {
    let posterior = with_precision(&on_islands(), 0.6);
    let centres = posterior.terms.iter().flat_map(|placed| placed.term.start()).collect();
    let tuning = Tuning::first(&posterior, centres, Sites::from_counts(&posterior.counts));
    // With variances large enough that the data say more than the priors.
    Tuning { scores: vec![1.5; posterior.priors.count()], ..tuning }.target(&posterior).unwrap()
}

#[test]
fn the_gradient_of_both_regressions_agrees_with_finite_differences() {
    let (posterior, mut rng) = (tuned().density, rng(51));
    let mut position = posterior.zero();
    position.effects.fill_with(|| 0.5 * rng.sample::<f32, _>(StandardNormal));
    position.scores.fill(0.4);
    assert_eq!((posterior.terms.len(), position.scores.len()), (4, 7));
    let effects = posterior.terms.iter().flat_map(|placed| placed.range.clone().skip(1).take(3));
    assert!(share_of_steep_slopes(&posterior, &position, &Vec::from_iter(effects)) > 0.75);
}

#[test]
fn the_momenta_of_the_precision_have_the_mass_that_their_velocities_invert() {
    let (Target { density, mass }, mut rng) = (tuned(), rng(52));
    for placed in &density.terms[2..] {
        let mut direction = density.zero();
        let count = if placed.term.slopes().is_empty() { density.counts.cells.len() } else { 1 };
        direction.effects[placed.range.start..][..count].fill((count as f32).sqrt().recip());
        let variance = check_momenta(&mass, &direction, &mut rng);
        assert!(variance < 0.8, "the patches must count: {variance}");
    }
}

#[test]
fn the_likelihood_with_a_precision_is_a_sum_over_events() {
    let square = Rect::new([0.0, 8.0], [0.0, 8.0]);
    let window = Arc::new(Window::rectangle(square).unwrap());
    let recorded =
        snapped(&Pattern::new(window, scatter(square, 200, 53)).unwrap(), 2.0, 0.0, Seed(54));
    let Posterior { grid, counts, .. } = with_precision(&recorded, 1.0);
    let share = recorded.events_in(1) / 200.0;
    let both = |seed: u64| {
        let (mut layers, mut rng) = (counts.layers(), rng(seed));
        layers
            .eta
            .iter_mut()
            .chain(layers.logits.iter_mut())
            .for_each(|x| *x = rng.sample(StandardNormal));
        let rate = |pixel: usize, is_snapped: bool| {
            let [eta, logit, exposure] = [&layers.eta[..], &layers.logits, &counts.exposures]
                .map(|values| f64::from(values[grid.place(pixel)]));
            let mass = exposure / ((1.0 - share) * kept(pixel, FINE) + share * kept(pixel, VAGUE));
            mass * eta.exp() / (1.0 + if is_snapped { -logit } else { logit }.exp())
        };
        let seen = |k: usize| kept(k, VAGUE) * rate(k, true) + kept(k, FINE) * rate(k, false);
        let total: f64 = (0..64).map(seen).sum();
        let of_event = |(p, class): (Point, usize)| match class {
            0 => rate(grid.frame.index(p), false),
            _ => {
                grid.frame.meeting(Rect { min: p, max: p }.grown(0.5)).map(|k| rate(k, true)).sum()
            }
        };
        let events = recorded.pattern().events().into_iter().zip(recorded.classes());
        let plain: f64 = events.map(|event| (of_event(event) / total).ln()).sum();
        let mut rates = Rates::new(layers);
        counts.complete(&mut rates);
        [counts.value(&rates), plain]
    };
    // They differ by a constant.
    let (first, second) = (both(55), both(56));
    assert_close(&[first[0] - second[0]], &[first[1] - second[1]], 1e-4);
}
