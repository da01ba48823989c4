//! The posterior beside finite differences and plain integrals.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::{
    Medians, baseline_of, check_momenta, checked_slope, districts, on_islands, posterior_of,
};
use crate::data::pattern::Pattern;
use crate::estimators::field::Parts;
use crate::estimators::field::ground::grid::Grid;
use crate::estimators::field::likelihood::sites::{Sites, Tally};
use crate::estimators::field::model::cosine::variances;
use crate::estimators::field::model::parameters::Values;
use crate::estimators::field::model::part::{Form, Setting};
use crate::estimators::field::model::posterior::{Posterior, SPECTRAL, Vector};
use crate::estimators::field::model::term::Guide;
use crate::estimators::field::parts::trend;
use crate::estimators::field::sampling::tuning::Tuning;
use crate::geometry::{Pixels, Point, Rect};
use crate::numeric::sampler::Vector as _;
use crate::numeric::simd::single::add_scaled;
use crate::procedures::snapping::{Partition, Precision, Recorded};
use crate::testing::{archipelago, assert_close, rng, scatter};

const ALL: Medians = &[
    ("phi", 2.0),
    ("sigma2", 1.0),
    ("long_range", 6.0),
    ("long_variance", 0.5),
    ("nugget", 0.4),
    (districts::VARIANCE, 0.7),
];

/// The clusters alone, and then with each other part added in turn.
fn posteriors(pilot: f64) -> [Posterior; 4] {
    [2, 4, 5, 6].map(|count| posterior_of(&on_islands(), 0.6, pilot, &ALL[..count]).1)
}

fn normal(posterior: &Posterior, spread: f32, rng: &mut impl Rng) -> Vector {
    let mut vector = posterior.zero();
    vector.effects.fill_with(|| spread * rng.sample::<f32, _>(StandardNormal));
    vector
}

/// The first coordinate of the term with this name.
fn first_of(posterior: &Posterior, name: &str) -> Option<usize> {
    posterior.terms.iter().find(|placed| placed.name == name).map(|placed| placed.range.start)
}

/// Those that a random field gives.
fn any_sites(posterior: &Posterior, rng: &mut impl Rng) -> Sites {
    let (at, mut tally) =
        (posterior.at(&normal(posterior, 0.3, rng)), Tally::new(&posterior.counts));
    tally.add(&posterior.counts, &at.rates);
    Sites::from_draws(&posterior.counts, &[&tally])
}

/// In coordinates about a random field.
fn retuned(posterior: &Posterior, rng: &mut impl Rng) -> Posterior {
    let centres = normal(posterior, 0.3, rng).effects;
    let values = &posterior.priors.values(&vec![0.3; posterior.priors.count()]);
    let sites = &Arc::new(any_sites(posterior, rng));
    posterior.tuned(&centres, &|_| Guide { values, sites, patches: &[] })
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    for posterior in posteriors(1.5) {
        let mut rng = rng(34);
        let posterior = retuned(&posterior, &mut rng);
        let mut position = normal(&posterior, 0.7, &mut rng);
        let [constant, slope] =
            [SPECTRAL, trend::NAME].map(|name| first_of(&posterior, name).unwrap());
        // Far from its best, so that its derivative is well above the noise.
        position.effects[slope] = 1.8;
        position.scores.iter_mut().zip([-0.4, 0.5, 0.3, -0.6, 0.7, -0.5]).for_each(|(x, y)| *x = y);

        let mut directions = Vec::new();
        for (k, name) in posterior.priors.zeros().names.iter().enumerate() {
            let mut direction = posterior.zero();
            direction.scores[k] = 1.0;
            directions.push((name.clone(), direction));
        }
        for k in
            [constant, constant + 1, slope].into_iter().chain(first_of(&posterior, "districts"))
        {
            let mut direction = posterior.zero();
            direction.effects[k] = 1.0;
            directions.push((format!("effect {k}"), direction));
        }
        let mut everywhere = normal(&posterior, 0.1, &mut rng);
        everywhere.add_scaled(0.02, &position);
        directions.push(("all".into(), everywhere));

        for (name, direction) in &directions {
            let slope = checked_slope(&posterior, &position, direction);
            assert!(slope.abs() > 0.1, "{name}: {slope}");
        }
    }
}

#[test]
fn new_coordinates_keep_a_chain_s_field() {
    for posterior in posteriors(0.0) {
        let mut rng = rng(39);
        let position = normal(&posterior, 0.7, &mut rng);
        let before = retuned(&posterior, &mut rng).at(&position);
        let other = retuned(&posterior, &mut rng);
        let after = other.at(&other.locate(&before.effects(), &position.scores));
        assert!(
            before
                .rates
                .layers
                .eta
                .iter()
                .zip(after.rates.layers.eta.iter())
                .all(|(a, b)| (a - b).abs() < 1e-4)
        );
    }
}

#[test]
fn momenta_have_the_mass_that_the_velocities_invert() {
    for posterior in posteriors(0.0) {
        let (mut rng, count) = (rng(40), posterior.priors.count());
        let tuning = Tuning {
            effects: vec![0.1; posterior.zero().effects.len()],
            sites: any_sites(&posterior, &mut rng),
            scores: vec![0.0; count],
            score_mass: ndarray::Array2::eye(count) * 3.0 + 1.0,
            patch_frequency: 1.3,
        };
        let metric = tuning.target(&posterior).unwrap().mass;
        let others =
            [trend::NAME, "districts"].into_iter().filter_map(|name| first_of(&posterior, name));
        for index in [0, 1, 17].into_iter().chain(others) {
            let mut direction = posterior.zero();
            (direction.effects[index], direction.scores[1]) = (1.0, 0.1);
            check_momenta(&metric, &direction, &mut rng);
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
    let counts = posterior_of(&recorded, 0.6, 1.5, ALL).1.counts;
    let mut left = counts.exposures.clone();
    for (pixel, weight) in counts.snapped.iter().flat_map(|region| &region.cover) {
        left[*pixel as usize] -= weight;
    }
    assert!(left.iter().zip(&counts.exact).all(|(left, &exact)| left.abs() < 1e-5 || exact > 0.0));
}

/// The variance of each spectral coefficient, from the clusters and the long scale.
fn spectrum(pixels: Pixels, values: &Values) -> Vec<f32> {
    let (recorded, mut totals) = (on_islands(), vec![0.0; pixels.count()]);
    let (baseline, counts) =
        (baseline_of(&recorded, 0.6), posterior_of(&recorded, 0.6, 0.0, ALL).1.counts);
    let mut grid = Grid::around(pixels);
    grid.whole = pixels;
    let setting = Setting { grid, surface: &baseline.at(vec![0.0]), counts: &counts };
    for part in Parts::default()
        .candidates
        .iter()
        .filter(|part| ["clusters", "long"].contains(&part.name()))
    {
        let Form::Spectrum(spectrum) = part.form(&setting) else { panic!("it is stationary") };
        add_scaled(&mut totals, 1.0, &variances(spectrum.as_ref(), values, pixels));
    }
    totals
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
        let values = [
            ("phi", range),
            ("sigma2", 2.0),
            ("long_range", 5.0),
            ("long_variance", long_variance),
        ];
        let spectrum = spectrum(pixels, &Values::from_iter(values));
        let cosine = |k: usize, at: usize| {
            (if k == 0 { 1.0 } else { 2.0 } / 64f64).sqrt()
                * (std::f64::consts::PI * k as f64 * (at as f64 + 0.5) / 64.0).cos()
        };
        let ours = |lag: usize| -> f64 {
            let term = |k: usize| {
                f64::from(spectrum[k])
                    * cosine(k / 64, 32)
                    * cosine(k / 64, 32 + lag)
                    * cosine(k % 64, 32).powi(2)
            };
            (0..spectrum.len()).map(term).sum()
        };
        let wanted = |lag: usize| {
            let clusters = pairs
                .iter()
                .map(|&(a, b)| 2.0 * (-(a - b + Point::new(lag as f64, 0.0)).norm() / range).exp());
            clusters.sum::<f64>() / 1e5 + long_variance * (-(lag as f64 / 5.0).powi(2)).exp()
        };
        // The constant coefficient is arbitrary, so only differences can agree.
        let lags = [1, 2, 8];
        assert_close(
            &lags.map(|lag| ours(0) - ours(lag)),
            &lags.map(|lag| wanted(0) - wanted(lag)),
            tolerance,
        );
    }
}
