//! The periods after those of a fit, as further strata of its maps.
//!
//! Each map carries its changing field forward, which gives the shape. The [`totals`] give the level.

mod totals;

use ndarray::Array1;
use rand::Rng;
use rand_distr::StandardNormal;

use super::composition::{Composition, Stratum};
use super::ground::calendar::Span;
use super::ground::detail::Detail;
use super::maps::{Maps, Summary};
use super::parts::change::{Change, Spatial};
use super::parts::own_field::Smooth;
use crate::numeric::random::{Random, Seed};
use crate::runtime::parallel::map_with;
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// The fit's own draws make a forecast random. A fixed seed lets every method see the same one.
const SEED: Seed = Seed(0);

impl Composition {
    /// The next periods, which have these `durations`. If there is a season, `phases` has the time
    /// of year of every period, from the fit's first. `total` has the fit's maps.
    pub fn forecast(&self, total: &Summary, durations: &[f64], phases: &[f64]) -> Vec<Stratum> {
        let smooth = Smooth::new(self.nodes());
        let (nodes, draws) = (smooth.nodes.pixels, total.maps.count());
        let spatial = Spatial::new(self.grid().whole, nodes);
        let fields = map_with(&Vec::from_iter(0..draws), |scratch: &mut CosineScratch, &draw| {
            let [variances, _] = spatial.variances(self.changes[draw]);
            let new_field = |rng: &mut Random| {
                let effect =
                    |variance: &f32| variance.sqrt() * rng.sample::<f32, _>(StandardNormal);
                let values =
                    smooth.at_nodes(&Vec::from_iter(variances.iter().map(effect)), scratch);
                values.iter().map(|&x| f64::from(x)).collect()
            };
            let past = |it: &Stratum| (0..nodes.count()).map(|k| it.nodes.log(k, draw)).collect();
            let (past, rng) = (self.strata.iter().map(past), &mut SEED.child(draw as u64).rng());
            carried_on(&Vec::from_iter(past), self.changes[draw], durations.len(), new_field, rng)
        });

        let span = |stratum: &Stratum| stratum.span.expect("the strata are periods");
        let mean = |it: &Stratum| span(it).observed * it.totals.iter().sum::<f64>() / draws as f64;
        let events = Vec::from_iter(self.strata.iter().map(mean));
        let exposures =
            Vec::from_iter(self.strata.iter().map(span).map(|it| it.duration * it.observed));
        let seed = SEED.named("totals");
        let rates =
            totals::future_rates([&events, &exposures], phases, durations.len(), draws, seed);

        let last = self.strata.last().expect("a fit has periods");
        let coded = |log: &dyn Fn(usize, usize) -> f64| {
            Maps::new((0..nodes.count()).collect(), Detail::even(nodes), draws, log)
        };
        let period = |(ahead, &duration): (usize, &f64)| {
            let mut stratum = Stratum {
                nodes: coded(&|node, draw| fields[draw][ahead][node]),
                totals: rates.iter().map(|rates| rates[ahead] * duration).collect(),
                share: last.share * duration / span(last).duration,
                span: Some(Span { duration, observed: 0.0 }),
                ..last.clone()
            };
            let excesses = self.log_excesses(total, &stratum);
            stratum.nodes = coded(&|node, draw| fields[draw][ahead][node] - excesses[draw]);
            stratum
        };
        durations.iter().enumerate().map(period).collect()
    }
}

/// The next `count` values of an autoregression, of which the `past` ones are known up to a lasting
/// field. Its mean has a flat prior. `new_field` draws one period's field from the prior.
fn carried_on(
    past: &[Array1<f64>],
    change: Change,
    count: usize,
    mut new_field: impl FnMut(&mut Random) -> Array1<f64>,
    rng: &mut Random,
) -> Vec<Array1<f64>> {
    let (kept, mut now) = (change.correlation(), past[past.len() - 1].clone());
    let weight = 2.0 + (past.len() - 2) as f64 * (1.0 - kept);
    let mut mean = &past[0] + &now + new_field(rng) * ((1.0 + kept) * weight).sqrt();
    past[1..past.len() - 1].iter().for_each(|field| mean.scaled_add(1.0 - kept, field));
    mean /= weight;
    let next = |_| {
        now = &now * kept + &mean * (1.0 - kept) + new_field(rng) * (1.0 - kept * kept).sqrt();
        now.clone()
    };
    (0..count).map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, rng};

    /// A draw and the truth are then alike about the mean of the draws, and independent.
    #[test]
    fn an_autoregression_is_carried_on_with_its_own_errors() {
        let (change, rng) = (Change { range: 1.0, variance: 1.0, memory: 3.0 }, &mut rng(71));
        let white =
            |rng: &mut Random| Array1::from_shape_fn(40_000, |_| rng.sample(StandardNormal));
        let (kept, lasting, mut series) =
            (change.correlation(), white(rng) * 5.0, vec![white(rng)]);
        for m in 0..8 {
            series.push(&series[m] * kept + white(rng) * (1.0 - kept * kept).sqrt());
        }
        series.iter_mut().for_each(|field| *field += &lasting);
        let drawn = carried_on(&series[..5], change, 4, white, rng);
        let means = carried_on(&series[..5], change, 4, |_| Array1::zeros(40_000), rng);
        for (ahead, mean) in means.iter().enumerate() {
            let (error, spread) = (&series[5 + ahead] - mean, &drawn[ahead] - mean);
            assert_close(&[spread.var(0.0)], &[error.var(0.0)], 0.04);
            let (latest, size) = (&series[4] - &series[2], error.len() as f64);
            assert!(
                (error.dot(&latest) / size).abs() < 0.025,
                "the past must not predict the errors"
            );
        }
    }
}
