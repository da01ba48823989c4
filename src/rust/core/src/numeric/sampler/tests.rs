//! The sampler on toy targets whose moments are known.

use ndarray::{Array1, Array2, array};
use rand::Rng;
use rand_distr::StandardNormal;

use super::chain::Path;
use super::{Chain, Density, Mass, Plan, Recorder, Run, Sample, Target, Vector, pooled_step};
use crate::numeric::linear::factor_and_invert;
use crate::numeric::random::{Random, Seed};
use crate::testing::on_threads;

type Point = Array1<f64>;

impl Vector for Point {
    fn dot(&self, other: &Self) -> f64 {
        self.iter().zip(other).map(|(a, b)| a * b).sum()
    }

    fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.scaled_add(factor, other);
    }

    fn has_overflowed(&self) -> bool {
        !self.iter().all(|x| x.is_finite())
    }
}

/// A function that gives the log density and its gradient.
struct Toy<F>(F);

trait Formula: Fn(&Point) -> (f64, Point) + Sync {}
impl<F: Fn(&Point) -> (f64, Point) + Sync> Formula for F {}

impl<F: Formula> Density for Toy<F> {
    type Vector = Point;
    type Evaluation = (f64, Point);

    fn workspace(&self) -> (f64, Point) {
        Default::default()
    }

    fn evaluate(&self, position: &Point, at: &mut (f64, Point)) {
        *at = self.0(position);
    }

    fn gradient(at: &(f64, Point)) -> &Point {
        &at.1
    }

    fn log_density(&self, _: &Point, at: &(f64, Point)) -> f64 {
        at.0
    }
}

/// The Cholesky factor of a mass matrix, and its inverse.
struct Dense([Array2<f64>; 2]);

impl Mass<Point> for Dense {
    type Scratch = ();

    fn momentum(&self, rng: &mut Random, (): &mut ()) -> Point {
        self.0[0].dot(&Point::from_shape_fn(self.0[0].nrows(), |_| rng.sample(StandardNormal)))
    }

    fn drift(&self, position: &mut Point, time: f64, momentum: &Point, (): &mut ()) {
        position.scaled_add(time, &self.velocity(momentum, &mut ()));
    }

    fn velocity(&self, momentum: &Point, (): &mut ()) -> Point {
        self.0[1].dot(momentum)
    }
}

fn target<F: Formula>(formula: F, mass: Array2<f64>) -> Target<Toy<F>, Dense> {
    Target { density: Toy(formula), mass: Dense(factor_and_invert(mass.view()).unwrap()) }
}

fn normal(precision: Array2<f64>) -> impl Formula {
    move |x: &Point| {
        let pull = -precision.dot(x);
        (0.5 * (&pull * x).sum(), pull)
    }
}

/// Traces these functions of the position.
#[derive(Clone, Copy)]
struct Traced(fn(&Point) -> Vec<f64>);

impl<F: Formula> Recorder<Toy<F>> for Traced {
    fn record(&mut self, position: &Point, _: &(f64, Point), _: &mut Random) -> Vec<f64> {
        self.0(position)
    }
}

fn chains<F: Formula>(target: &Target<Toy<F>, Dense>, count: usize) -> Vec<Chain<Toy<F>, Dense>> {
    let start = Point::from_elem(target.mass.0[0].nrows(), 0.5);
    let chain = |index| Chain::new(&target.density, start.clone(), Seed(index).rng(), 0.1);
    (0..count as u64).map(chain).collect()
}

/// Adapts the step, and then runs.
fn sample<F: Formula>(target: &Target<Toy<F>, Dense>, run: Run, traced: Traced) -> Sample {
    let mut chains = chains(target, run.chains);
    let steps = chains.iter_mut().map(|chain| chain.adapt(target, (200, 3.0), |_| ()));
    let step = pooled_step(&Vec::from_iter(steps));
    chains.iter_mut().for_each(|chain| chain.step = step);
    let is_judged = &vec![true; traced.0(&chains[0].position).len()];
    let plan = Plan { path_time: 3.0, least_iterations: 20, is_judged };
    run.sample(target, &plan, &mut chains, &mut vec![traced; run.chains])
}

/// Each mean must be within four standard errors of the truth.
fn check_means<F: Formula>(target: &Target<Toy<F>, Dense>, traced: Traced, truths: &[f64]) {
    let run = Run { chains: 16, effective_size: 1e9, most_iterations: 3000 };
    let sample = sample(target, run, traced);
    for (k, truth) in truths.iter().enumerate() {
        let (draws, size) = (Point::from(sample.draws(k)), sample.convergence(k).bulk_size);
        let (mean, error) = (draws.mean().unwrap(), draws.std(1.0) / size.sqrt());
        assert!(size > 5000.0, "quantity {k} has a size of {size}");
        assert!((mean - truth).abs() < 4.0 * error, "quantity {k}: {mean} ± {error} for {truth}");
    }
}

#[test]
fn a_correlated_normal_has_its_moments_under_any_mass() {
    let [_, precision] = factor_and_invert(array![[1.0, 1.8], [1.8, 4.0]].view()).unwrap();
    let moments = Traced(|x| vec![x[0], x[1], x[0] * x[0], x[0] * x[1], x[1] * x[1]]);
    for mass in [Array2::eye(2), precision.clone()] {
        let target = target(normal(precision.clone()), mass);
        check_means(&target, moments, &[0.0, 0.0, 1.0, 1.8, 4.0]);
    }
}

#[test]
fn a_skewed_and_a_heavy_tailed_target_have_their_moments() {
    // The log of a gamma variable of shape 2, beside Student's t on 2 degrees of freedom.
    let formula = |x: &Point| {
        let (gamma, spread) = (x[0].exp(), 2.0 + x[1] * x[1]);
        (2.0 * x[0] - gamma - 1.5 * spread.ln(), array![2.0 - gamma, -3.0 * x[1] / spread])
    };
    let moments =
        Traced(|x| vec![x[0].exp(), (2.0 * x[0]).exp(), x[1].atan(), f64::from(x[1].abs() > 2.0)]);
    let beyond_2 = 1.0 - 2.0 / 6f64.sqrt();
    check_means(
        &target(formula, array![[2.0, 0.0], [0.0, 0.3]]),
        moments,
        &[2.0, 6.0, 0.0, beyond_2],
    );
}

/// Plain leapfrog steps h err in the energy by about h⁴ / 64 for each dimension, so here they would
/// accept about a quarter of the paths.
#[test]
fn long_steps_conserve_the_energy_in_many_dimensions() {
    let precision = Array2::eye(300) * 2.0;
    let target = target(normal(precision.clone()), precision);
    let chain = &mut chains(&target, 1)[0];
    chain.step = 0.9;
    let acceptances = Vec::from_iter((0..220).map(|_| chain.advance(&target, 3.0).acceptance));
    let mean = acceptances[20..].iter().sum::<f64>() / 200.0;
    assert!(mean > 0.7, "{mean}");
}

#[test]
fn the_adapted_step_accepts_most_paths_from_any_start() {
    let precision = Array2::from_diag(&Point::linspace(10.0, 100.0, 30));
    let target = target(normal(precision), Array2::eye(30));
    for (mut chain, first_step) in chains(&target, 2).into_iter().zip([0.002, 1.0]) {
        chain.step = first_step;
        chain.step = chain.adapt(&target, (400, 2.0), |_| ());
        let acceptance = (0..2000).map(|_| chain.advance(&target, 2.0).acceptance).sum::<f64>();
        assert!((0.7..0.86).contains(&(acceptance / 2000.0)), "{acceptance}");
    }
}

/// How much narrower than the standard normal the spike of [`spiked`] is.
const STIFFNESS: f64 = 5.0;

/// An even mixture of a standard normal and a narrow one.
fn spiked(x: &Point) -> (f64, Point) {
    let (square, precision) = (Vector::dot(x, x), STIFFNESS * STIFFNESS);
    let odds = STIFFNESS.powi(x.len() as i32) * (0.5 * (1.0 - precision) * square).exp();
    (odds.ln_1p() - 0.5 * square, x * -((1.0 + odds * precision) / (1.0 + odds)))
}

/// The step is too long for the spike. Chains that start from the target must stay true to it,
/// which they do not if a retry is irreversible. They must also forget their start, which takes
/// retries.
#[test]
fn retries_give_a_stiff_region_its_due() {
    const CHAINS: u64 = 2000;
    const SQUARED_RADIUS: f64 = 0.25;
    let target = target(spiked, Array2::eye(4));
    let mut retries = 0;
    let [from_spike, from_outside] = [(0, STIFFNESS), (1, 1.0)].map(|(branch, stiffness)| {
        let ends_near_centre = |index: &u64| {
            let mut rng = Seed(branch).child(*index).rng();
            let start = Point::from_shape_fn(4, |_| rng.sample(StandardNormal)) / stiffness;
            let mut chain = Chain::new(&target.density, start, rng, 0.8);
            retries +=
                (0..100).filter(|_| chain.advance(&target, 2.0).path == Path::Retried).count();
            Vector::dot(&chain.position, &chain.position) < SQUARED_RADIUS
        };
        (0..CHAINS).filter(ends_near_centre).count() as f64 / CHAINS as f64
    });
    let chi_square_4 = |x: f64| 1.0 - (1.0 + 0.5 * x) * (-0.5 * x).exp();
    let truth =
        0.5 * (chi_square_4(SQUARED_RADIUS) + chi_square_4(SQUARED_RADIUS * STIFFNESS.powi(2)));
    let (share, error) = (0.5 * (from_spike + from_outside), 0.5 / f64::sqrt(2.0 * CHAINS as f64));
    assert!((share - truth).abs() < 4.0 * error, "{share} for {truth}");
    assert!(from_spike - from_outside < 0.35, "{from_spike} and {from_outside}");
    assert!(retries > 20 * CHAINS as usize, "{retries} retries");
}

#[test]
fn only_a_path_that_breaks_down_twice_is_a_divergence() {
    // Leapfrog steps are stable below 2 over the frequency. These are from 0.35 to 0.6, and a
    // retry's are a third of that.
    let divergences = |frequency: f64| {
        let target = target(normal(array![[frequency * frequency]]), Array2::eye(1));
        let start = |index| Chain::new(&target.density, array![0.01], Seed(index).rng(), 0.5);
        let plan = Plan { path_time: 8.0, least_iterations: 20, is_judged: &[true] };
        let run = Run { chains: 3, effective_size: 1e9, most_iterations: 50 };
        let recorders = &mut [Traced(|x| x.to_vec()); 3];
        run.sample(&target, &plan, &mut [0, 1, 2].map(start), recorders).divergences
    };
    assert_eq!([1.0, 6.0, 40.0].map(divergences), [0, 0, 150]);
}

#[test]
fn a_run_stops_once_the_bulk_and_the_tails_have_their_size() {
    let target = target(normal(Array2::eye(1)), Array2::eye(1));
    let run = Run { chains: 4, effective_size: 2000.0, most_iterations: 3000 };
    let sample = sample(&target, run, Traced(|x| x.to_vec()));
    let state = sample.convergence(0);
    // These paths swing to the other side, which helps the bulk and does nothing for the tails.
    assert!(state.bulk_size > 2.0 * state.tail_size, "{state:?}");
    assert!((2000.0..2600.0).contains(&state.tail_size), "{state:?}");
    assert!(run.has_converged(state) && sample.iterations < run.most_iterations);
}

#[test]
fn a_run_that_cannot_converge_ends_at_its_limit() {
    let target = target(normal(Array2::eye(1)), Array2::eye(1));
    let run = Run { chains: 2, effective_size: 10.0, most_iterations: 77 };
    let sample = sample(&target, run, Traced(|x| vec![x[0], 1.0]));
    assert_eq!((sample.iterations, sample.draws(1).len()), (77, 154));
    assert!(!run.has_converged(sample.convergence(1)));
}

#[test]
fn each_diagnostic_can_deny_convergence() {
    let run = Run { chains: 4, effective_size: 150.0, most_iterations: 1000 };
    let verdict = |[rhat, bulk_size, tail_size]: [f64; 3]| {
        run.has_converged(super::Convergence { rhat, bulk_size, tail_size })
    };
    assert!(verdict([1.04, 100.0, 100.0]));
    let failures =
        [[1.05, 500.0, 500.0], [1.0, 99.0, 500.0], [1.0, 500.0, 81.0], [1.0, 500.0, f64::NAN]];
    assert_eq!(failures.map(verdict), [false; 4]);
}

#[test]
fn is_identical_for_any_number_of_threads() {
    let target = target(spiked, Array2::eye(3));
    let run = Run { chains: 5, effective_size: 200.0, most_iterations: 500 };
    let draws =
        |threads| on_threads(threads, || sample(&target, run, Traced(|x| x.to_vec())).draws(0));
    assert_eq!(draws(1), draws(3));
}
