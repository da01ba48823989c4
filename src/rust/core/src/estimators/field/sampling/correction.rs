//! The inverse of the patches' covariance, which the metric applies in every step.
//!
//! It is too ill-conditioned for single precision, but its triangular root is not, and takes a
//! quarter of the memory. Reading it is the cost, so each row is read once for both products.

use std::ops::Range;

use ndarray::{Array1, Array2, Axis, s};

use crate::numeric::simd::single::{
    Aligned, BLOCK, blocks, blocks_mut, each, sum_lanes, vectorised, zeros,
};

/// A symmetric matrix, as a signed sum of the outer products of some rows.
pub(super) struct Correction {
    /// The rows end to end, each in whole blocks and without its trailing zeros.
    entries: Aligned,
    /// For each row, its number of blocks and its sign.
    rows: Vec<(usize, f32)>,
}

impl Correction {
    /// `root` is lower triangular, and the inverse is rootᵀ root. Each of the `relative` sets of
    /// patches then loses what it says of their common mean.
    pub fn new(root: &Array2<f64>, relative: &[Range<usize>]) -> Self {
        let mut correction = Self { entries: zeros(0), rows: Vec::new() };
        for (k, row) in root.rows().into_iter().enumerate() {
            correction.push(row.iter().take(k + 1), 1.0);
        }
        let mut means: Vec<Array1<f64>> = Vec::new();
        for set in relative {
            let mut mean = root.slice(s![.., set.clone()]).sum_axis(Axis(1));
            for earlier in &means {
                mean -= &(earlier * earlier.dot(&mean));
            }
            mean /= mean.dot(&mean).sqrt();
            correction.push(root.t().dot(&mean).iter(), -1.0);
            means.push(mean);
        }
        correction
    }

    fn push<'a>(&mut self, row: impl Iterator<Item = &'a f64>, sign: f32) {
        let start = self.entries.len();
        row.for_each(|&x| self.entries.push(x as f32));
        self.entries.resize(self.entries.len().next_multiple_of(BLOCK), 0.0);
        self.rows.push(((self.entries.len() - start) / BLOCK, sign));
    }

    /// The matrix times `values`, times `factor`.
    pub fn times(&self, mut values: Vec<f32>, factor: f32) -> Vec<f32> {
        let count = values.len();
        values.resize(count.next_multiple_of(BLOCK), 0.0);
        let mut product = vec![0.0; values.len()];
        let (values, sums) = (blocks(&values), blocks_mut(&mut product));
        vectorised(
            #[inline(always)]
            || {
                let mut rest = blocks(&self.entries);
                for &(length, sign) in &self.rows {
                    let row;
                    (row, rest) = rest.split_at(length);
                    let mut dot = [0.0; BLOCK];
                    for (entries, values) in row.iter().zip(values) {
                        dot = each(|lane| dot[lane] + entries[lane] * values[lane]);
                    }
                    let weight = sign * factor * sum_lanes(dot);
                    for (entries, sum) in row.iter().zip(sums.iter_mut()) {
                        *sum = each(|lane| sum[lane] + weight * entries[lane]);
                    }
                }
            },
        );
        product.truncate(count);
        product
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::linear::{factor_and_invert, inverse_root};

    /// To integrate a mean out is to give it an infinite variance.
    #[test]
    fn is_the_inverse_of_a_covariance_whose_sets_have_unknown_means() {
        let (count, sets) = (37, [0..20, 20..37]);
        let covariance = Array2::from_shape_fn((count, count), |(i, j)| {
            (-(i.abs_diff(j) as f64) / 9.0).exp() + 0.01 * f64::from(i == j)
        });
        let values = Array1::from_shape_fn(count, |k| (k as f64).sin() + 3.0);
        for relative in [&sets[..0], &sets[..1], &sets[..]] {
            let mut widened = covariance.clone();
            for set in relative {
                widened.slice_mut(s![set.clone(), set.clone()]).mapv_inplace(|x| x + 1e8);
            }
            let expected = factor_and_invert(widened.view()).unwrap()[1].dot(&values) * 0.5;
            let found = Correction::new(&inverse_root(covariance.view()).unwrap(), relative)
                .times(values.iter().map(|&x| x as f32).collect(), 0.5);
            assert_eq!(found.len(), count);
            assert!(found.iter().zip(&expected).all(|(&a, b)| (f64::from(a) - b).abs() < 1e-4));
        }
    }
}
