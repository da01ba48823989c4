//! The empirical K-function.

use super::Weights;
use super::bins::Bins;
use super::rungs::{Rung, Sampling, rungs};
use super::sums::PairSums;
use crate::data::pattern::Pattern;

/// How to allow for the pairs that the window hides.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PairCorrection {
    /// Ripley's: divide by the share of the circle through the pair that is in the window.
    Isotropic,
    /// Divide by the share of the window that overlaps its shift by the pair's vector.
    Translation,
    /// At each r, use as centres only the events farther than r from the boundary.
    Border,
    /// Leave the bias in.
    None,
}

/// K at each of `r`, which must increase from 0 or more. A pair counts when d <= r.
///
/// K is NaN where the correction is undefined: from half the diagonal of the bounding box, or,
/// for the border method, where no event is far enough inside. Time is proportional to the
/// pairs of distinct locations within the last r, and memory to the locations.
pub fn k_function(
    pattern: &Pattern,
    weights: &Weights,
    r: &[f64],
    correction: PairCorrection,
) -> Vec<f64> {
    let window = pattern.window();
    let bins = Bins::new(r, window.rounding());
    let pairs = PairSums::new(window, &bins, pattern.locations(), &weights.totals);
    let half_diagonal = 0.5 * window.bounds().size().norm();
    let (sums, limit) = match correction {
        PairCorrection::Isotropic => (pairs.isotropic(), half_diagonal),
        PairCorrection::Translation => (pairs.translation(), half_diagonal),
        PairCorrection::None => (pairs.uncorrected(), f64::INFINITY),
        PairCorrection::Border => return border_ratio(pattern, weights, &bins, pairs.border()),
    };
    let mut total: f64 = weights.own_pairs.iter().sum();
    sums.iter()
        .zip(r)
        .map(|(sum, &r)| {
            total += sum;
            if r < limit { total * weights.pair_scale } else { f64::NAN }
        })
        .collect()
}

/// The isotropic K, in which the distant pairs of a large pattern come from a sample. It is unbiased.
pub(crate) fn sampled_k(pattern: &Pattern, weights: &Weights, r: &[f64]) -> Vec<f64> {
    let places = pattern.locations().iter().zip(&weights.totals);
    let places = Vec::from_iter(places.map(|(&place, &weight)| (place, 0, weight)));
    let mut sums = vec![0.0; r.len()];
    for Rung { distances, kept } in rungs(&places, r[r.len() - 1], Sampling::FINE) {
        let mut ends = Vec::from_iter(r.iter().map(|r| r.clamp(distances.start, distances.end)));
        let is_sample = distances.start > 0.0;
        ends.splice(..0, is_sample.then_some(distances.start));
        let mut distinct = ends.clone();
        distinct.dedup();
        let k = if is_sample {
            let window = pattern.window().clone();
            let sample = Pattern::unchecked(window, kept.iter().map(|it| places[it.0].0));
            let totals = kept.iter().map(|it| it.1).collect();
            let weights = Weights { totals, own_pairs: Vec::new(), ..*weights };
            k_function(&sample, &weights, &distinct, PairCorrection::Isotropic)
        } else {
            k_function(pattern, weights, &distinct, PairCorrection::Isotropic)
        };
        let nearer = if is_sample { k[0] } else { 0.0 };
        for (sum, end) in sums.iter_mut().zip(&ends[usize::from(is_sample)..]) {
            *sum += k[distinct.partition_point(|r| r < end)] - nearer;
        }
    }
    sums
}

fn border_ratio(pattern: &Pattern, weights: &Weights, bins: &Bins, mut k: Vec<f64>) -> Vec<f64> {
    let mut leaving = vec![(0.0, 0.0); bins.len() + 1];
    for (i, &location) in pattern.locations().iter().enumerate() {
        let cutoff = bins.index(pattern.window().boundary_distance(location, bins.beyond()));
        leaving[cutoff].0 += weights.own_pairs[i];
        leaving[cutoff].1 += weights.totals[i];
    }
    let (mut own_pairs, mut centres) = (0.0, 0.0);
    for (k, leaving) in k.iter_mut().zip(&leaving[1..]).rev() {
        own_pairs += leaving.0;
        centres += leaving.1;
        *k = weights.border_scale * (*k + own_pairs) / centres;
    }
    k
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Overlap, Point, Rect, Window};
    use crate::testing::{archipelago, assert_close, circle_share, events_with_piles, on_threads};

    const ALL: [PairCorrection; 4] = [
        PairCorrection::Isotropic,
        PairCorrection::Translation,
        PairCorrection::Border,
        PairCorrection::None,
    ];

    /// The paper's sum over raw events, without renormalising.
    fn brute_force(
        window: &Window,
        events: &[Point],
        lambda: &[f64],
        r: &[f64],
        correction: PairCorrection,
    ) -> Vec<f64> {
        let overlap = Overlap::new(window);
        let (mut sums, mut divisors) = (vec![0.0; r.len()], vec![0.0; r.len()]);
        for (i, &p) in events.iter().enumerate() {
            let clearance = window.boundary_distance(p, f64::INFINITY);
            let is_centre = |k: &usize| correction != PairCorrection::Border || clearance > r[*k];
            (0..r.len()).filter(is_centre).for_each(|k| divisors[k] += 1.0 / lambda[i]);
            for (j, &q) in events.iter().enumerate().filter(|&(j, _)| j != i) {
                let d = (p - q).norm();
                let share = match correction {
                    PairCorrection::Isotropic if d > 0.0 => circle_share(window, p, d),
                    PairCorrection::Translation => overlap.area(q - p) / window.area(),
                    _ => 1.0,
                };
                for k in (0..r.len()).filter(is_centre).filter(|&k| d <= r[k]) {
                    sums[k] += 1.0 / (share.max(0.01) * lambda[i] * lambda[j]);
                }
            }
        }
        let divisor = |k: usize| {
            if correction == PairCorrection::Border { divisors[k] } else { window.area() }
        };
        (0..r.len()).map(|k| sums[k] / divisor(k)).collect()
    }

    #[test]
    fn collapsed_locations_equal_brute_force_on_raw_events() {
        let even: Vec<f64> = (0..50).map(|k| 0.1 * f64::from(k)).collect();
        let rectangle = Window::rectangle(Rect::new([0.0, 12.0], [3.0, 8.0])).unwrap();
        for window in [rectangle, archipelago(41)].map(Arc::new) {
            let events = events_with_piles(&window, 120, 42);
            let lambda: Vec<f64> = (0..events.len()).map(|i| 1.0 + (i % 7) as f64).collect();
            let pattern = Pattern::new(window.clone(), events.clone()).unwrap();
            let weights = Weights::inhomogeneous(&pattern, &lambda, false);
            for r in [&even[..], &[0.3, 0.35, 2.0], &[0.0]] {
                for correction in ALL {
                    let expected = brute_force(&window, &events, &lambda, r, correction);
                    assert_close(&k_function(&pattern, &weights, r, correction), &expected, 1e-11);
                }
            }
        }
    }

    #[test]
    fn a_sample_of_the_distant_pairs_gives_nearly_the_same_k() {
        let window = Arc::new(Window::rectangle(Rect::new([0.0, 12.0], [3.0, 8.0])).unwrap());
        let r = Vec::from_iter((0..40).map(|k| 0.06 * f64::from(k)));
        for (count, tolerance) in [(500, 0.0), (60_000, 4e-3)] {
            let events = events_with_piles(&window, count, 45);
            let lambda = Vec::from_iter(events.iter().map(|p| 1.0 + (40.0 * p.x).sin().powi(2)));
            let pattern = Pattern::new(window.clone(), events).unwrap();
            let weights = Weights::inhomogeneous(&pattern, &lambda, true);
            let exact = k_function(&pattern, &weights, &r, PairCorrection::Isotropic);
            let sampled = sampled_k(&pattern, &weights, &r);
            assert_eq!(sampled == exact, tolerance == 0.0);
            assert_close(&sampled, &exact, tolerance + 1e-15);
        }
    }

    #[test]
    fn ties_count_at_their_own_r_wherever_the_origin_is() {
        let r: Vec<f64> = (0..4).map(|k| 0.1 * f64::from(k)).collect();
        for origin in [Point::default(), Point::new(5e5, 6e6)] {
            let window =
                Window::rectangle(Rect::new([0.0, 2.0], [0.0, 2.0]).shifted(origin)).unwrap();
            let events = (1..=10).map(|k| origin + Point::new(0.7, 0.1 * f64::from(k)));
            let pattern = Pattern::new(Arc::new(window), events).unwrap();
            let k = k_function(&pattern, &Weights::homogeneous(&pattern), &r, PairCorrection::None);
            assert_close(&k, &[0.0, 18.0, 34.0, 48.0].map(|pairs| pairs * 4.0 / 90.0), 1e-9);
        }
    }

    #[test]
    fn is_identical_for_any_number_of_threads() {
        let window = Arc::new(archipelago(43));
        let pattern = Pattern::new(window.clone(), events_with_piles(&window, 900, 44)).unwrap();
        let weights = Weights::homogeneous(&pattern);
        for correction in ALL {
            let [one, five] = [1, 5].map(|threads| {
                on_threads(threads, || k_function(&pattern, &weights, &[0.0, 0.4, 0.8], correction))
            });
            assert_eq!(one, five);
        }
    }
}
