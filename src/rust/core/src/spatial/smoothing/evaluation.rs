//! Evaluating a mixture by whichever method is cheaper.

use super::direct;
use super::lattice::Lattice;
use super::mixture::Mixture;
use crate::geometry::Point;

/// The sum at `targets` of Gaussians that share one bandwidth.
pub(crate) fn smooth(
    centres: &[Point],
    weights: &[f64],
    bandwidth: f64,
    targets: &[Point],
) -> Vec<f64> {
    Mixture { centres, weights, bandwidths: &vec![bandwidth; centres.len()] }.at(targets)
}

impl Mixture<'_> {
    /// The sum at each of `targets`. Each term is wrong by less than 1e-12 of its own peak.
    pub fn at(self, targets: &[Point]) -> Vec<f64> {
        if targets.is_empty() {
            return Vec::new();
        }
        match Lattice::plan(self, targets) {
            Some(lattice)
                if lattice.cost(self, targets.len()) < direct::cost(self, targets.len()) =>
            {
                lattice.sum(self, targets)
            }
            _ => direct::sum(self, targets),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::{Pixels, Rect};
    use crate::testing::{on_threads, scatter};

    #[test]
    fn both_methods_meet_the_error_bound() {
        let bounds = Rect::new([100.0, 130.0], [-5.0, 5.0]);
        let area = Rect::new([98.0, 120.0], [-6.0, 6.0]);
        let mut targets = scatter(area, 500, 52);
        targets.extend(Pixels { bounds: area, columns: 9, rows: 70 }.centres());
        for count in [1, 200] {
            let centres = scatter(bounds, count, 51);
            let weights: Vec<f64> = (0..count).map(|i| 1.0 + (i % 3) as f64).collect();
            for (scale, spread) in [(0.2, 0.0), (0.3, 2.0), (2.0, 0.0), (3.0, 0.7), (500.0, 0.1)] {
                let bandwidths: Vec<f64> =
                    (0..count).map(|i| scale * (1.0 + spread * (i % 4) as f64)).collect();
                let mixture =
                    Mixture { centres: &centres, weights: &weights, bandwidths: &bandwidths };
                let peak = |j: usize| weights[j] / (TAU * bandwidths[j].powi(2));
                let bound = 1e-12 * (0..count).map(peak).sum::<f64>();
                let lattice = Lattice::plan(mixture, &targets).unwrap();
                for sums in [direct::sum(mixture, &targets), lattice.sum(mixture, &targets)] {
                    for (&target, sum) in targets.iter().zip(sums) {
                        let decay = |j: usize| {
                            (-0.5 * (target - centres[j]).norm2() / bandwidths[j].powi(2)).exp()
                        };
                        let expected: f64 = (0..count).map(|j| peak(j) * decay(j)).sum();
                        assert!(
                            (sum - expected).abs() < bound,
                            "h = {scale}: {sum} for {expected}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn the_lattice_is_identical_for_any_number_of_threads() {
        let centres = scatter(Rect::new([0.0, 30.0], [0.0, 10.0]), 3000, 53);
        let bandwidths: Vec<f64> = (0..3000).map(|i| 0.3 + f64::from(i % 30)).collect();
        let mixture = Mixture { centres: &centres, weights: &[1.0; 3000], bandwidths: &bandwidths };
        let lattice = Lattice::plan(mixture, &centres).unwrap();
        let on = |threads: usize| on_threads(threads, || lattice.sum(mixture, &centres));
        assert!([2, 3, 7].into_iter().all(|threads| on(threads) == on(1)));
    }
}
