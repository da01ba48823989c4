//! The weighted Poisson likelihood of a table of pairs.

use std::f64::consts::PI;

use ndarray::aview1;
use pulp::Simd;

use super::result::{BinSummary, CensoredFit};
use crate::components::models::{KCurve, Model, SCALE, model_k};
use crate::components::pair_table::PairTable;
use crate::estimators::{Diagnosis, Estimate};
use crate::numeric::box_search::{Bounds, minimise};
use crate::numeric::simd::{Column, arch, splat, steps};
use crate::spatial::pairs::CLUSTERING_THRESHOLD;

/// What each event that is known only to a cell leaves of a pair's weight. Such pairs say little
/// about short distances. At full weight, a model that fits badly there would be fitted to other
/// distances than without snapping, and so give another answer.
const CENSORED_WEIGHT: f64 = 0.2;

struct Likelihood<'a> {
    table: &'a PairTable,
    has_free_level: bool,
    curve: KCurve<'a>,
    /// For each ring, its row of the table.
    rows: Vec<Column>,
    poisson: Column,
    observed: Column,
    /// The mean of g - 1 over each ring.
    excess: Vec<f64>,
    means: Column,
}

/// A pilot fit gives the range of the weights, and a second fit uses them.
pub(super) fn fit(
    model: &dyn Model,
    table: &PairTable,
    bounds: &Bounds,
    has_free_level: bool,
    tolerance: f64,
) -> CensoredFit {
    let mut likelihood = Likelihood::new(model, table, bounds, has_free_level);
    let rmax = *table.edges_to_rmax().last().expect("there are bands");
    let weights = likelihood.weights(None, 0.1 * rmax);
    let pilot = minimise(bounds, 1e-2, |parameters| likelihood.deviance(parameters, &weights)).0;
    // Within a shorter range there would be too few pairs, or none that the cells resolve.
    let range = likelihood
        .half_excess_distance(&pilot)
        .max(0.5 * table.resolution)
        .max(0.2 * table.spacing);
    let weights = likelihood.weights(Some(&pilot), range);
    let parameters =
        minimise(bounds, tolerance, |parameters| likelihood.deviance(parameters, &weights)).0;

    let judged = table.resolved_distances();
    let k = model_k(model, &parameters, judged);
    let is_clustered = table.noise.is_exceeded_by(judged, &k, 0.0)
        && likelihood.is_supported(&parameters, &weights);
    let diagnosis = if !is_clustered {
        Diagnosis::NoClustering
    } else if parameters[SCALE] < 0.1 * table.resolution {
        Diagnosis::Unresolved
    } else if bounds.is_touched_by(&parameters) {
        Diagnosis::OnBound
    } else {
        Diagnosis::Sound
    };
    let bins = likelihood.summarise(&parameters, &weights);
    let level = likelihood.level(&weights);
    CensoredFit { estimate: Estimate { parameters, diagnosis }, choice: None, range, level, bins }
}

impl<'a> Likelihood<'a> {
    fn new(
        model: &'a dyn Model,
        table: &'a PairTable,
        bounds: &Bounds,
        has_free_level: bool,
    ) -> Self {
        Self {
            has_free_level,
            table,
            curve: KCurve::new(model, &table.edges, bounds.lower[SCALE]),
            rows: table
                .expected
                .rows()
                .into_iter()
                .map(|row| row.iter().copied().collect())
                .collect(),
            poisson: table.expected.columns().into_iter().map(|column| column.sum()).collect(),
            observed: table.bins.iter().map(|bin| bin.observed).collect(),
            excess: vec![0.0; table.edges.len() - 1],
            means: Column::zeros(table.bins.len()),
        }
    }

    /// Sets the means to those of the model, or with no parameters to those without clustering.
    fn update(&mut self, parameters: Option<&[f64]>) {
        let k = match parameters {
            Some(parameters) => self.curve.at(parameters),
            None => self.curve.poisson(),
        };
        for ((excess, k), edge) in
            self.excess.iter_mut().zip(k.windows(2)).zip(self.table.edges.windows(2))
        {
            *excess =
                ((k[1] - k[0]) / (PI * (edge[1] * edge[1] - edge[0] * edge[0])) - 1.0).max(0.0);
        }
        mix_rings(&self.rows, &self.excess, &self.poisson, &mut self.means);
    }

    /// A kernel intensity has absorbed the long-range part of the clustering, or missed part of
    /// the trend. Either multiplies g by about a constant over the range of the weights.
    fn level(&self, weights: &Column) -> f64 {
        let dot = |values: &Column| aview1(values).dot(&aview1(weights));
        if self.has_free_level { dot(&self.observed) / dot(&self.means) } else { 1.0 }
    }

    fn deviance(&mut self, parameters: &[f64], weights: &Column) -> f64 {
        self.update(Some(parameters));
        weighted_deviance(&self.observed, &self.means, self.level(weights), weights)
            .min(f64::INFINITY)
    }

    /// Pairs far apart share their events with many others, so they are far less informative
    /// than their number suggests; so, to a lesser degree, are those inside clusters.
    fn weights(&mut self, pilot: Option<&[f64]>, range: f64) -> Column {
        self.update(pilot);
        let weight = |k: usize| {
            let middles = self.table.edges.windows(2).map(|edge| 0.5 * (edge[0] + edge[1]));
            let true_distance =
                middles.zip(&self.rows).map(|(middle, row)| middle * row[k]).sum::<f64>()
                    / self.poisson[k];
            CENSORED_WEIGHT.powi(self.table.bins[k].censored)
                * (self.poisson[k] / self.means[k]).sqrt()
                / (1.0 + (true_distance / range).powi(2)).powi(2)
        };
        (0..self.poisson.len()).map(weight).collect()
    }

    /// Whether the pairs lean towards the fitted clustering by more than chance would make them.
    ///
    /// The fitted K alone cannot tell: it may rest on the few exact events, or trade off against a
    /// free level. This is a score test in the fit's own direction. Without clustering, the counts
    /// of unordered pairs are nearly independent and Poisson.
    fn is_supported(&mut self, parameters: &[f64], weights: &Column) -> bool {
        self.update(Some(parameters));
        let (weights, poisson) = (aview1(weights), aview1(&self.poisson));
        let observed = aview1(&self.observed);
        let mut direction = (&aview1(&self.means) / &poisson).mapv(f64::ln);
        let mut level = 1.0;
        if self.has_free_level {
            direction -= (&direction * &poisson).dot(&weights) / poisson.dot(&weights);
            level = observed.dot(&weights) / poisson.dot(&weights);
        }
        let (per_pair, null) = (direction * weights, &poisson * level);
        let score = per_pair.dot(&(&observed - &null));
        let variance = 2.0 * self.table.pair_weight * (&per_pair * &per_pair).dot(&null);
        // Where under one pair is expected, a single chance pair would stand out.
        let seen = per_pair.iter().zip(observed).filter(|(_, count)| **count > 0.0);
        let one_pair = 2.0 * seen.fold(0.0, |most, (&value, _)| value.max(most));
        score - one_pair > CLUSTERING_THRESHOLD * variance.sqrt()
    }

    /// The distance within which half of the model's extra neighbours lie.
    fn half_excess_distance(&mut self, parameters: &[f64]) -> f64 {
        let edges = self.table.edges_to_rmax();
        let extra: Vec<f64> =
            self.curve.at(parameters).iter().zip(edges).map(|(k, r)| k - PI * r * r).collect();
        let half = 0.5 * extra[extra.len() - 1];
        let beyond = extra.partition_point(|&extra| extra < half).clamp(1, extra.len() - 1);
        let share =
            (half - extra[beyond - 1]) / (extra[beyond] - extra[beyond - 1]).max(f64::MIN_POSITIVE);
        edges[beyond - 1] + share.clamp(0.0, 1.0) * (edges[beyond] - edges[beyond - 1])
    }

    fn summarise(&mut self, parameters: &[f64], weights: &Column) -> Vec<BinSummary> {
        self.update(Some(parameters));
        let level = self.level(weights);
        let mut pooled = std::collections::BTreeMap::new();
        for (k, bin) in self.table.bins.iter().enumerate() {
            let empty = BinSummary {
                classes: bin.label.classes,
                distance: bin.distance,
                observed: 0.0,
                fitted: 0.0,
                poisson: 0.0,
            };
            let summary = pooled.entry((bin.label.classes, bin.label.band)).or_insert(empty);
            summary.observed += bin.observed;
            summary.fitted += level * self.means[k];
            summary.poisson += level * self.poisson[k];
        }
        pooled.into_values().collect()
    }
}

#[pulp::with_simd(mix_rings = arch())]
#[inline(always)]
fn mix_rings_on<'a, S: Simd>(
    simd: S,
    rows: &'a [Column],
    excess: &'a [f64],
    poisson: &'a Column,
    means: &'a mut Column,
) {
    for at in steps::<S>(0..poisson.len()) {
        let mut mean = poisson.load(simd, at);
        for (row, &excess) in rows.iter().zip(excess) {
            mean = row.load(simd, at).mul_add(splat(simd, excess), mean);
        }
        means.store(at, mean);
    }
}

/// The weights' padding is zero, so the last step needs no mask.
#[pulp::with_simd(weighted_deviance = arch())]
#[inline(always)]
fn weighted_deviance_on<'a, S: Simd>(
    simd: S,
    observed: &'a Column,
    means: &'a Column,
    level: f64,
    weights: &'a Column,
) -> f64 {
    let mut sum = splat(simd, 0.0);
    for at in steps::<S>(0..observed.len()) {
        let (count, mean) =
            (observed.load(simd, at), (means.load(simd, at) * level).at_least(1e-200));
        let deviance = mean - count + count * (count / mean).at_least(1e-200).ln();
        sum = deviance.mul_add(weights.load(simd, at), sum);
    }
    sum.sum()
}
