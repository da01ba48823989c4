//! The slopes of a [`Design`], as a term of the posterior.

use std::ops::Range;
use std::sync::Arc;

use super::normal_effects::{Derivatives, NormalEffects, Variances};
use super::parameters::{Parameter, Prior, Values};
use super::term::{Basis, Guide, Term};
use crate::estimators::field::ground::cover::{Cover, CoverMatrix};
use crate::estimators::field::ground::design::{Coefficient, Design, Penalty};
use crate::estimators::field::ground::grid::Grid;
use crate::estimators::field::likelihood::counts::Counts;
use crate::estimators::field::likelihood::patches::Patch;
use crate::numeric::simd::single::{Aligned, BLOCK, add_scaled, dot, zeros};
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// Those of its penalties, each of whose columns together have a mean square of about 1.
pub(crate) fn variances_of(design: &Design) -> Vec<Parameter> {
    let variance = |it: &Penalty| Parameter::new(&it.name, |_| Prior { median: 0.2, log_sd: 1.5 });
    design.penalties.iter().map(variance).collect()
}

/// Normal effects on `columns` of the whole grid. Those with no penalty have this `spread`.
pub(crate) fn normal_slopes(
    columns: &[Cover],
    penalties: &[Penalty],
    spread: f64,
) -> NormalEffects {
    normal_slopes_on(Arc::new(Columns::new(columns)), penalties, spread)
}

/// The same on any `basis`.
pub(crate) fn normal_slopes_on(
    basis: Arc<dyn Basis>,
    penalties: &[Penalty],
    spread: f64,
) -> NormalEffects {
    let is_free = |k: &usize| !penalties.iter().any(|penalty| penalty.columns.contains(k));
    // The padding is among them. With no variance, it would swamp the prior's sum of squares.
    let free = Known { columns: (0..basis.size()).filter(is_free).collect(), spread };
    let mut sources: Vec<Box<dyn Variances>> = vec![Box::new(free)];
    for Penalty { name, columns, .. } in penalties.iter().cloned() {
        sources.push(Box::new(Estimated { name, columns }));
    }
    let bands = penalties.iter().map(|penalty| penalty.columns.clone().collect()).collect();
    NormalEffects::new(basis, sources, bands)
}

struct Known {
    columns: Vec<usize>,
    spread: f64,
}

impl Variances for Known {
    fn add(&self, _: &Values, totals: &mut [f32], _: &mut Derivatives) {
        self.columns.iter().for_each(|&k| totals[k] += self.spread.powi(2) as f32);
    }
}

struct Estimated {
    name: String,
    columns: Range<usize>,
}

impl Variances for Estimated {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let variance = values[&self.name] as f32;
        let [by_variance] = derivatives.of([&self.name], totals.len());
        by_variance[self.columns.clone()].fill(variance);
        totals[self.columns.clone()].iter_mut().for_each(|total| *total += variance);
    }
}

pub(crate) struct Columns {
    values: CoverMatrix,
    squares: CoverMatrix,
    count: usize,
}

impl Columns {
    pub fn new(columns: &[Cover]) -> Self {
        let square = |column: &Cover| column.iter().map(|&(pixel, x)| (pixel, x * x)).collect();
        let squares: Vec<Cover> = columns.iter().map(square).collect();
        let [values, squares] = [columns, &squares].map(|it| CoverMatrix::new(it.iter()));
        Self { values, squares, count: columns.len() }
    }
}

impl Basis for Columns {
    fn size(&self) -> usize {
        self.count.next_multiple_of(BLOCK)
    }

    fn predict(&self, slopes: &[f32], eta: &mut [f32], _: &mut CosineScratch) {
        self.values.spread(&slopes[..self.count], eta);
    }

    fn attribute(&self, values: &[f32], slopes: &mut [f32], _: &mut CosineScratch) {
        slopes.fill(0.0);
        slopes[..self.count].copy_from_slice(&self.values.sums(values));
    }

    /// It comes from a column's variation within the patches, about half of which the field takes.
    fn hidden_information(&self, patches: &[Patch], pixels: usize) -> Vec<f32> {
        let (mut information, mut weights) = (vec![0.0; self.size()], vec![0.0; pixels]);
        for Patch { cover, precision } in patches {
            cover.iter().for_each(|&(pixel, weight)| weights[pixel as usize] = weight);
            let moments = self.values.sums(&weights).into_iter().zip(self.squares.sums(&weights));
            for (sum, (mean, square)) in information.iter_mut().zip(moments) {
                *sum += 0.5 * *precision as f32 * (square - mean * mean).max(0.0);
            }
            cover.iter().for_each(|&(pixel, _)| weights[pixel as usize] = 0.0);
        }
        information
    }
}

/// Slopes that report their design's coefficients.
#[derive(Clone)]
pub(crate) struct Slopes {
    inner: NormalEffects,
    fixed: Arc<Fixed>,
}

struct Fixed {
    coefficients: Vec<Coefficient>,
    count: usize,
    pilot: Option<Pilot>,
}

/// Slopes that the exposures hold already, so that only the difference from them is added.
struct Pilot {
    slopes: Vec<f32>,
    /// What they would add to each pixel.
    eta: Aligned,
    counts: Arc<Counts>,
    /// The log of the baseline's integral over a whole pixel whose exposure is 1.
    log_unit: f64,
}

impl Slopes {
    /// `columns` are those of the `design`, on the frame's pixels.
    pub fn new(design: &Design, columns: &[Cover], grid: Grid, spread: f64) -> Self {
        let columns = Vec::from_iter(columns.iter().map(|column| grid.placed(column)));
        let inner = normal_slopes(&columns, &design.penalties, spread);
        Self::reporting(inner, design.coefficients.clone(), columns.len())
    }

    /// The `coefficients` are made of the first `count` of the `inner` effects.
    pub fn reporting(inner: NormalEffects, coefficients: Vec<Coefficient>, count: usize) -> Self {
        Self { inner, fixed: Arc::new(Fixed { coefficients, count, pilot: None }) }
    }

    /// For `counts` whose exposures hold the columns at these `slopes`, over the unit.
    pub fn about(mut self, slopes: &[f64], counts: &Arc<Counts>, log_unit: f64) -> Self {
        let mut slopes = Vec::from_iter(slopes.iter().map(|&slope| slope as f32));
        slopes.resize(self.effects().len(), 0.0);
        let mut eta = zeros(counts.exposures.len());
        self.predict(&slopes, &mut eta);
        let pilot = Pilot { slopes, eta, counts: counts.clone(), log_unit };
        Arc::get_mut(&mut self.fixed).expect("it is not shared yet").pilot = Some(pilot);
        self
    }

    fn predict(&self, slopes: &[f32], eta: &mut [f32]) {
        let basis = self.inner.basis().expect("normal effects have one");
        basis.predict(slopes, eta, &mut CosineScratch::default());
    }

    /// It makes the trend alone predict the `total`.
    fn intercept(&self, pilot: &Pilot, total: f64) -> f64 {
        let mut trend = Vec::from_iter(pilot.eta.iter().map(|x| -x));
        self.predict(self.effects(), &mut trend);
        pilot.counts.exponentiate(&trend.clone(), &mut trend);
        (total / dot(&pilot.counts.exposures, &trend)).ln() - pilot.log_unit
    }
}

impl Term for Slopes {
    fn tune(&mut self, centres: &[f32], guide: &Guide) {
        self.inner.tune(centres, guide);
    }

    fn set(&mut self, values: &Values, u: &[f32], eta: &mut [f32]) {
        self.inner.set(values, u, eta);
        self.fixed.pilot.iter().for_each(|pilot| add_scaled(eta, -1.0, &pilot.eta));
    }

    fn differentiate(
        &mut self,
        u: &[f32],
        by_eta: &mut [f32],
        by_u: &mut [f32],
        logs: &mut Values,
    ) {
        self.inner.differentiate(u, by_eta, by_u, logs);
    }

    fn log_density(&self) -> f64 {
        self.inner.log_density()
    }

    fn effects(&self) -> &[f32] {
        self.inner.effects()
    }

    fn amplitudes(&self) -> Vec<f32> {
        self.inner.amplitudes()
    }

    fn basis(&self) -> Option<Arc<dyn Basis>> {
        self.inner.basis()
    }

    fn start(&self) -> Vec<f32> {
        self.fixed.pilot.as_ref().map_or_else(|| self.inner.start(), |pilot| pilot.slopes.clone())
    }

    fn coefficient_names(&self) -> Vec<String> {
        self.fixed.coefficients.iter().map(|coefficient| coefficient.name.clone()).collect()
    }

    fn coefficients(&self, total: f64) -> Vec<f64> {
        let intercept = self.fixed.pilot.as_ref().map_or(0.0, |pilot| self.intercept(pilot, total));
        let slopes = || self.slopes().iter().map(|&slope| f64::from(slope));
        self.fixed.coefficients.iter().map(|it| it.of(intercept, slopes())).collect()
    }

    fn slopes(&self) -> &[f32] {
        &self.effects()[..self.fixed.count]
    }
}
