//! How a map's events are divided among strata.
//!
//! A fit keeps the maps of all events together. For each of those it also keeps each stratum's own
//! field, at the nodes, and its own slopes. The [`views`] of any stratum are made from these when
//! needed.

mod mixture;
mod views;

use ndarray::Array1;

use super::ground::baseline::Surface;
use super::ground::calendar::Span;
use super::ground::grid::Grid;
use super::ground::lots::Lot;
use super::ground::strata::{Covariates, add_terms};
use super::likelihood::counts::Counts;
use super::maps::{Maps, Summary};
use super::model::contrasts::Contrasts;
use super::parts::change::Change;
use super::parts::own_field::Smooth;
use super::sampling::OfStrata;
use crate::geometry::Pixels;
use crate::runtime::parallel::map_with;

/// One stratum's part in each of a fit's maps.
#[derive(Debug, Clone)]
pub struct Stratum {
    /// On the nodes, the log of its density, up to what all strata share and its covariates.
    pub nodes: Maps,
    /// What a period adds to that on each square. They stand in a row, as if they were pixels.
    pub squares: Option<Maps>,
    /// For each column, its slope in each map.
    pub slopes: Vec<Vec<f64>>,
    /// Those that vary in time.
    pub covariates: Covariates,
    /// The events that each map expects of it; for a period, of the whole one.
    pub totals: Vec<f64>,
    /// Its baseline over that of all events, where its terms add up to 0.
    pub share: f64,
    /// What it adds to the log odds of being snapped: for each profile, or once for all.
    pub shifts: Vec<f64>,
    /// If it is a period.
    pub span: Option<Span>,
}

/// The strata of a fit.
#[derive(Debug, Clone)]
pub struct Composition {
    /// The fit's pixels.
    pub frame: Pixels,
    /// Their parts.
    pub lots: Vec<Lot>,
    /// The profile of each piece in the detail of the fit's maps; none if there is only one.
    pub profiles: Vec<usize>,
    /// The covariates on which the strata have slopes of their own, for each profile.
    pub columns: Vec<Vec<f64>>,
    /// For each covariate that varies in time, its slope in each map.
    pub slopes: Vec<Vec<f64>>,
    /// None, if the events are not in strata.
    pub strata: Vec<Stratum>,
    /// For each map, if the strata are periods.
    pub changes: Vec<Change>,
}

/// One of the maps, or `None` for the mean of them all.
type Draw = Option<usize>;

fn in_draw(slopes: &[Vec<f64>], draw: Draw) -> impl Iterator<Item = f64> {
    let mean = |draws: &[f64]| draws.iter().sum::<f64>() / draws.len() as f64;
    slopes.iter().map(move |draws| draw.map_or_else(|| mean(draws), |draw| draws[draw]))
}

/// For each of `count` values, those in all the `draws`.
fn by_value(draws: &[&[f32]], count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|k| draws.iter().map(|draw| f64::from(draw[k])).collect()).collect()
}

impl Stratum {
    /// The share of it that is in the maps of all events.
    pub(super) fn observed(&self) -> f64 {
        self.span.map_or(1.0, |span| span.observed)
    }
}

impl Composition {
    /// `draws` go with the maps of the `total`, whose detail gains what the strata add to it.
    pub(super) fn new(
        draws: &[&OfStrata],
        total: &mut Summary,
        surface: &Surface,
        counts: &Counts,
    ) -> Self {
        let known = &surface.baseline.strata;
        let of_detail = surface.detailed().into_iter().filter_map(|k| known.profiles.get(k));
        let slopes = Vec::from_iter(draws.iter().map(|draw| &draw.varying[0][..]));
        let mut all = Self {
            frame: surface.pieces.pixels,
            lots: counts.strata.as_ref().map_or(Vec::new(), |strata| strata.lots.clone()),
            profiles: of_detail.copied().collect(),
            columns: known.columns.clone(),
            slopes: by_value(&slopes, known.risk.coefficients.len()),
            strata: Vec::new(),
            changes: draws.iter().filter_map(|draw| draw.change).collect(),
        };
        if counts.strata.is_some() {
            all.slopes.extend(known.risk.values.first().map(|_| vec![1.0; draws.len()]));
            all.strata = strata_of(draws, surface, counts);
            all.share_out(total, counts);
            total.maps.detail = all.detail_of_all(&total.maps);
        }
        all
    }

    /// Periods share one baseline, so that a relative risk shows a change of level too.
    fn share_out(&mut self, total: &Summary, counts: &Counts) {
        let masses = self.masses(total, &total.baseline);
        let size = |(stratum, events): (&Stratum, f64)| {
            stratum.span.map_or(events, |it| it.duration * self.effect(stratum, &masses, None))
        };
        let events = counts.stratified().each.iter().map(|own| own.total);
        let sizes = Vec::from_iter(self.strata.iter().zip(events).map(size));
        let whole: f64 = self.strata.iter().zip(&sizes).map(|(it, x)| it.observed() * x).sum();
        for (index, size) in sizes.into_iter().enumerate() {
            let expected = self.baseline_events(&self.strata[index], &masses);
            self.strata[index].share *= counts.total * size / whole / expected;
        }
    }

    pub(super) fn grid(&self) -> Grid {
        Grid::around(self.frame)
    }

    pub(super) fn nodes(&self) -> Pixels {
        self.strata[0].nodes.pixels()
    }

    fn profile_count(&self) -> usize {
        self.lots.iter().map(|lot| lot.profile + 1).max().unwrap_or(1)
    }

    /// For each profile, the integral of some `values`, which are on the pixels inside the `total`.
    pub(super) fn masses(&self, total: &Summary, values: &[f64]) -> Array1<f64> {
        let mut masses = Array1::zeros(self.profile_count());
        for lots in self.lots.chunk_by(|a, b| a.pixel == b.pixel) {
            let Some(row) = total.maps.row_of(lots[0].pixel) else { continue };
            let unit =
                values[row] * total.areas[row] / lots.iter().map(|it| it.weight).sum::<f64>();
            lots.iter().for_each(|lot| masses[lot.profile] += unit * lot.weight);
        }
        masses
    }

    /// The factor by which the covariates of a period multiply events that have these `masses`.
    pub(super) fn effect(&self, stratum: &Stratum, masses: &Array1<f64>, draw: Draw) -> f64 {
        let mut logs = vec![0.0; masses.len()];
        add_terms(&mut logs, &stratum.covariates.0, in_draw(&self.slopes, draw));
        Array1::from(logs).mapv(f64::exp).dot(masses) / masses.sum()
    }

    /// For each of a `count` of profiles, what the terms of a stratum add to its log intensity.
    fn terms(&self, stratum: &Stratum, draw: Draw, count: usize) -> Vec<f64> {
        let mut logs = vec![0.0; count];
        add_terms(&mut logs, &self.columns, in_draw(&stratum.slopes, draw));
        add_terms(&mut logs, &stratum.covariates.centred(), in_draw(&self.slopes, draw));
        logs
    }

    /// For each profile, the baseline of a stratum over that of all events.
    fn baseline_shares(&self, stratum: &Stratum) -> Array1<f64> {
        let logs = self.terms(stratum, None, self.profile_count());
        logs.into_iter().map(|log| stratum.share * log.exp()).collect()
    }

    /// Those that a stratum's baseline expects, if that of all events has these `masses`.
    pub(super) fn baseline_events(&self, stratum: &Stratum, masses: &Array1<f64>) -> f64 {
        self.baseline_shares(stratum).dot(masses)
    }
}

/// Each with a `share` of 1.
fn strata_of(draws: &[&OfStrata], surface: &Surface, counts: &Counts) -> Vec<Stratum> {
    let (known, strata) = (&surface.baseline.strata, counts.stratified());
    let (weights, nodes) = (strata.weights(), strata.nodes);
    let (smooth, contrasts) = (Smooth::new(nodes), Contrasts::new(&weights));
    let of_precision = Vec::from_iter(draws.iter().map(|draw| &draw.varying[1][..]));
    let of_precision = by_value(&of_precision, known.precision.coefficients.len());
    let stratum = |index: usize| {
        let fields = map_with(draws, |scratch, draw| {
            let mean: f64 = draw.expected.iter().zip(&weights).map(|(x, w)| w * x.ln()).sum();
            let effects = contrasts.of(index, &draw.field);
            let (of_nodes, local) = effects.split_at(nodes.count());
            (smooth.at_nodes(of_nodes, scratch), mean - draw.expected[index].ln(), local.to_vec())
        });
        let log = |node: usize, draw: usize| f64::from(fields[draw].0[node]) + fields[draw].1;
        let row = Pixels { columns: strata.tiles.square_count(), rows: 1, ..nodes };
        let slopes = Vec::from_iter(draws.iter().map(|draw| contrasts.of(index, &draw.slopes)));
        let shift = |draw: &&OfStrata| contrasts.of(index, &draw.shifts).first().copied();
        let shift = f64::from(draws.iter().filter_map(shift).sum::<f32>()) / draws.len() as f64;
        let mut shifts = vec![shift];
        if let Some(covariates) = known.precision.values.get(index) {
            shifts.resize(known.profile_count(), shift);
            add_terms(&mut shifts, &covariates.centred(), in_draw(&of_precision, None));
        }
        let mut stratum = Stratum {
            nodes: Maps::filling(nodes, draws.len(), &log),
            squares: (!fields[0].2.is_empty()).then(|| {
                Maps::filling(row, draws.len(), &|square, draw| fields[draw].2[square].into())
            }),
            slopes: by_value(&Vec::from_iter(slopes.iter().map(|it| &it[..])), known.columns.len()),
            covariates: known.risk.values.get(index).cloned().unwrap_or_default(),
            totals: Vec::new(),
            share: 1.0,
            shifts,
            span: known.spans.get(index).copied(),
        };
        stratum.totals = draws.iter().map(|draw| draw.totals[index] / stratum.observed()).collect();
        stratum
    };
    (0..weights.len()).map(stratum).collect()
}
