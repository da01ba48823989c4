//! The periods after those of a fit, as further strata of its maps.
//!
//! Each map carries its changing field forward, which gives the shape. The [`totals`] give the level,
//! beyond what the covariates of each period make of it.

mod series;
mod totals;

use ndarray::Array1;
use rand::Rng;
use rand_distr::StandardNormal;

use super::composition::{Composition, Stratum};
use super::ground::calendar::Span;
use super::ground::strata::Covariates;
use super::maps::{Maps, Summary};
use super::parts::change::{Change, Spatial};
use super::parts::own_field::Smooth;
use crate::numeric::random::Seed;
use crate::runtime::parallel::map_with;
use crate::spatial::gaussian_field::cosine::CosineScratch;
use series::Series;

/// The fit's own draws make a forecast random. A fixed seed lets every method see the same one.
const SEED: Seed = Seed(0);

impl Composition {
    /// The next periods, which have these `durations`, and these `covariates` if any vary in time.
    /// If there is a season, `phases` has the time of year of every period, from the fit's first.
    /// `total` has the fit's maps.
    pub fn forecast(
        &self,
        total: &Summary,
        durations: &[f64],
        covariates: &[Covariates],
        phases: &[f64],
    ) -> Vec<Stratum> {
        let draws = total.maps.count();
        let (fields, local) =
            (self.fields_ahead(durations.len()), self.local_ahead(durations.len()));
        let span = |stratum: &Stratum| stratum.span.expect("the strata are periods");
        let mean = |it: &Stratum| it.observed() * it.totals.iter().sum::<f64>() / draws as f64;
        let events = Vec::from_iter(self.strata.iter().map(mean));
        let [masses, of_baseline] = [&total.mean, &total.baseline].map(|it| self.masses(total, it));
        let size = |it: &Stratum, masses| span(it).duration * self.effect(it, masses, None);
        let exposures =
            Vec::from_iter(self.strata.iter().map(|it| it.observed() * size(it, &masses)));
        let seed = SEED.named("totals");
        let rates =
            totals::future_rates([&events, &exposures], phases, durations.len(), draws, seed);

        let last = self.strata.last().expect("a fit has periods");
        let period = |(ahead, &duration): (usize, &f64)| {
            let mut stratum = Stratum {
                nodes: Maps::filling(self.nodes(), draws, &|node, draw| fields[draw][ahead][node]),
                squares: last.squares.as_ref().map(|it| {
                    Maps::filling(it.pixels(), draws, &|square, draw| local[draw][ahead][square])
                }),
                covariates: covariates.get(ahead).cloned().unwrap_or_default(),
                span: Some(Span { duration, observed: 0.0 }),
                ..last.clone()
            };
            let level =
                |it: &Stratum| self.baseline_events(it, &of_baseline) / size(it, &of_baseline);
            stratum.share *= level(last) / level(&stratum);
            // The slopes are uncertain, but matter only for the change since the last period.
            let events = |(draw, rates): (usize, &Vec<f64>)| {
                let [now, then] = [&stratum, last].map(|it| self.effect(it, &masses, Some(draw)));
                rates[ahead] * duration * self.effect(last, &masses, None) * now / then
            };
            stratum.totals = rates.iter().enumerate().map(events).collect();
            let excesses = self.log_excesses(total, &stratum);
            let log = |node: usize, draw: usize| fields[draw][ahead][node] - excesses[draw];
            stratum.nodes = Maps::filling(self.nodes(), draws, &log);
            stratum
        };
        durations.iter().enumerate().map(period).collect()
    }

    /// For each map, its changing field on the nodes in each of the next `count` periods.
    fn fields_ahead(&self, count: usize) -> Vec<Vec<Array1<f64>>> {
        let (smooth, spatial) =
            (Smooth::new(self.nodes()), Spatial::new(self.grid().whole, self.nodes()));
        let changes = Vec::from_iter(self.changes.iter().copied().enumerate());
        map_with(&changes, |scratch: &mut CosineScratch, &(draw, change)| {
            let ([variances, _], mut rng) =
                (spatial.variances(change), SEED.child(draw as u64).rng());
            let new_field = || {
                let effect =
                    |variance: &f32| variance.sqrt() * rng.sample::<f32, _>(StandardNormal);
                let values =
                    smooth.at_nodes(&Vec::from_iter(variances.iter().map(effect)), scratch);
                values.iter().map(|&x| f64::from(x)).collect()
            };
            let past = Vec::from_iter(self.strata.iter().map(|it| it.nodes.logs(draw).collect()));
            Series { correlation: change.correlation(), lasting: 1.0, noise: 0.0 }
                .carried_on(&past, count, new_field)
        })
    }

    /// The same for its local change on the squares, if it has one.
    fn local_ahead(&self, count: usize) -> Vec<Vec<Array1<f64>>> {
        let squares = Vec::from_iter(self.strata.iter().filter_map(|it| it.squares.as_ref()));
        let changes = self.changes.iter().copied().enumerate().filter(|_| !squares.is_empty());
        map_with(
            &Vec::from_iter(changes),
            |(): &mut (), &(draw, change @ Change { local, noise, .. })| {
                let mut rng = SEED.named("local").child(draw as u64).rng();
                let white = || {
                    Array1::from_shape_fn(squares[0].inside.len(), |_| rng.sample(StandardNormal))
                };
                let past = Vec::from_iter(squares.iter().map(|it| it.logs(draw).collect()));
                Series { correlation: change.correlation(), lasting: local, noise }
                    .carried_on(&past, count, white)
            },
        )
    }
}
