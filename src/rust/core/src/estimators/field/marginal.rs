//! The coefficients that a Poisson regression without the field would give at the true places.
//!
//! That regression needs only the sums of the terms over the events. Each map puts the vague events
//! somewhere, and the mean of those sums gives the estimate. Its error is simulated: new fields with
//! the fitted clustering are laid over that trend, and the regression is repeated on their events.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, Axis, aview1, s};
use rand::Rng;
use rand_distr::StandardNormal;

use super::choice::Parts;
use super::ground::baseline::Surface;
use super::ground::cover::{Cover, combined};
use super::ground::design::{Design, SLOPE_SPREAD};
use super::likelihood::regions::piece_covers;
use super::result::FieldFit;
use super::simulation::NewFields;
use crate::components::intensity::fit_to_sums;
use crate::numeric::counts::share_out;
use crate::numeric::order::middle_value;
use crate::numeric::random::{Random, Seed, choose, running_totals};
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;
use crate::runtime::parallel::map_with;

const REPLICATES: u64 = 400;
/// More events than this in one group move together.
const MOST_DRAWN: f64 = 1000.0;

/// Rows of a regression: a 1, then the columns that are not of groups, and last the offset.
struct Regression {
    terms: Array2<f64>,
    ridge: Array1<f64>,
}

impl Regression {
    /// `fixed` lists its columns of the trend. Smooths keep the penalties that the `fit` found.
    fn new(fit: &FieldFit, trend: &Design, fixed: &[usize], offsets: Array1<f64>) -> Self {
        let mut terms = Array2::zeros((offsets.len(), fixed.len() + 2));
        terms.column_mut(0).fill(1.0);
        terms.column_mut(fixed.len() + 1).assign(&offsets);
        let variance = |&k: &usize| {
            trend.penalty_of(k).map_or(SLOPE_SPREAD.powi(2), |it| fit.median(&it.name))
        };
        let ridge = fixed.iter().map(variance).map(f64::recip);
        Self { terms, ridge: [0.0].into_iter().chain(ridge).chain([0.0]).collect() }
    }

    /// The intercept and the slopes, searched for from those at `start`.
    fn solve(&self, sums: Array1<f64>, start: &[f64]) -> Result<Array1<f64>> {
        let start = start.iter().copied().chain([1.0]).collect();
        let found = fit_to_sums(self.terms.view(), sums, self.ridge.clone(), start)?;
        Ok(found.slice_move(s![..-1]))
    }
}

/// For each coefficient of the trend, draws whose median is its estimate. `surface` is the `fit`'s.
pub(super) fn draws(
    fit: &FieldFit,
    recorded: &Recorded,
    surface: &Surface,
    seed: Seed,
) -> Result<Vec<Vec<f64>>> {
    let (baseline, trend) = (surface.baseline, &surface.baseline.trend);
    let is_fixed = |&k: &usize| trend.penalty_of(k).is_none_or(|penalty| !penalty.is_random);
    let fixed = Vec::from_iter((0..trend.columns.len()).filter(is_fixed));
    let offsets = aview1(&baseline.areas).mapv(f64::ln) + aview1(&baseline.offsets);
    let mut on_pieces = Regression::new(fit, trend, &fixed, offsets);
    for (column, &k) in (1..).zip(&fixed) {
        for &(piece, x) in &trend.columns[k] {
            on_pieces.terms[(piece as usize, column)] = x;
        }
    }
    let sums = imputed_sums(fit, recorded, surface, &on_pieces.terms, seed.named("places"));
    let mean_sums = sums.mean_axis(Axis(0)).expect("there are maps");
    let level = (mean_sums[0] / baseline.areas.iter().sum::<f64>()).ln() - surface.log_unit;
    let pilot = [level].into_iter().chain(fixed.iter().map(|&k| surface.slopes[k]));
    let estimate = on_pieces.solve(mean_sums.clone(), &Vec::from_iter(pilot))?;

    let errors = errors(fit, surface, &fixed, &estimate, &(sums - &mean_sums), mean_sums[0], seed)?;
    let of = |values: &Array1<f64>| {
        let slopes = || values.iter().skip(1).copied();
        Vec::from_iter(trend.coefficients.iter().map(|it| it.of(values[0], slopes())))
    };
    let errors = Vec::from_iter(errors.iter().map(of));
    let of_coefficient = |(k, estimate): (usize, f64)| {
        let own = Vec::from_iter(errors.iter().map(|errors| errors[k]));
        let middle = middle_value(own.clone());
        own.iter().map(|error| estimate - (error - middle)).collect()
    };
    Ok(of(&estimate).into_iter().enumerate().map(of_coefficient).collect())
}

/// For each map, the sums of the `terms` over plausible places of all events.
fn imputed_sums(
    fit: &FieldFit,
    recorded: &Recorded,
    surface: &Surface,
    terms: &Array2<f64>,
    seed: Seed,
) -> Array2<f64> {
    let (maps, covers) = (&fit.summary.maps, piece_covers(recorded, surface.pieces));
    let (mut settled, mut vague) = (Array1::zeros(terms.ncols()), Vec::new());
    for (group, cover) in recorded.groups.iter().zip(&covers) {
        let entry = |&(piece, area): &(u32, f32)| {
            let (piece, pixel) = (piece as usize, surface.pieces.pixel_of(piece as usize));
            let row = maps.row_of(pixel).expect("every piece is in the map");
            let chance = maps.chance(row, recorded.is_snapped(group.class));
            (piece, row, f64::from(area) * chance * surface.values[piece] / surface.means[pixel])
        };
        match cover[..] {
            [] => {}
            [(piece, _)] => settled.scaled_add(group.count, &terms.row(piece as usize)),
            _ => vague.push((group.count, Vec::from_iter(cover.iter().map(entry)))),
        }
    }
    let rows = map_with(&Vec::from_iter(0..maps.count()), |(): &mut (), &draw| {
        let (mut sums, mut rng) = (settled.clone(), seed.child(draw as u64).rng());
        let intensities = maps.draw(draw);
        for (count, entries) in &vague {
            let totals = running_totals(entries.iter().map(|it| it.2 * intensities[it.1]));
            let drawn = count.min(MOST_DRAWN);
            for k in (0..drawn as usize).filter_map(|_| choose(&totals, &mut rng)) {
                sums.scaled_add(count / drawn, &terms.row(entries[k].0));
            }
        }
        sums
    });
    Array2::from_shape_fn((rows.len(), terms.ncols()), |(draw, term)| rows[draw][term])
}

/// How far the intercept and the slopes would fall from the `estimate` if that were true, on whole
/// pixels. `doubts` has what each map's places add to the mean sums, over this many `events`.
fn errors(
    fit: &FieldFit,
    surface: &Surface,
    fixed: &[usize],
    estimate: &Array1<f64>,
    doubts: &Array2<f64>,
    events: f64,
    seed: Seed,
) -> Result<Vec<Array1<f64>>> {
    let (trend, pieces) = (&surface.baseline.trend, surface.pieces);
    let mut slopes = vec![0.0; trend.columns.len()];
    fixed.iter().zip(estimate.iter().skip(1)).for_each(|(&k, &slope)| slopes[k] = slope);
    let marginal = surface.baseline.at(slopes);
    let inside = Vec::from_iter((0..pieces.pixels.count()).filter(|&k| marginal.shares[k] > 0.0));
    let masses = Array1::from_iter(inside.iter().map(|&k| marginal.shares[k] * marginal.means[k]));
    let offsets = (&masses * (events / masses.sum())).mapv(f64::ln);
    let mut on_pixels = Regression::new(fit, trend, fixed, offsets);
    for (column, &k) in (1..).zip(fixed) {
        let values = combined(&marginal.terms[k..=k], &[1.0], pieces.pixels.count());
        on_pixels
            .terms
            .column_mut(column)
            .assign(&inside.iter().map(|&k| values[k]).collect::<Array1<_>>());
    }
    let parameters = fit.priors.iter().map(|(name, _)| (name.clone(), fit.draws(name).to_vec()));
    let fields = NewFields { baseline: Vec::new(), parameters: BTreeMap::from_iter(parameters) };
    let (draw, grid) = (fields.drawer(&Parts::default(), pieces), pieces.grid());
    let replicate = |(): &mut (), &index: &u64| {
        let mut rng = seed.child(index).rng();
        let field = draw(&mut rng, None);
        let groups = new_groups(fit, trend, &marginal.terms, pieces.pixels.count(), &mut rng);
        let weight =
            |(&k, mass): (&usize, &f64)| mass * (f64::from(field[grid.place(k)]) + groups[k]).exp();
        let mut sums = -&doubts.row(index as usize % doubts.nrows());
        let weights = Vec::from_iter(inside.iter().zip(&masses).map(weight));
        share_out(events, &weights, &mut rng, |row, count| {
            if count > 0.0 {
                sums.scaled_add(count, &on_pixels.terms.row(row));
            }
        });
        on_pixels.solve(sums, &vec![0.0; estimate.len()])
    };
    map_with(&Vec::from_iter(0..REPLICATES), replicate).into_iter().collect()
}

/// What new effects of the groups add to each of the `pixels`, given the trend's `columns` on them.
fn new_groups(
    fit: &FieldFit,
    trend: &Design,
    columns: &[Cover],
    pixels: usize,
    rng: &mut Random,
) -> Vec<f64> {
    let mut effects = vec![0.0; columns.len()];
    for penalty in trend.penalties.iter().filter(|penalty| penalty.is_random) {
        let variances = fit.draws(&penalty.name);
        let sd = variances[rng.random_range(0..variances.len())].sqrt();
        effects[penalty.columns.clone()].fill_with(|| sd * rng.sample::<f64, _>(StandardNormal));
    }
    combined(columns, &effects, pixels)
}
