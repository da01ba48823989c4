//! The latent field of a log-Gaussian Cox process, by its likelihood through the snapping.
//!
//! The events are put on a [`grid`], exact ones in their pixels and snapped ones anywhere in their
//! regions ([`counts`]). The field is a sum of cosine waves, whose variances follow from its
//! [`covariance`]. Chains of Hamiltonian Monte Carlo ([`chain`]) sample the [`posterior`], under a
//! [`metric`] that they learn as they [`warm_up`], until they agree or their budget is spent. A step
//! takes O(pixels log pixels), whatever the number of events.

mod chain;
mod counts;
mod covariance;
mod cover;
mod grid;
mod maps;
mod metric;
mod posterior;
mod record;
#[cfg(test)]
mod tests;
mod warm_up;

pub use covariance::COVARIANCE_PARAMETERS;
pub use maps::Maps;

use crate::components::intensity::Intensity;
use crate::geometry::{Pixels, Point, evenly_spread};
use crate::numeric::convergence::Convergence;
use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_each;
use crate::runtime::progress::Tracker;
use counts::Counts;
use grid::Grid;
use posterior::Posterior;
use record::Record;

/// The maps that are kept, over all chains.
const MAPS: usize = 200;
/// The chains stop once every R-hat is below this, and every effective size is enough.
const SETTLED_RHAT: f64 = 1.03;
/// Of the offset's mean, so that an event where it is 0 is not impossible.
const LEAST_OFFSET: f64 = 1e-6;
/// Which of the covariance's parameters are lengths.
const LENGTHS: [usize; 2] = [0, 2];

/// A log-normal prior. A median of 0 leaves that part of the field out.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    /// Its median.
    pub median: f64,
    /// The standard deviation of the logarithm. It is above 0 for the clusters' parameters.
    pub log_sd: f64,
}

/// How long to sample.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// The number of chains.
    pub chains: usize,
    /// The effective size to reach for the clusters' range and variance, and for each slope.
    pub effective_size: f64,
    /// The most transitions of each chain, after warming up; at least 4.
    pub most_iterations: usize,
}

/// The estimator with all its settings.
#[derive(Clone)]
pub struct LatentField {
    /// A known surface is an offset. A trend's first term must be constant. Others count as flat.
    pub baseline: Intensity,
    /// The side of the pixels; by default from the number of events.
    pub pixel: Option<f64>,
    /// For the clusters' range and variance, the long scale's, and the nugget's variance.
    pub priors: [Prior; COVARIANCE_PARAMETERS],
    /// How long to sample.
    pub run: Run,
}

/// Its result. Each surface has a value for each pixel of `maps` that is inside.
#[derive(Debug, Clone)]
pub struct FieldFit {
    /// For each parameter and chain, evenly spaced draws: the covariance's, the log of the trend's
    /// level, and the slopes.
    pub draws: Vec<Vec<Vec<f64>>>,
    /// Plausible intensities.
    pub maps: Maps,
    /// The area of each pixel that is in the window.
    pub areas: Vec<f64>,
    /// The intensity's posterior mean, from every draw.
    pub mean: Vec<f64>,
    /// And its standard deviation.
    pub sd: Vec<f64>,
    /// The intensity that the trend alone would give, at its mean slopes, scaled to the events.
    pub baseline: Vec<f64>,
    /// The transitions of each chain, after warming up.
    pub iterations: usize,
    /// Those of all chains whose path blew up.
    pub divergences: usize,
    /// The gradients that were computed in all.
    pub gradients: usize,
}

impl LatentField {
    /// The result depends only on the data, the settings and `seed`.
    pub fn fit(&self, recorded: &Recorded, seed: Seed) -> Result<FieldFit> {
        let pattern = recorded.pattern();
        pattern.check_has_pairs()?;
        let grid = Grid::new(pattern.window().bounds(), self.pixel, pattern.event_count())?;
        let bytes_per_pixel = 10 * MAPS + 160 * self.run.chains;
        check_memory((bytes_per_pixel * grid.whole.count()) as f64, "Raise `eps`.")?;
        let (mut offsets, terms) = self.baseline_on(grid.frame);
        let typical = offsets.iter().sum::<f64>() / offsets.len() as f64;
        offsets.iter_mut().for_each(|offset| *offset = (*offset / typical).max(LEAST_OFFSET));
        let (counts, shares) = Counts::new(recorded, grid, &offsets);
        let mut priors = self.priors;
        LENGTHS.into_iter().for_each(|k| priors[k].median /= grid.side());
        let terms = terms.into_iter().map(|term| grid.pad(term)).collect();
        let posterior = Posterior::new(grid, counts, terms, priors);
        let (records, gradients) = sample(&posterior, self.run, seed)?;
        let mut fit = summarise(&posterior, &records, &offsets, &shares, gradients);
        let unit = (typical * grid.side() * grid.side()).ln();
        fit.draws[COVARIANCE_PARAMETERS].iter_mut().flatten().for_each(|level| *level -= unit);
        Ok(fit)
    }

    /// The offset's factor, and each term that is not constant, as means over each pixel.
    fn baseline_on(&self, pixels: Pixels) -> (Vec<f64>, Vec<Vec<f64>>) {
        const SAMPLES: usize = 16;
        let means = |value: &dyn Fn(Point) -> f64| -> Vec<f64> {
            let mean = |index| {
                (0..SAMPLES).map(|k| value(pixels.cell(index).at(evenly_spread(k)))).sum::<f64>()
                    / SAMPLES as f64
            };
            pixels.indices().map(mean).collect()
        };
        match &self.baseline {
            Intensity::Known(surface) => (means(&|p| surface.at(p)), Vec::new()),
            Intensity::Trend(trend) => {
                let last = trend.column_count() - 1;
                let terms = (1..last).map(|column| means(&|p| trend.term_at(column, p)));
                (means(&|p| trend.term_at(last, p).exp()), terms.collect())
            }
            _ => (vec![1.0; pixels.count()], Vec::new()),
        }
    }
}

/// Each chain's record, and the gradients that they took.
fn sample(posterior: &Posterior, run: Run, seed: Seed) -> Result<(Vec<Record>, usize)> {
    const PROGRESS_STEPS: usize = 100;
    let (tracker, mut shown) = (Tracker::new(PROGRESS_STEPS), 0);
    let (tuning, mut chains) = warm_up::warm_up(posterior, run.chains, seed)?;
    let maps = MAPS.div_ceil(run.chains);
    let mut records: Vec<Record> = chains.iter().map(|_| Record::new(posterior, maps)).collect();
    let mut length = maps.max(4).min(run.most_iterations);
    while length > 0 {
        map_each(chains.iter_mut().zip(&mut records), |(chain, record)| {
            for _ in 0..length {
                let transition = chain.advance(&tuning);
                record.divergences += usize::from(transition.has_diverged);
                record.add(posterior, chain);
            }
        });
        let (done, states) = (records[0].draws, convergence(&traces(&records)));
        let is_judged = |k: &usize| *k > COVARIANCE_PARAMETERS || *k < 2;
        let judged = || (0..states.len()).filter(is_judged).map(|k| states[k]);
        let reached =
            judged().map(|state| state.effective_size / run.effective_size).fold(1.0, f64::min);
        if reached >= 1.0 && judged().all(|state| state.rhat < SETTLED_RHAT) {
            break;
        }
        let share = reached.max(done as f64 / run.most_iterations as f64);
        let steps = ((share * (PROGRESS_STEPS - 1) as f64) as usize).saturating_sub(shown);
        tracker.advance(steps);
        shown += steps;
        length = (done / 5).max(10).min(run.most_iterations - done);
    }
    Ok((records, chains.iter().map(|chain| chain.gradients).sum()))
}

/// By parameter, then chain.
fn traces(records: &[Record]) -> Vec<Vec<Vec<f64>>> {
    let of = |k: usize| {
        records
            .iter()
            .map(|record| record.parameters.items.iter().map(|draw| draw[k]).collect())
            .collect()
    };
    (0..records[0].parameters.items[0].len()).map(of).collect()
}

/// The covariance's parameters are judged by their logarithms, which are nearly normal.
fn convergence(traces: &[Vec<Vec<f64>>]) -> Vec<Convergence> {
    let judge = |(k, chains): (usize, &Vec<Vec<f64>>)| {
        let scaled = |&x: &f64| if k < COVARIANCE_PARAMETERS && x > 0.0 { x.ln() } else { x };
        Convergence::new(
            &chains.iter().map(|chain| chain.iter().map(scaled).collect()).collect::<Vec<_>>(),
        )
    };
    traces.iter().enumerate().map(judge).collect()
}

fn summarise(
    posterior: &Posterior,
    records: &[Record],
    offsets: &[f64],
    shares: &[f64],
    gradients: usize,
) -> FieldFit {
    let (grid, mut draws) = (posterior.grid, traces(records));
    LENGTHS.into_iter().for_each(|k| draws[k].iter_mut().flatten().for_each(|x| *x *= grid.side()));
    let inside: Vec<usize> = (0..shares.len()).filter(|&pixel| shares[pixel] > 0.0).collect();
    let on_inside = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
        inside.iter().map(|&pixel| value(pixel)).collect()
    };
    let pixel_area = grid.side() * grid.side();
    let to_intensity = |pixel: usize| offsets[pixel] / pixel_area;

    let count = (records.len() * records[0].draws) as f64;
    let moment = |pixel: usize, k: usize| {
        records.iter().map(|record| record.moments[pixel][k]).sum::<f64>() / count
    };
    let slopes: Vec<f64> = draws[COVARIANCE_PARAMETERS + 1..]
        .iter()
        .map(|chains| chains.iter().flatten().sum::<f64>() / chains.concat().len() as f64)
        .collect();
    let trend = on_inside(&|pixel| {
        let terms = posterior
            .terms
            .iter()
            .zip(&slopes)
            .map(|(term, slope)| slope * f64::from(term[grid.place(pixel)]));
        offsets[pixel] * terms.sum::<f64>().exp()
    });
    let areas = on_inside(&|pixel| shares[pixel] * pixel_area);
    let level = posterior.counts.total
        / trend.iter().zip(&areas).map(|(trend, area)| trend * area).sum::<f64>();

    let maps: Vec<&Vec<f32>> = records.iter().flat_map(|record| &record.maps.items).collect();
    let kept = maps.len().min(MAPS);
    FieldFit {
        draws,
        mean: on_inside(&|pixel| moment(pixel, 0) * to_intensity(pixel)),
        sd: on_inside(&|pixel| {
            (moment(pixel, 1) - moment(pixel, 0).powi(2)).max(0.0).sqrt() * to_intensity(pixel)
        }),
        baseline: trend.iter().map(|trend| level * trend).collect(),
        areas,
        maps: Maps::new(grid.frame, inside, kept, |pixel, draw| {
            f64::from(maps[draw * maps.len() / kept][pixel]) + to_intensity(pixel).ln()
        }),
        iterations: records[0].draws,
        divergences: records.iter().map(|record| record.divergences).sum(),
        gradients,
    }
}
