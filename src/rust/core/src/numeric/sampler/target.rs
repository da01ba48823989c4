//! All that the sampler knows of a model: a density, and a mass matrix that suits it.

use crate::numeric::random::Random;

/// A position, a gradient or a momentum.
pub(crate) trait Vector: Clone + Send {
    fn dot(&self, other: &Self) -> f64;

    /// Adds `factor` times `other`.
    fn add_scaled(&mut self, factor: f64, other: &Self);

    /// Whether a path can be given up. It is asked at every step, so it may look at only a part.
    fn has_overflowed(&self) -> bool;
}

/// A distribution, known up to a constant.
pub(crate) trait Density: Sync {
    type Vector: Vector;
    /// All that was computed for one position. It serves only the density that made it.
    type Evaluation: Send;

    /// Room for an evaluation.
    fn workspace(&self) -> Self::Evaluation;

    /// Fills `at` for this position.
    fn evaluate(&self, position: &Self::Vector, at: &mut Self::Evaluation);

    /// The gradient of the log density at the position that was evaluated.
    fn gradient(at: &Self::Evaluation) -> &Self::Vector;

    /// The log density there. It is apart from the gradient since only the ends of a path need it.
    fn log_density(&self, position: &Self::Vector, at: &Self::Evaluation) -> f64;
}

/// A mass matrix. The nearer it is to the density's precision, the longer the steps can be.
pub(crate) trait Mass<V>: Sync {
    /// Room for applying it.
    type Scratch: Default + Send;

    /// A normal draw whose covariance is the mass.
    fn momentum(&self, rng: &mut Random, scratch: &mut Self::Scratch) -> V;

    /// Moves `position` for this `time`, at the inverse mass times `momentum`.
    fn drift(&self, position: &mut V, time: f64, momentum: &V, scratch: &mut Self::Scratch);

    /// The inverse mass times `momentum`. For a gradient, that is a Newton step.
    fn velocity(&self, momentum: &V, scratch: &mut Self::Scratch) -> V;
}

/// What all chains share.
pub(crate) struct Target<D, M> {
    pub density: D,
    pub mass: M,
}
