//! Each type's own field, which has a Matérn covariance of smoothness 3/2.
//!
//! It is smoother than the clusters, so it lives on the coarser nodes.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::ground::tiles::Tiles;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::likelihood::strata::Stratified;
use crate::estimators::field::model::contrasts::{Contrasted, Contrasts};
use crate::estimators::field::model::cosine::{
    bands, frequencies, row_frequencies, stationary_drawer,
};
use crate::estimators::field::model::normal_effects::{Derivatives, NormalEffects, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Drawer, Form, Part, Setting};
use crate::estimators::field::model::term::Basis;
use crate::geometry::Pixels;
use crate::numeric::simd::single::{Aligned, blocks, blocks_mut, each, vectorised, zeros};
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

pub(crate) const NAME: &str = "types";
const RANGE: &str = "type_range";
const VARIANCE: &str = "type_variance";
/// The x at which the correlation, (1 + x) exp(-x), falls to 1 / e.
const SCALES_IN_RANGE: f64 = 2.146;

#[derive(Debug)]
pub(super) struct OwnField;

impl Part for OwnField {
    fn name(&self) -> &str {
        NAME
    }

    fn layer(&self) -> Layer {
        Layer::OwnRisk
    }

    fn parameters(&self) -> Vec<Parameter> {
        let range = Parameter::new(RANGE, |data| Prior {
            median: 0.15 * data.recorded.pattern().window().area().sqrt(),
            log_sd: 0.8,
        });
        // It must be able to get near 0, or types that are alike would seem to differ.
        let variance = Parameter::new(VARIANCE, |_| Prior { median: 0.05, log_sd: 1.75 });
        vec![Parameter { is_length: true, ..range }, Parameter { is_judged: true, ..variance }]
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.strata.labels.is_empty() && baseline.strata.spans.is_empty()
    }

    fn form(&self, &Setting { grid, counts, .. }: &Setting) -> Form {
        let strata = counts.stratified();
        let spectrum = Spectrum::new(grid.whole, strata.nodes);
        for_each_contrast(strata, OnTiles::new(strata), &bands(strata.nodes), spectrum)
    }

    fn drawer(&self, pieces: &Pieces) -> Option<Drawer> {
        let pixels = pieces.grid().whole;
        let frequencies2 = squares(frequencies(pixels.columns), row_frequencies(pixels.rows));
        Some(stationary_drawer(Spectrum { frequencies2, nodes_per_pixel: 1.0 }, pixels))
    }
}

/// A field for each contrast of the `strata`. One has the `inner` basis, with these `bands`, and
/// the effects of them all have this `spectrum`.
pub(super) fn for_each_contrast(
    strata: &Stratified,
    inner: impl Basis + 'static,
    bands: &[Vec<usize>],
    spectrum: impl Variances + 'static,
) -> Form {
    let (size, contrasts) = (inner.size(), Contrasts::new(&strata.weights()));
    let of_contrast = |contrast: usize| {
        bands.iter().map(move |band| band.iter().map(|k| k + contrast * size).collect())
    };
    let bands = (0..contrasts.count()).flat_map(of_contrast).collect();
    let (inner, stride) = (Arc::new(inner), strata.tiles.stride());
    let basis = Arc::new(Contrasted { contrasts, inner, stride });
    Form::Term(Box::new(
        NormalEffects::new(basis, vec![Box::new(spectrum)], bands).able_to_vanish(),
    ))
}

/// Those of the cosines on the `nodes`, in radians per pixel of the `whole` grid.
pub(super) fn squared_frequencies(whole: Pixels, nodes: Pixels) -> Aligned {
    squares(
        frequencies(whole.columns).take(nodes.columns),
        frequencies(whole.rows).take(nodes.rows),
    )
}

fn squares(across: impl Iterator<Item = f64> + Clone, up: impl Iterator<Item = f64>) -> Aligned {
    let row = |y: f64| across.clone().map(move |x| (x * x + y * y) as f32);
    Aligned::from_iter(0, up.flat_map(row))
}

/// The cosines on some nodes.
pub(crate) struct Smooth {
    pub nodes: Pixels,
    transform: CosineBasis,
}

impl Smooth {
    pub fn new(nodes: Pixels) -> Self {
        Self { transform: CosineBasis::new(nodes.columns, nodes.rows), nodes }
    }

    pub fn at_nodes(&self, effects: &[f32], scratch: &mut CosineScratch) -> Aligned {
        let mut values = zeros(self.nodes.count());
        self.transform.synthesise(effects, &mut values, scratch);
        values
    }
}

pub(super) struct OnTiles {
    smooth: Smooth,
    tiles: Tiles,
}

impl OnTiles {
    pub fn new(strata: &Stratified) -> Self {
        Self { smooth: Smooth::new(strata.nodes), tiles: strata.tiles.clone() }
    }
}

impl Basis for OnTiles {
    fn size(&self) -> usize {
        self.smooth.nodes.count()
    }

    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        self.tiles.interpolate(&self.smooth.at_nodes(effects, scratch), eta);
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        let mut at_nodes = zeros(self.size());
        self.tiles.gather(values, &mut at_nodes);
        self.smooth.transform.analyse(&at_nodes, effects, scratch);
    }
}

/// The same for any number of fields, whose coefficients follow each other.
struct Spectrum {
    frequencies2: Aligned,
    nodes_per_pixel: f64,
}

impl Spectrum {
    fn new(whole: Pixels, nodes: Pixels) -> Self {
        Self {
            frequencies2: squared_frequencies(whole, nodes),
            nodes_per_pixel: nodes.count() as f64 / whole.count() as f64,
        }
    }
}

impl Variances for Spectrum {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let scale2 = (values[RANGE] / SCALES_IN_RANGE).powi(2);
        let peak = (6.0 * PI * values[VARIANCE] * scale2 * self.nodes_per_pixel) as f32;
        let [by_range, by_variance] =
            derivatives.of([RANGE, VARIANCE], totals.len()).map(blocks_mut);
        let (frequencies2, totals) = (blocks(&self.frequencies2), blocks_mut(totals));
        vectorised(
            #[inline(always)]
            || {
                for (k, total) in totals.iter_mut().enumerate() {
                    let (frequency2, rest) = (frequencies2[k % frequencies2.len()], *total);
                    let fall = each(|lane| 1.0 / (1.0 + scale2 as f32 * frequency2[lane]));
                    let variance = each(|lane| peak * fall[lane] * fall[lane] * fall[lane].sqrt());
                    by_range[k] = each(|lane| variance[lane] * (5.0 * fall[lane] - 3.0));
                    by_variance[k] = variance;
                    *total = each(|lane| rest[lane] + variance[lane]);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimators::field::ground::grid::Grid;
    use crate::geometry::{Point, Rect};

    #[test]
    fn the_nodes_have_the_covariance_of_matern() {
        let grid = Grid::around(Pixels::with_side(Rect::new([0.0, 90.0], [0.0, 120.0]), 1.0));
        let (smooth, scratch) = (
            Smooth::new(Pixels { columns: 32, rows: 48, ..grid.whole }),
            &mut CosineScratch::default(),
        );
        let (mut variances, mut effects) =
            (zeros(smooth.nodes.count()), zeros(smooth.nodes.count()));
        let values = Values::from_iter([(RANGE, 15.0), (VARIANCE, 2.0)]);
        Spectrum::new(grid.whole, smooth.nodes).add(
            &values,
            &mut variances,
            &mut Default::default(),
        );
        let (nodes, mut unit) = (smooth.nodes, zeros(smooth.nodes.count()));
        let middle = nodes.index(Point::new(45.2, 60.2));
        unit[middle] = 1.0;
        smooth.transform.analyse(&unit, &mut effects, scratch);
        effects.iter_mut().zip(variances.iter()).for_each(|(effect, variance)| *effect *= variance);
        let (covariances, centres) = (smooth.at_nodes(&effects, scratch), nodes.centres());
        for node in nodes.meeting(nodes.cell_at(middle).grown(15.0)) {
            let scaled = SCALES_IN_RANGE * (centres[node] - centres[middle]).norm() / 15.0;
            let matern = 2.0 * (1.0 + scaled) * (-scaled).exp();
            assert!((f64::from(covariances[node]) / matern - 1.0).abs() < 0.01, "{scaled}");
        }
    }
}
