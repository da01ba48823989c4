//! How sharply the posterior bends in the parameters' scores, with the other coordinates held.
//!
//! The covariance of their gradient has the same mean. But from a few draws it misses whole
//! directions, and the scores would then force such small steps that the field stood still.

use nalgebra::DMatrix;
use ndarray::Array2;

use crate::estimators::field::model::posterior::{Posterior, Vector};
use crate::numeric::sampler::Density;

/// At one position, by central differences.
pub(super) struct Curvature(DMatrix<f64>);

impl Curvature {
    pub fn at(posterior: &Posterior, position: &Vector) -> Self {
        const STEP: f64 = 0.01;
        let (count, mut at) = (position.scores.len(), posterior.workspace());
        let mut curvature = DMatrix::zeros(count, count);
        for (k, step) in (0..count).flat_map(|k| [(k, -STEP), (k, STEP)]) {
            let mut moved = position.clone();
            moved.scores[k] += step;
            posterior.evaluate(&moved, &mut at);
            let slopes = at.gradient.scores.iter().map(|it| if it.is_finite() { *it } else { 0.0 });
            curvature
                .column_mut(k)
                .iter_mut()
                .zip(slopes)
                .for_each(|(sum, x)| *sum -= 0.5 * x / step);
        }
        Self(0.5 * (&curvature + curvature.transpose()))
    }
}

/// The root mean square of some, and at least the prior's. It is positive definite, and leans to
/// the stiffest of them.
pub(super) fn typical(all: &[&Curvature]) -> Array2<f64> {
    let squares: DMatrix<f64> = all.iter().map(|Curvature(it)| it * it).sum();
    let mut eigen = (squares / all.len() as f64).symmetric_eigen();
    eigen.eigenvalues.apply(|square| *square = square.max(1.0).sqrt());
    let root = eigen.recompose();
    Array2::from_shape_fn(root.shape(), |place| root[place])
}
