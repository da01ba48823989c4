//! A model with three types, beside finite differences and a plain likelihood.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::{LOG_SD, baseline_of, on_islands, share_of_steep_slopes, snapped};
use crate::data::marks::Marks;
use crate::data::pattern::Pattern;
use crate::estimators::field::likelihood::rates::{Layer, Rates};
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::parameters::Data;
use crate::estimators::field::model::posterior::Posterior;
use crate::estimators::field::sampling::metric::{Metric, MetricScratch};
use crate::estimators::field::sampling::tuning::Tuning;
use crate::estimators::field::{Baseline, Design, Parts, Prior, Strata};
use crate::geometry::{Point, Rect, Window};
use crate::numeric::random::Seed;
use crate::numeric::sampler::{Mass, Target, Vector as _};
use crate::numeric::simd::single::BLOCK;
use crate::procedures::snapping::Recorded;
use crate::testing::{assert_close, rng, scatter};

/// The types are of unequal sizes.
fn type_of(event: usize) -> usize {
    [0, 1, 0, 2, 0, 1, 0][event % 7]
}

/// Each type has a slope of its own, and the precision is modelled.
fn with_types(recorded: &Recorded, side: f64, has_nugget: bool) -> Posterior {
    let types = Some((0..recorded.pattern().event_count()).map(type_of).collect());
    let pattern = recorded.pattern().clone().with_marks(Marks { types, times: None }).unwrap();
    let classes = Vec::from_iter(recorded.classes());
    let recorded = &Recorded::new(pattern, &classes, recorded.precisions().into());
    let plain = baseline_of(recorded, side);
    let strata =
        Strata { labels: ["a", "b", "c"].map(Into::into).into(), slopes: plain.trend.clone() };
    let precision = Design { coefficients: Vec::new(), ..plain.trend.clone() };
    let (baseline, mut parts) = (&Baseline { strata, precision, ..plain }, Parts::default());
    parts.switches.insert("nugget".into(), has_nugget);
    parts.priors.insert("type_variance".into(), Prior { median: 0.5, log_sd: LOG_SD });
    let model = parts.settle(&Data { recorded, baseline });
    Posterior::new(recorded, &mut baseline.at(vec![0.3]), &model, None)
}

fn tuned(has_nugget: bool) -> Target<Posterior, Metric> {
    let posterior = with_types(&on_islands(), 0.6, has_nugget);
    let centres = posterior.terms.iter().flat_map(|placed| placed.term.start()).collect();
    let tuning = Tuning::first(&posterior, centres, Sites::from_counts(&posterior.counts));
    tuning.target(&posterior).unwrap()
}

#[test]
fn the_gradient_with_types_agrees_with_finite_differences() {
    for has_nugget in [false, true] {
        let (posterior, mut rng) = (tuned(has_nugget).density, rng(61));
        let mut position = posterior.zero();
        position.effects.fill_with(|| 0.3 * rng.sample::<f32, _>(StandardNormal));
        position.scores.fill(0.4);
        let terms = posterior.terms.iter().filter(|placed| placed.name != "nugget");
        // With the start of each contrast, where a term has those.
        let effects = terms.flat_map(|it| [0, 1, it.range.len() / 2].map(|k| it.range.start + k));
        assert!(share_of_steep_slopes(&posterior, &position, &Vec::from_iter(effects)) > 0.5);
    }
}

#[test]
fn the_momenta_of_the_types_have_the_mass_that_their_velocities_invert() {
    let (Target { density, mass }, mut rng) = (tuned(false), rng(62));
    let scratch = &mut MetricScratch::default();
    let is_own = |layer: Layer| matches!(layer, Layer::OwnRisk | Layer::OwnPrecision);
    let own = Vec::from_iter(density.terms.iter().filter(|placed| is_own(placed.layer)));
    assert_eq!(own.len(), 3);
    for placed in own {
        let mut direction = density.zero();
        direction.effects[placed.range.start + usize::from(placed.name == "types")] = 1.0;
        let velocity = mass.velocity(&direction, scratch);
        let squares = (0..4000).map(|_| velocity.dot(&mass.momentum(&mut rng, scratch)).powi(2));
        assert!(direction.dot(&velocity) < 0.9, "the patches must count for {}", placed.name);
        // Four standard errors.
        assert_close(&[squares.sum::<f64>() / 4000.0], &[direction.dot(&velocity)], 0.09);
    }
}

#[test]
fn the_likelihood_with_types_is_a_sum_over_events() {
    let square = Rect::new([0.0, 8.0], [0.0, 8.0]);
    let window = Arc::new(Window::rectangle(square).unwrap());
    let recorded =
        snapped(&Pattern::new(window, scatter(square, 200, 63)).unwrap(), 2.0, 0.0, Seed(64));
    let Posterior { grid, counts, .. } = with_types(&recorded, 1.0, false);
    let both = |seed: u64| {
        let (mut layers, mut rng) = (counts.layers(), rng(seed));
        for layer in [Layer::Risk, Layer::Precision, Layer::OwnRisk, Layer::OwnPrecision] {
            layers.of(layer).fill_with(|| rng.sample(StandardNormal));
        }
        let rate = |pixel: usize, own: usize, is_snapped: bool| {
            let place = grid.place(pixel);
            let eta = layers.eta[place] + layers.own[own * grid.whole.count() + place];
            let logit = layers.logits[place] + layers.own_logits[own * BLOCK];
            let chance = 1.0 / (1.0 + if is_snapped { -logit } else { logit }.exp());
            f64::from(counts.exposures[place] * eta.exp() * chance)
        };
        let of_event = |(event, (p, class)): (usize, (Point, usize))| {
            let own = type_of(event);
            let total: f64 = (0..64).map(|k| rate(k, own, true) + rate(k, own, false)).sum();
            let cell = grid.frame.meeting(Rect { min: p, max: p }.grown(0.5));
            let found = match class {
                0 => rate(grid.frame.index(p), own, false),
                _ => cell.map(|k| rate(k, own, true)).sum(),
            };
            (found / total).ln()
        };
        let events = recorded.pattern().events().into_iter().zip(recorded.classes());
        let plain: f64 = events.enumerate().map(of_event).sum();
        let mut rates = Rates::new(layers);
        counts.complete(&mut rates);
        [counts.value(&rates), plain]
    };
    // They differ by a constant.
    let (first, second) = (both(65), both(66));
    assert_close(&[first[0] - second[0]], &[first[1] - second[1]], 1e-4);
}
