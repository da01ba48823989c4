//! Carrying many series forward that have one covariance in time.

use nalgebra::DMatrix;
use ndarray::Array1;

/// An autoregression plus noise, about a mean that has a flat prior.
#[derive(Clone, Copy)]
pub(super) struct Series {
    /// From one period to the next.
    pub correlation: f64,
    /// The variances of the two.
    pub lasting: f64,
    pub noise: f64,
}

impl Series {
    /// Draws its next `count` values, given the `past`. `new_values` draws some whose variance in
    /// time is 1. No value depends on how many follow it.
    pub fn carried_on(
        self,
        past: &[Array1<f64>],
        count: usize,
        mut new_values: impl FnMut() -> Array1<f64>,
    ) -> Vec<Array1<f64>> {
        /// The variance of the mean, and the least of the noise, over that of the rest.
        const FLAT: [f64; 2] = [1e4, 1e-6];
        let ([mean, least], known) = (FLAT.map(|it| it * (self.lasting + self.noise)), past.len());
        let covariance = DMatrix::from_fn(known + count, known + count, |a, b| {
            let noise = if a == b { self.noise + least } else { 0.0 };
            mean + self.lasting * self.correlation.powi(a.abs_diff(b) as i32) + noise
        });
        let factor = covariance.cholesky().expect("it has some noise").unpack();
        let mut weights = factor.view((known, 0), (count, known)).transpose();
        factor.view((0, 0), (known, known)).tr_solve_lower_triangular_mut(&mut weights);
        let innovations = Vec::from_iter((0..count).map(|_| new_values()));
        let next = |ahead: usize| {
            let mut sum = Array1::zeros(past[0].len());
            past.iter()
                .zip(weights.column(ahead))
                .for_each(|(x, &weight)| sum.scaled_add(weight, x));
            for (k, innovation) in innovations[..=ahead].iter().enumerate() {
                sum.scaled_add(factor[(known + ahead, known + k)], innovation);
            }
            sum
        };
        (0..count).map(next).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::testing::{assert_close, rng};

    /// A draw and the truth are then alike about the mean of the draws, and independent.
    #[test]
    fn a_series_is_carried_on_with_its_own_errors() {
        for noise in [0.0_f64, 0.5] {
            let (kept, rng) = (0.7_f64, &mut rng(71));
            let mut white = || Array1::<f64>::from_shape_fn(40_000, |_| rng.sample(StandardNormal));
            let (lasting, mut values) = (white() * 5.0, vec![white()]);
            for m in 0..8 {
                values.push(&values[m] * kept + white() * (1.0 - kept * kept).sqrt());
            }
            values.iter_mut().for_each(|x| *x += &(&lasting + white() * noise.sqrt()));
            let series = Series { correlation: kept, lasting: 1.0, noise };
            let drawn = series.carried_on(&values[..5], 4, white);
            let means = series.carried_on(&values[..5], 4, || Array1::zeros(40_000));
            for (ahead, mean) in means.iter().enumerate() {
                let (error, spread) = (&values[5 + ahead] - mean, &drawn[ahead] - mean);
                assert_close(&[spread.var(0.0)], &[error.var(0.0)], 0.04);
                let (latest, size) = (&values[4] - &values[2], error.len() as f64);
                let covariance = error.dot(&latest) / size / (1.0 + noise);
                assert!(covariance.abs() < 0.025, "the past must not predict the errors");
            }
        }
    }
}
