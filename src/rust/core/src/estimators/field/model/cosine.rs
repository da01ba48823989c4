//! The stationary parts of a field, as variances of its coefficients in the cosine basis.
//!
//! These *spectral coefficients* go row by row, from the constant one. Frequencies are in radians
//! per pixel. A variance hardly changes from one high frequency to the next, so neighbouring rows
//! share theirs. That spares most of the work on the variances, and most of the memory.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::normal_effects::{NormalEffects, Variances};
use super::parameters::Values;
use super::part::Drawer;
use super::term::Basis;
use crate::geometry::Pixels;
use crate::numeric::order::sort_by_number;
use crate::numeric::simd::single::{BLOCK, add_scaled, blocks};
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

/// Those along an axis of `count` pixels.
pub(crate) fn frequencies(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| PI * k as f64 / count as f64)
}

/// The runs of rows that share their variances. None spans over a sixteenth of its frequency.
fn runs(rows: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let run = move |start: usize| start..rows.min(start + (start / 16).max(1));
    std::iter::successors(Some(run(0)), move |last| (last.end < rows).then(|| run(last.end)))
}

/// That of each run. A stationary part gives a row of variances for each.
pub(crate) fn row_frequencies(rows: usize) -> impl Iterator<Item = f64> + Clone {
    runs(rows).map(move |run| 0.5 * PI * (run.start + run.end - 1) as f64 / rows as f64)
}

/// For each block of coefficients, that of its variances.
fn sharing(pixels: Pixels) -> Vec<usize> {
    let width = pixels.columns / BLOCK;
    let of_run =
        |(k, run): (usize, Range<usize>)| run.flat_map(move |_| k * width..(k + 1) * width);
    runs(pixels.rows).enumerate().flat_map(of_run).collect()
}

/// That of each coefficient on the `pixels`.
pub(crate) fn variances(spectrum: &dyn Variances, values: &Values, pixels: Pixels) -> Vec<f32> {
    let mut shared = vec![0.0; runs(pixels.rows).count() * pixels.columns];
    spectrum.add(values, &mut shared, &mut Default::default());
    sharing(pixels).into_iter().flat_map(|block| blocks(&shared)[block]).collect()
}

/// The term that all stationary parts share. It must be a model's first, since it overwrites η.
pub(super) fn spectral_term(pixels: Pixels, spectra: Vec<Box<dyn Variances>>) -> NormalEffects {
    let transform = CosineBasis::new(pixels.columns, pixels.rows);
    NormalEffects::new(
        Arc::new(Cosines { transform, size: pixels.count() }),
        spectra,
        bands(pixels),
    )
    .shared(sharing(pixels))
}

/// Draws fields on the `pixels`, from a `spectrum` that follows their [`row_frequencies`].
pub(crate) fn stationary_drawer(spectrum: impl Variances + 'static, pixels: Pixels) -> Drawer {
    let transform = CosineBasis::new(pixels.columns, pixels.rows);
    Box::new(move |values, rng, field| {
        let (mut coefficients, mut drawn) =
            (variances(&spectrum, values, pixels), vec![0.0; field.len()]);
        for x in coefficients.iter_mut().filter(|variance| **variance > 0.0) {
            *x = x.sqrt() * rng.sample::<f32, _>(StandardNormal);
        }
        transform.synthesise(&coefficients, &mut drawn, &mut CosineScratch::default());
        add_scaled(field, 1.0, &drawn);
    })
}

struct Cosines {
    transform: CosineBasis,
    size: usize,
}

impl Basis for Cosines {
    fn size(&self) -> usize {
        self.size
    }

    /// It starts the sum, which spares clearing the pixels and adding to them at every step.
    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        self.transform.synthesise(effects, eta, scratch);
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        self.transform.analyse(values, effects, scratch);
    }
}

/// All coefficients but the constant one, in bands of frequency that grow by half.
pub(crate) fn bands(pixels: Pixels) -> Vec<Vec<usize>> {
    const LEAST_BAND: usize = 30;
    let row = |up: f64| frequencies(pixels.columns).map(move |across| across * across + up * up);
    let frequencies2 = Vec::from_iter(frequencies(pixels.rows).flat_map(row));
    let mut order = Vec::from_iter(1..frequencies2.len());
    sort_by_number(&mut order, |&k| frequencies2[k]);
    let (mut bands, mut rest) = (Vec::new(), &order[..]);
    while !rest.is_empty() {
        let length = LEAST_BAND.max((order.len() - rest.len()) / 2);
        let band;
        (band, rest) = rest.split_at(if rest.len() < 2 * length { rest.len() } else { length });
        bands.push(band.to_vec());
    }
    bands
}
