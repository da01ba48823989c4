//! Cubic B-splines in the logarithm of the distance plus an offset.
//!
//! Clustering at 100 m needs far finer knots than clustering at 10 km. Below the offset the scale
//! is linear, so a straight line stays finite at 0.

use ndarray::{Array1, Array2};

/// About the width of a ring of the table.
const KNOT_SPACING: f64 = 0.2;
const MOST_INTERVALS: f64 = 24.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Spline {
    offset: f64,
    step: f64,
    intervals: usize,
}

impl Spline {
    pub fn new(offset: f64, reach: f64) -> Self {
        let span = (reach / offset).ln_1p();
        let intervals = (span / KNOT_SPACING).ceil().min(MOST_INTERVALS);
        Self { offset, step: span / intervals, intervals: intervals as usize }
    }

    pub fn len(self) -> usize {
        self.intervals + 3
    }

    /// The first of the four coefficients that matter at `r`, and their weights.
    pub fn at(self, r: f64) -> (usize, [f64; 4]) {
        let position = ((r / self.offset).ln_1p() / self.step).min(self.intervals as f64);
        let first = (position as usize).min(self.intervals - 1);
        let outer = |t: f64| t * t * t / 6.0;
        let inner = |t: f64| 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
        let t = position - first as f64;
        (first, [outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)])
    }

    pub fn value(self, coefficients: &Array1<f64>, r: f64) -> f64 {
        let (first, weights) = self.at(r);
        (0..4).map(|k| weights[k] * coefficients[first + k]).sum()
    }

    /// The integral of the squared curvature and slope, as a quadratic form of this `size`. It
    /// leaves only a constant free, and weighs each distance by itself, since curves flatten far
    /// out.
    pub fn roughness(self, size: usize) -> Array2<f64> {
        let mut form = Array2::zeros((size, size));
        let differences: [(&[f64], f64); 2] =
            [(&[1.0, -2.0, 1.0], self.step.powi(-3)), (&[1.0, -1.0], 1.0 / self.step)];
        for (pattern, weight) in differences {
            for start in 0..=self.len() - pattern.len() {
                let weight = weight * (self.step * start as f64).exp();
                for (i, a) in pattern.iter().enumerate() {
                    for (j, b) in pattern.iter().enumerate() {
                        form[(start + i, start + j)] += weight * a * b;
                    }
                }
            }
        }
        form
    }
}
