//! What a part with effects of its own computes at each step of the sampler.
//!
//! Its *effects* are what it adds to the log intensity η: coefficients, slopes, or a value for each
//! pixel. The sampler moves a coordinate u for each effect, and a term is free to choose what u
//! means. Any choice gives the same posterior, and only the speed of mixing depends on it.

use std::sync::Arc;

use super::parameters::Values;
use crate::estimators::field::likelihood::patches::Patch;
use crate::estimators::field::likelihood::sites::Sites;
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// A linear map from effects to the pixels of the whole grid.
pub(crate) trait Basis: Send + Sync {
    /// The number of effects, padded to whole blocks.
    fn size(&self) -> usize;

    /// Adds the pixels' values to `eta`.
    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch);

    /// Its transpose, which overwrites `effects`.
    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch);

    /// The precision that the data give each effect, beyond what the means of the `patches` do. The
    /// grid has this many `pixels`.
    fn hidden_information(&self, _patches: &[Patch], _pixels: usize) -> Vec<f32> {
        vec![0.0; self.size()]
    }
}

/// What warming up has learnt of the posterior.
pub(crate) struct Guide<'a> {
    /// Typical parameters.
    pub values: &'a Values,
    pub sites: &'a Arc<Sites>,
    /// Those of the term's own layer.
    pub patches: &'a [Patch],
}

/// Each evaluation has its own clone, which holds the last position, so what is large and constant
/// belongs in an `Arc`. A position is [`set`](Self::set) term by term, and differentiated in
/// reverse.
pub(crate) trait Term: CloneTerm + Send + Sync {
    /// Chooses coordinates for a posterior whose effects lie about these `centres`.
    fn tune(&mut self, centres: &[f32], guide: &Guide);

    /// Takes its effects at `u`, and adds them to those of the earlier terms in `eta`.
    fn set(&mut self, values: &Values, u: &[f32], eta: &mut [f32]);

    /// Takes the gradient in η, and leaves in `by_eta` that in the η of the earlier terms. Fills in
    /// the gradient in `u`, and adds to that in the logs of its parameters.
    fn differentiate(
        &mut self,
        u: &[f32],
        by_eta: &mut [f32],
        by_u: &mut [f32],
        by_logs: &mut Values,
    );

    /// The prior of the effects, and the Jacobian of u.
    fn log_density(&self) -> f64;

    /// A whole number of blocks.
    fn effects(&self) -> &[f32];

    /// What a unit of each coordinate adds to its effect.
    fn amplitudes(&self) -> Vec<f32>;

    /// The mass matrix follows what the data say of the effects through this. With none, the term
    /// must keep the posterior of its coordinates near the standard normal.
    fn basis(&self) -> Option<Arc<dyn Basis>>;

    /// The effects from which the search for the mode starts.
    fn start(&self) -> Vec<f32> {
        vec![0.0; self.effects().len()]
    }

    /// For each coordinate, whether it moves. The others stay at 0.
    fn moving(&self) -> Vec<bool> {
        vec![true; self.effects().len()]
    }

    /// Its variance that is independent from pixel to pixel, which hides the rest from the data.
    fn pixel_variance(&self, _values: &Values) -> f64 {
        0.0
    }

    /// May replace each pixel's intensity and its square by their means given the other terms.
    fn integrate_out(&self, _eta: &[f32], _moments: &mut [[f64; 2]]) {}

    /// The names of its [`coefficients`](Self::coefficients).
    fn coefficient_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// What it reports of a draw that expects this `total` of events. They all have to converge.
    fn coefficients(&self, _total: f64) -> Vec<f64> {
        Vec::new()
    }

    /// Those of its effects whose draws are kept.
    fn slopes(&self) -> &[f32] {
        &[]
    }
}

/// Any term that derives `Clone` has this.
pub(crate) trait CloneTerm {
    fn clone_term(&self) -> Box<dyn Term>;
}

impl<T: Term + Clone + 'static> CloneTerm for T {
    fn clone_term(&self) -> Box<dyn Term> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Term> {
    fn clone(&self) -> Self {
        self.as_ref().clone_term()
    }
}
