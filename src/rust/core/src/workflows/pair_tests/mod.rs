//! Curves of a pattern beside those of its stand-ins under a null hypothesis, for Monte Carlo
//! tests.
//!
//! Each curve is a K of the true distances, by one [`Sharing`] of the bins for all patterns. So a
//! stand-in costs only a count of its pairs.

mod scatter;
mod shuffler;

use std::f64::consts::PI;

use ndarray::{Array1, Array2, Axis, s};

use crate::components::intensity::Intensity;
use crate::components::pair_table::{LABELLINGS, Layout, Members, PairTable, Pairs};
use crate::data::pattern::Pattern;
use crate::estimators::free_curve::{Sharing, fitted_sharing};
use crate::numeric::random::Seed;
use crate::procedures::snapping::{Recorded, Scheme};
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_tasks;
use crate::spatial::pairs::Sampling;
use scatter::Scatter;
use shuffler::Shuffler;

/// Where fewer pairs are expected, one more or less would decide a test.
const LEAST_PAIRS: f64 = 5.0;

/// What both tests need.
#[derive(Debug, Clone, Copy)]
pub struct PairTest {
    /// The longest true distance.
    pub rmax: f64,
    /// The number of stand-ins.
    pub replicates: usize,
    /// It decides them.
    pub seed: Seed,
}

/// The curves of a test.
#[derive(Debug, Clone)]
pub struct Curves {
    /// The distances at which they are compared.
    pub r: Vec<f64>,
    /// The data's, and then each stand-in's.
    pub values: Vec<Vec<f64>>,
}

/// What random labelling is tested against.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Contrast {
    /// K of the first type less K of the second.
    Difference,
    /// K between the types less K of all events.
    Cross,
}

impl PairTest {
    /// K over πr², beside that of independent events that follow the intensity.
    ///
    /// Each stand-in has as many events in each class as the data, is recorded as they were, and
    /// has its own estimate of the intensity. Repeats at exact places are left out.
    pub fn clustering(self, recorded: &Recorded, intensity: &Intensity) -> Result<Curves> {
        let (layout, surface) =
            (&Layout::covering(recorded, self.rmax), intensity.surface(recorded)?.0);
        let pairs = Pairs { layout, first: Members::new(recorded, &surface)?, other: None };
        let table = PairTable::of(&pairs, 1.0)?;
        let mut sharing = Sharing::new(&pairs, &table, &vec![1.0; table.exposures.len()], 0.0);
        let bins = sharing.weights.columns_mut().into_iter().zip(&table.bins);
        bins.filter(|(_, bin)| bin.holds_repeats()).for_each(|(mut weights, _)| weights.fill(0.0));
        let (window, events) = (recorded.pattern().window(), recorded.pattern().event_count());
        let chance_of = |edge: usize| PI * table.edges[edge].powi(2) / window.area();
        let edges = self.judged(&table, |edge| 0.5 * (events as f64).powi(2) * chance_of(edge))?;
        let curve_of = |own: &Pairs| {
            let (observed, scale) = (own.sampled(Sampling::FINE), pairs.total() / own.total());
            let counts =
                Array1::from_iter(table.bins.iter().map(|bin| scale * observed[bin.index]));
            let k = sharing.weights.dot(&counts) + &sharing.unseen;
            edges.iter().map(|&edge| k[edge] / (chance_of(edge) * window.area())).collect()
        };

        let (scheme, scatter) = (Scheme::estimate(recorded), Scatter::new(recorded, &surface));
        let stand_in = |&replicate: &usize| {
            let (places, classes) = scatter.events(&mut self.seed.child(replicate as u64).rng())?;
            let drawn = scheme.record(&Pattern::unchecked(window.clone(), places), &classes);
            let surface = intensity.surface(&drawn)?.0;
            Ok(curve_of(&Pairs {
                layout,
                first: pairs.first.alike(&drawn, &surface)?,
                other: None,
            }))
        };
        let stand_ins = map_tasks(&Vec::from_iter(0..self.replicates), stand_in);
        Ok(Curves {
            r: edges.iter().map(|&edge| table.edges[edge]).collect(),
            values: std::iter::once(Ok(curve_of(&pairs)))
                .chain(stand_ins)
                .collect::<Result<_>>()?,
        })
    }

    /// A contrast of types 0 and 1, over the K of all events, beside those of shuffled types.
    ///
    /// Types are shuffled only within a class, so the test is exact however they differ in
    /// precision.
    pub fn labelling(self, recorded: &Recorded, contrast: Contrast) -> Result<Curves> {
        let surface = Intensity::Constant.surface(recorded)?.0;
        let (layout, first) =
            (&Layout::covering(recorded, self.rmax), Members::new(recorded, &surface)?);
        let pairs = Pairs { layout, first, other: None };
        let mut table = PairTable::of(&pairs, 1.0)?;
        let sharing = fitted_sharing(&pairs, &mut table)?;
        let shuffler = Shuffler::new(recorded);
        let [a, b] = shuffler.sizes();
        let observed = Array1::from_iter(table.bins.iter().map(|bin| bin.observed));
        let (pooled, area) = (sharing.weights.dot(&observed), recorded.pattern().window().area());
        let fewest = if contrast == Contrast::Cross { a * b } else { 0.5 * a.min(b).powi(2) };
        let edges = self.judged(&table, |edge| fewest * pooled[edge] / area)?;
        let weights = sharing.weights.select(Axis(0), &edges);
        let pooled = pooled.select(Axis(0), &edges).insert_axis(Axis(1));

        let (indices, mut values) =
            (Vec::from_iter(table.bins.iter().map(|bin| bin.index)), vec![]);
        for start in (0..=self.replicates).step_by(LABELLINGS) {
            let sums = pairs.labelled(&shuffler.labels(start, self.seed)).select(Axis(0), &indices);
            let [both, first] = [0, 1].map(|k| weights.dot(&sums.slice(s![.., k, ..])) / &pooled);
            let between = first - &both;
            let curves: Array2<f64> = pairs.total()
                * match contrast {
                    Contrast::Cross => between / (a * b) - 1.0 / pairs.total(),
                    Contrast::Difference => {
                        &both / (a * (a - 1.0)) - (1.0 - &both - 2.0 * between) / (b * (b - 1.0))
                    }
                };
            values.extend(curves.columns().into_iter().map(|curve| curve.to_vec()));
        }
        values.truncate(self.replicates + 1);
        Ok(Curves { r: edges.iter().map(|&edge| table.edges[edge]).collect(), values })
    }

    /// The edges up to rmax within which there are enough `pairs`, and which the cells do not hide.
    fn judged(self, table: &PairTable, pairs: impl Fn(usize) -> f64) -> Result<Vec<usize>> {
        let is_judged = |&edge: &usize| {
            (0.25 * table.resolution..=self.rmax).contains(&table.edges[edge])
                && pairs(edge) >= LEAST_PAIRS
        };
        let edges = Vec::from_iter((1..table.edges_to_rmax().len()).filter(is_judged));
        if edges.is_empty() {
            return Err(Error::new(
                "rmax",
                "Too few pairs are within `rmax` for a test. Raise it.",
            ));
        }
        Ok(edges)
    }
}
