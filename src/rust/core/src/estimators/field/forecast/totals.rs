//! The events of the whole window in the next periods.
//!
//! The log of their rate is a random walk, plus a season, plus noise that does not last. The three
//! standard deviations have flat priors on grids of their logs.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::StandardNormal;

use crate::numeric::random::{Seed, choose, running_totals};
use crate::runtime::parallel::map_tasks;

const SPREADS: [f64; 7] = [0.01, 0.02, 0.045, 0.1, 0.2, 0.45, 1.0];
const SEASONAL_SPREADS: [f64; 3] = [0.01, 0.1, 0.4];
const HARMONICS: usize = 3;
/// That of the first period's log rate, about the mean of them all.
const FIRST_VARIANCE: f64 = 25.0;

/// For each of `draws`, the rate in each period ahead. The past ones had these `events` over these
/// `exposures`. If there is a season, `phases` has the time of year of every period, in years.
/// A period's draws do not depend on how many more are asked for.
pub(super) fn future_rates(
    [events, exposures]: [&[f64]; 2],
    phases: &[f64],
    ahead: usize,
    draws: usize,
    seed: Seed,
) -> Vec<Vec<f64>> {
    let past = events.len();
    let logs = DVector::from_fn(past, |m, _| (events[m] / exposures[m]).ln());
    let (centred, mean) = (logs.add_scalar(-logs.mean()), logs.mean());
    let wave = |a: usize, b: usize| {
        let harmonic = |k: f64| (TAU * k * (phases[a] - phases[b])).cos() / (k * k);
        (1..=HARMONICS).map(|k| harmonic(k as f64)).sum::<f64>()
    };
    let seasons = if phases.is_empty() { &[0.0][..] } else { &SEASONAL_SPREADS };
    let pairs = SPREADS.iter().flat_map(|&step| SPREADS.map(|noise| [step, noise]));
    let models = pairs.flat_map(|[step, noise]| seasons.iter().map(move |&it| [step, noise, it]));
    let fits = map_tasks(&Vec::from_iter(models), |&[step, noise, season]| {
        let covariance = DMatrix::from_fn(past + ahead, past + ahead, |a, b| {
            let own = noise * noise + events.get(a).map_or(0.0, |events| events.recip());
            FIRST_VARIANCE
                + step * step * a.min(b) as f64
                + if season > 0.0 { season * season * wave(a, b) } else { 0.0 }
                + if a == b { own } else { 0.0 }
        });
        let factor = covariance.cholesky().expect("the noise makes it definite").l();
        let of_past = factor.view((0, 0), (past, past));
        let white = of_past.solve_lower_triangular(&centred).expect("so is its corner");
        let evidence = -0.5 * white.norm_squared() - of_past.diagonal().map(f64::ln).sum();
        let spread = factor.view((past, past), (ahead, ahead)).into_owned();
        (evidence, factor.view((past, 0), (ahead, past)) * white, spread)
    });
    let best = fits.iter().map(|fit| fit.0).fold(f64::NEG_INFINITY, f64::max);
    let weights = running_totals(fits.iter().map(|fit| (fit.0 - best).exp()));
    let draw = |index: usize| {
        let mut rng = seed.child(index as u64).rng();
        let (_, centre, spread) = &fits[choose(&weights, &mut rng).expect("one weighs 1")];
        let noise = DVector::from_fn(ahead, |_, _| rng.sample(StandardNormal));
        (centre + spread * noise).iter().map(|log| (mean + log).exp()).collect()
    };
    (0..draws).map(draw).collect()
}

#[cfg(test)]
mod tests {
    use rand_distr::Poisson;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn limits_hold_for_a_walk_with_a_season_which_narrows_them() {
        const SERIES: usize = 200;
        let (mut rng, phases) = (rng(70), Vec::from_iter((0..27).map(|m| f64::from(m) / 12.0)));
        let (mut held, mut widths) = (0, [0.0; 2]);
        for series in 0..SERIES {
            let (mut walk, start) = (0.0, rng.random::<f64>());
            let rates = Vec::from_iter(phases.iter().map(|phase| {
                walk += 0.05 * rng.sample::<f64, _>(StandardNormal);
                300.0 * (walk + 0.4 * (TAU * (phase + start)).sin()).exp()
            }));
            let count = |&rate: &f64| rng.sample(Poisson::new(rate).unwrap());
            let events = Vec::from_iter(rates[..24].iter().map(count));
            let limits = [&phases[..], &[]].map(|phases| {
                let all = future_rates([&events, &[1.0; 24]], phases, 3, 100, Seed(series as u64));
                let mut last = Vec::from_iter(all.iter().map(|draw| draw[2]));
                last.sort_by(f64::total_cmp);
                [last[4], last[95]]
            });
            held += usize::from((limits[0][0]..limits[0][1]).contains(&rates[26]));
            widths = [0, 1].map(|k| widths[k] + (limits[k][1] / limits[k][0]).ln());
        }
        // 180 are expected, with a standard deviation of 4.
        assert!((168..=196).contains(&held), "{held}");
        assert!(widths[0] < 0.7 * widths[1], "{widths:?}");
    }
}
