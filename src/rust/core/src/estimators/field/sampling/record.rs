//! What is kept of a chain's fields, in memory that does not grow with its length.

use rand::Rng;
use rand_distr::Gamma;

use crate::estimators::field::catchments::Catchments;
use crate::estimators::field::model::part::Model;
use crate::estimators::field::model::posterior::{Evaluation, Posterior, Vector};
use crate::estimators::field::parts::trend;
use crate::numeric::random::Random;
use crate::numeric::sampler::{Recorder, Thinned};

pub(crate) struct Record<'a> {
    /// The log of the expected events in a whole pixel, without its baseline, on the frame.
    pub maps: Thinned<Vec<f32>>,
    /// The sums of those expected events, and of their squares, over every draw.
    pub moments: Vec<[f64; 2]>,
    /// The sums of what the draws add to the pilot slopes.
    pub slopes: Vec<f64>,
    model: &'a Model,
    posterior: &'a Posterior,
    catchments: &'a Catchments,
    places: Vec<usize>,
}

impl<'a> Record<'a> {
    pub(super) fn new(
        model: &'a Model,
        posterior: &'a Posterior,
        catchments: &'a Catchments,
        maps: usize,
    ) -> Self {
        let count = posterior.grid.frame.count();
        Self {
            maps: Thinned::new(maps),
            moments: vec![[0.0; 2]; count],
            slopes: Vec::new(),
            model,
            posterior,
            catchments,
            places: (0..count).map(|index| posterior.grid.place(index)).collect(),
        }
    }

    /// Adds a draw whose intensities on the frame are to be multiplied by `levels`.
    fn add_field(&mut self, at: &Evaluation, levels: &[f64]) {
        let powers = |&intensity: &f32| [f64::from(intensity), f64::from(intensity).powi(2)];
        let mut moments = Vec::from_iter(at.intensities.iter().map(powers));
        // The catchments' factors fit only this very draw, so nothing in it can be averaged out.
        if self.catchments.is_empty() {
            at.terms.iter().for_each(|placed| placed.term.integrate_out(&at.eta, &mut moments));
        }
        for ((sums, &place), level) in self.moments.iter_mut().zip(&self.places).zip(levels) {
            let [first, second] = moments[place];
            *sums = [sums[0] + level * first, sums[1] + level * level * second];
        }
        let log = |(&place, level): (&usize, &f64)| at.eta[place] + (*level as f32).ln();
        self.maps.offer(|| self.places.iter().zip(levels).map(log).collect());
        let slopes = at.effects_of(trend::NAME);
        self.slopes.resize(slopes.len(), 0.0);
        self.slopes.iter_mut().zip(slopes).for_each(|(sum, &slope)| *sum += f64::from(slope));
    }
}

impl Recorder<Posterior> for Record<'_> {
    /// It traces the model's parameters, in the user's units, and then the terms' coefficients.
    fn record(&mut self, position: &Vector, at: &Evaluation, rng: &mut Random) -> Vec<f64> {
        let Posterior { grid, counts, priors, .. } = self.posterior;
        // Given the rest, the expected total is gamma, so the level is drawn afresh.
        let total: f64 = rng.sample(Gamma::new(counts.total, 1.0).expect("there are events"));
        let (level, values) =
            (total / counts.expected(&at.intensities), priors.values(&position.scores));
        let intensities = Vec::from_iter(self.places.iter().map(|&k| f64::from(at.intensities[k])));
        let mut levels = self.catchments.factors(&intensities, &values, rng);
        levels.iter_mut().for_each(|factor| *factor *= level);
        self.add_field(at, &levels);
        let parameters = self.model.parameters.iter();
        parameters
            .map(|(parameter, _)| values[&parameter.name] * parameter.unit(grid.side()))
            .chain(at.terms.iter().flat_map(|placed| placed.term.coefficients(total)))
            .collect()
    }
}
