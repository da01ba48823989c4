//! Simulation-based calibration (Talts et al. 2018): for data that are drawn from the prior, the
//! truth has a uniform rank among the posterior's draws.

use std::sync::Arc;

use rand::Rng;
use rand_distr::{StandardNormal, weighted::WeightedIndex};

use super::{LOG_SD, Medians, baseline_of, districts, parts_with, posterior_of, snapped};
use crate::data::pattern::Pattern;
use crate::estimators::field::NewFields;
use crate::estimators::field::catchments::Catchments;
use crate::estimators::field::sampling::draw;
use crate::geometry::{Point, Rect, Window, uniform_in};
use crate::numeric::random::Seed;
use crate::numeric::sampler::Run;
use crate::procedures::snapping::Recorded;
use crate::runtime::parallel::map_tasks;
use crate::testing::on_threads;

const SMOOTH: Medians =
    &[("phi", 2.0), ("sigma2", 1.0), ("long_range", 5.0), ("long_variance", 0.3)];

pub(super) const RUN: Run = Run { chains: 3, effective_size: 1.0, most_iterations: 30 };

/// That of the `truth` among 9 nearly independent draws of a [`RUN`], chain by chain.
pub(super) fn rank(truth: f64, of_draw: &dyn Fn(usize) -> f64) -> usize {
    (9..90).step_by(10).filter(|&draw| of_draw(draw) < truth).count()
}

/// The ranks of the true values of the clusters' parameters, of the last of the `medians`, of the
/// slope, and of the contrast between two pixels.
fn ranks_of_truth(seed: Seed, medians: Medians) -> Vec<usize> {
    let window = Arc::new(Window::rectangle(Rect::new([0.0, 10.0], [0.0, 10.0])).unwrap());
    let mut rng = seed.named("truth").rng();
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let value =
        |&(name, median): &(&str, f64)| (name.into(), vec![median * (LOG_SD * normal()).exp()]);
    let truth = NewFields { baseline: Vec::new(), parameters: medians.iter().map(value).collect() };
    let slope = 5.0 * normal();
    let any = Recorded::as_exact(Pattern::new(window.clone(), [Point::default()]).unwrap());
    let baseline = baseline_of(&any, 1.0);
    let (surface, grid) = (baseline.at(vec![slope]), baseline.pieces.grid());
    let field = truth.drawer(&parts_with(medians), &baseline.pieces)(&mut rng, None);
    let field = |pixel: usize| f64::from(field[grid.place(pixel)]);

    let masses =
        (0..grid.frame.count()).map(|k| field(k).exp() * surface.shares[k] * surface.means[k]);
    let pixel = WeightedIndex::new(masses).unwrap();
    let event = |_| uniform_in(grid.frame.cell_at(rng.sample(&pixel)), &mut rng);
    let exact = Pattern::new(window, (0..150).map(event).collect::<Vec<_>>()).unwrap();
    let (model, posterior) =
        posterior_of(&snapped(&exact, 2.5, 0.0, seed.named("snapping")), 1.0, 1.0, medians);
    let catchments = Catchments::default();
    let draws = draw(&model, &posterior, &catchments, RUN, seed).unwrap();

    let rank_of = |name: &str, truth: f64| {
        let quantity = draws.quantities.iter().find(|quantity| quantity.name == name).unwrap();
        rank(truth, &|draw| quantity.draws[draw])
    };
    let [range, variance, last] = ["phi", "sigma2", medians[medians.len() - 1].0]
        .map(|name| rank_of(name, truth.parameters[name][0]));
    let contrast = |map: &dyn Fn(usize) -> f64| map(11) - map(67);
    // The maps leave out the pilot's slope of 1.
    let true_contrast = contrast(&|k| field(k) + (slope - 1.0) * f64::from(surface.terms[0][k].1));
    let of_map = rank(true_contrast, &|draw| {
        contrast(&|k| draws.records[draw / 30].maps.items[draw % 30][k].into())
    });
    vec![range, variance, last, rank_of("slope", slope), of_map]
}

fn check_calibration(medians: Medians, seed: Seed) {
    check_ranks(seed, &|seed| ranks_of_truth(seed, medians));
}

pub(super) fn check_ranks(seed: Seed, ranks_of: &(dyn Fn(Seed) -> Vec<usize> + Sync)) {
    const PATTERNS: u64 = 400;
    let seeds: Vec<Seed> = (0..PATTERNS).map(|index| seed.child(index)).collect();
    let ranks = on_threads(2, || map_tasks(&seeds, |&seed| ranks_of(seed)));
    for quantity in 0..ranks[0].len() {
        let counts =
            (0..10).map(|rank| ranks.iter().filter(|ranks| ranks[quantity] == rank).count() as f64);
        let (counts, expected): (Vec<f64>, _) = (counts.collect(), PATTERNS as f64 / 10.0);
        let chi_square: f64 =
            counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
        // On 9 degrees of freedom, a right sampler exceeds this once in 1,000 times.
        assert!(chi_square < 27.9, "quantity {quantity}: {counts:?}");
    }
}

#[test]
fn the_ranks_of_the_truth_are_uniform() {
    check_calibration(SMOOTH, Seed(37));
}

#[test]
fn the_ranks_of_the_truth_are_uniform_with_a_nugget() {
    check_calibration(&[SMOOTH, &[("nugget", 0.5)]].concat(), Seed(41));
}

#[test]
fn the_ranks_of_the_truth_are_uniform_with_a_new_part() {
    check_calibration(&[("phi", 2.0), ("sigma2", 0.3), (districts::VARIANCE, 1.0)], Seed(43));
}
