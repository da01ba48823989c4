//! The posterior beside finite differences and plain integrals, and the sampler beside the prior.

use std::sync::Arc;

use rand::Rng;
use rand_distr::{StandardNormal, weighted::WeightedIndex};

use super::counts::Counts;
use super::covariance::Covariance;
use super::grid::Grid;
use super::posterior::Posterior;
use super::{LatentField, Prior, Run, sample};
use crate::components::intensity::Intensity;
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

fn posterior_of(recorded: &Recorded, side: f64, medians: [f64; 5]) -> Posterior {
    let grid = Grid::new(recorded.pattern().window().bounds(), Some(side), 0).unwrap();
    let centres = grid.frame.centres();
    let offsets: Vec<f64> = centres.iter().map(|p| 1.0 + 0.5 * p.y.sin()).collect();
    let term = grid.pad(centres.iter().map(|p| 0.1 * p.x.cos()));
    Posterior::new(grid, Counts::new(recorded, grid, &offsets).0, vec![term], priors(medians))
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    let (posterior, mut rng) =
        (posterior_of(&on_islands(), 0.6, [2.0, 1.0, 6.0, 0.5, 0.2]), rng(34));
    let mut normal = |spread: f32| {
        let mut vector = posterior.zero();
        vector.linear[1..].fill_with(|| spread * rng.sample::<f32, _>(StandardNormal));
        vector
    };
    let coordinates = posterior.coordinates(normal(0.3).linear, [0.3, -0.2, 0.1, 0.4, 0.0]);
    let (mut position, mut at) = (normal(0.7), posterior.workspace());
    // Far from its best, so that its derivative is well above the noise.
    position.linear[posterior.pixel_count()] = 2.0;
    position.scores = [-0.4, 0.5, 0.3, -0.6, 0.7];
    posterior.evaluate(&coordinates, &position, &mut at);
    let gradient = at.gradient.clone();

    let mut directions = vec![posterior.zero(); 8];
    (0..5).for_each(|k| directions[k].scores[k] = 1.0);
    directions[5].linear[posterior.pixel_count()] = 1.0;
    directions[6].linear[1] = 1.0;
    directions[7] = normal(0.1);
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

#[test]
fn the_spectrum_gives_the_covariance_of_pixel_means() {
    let pixels = Pixels { bounds: Rect::new([0.0, 64.0], [0.0, 64.0]), columns: 64, rows: 64 };
    let unit = Rect::new([0.0, 1.0], [0.0, 1.0]);
    let pairs: Vec<_> =
        scatter(unit, 100_000, 35).into_iter().zip(scatter(unit, 100_000, 36)).collect();
    // One frequency stands for all the aliases, which is roughest for a range well under a pixel.
    let cases = [[0.3, 0.0, 0.0, 0.05], [1.0, 0.0, 0.3, 0.02], [3.0, 0.5, 0.0, 0.02]];
    for [range, long_variance, nugget, tolerance] in cases {
        let spectrum =
            Covariance::new(pixels).spectrum([range, 2.0, 5.0, long_variance, nugget]).total;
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
            clusters.sum::<f64>() / 1e5
                + long_variance * (-(lag as f64 / 5.0).powi(2)).exp()
                + nugget * f64::from(lag == 0)
        };
        // The constant wave is left out, so only differences can agree.
        let lags = [1, 2, 8];
        assert_close(
            &lags.map(|lag| ours(0) - ours(lag)),
            &lags.map(|lag| wanted(0) - wanted(lag)),
            tolerance,
        );
    }
}

/// For data drawn from the prior, the rank of each true value among 9 nearly independent draws.
fn ranks_of_truth(seed: Seed) -> [usize; 5] {
    let window = Arc::new(Window::rectangle(Rect::new([0.0, 10.0], [0.0, 10.0])).unwrap());
    let medians = [2.0, 1.0, 5.0, 0.3, 0.2];
    let any = Recorded::as_exact(Pattern::new(window.clone(), [Point::default()]).unwrap());
    let (prior, mut rng) = (posterior_of(&any, 1.0, medians), seed.named("truth").rng());
    let (mut truth, mut at) = (prior.zero(), prior.workspace());
    truth.scores.fill_with(|| rng.sample(StandardNormal));
    truth.scores[1] += prior.shear(truth.scores[0])[0];
    truth.linear.fill_with(|| rng.sample(StandardNormal));
    prior.evaluate(&prior.coordinates(prior.zero().linear, truth.scores), &truth, &mut at);

    let (frame, place) = (prior.grid.frame, |pixel: usize| prior.grid.place(pixel));
    let masses =
        (0..frame.count()).map(|k| at.intensities[place(k)] * prior.counts.exposures[place(k)]);
    let pixel = WeightedIndex::new(masses).unwrap();
    let event = |_| {
        let k = rng.sample(&pixel);
        uniform_in(frame.cell((k / frame.rows, k % frame.rows)), &mut rng)
    };
    let exact = Pattern::new(window, (0..150).map(event).collect::<Vec<_>>()).unwrap();
    let posterior = posterior_of(&snapped(&exact, 2.5, 0.0, seed.named("snapping")), 1.0, medians);
    let run = Run { chains: 3, effective_size: 1.0, most_iterations: 30 };
    let records = sample(&posterior, run, seed).unwrap().0;

    let contrast = |map: &dyn Fn(usize) -> f32| f64::from(map(11) - map(67));
    let true_values = prior.parameters(&truth.scores);
    let true_values = [
        true_values[0],
        true_values[1],
        true_values[4],
        at.effects[prior.pixel_count()].into(),
        contrast(&|k| at.eta[place(k)]),
    ];
    let mut ranks = [0; 5];
    for (record, draw) in records.iter().flat_map(|record| [9, 19, 29].map(|draw| (record, draw))) {
        let (values, map) = (&record.parameters.items[draw], &record.maps.items[draw]);
        let values = [values[0], values[1], values[4], values[6], contrast(&|k| map[k])];
        (0..5).for_each(|k| ranks[k] += usize::from(values[k] < true_values[k]));
    }
    ranks
}

/// Simulation-based calibration (Talts et al. 2018).
#[test]
fn the_ranks_of_the_truth_are_uniform() {
    const PATTERNS: u64 = 400;
    let seeds: Vec<Seed> = (0..PATTERNS).map(|index| Seed(37).child(index)).collect();
    let ranks = on_threads(2, || map_tasks(&seeds, |&seed| ranks_of_truth(seed)));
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
fn is_identical_for_any_number_of_threads() {
    let field = LatentField {
        baseline: Intensity::Constant,
        pixel: Some(0.6),
        priors: priors([1.0, 1.0, 4.0, 0.5, 0.0]),
        run: Run { chains: 3, effective_size: 1e9, most_iterations: 20 },
    };
    let [one, five] =
        [1, 5].map(|threads| on_threads(threads, || field.fit(&on_islands(), Seed(38)).unwrap()));
    assert_eq!((one.draws, one.mean, one.maps.codes), (five.draws, five.mean, five.maps.codes));
}
