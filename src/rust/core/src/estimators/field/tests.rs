//! The posterior beside finite differences and plain integrals, and the sampler beside the prior.

use std::sync::Arc;

use rand::Rng;
use rand_distr::{StandardNormal, weighted::WeightedIndex};

use super::covariance::Covariance;
use super::metric::MetricScratch;
use super::posterior::{Coordinates, Posterior, Vector};
use super::record::Report;
use super::sites::{Sites, Tally};
use super::tuning::Tuning;
use super::waves::Centring;
use super::{Baseline, LatentField, Parts, Prior, Run, Survey};
use crate::data::pattern::Pattern;
use crate::geometry::{Pixels, Point, Rect, Window, uniform_in};
use crate::numeric::random::Seed;
use crate::procedures::snapping::{Partition, Precision, Recorded, Scheme, Shares};
use crate::runtime::parallel::map_tasks;
use crate::testing::{archipelago, assert_close, events_with_piles, on_threads, rng, scatter};

fn priors(medians: [f64; 5]) -> [Prior; 5] {
    medians.map(|median| Prior { median, log_sd: 0.5 })
}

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

fn baseline_of(recorded: &Recorded, side: f64) -> Baseline {
    let survey = Survey::new(recorded, Some(side), None, false).unwrap();
    let terms = vec![survey.places.iter().map(|p| 0.1 * p.x.cos()).collect()];
    let offset = Baseline::known(survey, |p| 1.0 + 0.5 * p.y.sin());
    Baseline { terms, coefficients: vec![vec![0.0, 1.0]], ..offset }
}

fn posterior_of(recorded: &Recorded, side: f64, pilot: f64, medians: [f64; 5]) -> Posterior {
    Posterior::new(recorded, &mut baseline_of(recorded, side).at(vec![pilot]), priors(medians))
}

fn normal(posterior: &Posterior, spread: f32, rng: &mut impl Rng) -> Vector {
    let mut vector = posterior.zero();
    vector.linear.fill_with(|| spread * rng.sample::<f32, _>(StandardNormal));
    vector
}

/// Coordinates about a random field, with the sites that it gives.
fn any_coordinates(posterior: &Posterior, rng: &mut impl Rng) -> Coordinates {
    let centres = normal(posterior, 0.3, rng).linear;
    let mut coordinates = Coordinates {
        waves: Centring::new(
            &centres[..posterior.pixel_count()],
            &posterior.covariance,
            posterior.parameters(&[0.3; 5]),
        ),
        slope_centres: vec![0.2; 16],
        slope_amplitudes: vec![3.0; 16],
        sites: Sites::from_counts(&posterior.counts),
    };
    let (mut at, mut tally) = (posterior.workspace(), Tally::new(&posterior.counts));
    posterior.evaluate(&coordinates, &normal(posterior, 0.3, rng), &mut at);
    tally.add(&posterior.counts, &at);
    coordinates.sites = Sites::from_draws(&posterior.counts, &[&tally]);
    coordinates
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    for nugget in [0.0, 0.4] {
        let (posterior, mut rng) =
            (posterior_of(&on_islands(), 0.6, 1.5, [2.0, 1.0, 6.0, 0.5, nugget]), rng(34));
        let coordinates = any_coordinates(&posterior, &mut rng);
        let (mut position, mut at) = (normal(&posterior, 0.7, &mut rng), posterior.workspace());
        // Far from its best, so that its derivative is well above the noise.
        position.linear[posterior.pixel_count()] = 3.0;
        position.scores = [-0.4, 0.5, 0.3, -0.6, 0.7];
        posterior.evaluate(&coordinates, &position, &mut at);
        let gradient = at.gradient.clone();

        let mut directions = vec![posterior.zero(); 9];
        (0..5).for_each(|k| directions[k].scores[k] = 1.0);
        directions[5].linear[posterior.pixel_count()] = 1.0;
        directions[6].linear[1] = 1.0;
        directions[7].linear[0] = 1.0;
        directions[8] = normal(&posterior, 0.1, &mut rng);
        directions[8].add_scaled(0.02, &position);
        for (k, direction) in directions.iter().enumerate() {
            let [ahead, behind] = [0.01, -0.01].map(|step| {
                let mut moved = position.clone();
                moved.add_scaled(step, direction);
                posterior.evaluate(&coordinates, &moved, &mut at);
                posterior.log_density(&moved, &at)
            });
            let (slope, difference) = (gradient.dot(direction), (ahead - behind) / 0.02);
            // Single precision leaves about 1e-4 of noise in the density.
            assert!(
                (slope - difference).abs() < 0.01 + 1e-3 * slope.abs(),
                "{k}: {slope} for {difference}"
            );
            assert!(slope.abs() > 0.1, "{k}: {slope}");
        }
    }
}

#[test]
fn new_coordinates_keep_a_chain_s_field() {
    let (posterior, mut rng) =
        (posterior_of(&on_islands(), 0.6, 0.0, [2.0, 1.0, 6.0, 0.5, 0.4]), rng(39));
    let (mut position, mut at) = (normal(&posterior, 0.7, &mut rng), posterior.workspace());
    posterior.evaluate(&any_coordinates(&posterior, &mut rng), &position, &mut at);
    let before = at.eta.clone();
    posterior.locate(&any_coordinates(&posterior, &mut rng), &mut position, &mut at);
    assert!(before.iter().zip(&at.eta).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[test]
fn momenta_have_the_mass_that_the_velocities_invert() {
    for nugget in [0.0, 0.4] {
        let (posterior, mut rng) =
            (posterior_of(&on_islands(), 0.6, 0.0, [2.0, 1.0, 6.0, 0.5, nugget]), rng(40));
        let (effects, sites) =
            (vec![0.1; posterior.effect_count()], any_coordinates(&posterior, &mut rng).sites);
        let score_mass = ndarray::Array2::eye(5) * 3.0 + 1.0;
        let metric =
            Tuning::new(&posterior, &effects, sites, [0.0; 5], &score_mass, 1.3).unwrap().metric;
        let scratch = &mut MetricScratch::default();
        // Along any direction d, the variance of d·M⁻¹p must be d·M⁻¹d.
        for index in [0, 1, 17, posterior.pixel_count()] {
            let mut direction = posterior.zero();
            (direction.linear[index], direction.scores[1]) = (1.0, 0.1);
            let velocity = metric.velocity(&direction, scratch);
            let squares =
                (0..4000).map(|_| velocity.dot(&metric.momentum(&mut rng, scratch)).powi(2));
            // Four standard errors.
            assert_close(&[squares.sum::<f64>() / 4000.0], &[direction.dot(&velocity)], 0.09);
        }
    }
}

#[test]
fn the_cells_share_out_each_pixel_exactly() {
    let window = Arc::new(archipelago(31));
    let everywhere = Pixels::with_side(window.bounds(), 0.02).centres_in(&window);
    let exact = Pattern::new(window, everywhere).unwrap();
    let cells = Partition::Lattice { origin: Point::default(), side: 2.3 };
    let precisions = vec![Precision::Near(Some(0.0)), Precision::Cell(cells)];
    let recorded = Recorded::new(exact.clone(), &vec![1; exact.event_count()], precisions);
    let counts = posterior_of(&recorded, 0.6, 1.5, [1.0; 5]).counts;
    let mut left = counts.exposures.clone();
    for (pixel, weight) in counts.snapped.iter().flat_map(|region| &region.cover) {
        left[*pixel as usize] -= weight;
    }
    assert!(left.iter().zip(&counts.exact).all(|(left, &exact)| left.abs() < 1e-5 || exact > 0.0));
}

#[test]
fn the_spectrum_gives_the_covariance_of_pixel_means() {
    let pixels = Pixels { bounds: Rect::new([0.0, 64.0], [0.0, 64.0]), columns: 64, rows: 64 };
    let unit = Rect::new([0.0, 1.0], [0.0, 1.0]);
    let pairs: Vec<_> =
        scatter(unit, 100_000, 35).into_iter().zip(scatter(unit, 100_000, 36)).collect();
    // One frequency stands for all the aliases, which is roughest for a range well under a pixel.
    let cases = [[0.3, 0.0, 0.05], [1.0, 0.0, 0.02], [3.0, 0.5, 0.02]];
    for [range, long_variance, tolerance] in cases {
        let spectrum = Covariance::new(pixels).at([range, 2.0, 5.0, long_variance, 0.0]).totals();
        let wave = |k: usize, at: usize| {
            (if k == 0 { 1.0 } else { 2.0 } / 64f64).sqrt()
                * (std::f64::consts::PI * k as f64 * (at as f64 + 0.5) / 64.0).cos()
        };
        let ours = |lag: usize| -> f64 {
            let term = |k: usize| {
                f64::from(spectrum[k])
                    * wave(k / 64, 32)
                    * wave(k / 64, 32 + lag)
                    * wave(k % 64, 32).powi(2)
            };
            (0..spectrum.len()).map(term).sum()
        };
        let wanted = |lag: usize| {
            let clusters = pairs
                .iter()
                .map(|&(a, b)| 2.0 * (-(a - b + Point::new(lag as f64, 0.0)).norm() / range).exp());
            clusters.sum::<f64>() / 1e5 + long_variance * (-(lag as f64 / 5.0).powi(2)).exp()
        };
        // The constant wave is arbitrary, so only differences can agree.
        let lags = [1, 2, 8];
        assert_close(
            &lags.map(|lag| ours(0) - ours(lag)),
            &lags.map(|lag| wanted(0) - wanted(lag)),
            tolerance,
        );
    }
}

/// For data drawn from the prior, the rank of each true value among 9 nearly independent draws.
fn ranks_of_truth(seed: Seed, nugget: f64) -> [usize; 5] {
    let window = Arc::new(Window::rectangle(Rect::new([0.0, 10.0], [0.0, 10.0])).unwrap());
    let (medians, mut rng) = ([2.0, 1.0, 5.0, 0.3, nugget], seed.named("truth").rng());
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let (parameters, slope) =
        (medians.map(|median| median * (0.5 * normal()).exp()), 5.0 * normal());
    let any = Recorded::as_exact(Pattern::new(window.clone(), [Point::default()]).unwrap());
    let prior = posterior_of(&any, 1.0, slope, medians);
    let mut effects = prior.covariance.at(parameters).totals();
    effects.iter_mut().for_each(|x| *x = x.sqrt() * normal() as f32);
    let mut field = vec![0.0; effects.len()];
    prior.predict(&effects, &mut field, &mut Default::default());
    field.iter_mut().for_each(|x| *x += (parameters[4].sqrt() * normal()) as f32);

    let (frame, place) = (prior.grid.frame, |pixel: usize| prior.grid.place(pixel));
    let masses =
        (0..frame.count()).map(|k| field[place(k)].exp() * prior.counts.exposures[place(k)]);
    let pixel = WeightedIndex::new(masses).unwrap();
    let event = |_| uniform_in(frame.cell_at(rng.sample(&pixel)), &mut rng);
    let exact = Pattern::new(window, (0..150).map(event).collect::<Vec<_>>()).unwrap();
    let posterior =
        posterior_of(&snapped(&exact, 2.5, 0.0, seed.named("snapping")), 1.0, 1.0, medians);
    let run = Run { chains: 3, effective_size: 1.0, most_iterations: 30 };
    let report = Report { weights: &[vec![0.0, 1.0]], log_unit: 0.0 };
    let records = run.sample(&posterior, &report, seed).unwrap().records;

    let contrast = |map: &dyn Fn(usize) -> f32| f64::from(map(11) - map(67));
    // The maps leave out the pilot's slope of 1.
    let true_map = |k: usize| field[place(k)] + (slope - 1.0) as f32 * prior.terms[0][place(k)];
    let third = if nugget > 0.0 { 4 } else { 3 };
    let true_values = [parameters[0], parameters[1], parameters[third], slope, contrast(&true_map)];
    let mut ranks = [0; 5];
    for (record, draw) in records.iter().flat_map(|record| [9, 19, 29].map(|draw| (record, draw))) {
        let (values, map) = (&record.parameters.items[draw], &record.maps.items[draw]);
        let values = [values[0], values[1], values[third], values[5], contrast(&|k| map[k])];
        (0..5).for_each(|k| ranks[k] += usize::from(values[k] < true_values[k]));
    }
    ranks
}

/// Simulation-based calibration (Talts et al. 2018).
fn check_calibration(nugget: f64, seed: Seed) {
    const PATTERNS: u64 = 400;
    let seeds: Vec<Seed> = (0..PATTERNS).map(|index| seed.child(index)).collect();
    let ranks = on_threads(2, || map_tasks(&seeds, |&seed| ranks_of_truth(seed, nugget)));
    for quantity in 0..5 {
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
    check_calibration(0.0, Seed(37));
}

#[test]
fn the_ranks_of_the_truth_are_uniform_with_a_nugget() {
    check_calibration(0.5, Seed(41));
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
    assert_eq!((one.draws, one.mean, one.maps.codes), (five.draws, five.mean, five.maps.codes));
}
