//! The stationary parts of a field, as variances of its coefficients in the cosine basis.
//!
//! These *spectral coefficients* go row by row, from the constant one. Frequencies are in radians
//! per pixel.

use std::f64::consts::PI;
use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use super::normal_effects::{NormalEffects, Variances};
use super::part::Drawer;
use super::term::Basis;
use crate::geometry::Pixels;
use crate::numeric::order::sort_by_number;
use crate::numeric::simd::single::add_scaled;
use crate::spatial::gaussian_field::cosine::{CosineBasis, CosineScratch};

/// Those along an axis of `count` pixels.
pub(crate) fn frequencies(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| PI * k as f64 / count as f64)
}

/// The term that all stationary parts share. It must be a model's first, since it overwrites η.
pub(super) fn spectral_term(pixels: Pixels, spectra: Vec<Box<dyn Variances>>) -> NormalEffects {
    let transform = CosineBasis::new(pixels.columns, pixels.rows);
    NormalEffects::new(
        Arc::new(Cosines { transform, size: pixels.count() }),
        spectra,
        bands(pixels),
    )
}

/// Draws fields with this `spectrum` on the `pixels`.
pub(crate) fn stationary_drawer(spectrum: impl Variances + 'static, pixels: Pixels) -> Drawer {
    let transform = CosineBasis::new(pixels.columns, pixels.rows);
    Box::new(move |values, rng, field| {
        let (mut coefficients, mut drawn) = (vec![0.0; field.len()], vec![0.0; field.len()]);
        spectrum.add(values, &mut coefficients, &mut Default::default());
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
