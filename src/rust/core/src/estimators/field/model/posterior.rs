//! The posterior density and its gradient: a model's terms add up to η, which feeds the likelihood.

use std::ops::Range;
use std::sync::Arc;

use super::cosine::spectral_term;
use super::parameters::Values;
use super::part::{Form, Model, Setting};
use super::priors::Priors;
use super::term::{Guide, Term};
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::grid::Grid;
use crate::estimators::field::likelihood::counts::Counts;
use crate::estimators::field::likelihood::events::Level;
use crate::estimators::field::likelihood::rates::{Layer, Layers, Rates};
use crate::estimators::field::likelihood::regions::Shares;
use crate::numeric::sampler::{self, Density};
use crate::numeric::simd::single::{Aligned, add_scaled, dot, zeros};
use crate::procedures::snapping::Recorded;

/// The name of the term that the stationary parts share. Any other has that of its part.
pub(crate) const SPECTRAL: &str = "spectral";

#[derive(Clone)]
pub(crate) struct Posterior {
    pub grid: Grid,
    pub counts: Arc<Counts>,
    pub priors: Priors,
    /// Their coordinates give a [`Vector`] its meaning.
    pub terms: Vec<Placed>,
}

/// A term, and where its coordinates are in a [`Vector`].
#[derive(Clone)]
pub(crate) struct Placed {
    pub name: String,
    pub layer: Layer,
    pub range: Range<usize>,
    pub term: Box<dyn Term>,
}

/// A position, a gradient or a momentum.
#[derive(Clone)]
pub(crate) struct Vector {
    /// For the effects, term by term.
    pub effects: Aligned,
    /// For the parameters, as [`Priors`] defines them.
    pub scores: Vec<f64>,
}

impl sampler::Vector for Vector {
    fn dot(&self, other: &Self) -> f64 {
        let scores = self.scores.iter().zip(&other.scores).map(|(a, b)| a * b);
        dot(&self.effects, &other.effects) + scores.sum::<f64>()
    }

    fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.effects, factor as f32, &other.effects);
        self.scores.iter_mut().zip(&other.scores).for_each(|(sum, x)| *sum += factor * x);
    }

    /// The gradient in a score sums over the effects, so it shows an overflow in any of them.
    fn has_overflowed(&self) -> bool {
        !self.scores.iter().all(|x| x.is_finite())
    }
}

/// All that was computed for the last position.
pub(crate) struct Evaluation {
    pub gradient: Vector,
    pub terms: Vec<Placed>,
    pub rates: Rates,
    by_layers: Layers,
}

impl Evaluation {
    /// Those of all terms.
    pub fn effects(&self) -> Vec<f32> {
        Vec::from_iter(self.terms.iter().map(|placed| placed.term.effects())).concat()
    }

    /// Those of one term; none if the model lacks it.
    pub fn effects_of(&self, name: &str) -> &[f32] {
        let placed = self.terms.iter().find(|placed| placed.name == name);
        placed.map_or(&[], |placed| placed.term.effects())
    }

    /// What a unit of each coordinate adds to its effect.
    pub fn amplitudes(&self) -> Vec<f32> {
        self.terms.iter().flat_map(|placed| placed.term.amplitudes()).collect()
    }
}

impl Posterior {
    /// `kept` is as for [`Counts::new`].
    pub fn new(
        recorded: &Recorded,
        surface: &mut Surface,
        model: &Model,
        kept: Option<&Shares>,
    ) -> Self {
        let grid = surface.pieces.grid();
        let is_sampled = model.parts.iter().any(|part| part.needs_sampled_level());
        let level = if is_sampled { Level::Sampled } else { Level::Integrated };
        let counts = Arc::new(Counts::new(recorded, grid, surface, level, kept));
        let (mut spectra, mut own) = (Vec::new(), Vec::new());
        for part in &model.parts {
            match part.form(&Setting { grid, surface, counts: &counts }) {
                Form::Spectrum(spectrum) => spectra.push(spectrum),
                Form::Term(term) => own.push((part.name(), part.layer(), term)),
            }
        }
        own.insert(0, (SPECTRAL, Layer::Risk, Box::new(spectral_term(grid.whole, spectra))));
        let mut end = 0;
        let place = |(name, layer, term): (&str, Layer, Box<dyn Term>)| {
            let range = end..end + term.effects().len();
            end = range.end;
            Placed { name: name.into(), layer, range, term }
        };
        let terms = own.into_iter().map(place).collect();
        Self { grid, counts, priors: Priors::new(&model.parameters, grid.side()), terms }
    }

    /// The same, in coordinates that suit effects that lie about these `centres`.
    pub fn tuned<'a>(&self, centres: &[f32], guide_of: &dyn Fn(Layer) -> Guide<'a>) -> Self {
        let mut tuned = self.clone();
        for Placed { layer, range, term, .. } in &mut tuned.terms {
            term.tune(&centres[range.clone()], &guide_of(*layer));
        }
        tuned
    }

    pub fn zero(&self) -> Vector {
        let length = self.terms.last().map_or(0, |placed| placed.range.end);
        Vector { effects: zeros(length), scores: vec![0.0; self.priors.count()] }
    }

    /// A fresh evaluation.
    pub fn at(&self, position: &Vector) -> Evaluation {
        let mut at = self.workspace();
        self.evaluate(position, &mut at);
        at
    }

    /// The variance that is independent from pixel to pixel.
    pub fn pixel_variance(&self, values: &Values) -> f64 {
        self.terms.iter().map(|placed| placed.term.pixel_variance(values)).sum()
    }

    /// The position with these `effects` and `scores`.
    pub fn locate(&self, effects: &[f32], scores: &[f64]) -> Vector {
        let mut position = Vector { scores: scores.to_vec(), ..self.zero() };
        let (values, mut layers) = (self.priors.values(scores), self.counts.layers());
        // Where a term is centred may depend on the earlier ones.
        for Placed { layer, range, mut term, .. } in self.terms.clone() {
            let eta = layers.of(layer);
            let (u, wanted) = (&mut position.effects[range.clone()], &effects[range]);
            term.set(&values, u, &mut eta.clone());
            for (k, amplitude) in term.amplitudes().into_iter().enumerate() {
                u[k] = (wanted[k] - term.effects()[k]) / amplitude;
            }
            term.set(&values, u, eta);
        }
        position
    }
}

impl Density for Posterior {
    type Vector = Vector;
    type Evaluation = Evaluation;

    fn workspace(&self) -> Evaluation {
        let (rates, by_layers) = (Rates::new(self.counts.layers()), self.counts.layers());
        Evaluation { gradient: self.zero(), terms: self.terms.clone(), rates, by_layers }
    }

    /// It takes two transforms.
    fn evaluate(&self, position: &Vector, at: &mut Evaluation) {
        let (values, mut by_logs) = (self.priors.values(&position.scores), self.priors.zeros());
        self.counts.reset(&mut at.rates.layers);
        for Placed { layer, range, term, .. } in &mut at.terms {
            term.set(&values, &position.effects[range.clone()], at.rates.layers.of(*layer));
        }
        self.counts.complete(&mut at.rates);
        self.counts.score(&at.rates, &mut at.by_layers);
        for Placed { layer, range, term, .. } in at.terms.iter_mut().rev() {
            let (u, by_u) =
                (&position.effects[range.clone()], &mut at.gradient.effects[range.clone()]);
            term.differentiate(u, at.by_layers.of(*layer), by_u, &mut by_logs);
        }
        at.gradient.scores = self.priors.gradient(&position.scores, &by_logs);
    }

    fn gradient(at: &Evaluation) -> &Vector {
        &at.gradient
    }

    fn log_density(&self, position: &Vector, at: &Evaluation) -> f64 {
        self.counts.value(&at.rates)
            + at.terms.iter().map(|placed| placed.term.log_density()).sum::<f64>()
            + self.priors.log_density(&position.scores)
    }
}
