//! A model with three types, beside finite differences and a plain likelihood.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::{LOG_SD, baseline_of, check_momenta, on_islands, share_of_steep_slopes, snapped};
use crate::data::marks::{Marks, Period};
use crate::data::pattern::Pattern;
use crate::estimators::field::likelihood::rates::{Layer, Rates};
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::parameters::Data;
use crate::estimators::field::model::posterior::Posterior;
use crate::estimators::field::sampling::metric::Metric;
use crate::estimators::field::sampling::tuning::Tuning;
use crate::estimators::field::sampling::warm_up::warm_up;
use crate::estimators::field::{
    Baseline, Covariates, Design, Parts, Prior, Span, Strata, Survey, Varying,
};
use crate::geometry::{Point, Rect, Window};
use crate::numeric::random::Seed;
use crate::numeric::sampler::Target;
use crate::procedures::snapping::Recorded;
use crate::testing::{assert_close, rng, scatter};

/// The types are of unequal sizes.
fn type_of(event: usize) -> usize {
    [0, 1, 0, 2, 0, 1, 0][event % 7]
}

/// What a model has beside the types' own fields.
#[derive(Clone, Copy)]
struct With {
    slopes: bool,
    precision: bool,
    nugget: bool,
    periods: bool,
    is_divided: bool,
}

const PLAIN: With =
    With { slopes: false, precision: false, nugget: false, periods: false, is_divided: false };
const REGRESSION: With = With { slopes: true, precision: true, ..PLAIN };
const MODELS: [With; 7] = [
    PLAIN,
    With { periods: true, ..PLAIN },
    With { precision: true, ..PLAIN },
    REGRESSION,
    With { periods: true, ..REGRESSION },
    With { periods: true, is_divided: true, ..REGRESSION },
    With { nugget: true, ..REGRESSION },
];

fn with_types(recorded: &Recorded, side: f64, with: With) -> Posterior {
    let types = Some((0..recorded.pattern().event_count()).map(type_of).collect());
    let time = |event: usize| type_of(event) as f64;
    let period = |event: usize| Period { start: time(event), end: time(event) + 1.0 };
    let times = Some((0..recorded.pattern().event_count()).map(period).collect());
    let pattern = recorded.pattern().clone().with_marks(Marks { types, times }).unwrap();
    let classes = Vec::from_iter(recorded.classes());
    let recorded = &Recorded::new(pattern, &classes, recorded.precisions().into());
    let plain = if with.is_divided {
        let survey = Survey::new(recorded, Some(side), None, true).unwrap();
        let columns = vec![(0..).zip(survey.places.iter().map(|p| 0.1 * p.y.cos())).collect()];
        let trend = Design { columns, ..baseline_of(recorded, side).trend };
        Baseline { trend, ..Baseline::known(survey, |_| 1.0) }
    } else {
        baseline_of(recorded, side)
    };
    let design = |is_used: bool| if is_used { plain.trend.clone() } else { Design::default() };
    let spans = vec![Span { duration: 1.0, observed: 1.0 }; 3 * usize::from(with.periods)];
    // Stripes that cut through the pixels, if those are divided.
    let stripe = |piece: usize| (0.37 * plain.pieces.bounds(piece).centre().x).abs() as usize % 3;
    let (pieces, coefficients) = (0..plain.areas.len(), design(with.slopes).coefficients);
    let varying = |terms: usize| {
        let term = |k: usize| (1..4).map(|profile| ((k * profile) as f64).sin()).collect();
        let of_period = |period| Covariates((1..=terms).map(|k| term(3 * k + period)).collect());
        let (values, coefficients) = ((0..3).map(of_period).collect(), coefficients.clone());
        if with.periods && with.slopes {
            Varying { values, coefficients }
        } else {
            Varying::default()
        }
    };
    let strata = Strata {
        labels: ["a", "b", "c"].map(Into::into).into(),
        spans,
        profiles: pieces.filter(|_| with.slopes).map(stripe).collect(),
        columns: vec![vec![1.0, -2.0, 0.5]; coefficients.len()],
        risk: varying(2),
        precision: varying(1),
        coefficients,
    };
    let precision = Design { coefficients: Vec::new(), ..design(with.precision) };
    let (baseline, mut parts) = (&Baseline { strata, precision, ..plain }, Parts::default());
    parts.switches.insert("nugget".into(), with.nugget);
    // The range is long, so that the data say much of the first cosines.
    let part = if with.periods { "change" } else { "type" };
    for (name, median) in [("variance", 0.5), ("range", 3.0)] {
        parts.priors.insert(format!("{part}_{name}"), Prior { median, log_sd: LOG_SD });
    }
    let model = parts.settle(&Data { recorded, baseline });
    Posterior::new(recorded, &mut baseline.at(vec![0.3]), &model, None)
}

fn tuned(with: With) -> Target<Posterior, Metric> {
    let posterior = with_types(&on_islands(), 0.4, with);
    let centres = posterior.terms.iter().flat_map(|placed| placed.term.start()).collect();
    let tuning = Tuning::first(&posterior, centres, Sites::from_counts(&posterior.counts));
    tuning.target(&posterior).unwrap()
}

#[test]
fn the_gradient_with_types_agrees_with_finite_differences() {
    for with in MODELS {
        let (posterior, mut rng) = (tuned(with).density, rng(61));
        let (mut position, counts) = (posterior.zero(), &posterior.counts);
        let pixels = counts.exposures.iter().filter(|&&exposure| exposure > 0.0).count();
        assert!(counts.stratified().tiles.stride() < pixels, "tiles must pool some pixels");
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
    let (Target { density, mass }, mut rng) = (tuned(REGRESSION), rng(62));
    let is_own = |layer: Layer| matches!(layer, Layer::OwnRisk | Layer::OwnPrecision);
    let own = Vec::from_iter(density.terms.iter().filter(|placed| is_own(placed.layer)));
    assert_eq!(own.len(), 3);
    for placed in own {
        let mut direction = density.zero();
        direction.effects[placed.range.start + usize::from(placed.name == "types")] = 1.0;
        let variance = check_momenta(&mass, &direction, &mut rng);
        assert!(variance < 0.9, "the patches must count for {}", placed.name);
    }
}

/// A lone chain has fewer draws in a window than this model has parameters.
#[test]
fn one_chain_learns_as_long_a_step_as_four_do() {
    let posterior = with_types(&on_islands(), 0.4, With { periods: true, ..REGRESSION });
    let [one, four] = [1, 4].map(|chains| warm_up(&posterior, chains, Seed(67)).unwrap().1[0].step);
    assert!(one > 0.4 * four, "{one} against {four}");
}

/// A type's events in a tile follow its own layer and the shared one. They are snapped at the shared
/// odds there times its own, and each kind then lies within the tile as that of all types does.
#[test]
fn the_likelihood_with_types_is_a_sum_over_events() {
    let square = Rect::new([0.0, 8.0], [0.0, 8.0]);
    let window = Arc::new(Window::rectangle(square).unwrap());
    let recorded =
        snapped(&Pattern::new(window, scatter(square, 200, 63)).unwrap(), 2.0, 0.0, Seed(64));
    let both = |Posterior { grid, counts, .. }: &Posterior, seed: u64| {
        let (mut layers, mut rng) = (counts.layers(), rng(seed));
        for layer in [Layer::Risk, Layer::Precision, Layer::OwnRisk, Layer::OwnPrecision] {
            layers.of(layer).fill_with(|| rng.sample(StandardNormal));
        }
        let (tiles, pixels) = (&counts.stratified().tiles, 0..grid.frame.count());
        let tile = |pixel: usize| tiles.at(grid.place(pixel), 0);
        let at = |layer: &[f32], k: usize| f64::from(layer.get(k).copied().unwrap_or(0.0)).exp();
        let shared = |pixel: usize, kind: usize| {
            let (place, odds) = (grid.place(pixel), at(&layers.logits, grid.place(pixel)));
            f64::from(counts.exposures[place]) * at(&layers.eta, place) * [1.0, odds][kind]
                / (1.0 + odds)
        };
        let mut sums = vec![[0.0; 2]; tiles.stride()];
        pixels.clone().for_each(|k| (0..2).for_each(|kind| sums[tile(k)][kind] += shared(k, kind)));
        let rate = |pixel: usize, own: usize, kind: usize| {
            let [fine, vague] = sums[tile(pixel)];
            let events = (fine + vague) * at(&layers.own, own * tiles.stride() + tile(pixel));
            let odds = vague / fine * at(&layers.own_logits, own * tiles.stride() + tile(pixel));
            events * [1.0, odds][kind] / (1.0 + odds) * shared(pixel, kind) / [fine, vague][kind]
        };
        let of_event = |(event, (p, class)): (usize, (Point, usize))| {
            let own = type_of(event);
            let total: f64 = pixels.clone().map(|k| rate(k, own, 0) + rate(k, own, 1)).sum();
            let cell = grid.frame.meeting(Rect { min: p, max: p }.grown(0.9));
            let found = match class {
                0 => rate(grid.frame.index(p), own, 0),
                _ => cell.map(|k| rate(k, own, 1)).sum(),
            };
            (found / total).ln()
        };
        let events = recorded.pattern().events().into_iter().zip(recorded.classes());
        let plain: f64 = events.enumerate().map(of_event).sum();
        let mut rates = Rates::new(layers);
        counts.complete(&mut rates);
        [counts.value(&rates), plain]
    };
    for with in MODELS.into_iter().filter(|with| !with.nugget && !with.is_divided) {
        let posterior = with_types(&recorded, 0.25, with);
        // They differ by a constant.
        let (first, second) = (both(&posterior, 65), both(&posterior, 66));
        assert_close(&[first[0] - second[0]], &[first[1] - second[1]], 1e-4);
    }
}
