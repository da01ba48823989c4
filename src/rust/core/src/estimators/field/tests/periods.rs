//! Simulation-based calibration of a model with periods, as in [`super::calibration`].

use std::f64::consts::PI;
use std::sync::Arc;

use rand::Rng;
use rand_distr::{StandardNormal, weighted::WeightedIndex};

use super::calibration::{RUN, check_ranks, rank};
use super::{LOG_SD, Medians, baseline_of, parts_with, snapped};
use crate::data::marks::{Marks, Period};
use crate::data::pattern::Pattern;
use crate::estimators::field::{
    Baseline, Coefficient, Covariates, Design, LatentField, NewFields, Span, Strata, Varying,
};
use crate::geometry::{Pixels, Point, Rect, Window, uniform_in};
use crate::numeric::random::{Random, Seed};
use crate::procedures::snapping::Recorded;

const PERIODS: usize = 3;
const EVENTS: usize = 80;
const MEDIANS: Medians = &[
    ("phi", 2.0),
    ("sigma2", 0.5),
    ("change_range", 2.0),
    ("change_variance", 0.8),
    ("change_memory", 1.0),
    ("change_local", 0.2),
    ("change_noise", 0.2),
];

/// It rises in the west and falls in the east.
fn covariate(p: Point, period: usize) -> f64 {
    0.05 * (1.0 - period as f64) * if p.x > 4.0 { 1.0 } else { -1.0 }
}

/// For each period, a draw of its change on the `whole` grid. It is added up cosine by cosine,
/// without any of the model's transforms. Its nodes and its squares are the pixels.
fn changes(whole: Pixels, truth: &dyn Fn(&str) -> f64, rng: &mut Random) -> Vec<Vec<f64>> {
    let cosine = |count: usize, k: usize, place: usize| {
        let size = if k == 0 { 1.0 } else { 2.0 } / count as f64;
        size.sqrt() * (PI * k as f64 * (place as f64 + 0.5) / count as f64).cos()
    };
    let (side, range) = (whole.rows, truth("change_range"));
    let mut changes = vec![vec![0.0; whole.count()]; PERIODS];
    for contrast in 1..PERIODS {
        let pairs = (0..PERIODS).flat_map(|a| (0..PERIODS).map(move |b| (a, b)));
        let share = pairs.map(|(a, b)| {
            let correlation = (-(a.abs_diff(b) as f64) / truth("change_memory")).exp();
            cosine(PERIODS, contrast, a) * cosine(PERIODS, contrast, b) * correlation
        });
        let share: f64 = share.sum();
        let mut normal = |variance: f64| variance.sqrt() * rng.sample::<f64, _>(StandardNormal);
        let local = share * truth("change_local") + truth("change_noise");
        let mut field = Vec::from_iter((0..whole.count()).map(|_| normal(local)));
        for (i, j) in (0..side).flat_map(|i| (0..side).map(move |j| (i, j))) {
            let frequency2 = (PI / side as f64).powi(2) * (i * i + j * j) as f64;
            let power = 2.0 * PI * range * range * (1.0 + range * range * frequency2).powf(-1.5);
            let effect = normal(share * truth("change_variance") * power);
            for (pixel, value) in field.iter_mut().enumerate() {
                *value += effect * cosine(side, i, pixel / side) * cosine(side, j, pixel % side);
            }
        }
        for (period, change) in changes.iter_mut().enumerate() {
            let weight = cosine(PERIODS, contrast, period);
            change.iter_mut().zip(&field).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    changes
}

fn with_periods(plain: Baseline) -> Baseline {
    let place = |piece: usize| plain.pieces.bounds(piece).centre();
    let sides = [Point::new(0.0, 0.0), Point::new(10.0, 0.0)];
    let of_period =
        |period| Covariates(vec![sides.map(|p| covariate(p, period)).into(), vec![0.0; 2]]);
    let strata = Strata {
        labels: (0..PERIODS).map(|period| period.to_string()).collect(),
        spans: vec![Span { duration: 1.0, observed: 1.0 }; PERIODS],
        profiles: (0..plain.areas.len()).map(|piece| usize::from(place(piece).x > 4.0)).collect(),
        risk: Varying {
            values: (0..PERIODS).map(of_period).collect(),
            coefficients: vec![Coefficient { name: "slope".into(), weights: vec![0.0, 1.0] }],
        },
        ..Strata::default()
    };
    Baseline { strata, trend: Design::default(), ..plain }
}

/// Those of each parameter of the change, of the slope, and of the change in a contrast of pixels.
fn ranks_of_truth(seed: Seed) -> Vec<usize> {
    let window = Arc::new(Window::rectangle(Rect::new([0.0, 10.0], [0.0, 10.0])).unwrap());
    let rng = &mut seed.named("truth").rng();
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let value =
        |&(name, median): &(&str, f64)| (name.into(), vec![median * (LOG_SD * normal()).exp()]);
    let truth = NewFields { baseline: Vec::new(), parameters: MEDIANS.iter().map(value).collect() };
    let slope = 5.0 * normal();
    let any = Recorded::as_exact(Pattern::new(window.clone(), [Point::default()]).unwrap());
    let (mut baseline, parts) = (baseline_of(&any, 1.0), parts_with(MEDIANS));
    baseline.pieces.zones = None;
    let (baseline, grid) = (with_periods(baseline.clone()), baseline.pieces.grid());
    let lasting = truth.drawer(&parts, &baseline.pieces)(rng, None);
    let changes = changes(grid.whole, &|name| truth.parameters[name][0], rng);
    let log = |pixel: usize, period: usize| {
        let (place, centre) = (grid.place(pixel), grid.frame.cell_at(pixel).centre());
        let shared = f64::from(lasting[place]) + baseline.offsets[pixel];
        shared + changes[period][place] + slope * covariate(centre, period)
    };

    let (mut places, mut times) = (Vec::new(), Vec::new());
    for period in 0..PERIODS {
        let pixel = WeightedIndex::new((0..100).map(|pixel| log(pixel, period).exp())).unwrap();
        places.extend((0..EVENTS).map(|_| uniform_in(grid.frame.cell_at(rng.sample(&pixel)), rng)));
        times.extend([Period { start: period as f64, end: period as f64 + 1.0 }; EVENTS]);
    }
    let recorded =
        snapped(&Pattern::new(window, places).unwrap(), 2.5, 0.0, seed.named("snapping"));
    let pattern = recorded.pattern().clone().with_marks(Marks { types: None, times: Some(times) });
    let classes = Vec::from_iter(recorded.classes());
    let recorded = Recorded::new(pattern.unwrap(), &classes, recorded.precisions().into());
    let field = LatentField { baseline: baseline.clone(), parts, run: RUN };
    let fit = field.fit(&recorded, seed).unwrap();

    let rank_of = |name: &str, truth: f64| rank(truth, &|draw| fit.draws(name)[draw]);
    let ratio = fit.composition.ratio(&fit.summary, [&[2], &[0]]).maps;
    let contrast = |of: &dyn Fn(usize) -> f64| of(11) - of(67);
    let of_map = rank(contrast(&|pixel| log(pixel, 2) - log(pixel, 0)), &|draw| {
        contrast(&|pixel| ratio.log(pixel, draw))
    });
    let parameters = MEDIANS[2..].iter().map(|(name, _)| rank_of(name, truth.parameters[*name][0]));
    parameters.chain([rank_of("slope", slope), of_map]).collect()
}

#[test]
fn calibration_holds_with_periods() {
    check_ranks(Seed(81), &ranks_of_truth);
}
