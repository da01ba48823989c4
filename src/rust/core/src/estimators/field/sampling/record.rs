//! What is kept of a chain's fields, in memory that does not grow with its length.

use rand::Rng;
use rand_distr::Gamma;

use crate::estimators::field::catchments::Catchments;
use crate::estimators::field::model::parameters::Values;
use crate::estimators::field::model::part::Model;
use crate::estimators::field::model::posterior::{Evaluation, Posterior, Vector};
use crate::estimators::field::parts::change::{self, Change};
use crate::estimators::field::parts::{own_field, own_slopes, varying};
use crate::numeric::random::Random;
use crate::numeric::sampler::{Recorder, Thinned};
use crate::numeric::simd::single::exp;

/// What the strata have of their own in one draw.
pub(crate) struct OfStrata {
    /// The effects of the contrasts. Those of a changing field end with its squares.
    pub field: Vec<f32>,
    pub slopes: Vec<f32>,
    pub shifts: Vec<f32>,
    /// The slopes of what varies in time: in the risk, and in the precision.
    pub varying: [Vec<f32>; 2],
    /// For each stratum: the events that are expected, and those that its rates give.
    pub totals: Vec<f64>,
    pub expected: Vec<f64>,
    /// If the strata are periods.
    pub change: Option<Change>,
}

pub(crate) struct Record<'a> {
    /// The log of the expected events in a whole pixel, without its baseline, on the frame.
    pub maps: Thinned<Vec<f32>>,
    /// For each of those, if there are strata.
    pub strata: Thinned<OfStrata>,
    /// The sums of those expected events, and of their squares, over every draw.
    pub moments: Vec<[f64; 2]>,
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
            strata: Thinned::new(maps),
            moments: vec![[0.0; 2]; count],
            model,
            posterior,
            catchments,
            places: (0..count).map(|index| posterior.grid.place(index)).collect(),
        }
    }

    /// The events that a draw expects, and what its shared intensities on the frame are to be
    /// multiplied by. Given the rest, each expected total is gamma, so the levels are drawn afresh.
    fn draw_levels(
        &mut self,
        at: &Evaluation,
        values: &Values,
        rng: &mut Random,
    ) -> (f64, Vec<f64>) {
        let (counts, layers) = (&self.posterior.counts, &at.rates.layers);
        // A period may have no event, and a fold none of a rare type.
        let mut draw = |events: f64| rng.sample(Gamma::new(events.max(0.5), 1.0).expect("above 0"));
        let Some(strata) = &counts.strata else {
            let total = draw(counts.total);
            return (total, vec![total / counts.expected(&at.rates); self.places.len()]);
        };
        let totals = Vec::from_iter(strata.each.iter().map(|stratum| draw(stratum.total)));
        let (expected, tiles) = (strata.expected(&at.rates), &strata.tiles);
        let mut levels = vec![0.0; tiles.stride()];
        for (index, own) in layers.own.chunks(tiles.stride()).enumerate() {
            let level = totals[index] / expected[index];
            levels.iter_mut().zip(own).for_each(|(sum, &log)| *sum += level * f64::from(exp(log)));
        }
        let total = totals.iter().sum();
        self.strata.offer(|| OfStrata {
            field: [own_field::NAME, change::NAME].map(|name| at.effects_of(name)).concat(),
            change: Change::at(values),
            slopes: at.effects_of(own_slopes::NAME).into(),
            shifts: at.effects_of(own_slopes::OF_PRECISION).into(),
            varying: [varying::OF_RISK, varying::OF_PRECISION]
                .map(|it| at.effects_of(it.name).into()),
            totals,
            expected,
        });
        let part = |&(tile, share): &(u32, f32)| f64::from(share) * levels[tile as usize];
        // A pixel beyond the window has no tile, and must still have a logarithm.
        let level = |&k: &usize| tiles.of(k).iter().map(part).reduce(|a, b| a + b).unwrap_or(1.0);
        (total, self.places.iter().map(level).collect())
    }

    /// Adds a draw whose intensities on the frame are to be multiplied by `levels`.
    fn add_field(&mut self, at: &Evaluation, levels: impl Iterator<Item = f64> + Clone) {
        let powers = |&intensity: &f32| [f64::from(intensity), f64::from(intensity).powi(2)];
        let mut moments = Vec::from_iter(at.rates.intensities.iter().map(powers));
        // The catchments' factors fit only this very draw, so nothing in it can be averaged out.
        if self.catchments.is_empty() {
            at.terms
                .iter()
                .for_each(|placed| placed.term.integrate_out(&at.rates.layers.eta, &mut moments));
        }
        for ((sums, &place), level) in self.moments.iter_mut().zip(&self.places).zip(levels.clone())
        {
            let [first, second] = moments[place];
            *sums = [sums[0] + level * first, sums[1] + level * level * second];
        }
        let log = |(&place, level): (&usize, f64)| at.rates.layers.eta[place] + (level as f32).ln();
        self.maps.offer(|| self.places.iter().zip(levels).map(log).collect());
    }
}

impl Recorder<Posterior> for Record<'_> {
    /// It traces the model's parameters, in the user's units, then the terms' coefficients, and
    /// then their slopes.
    fn record(&mut self, position: &Vector, at: &Evaluation, rng: &mut Random) -> Vec<f64> {
        let Posterior { grid, priors, .. } = self.posterior;
        let values = priors.values(&position.scores);
        let (total, mut levels) = self.draw_levels(at, &values, rng);
        if !self.catchments.is_empty() {
            let intensity =
                |(&k, level): (&usize, &f64)| level * f64::from(at.rates.intensities[k]);
            let intensities = Vec::from_iter(self.places.iter().zip(&levels).map(intensity));
            let factors = self.catchments.factors(&intensities, &values, rng);
            levels.iter_mut().zip(factors).for_each(|(level, factor)| *level *= factor);
        }
        self.add_field(at, levels.iter().copied());
        let parameters = self.model.parameters.iter();
        parameters
            .map(|(parameter, _)| values[&parameter.name] * parameter.unit(grid.side()))
            .chain(at.terms.iter().flat_map(|placed| placed.term.coefficients(total)))
            .chain(at.terms.iter().flat_map(|placed| placed.term.slopes()).map(|&x| x.into()))
            .collect()
    }
}
