//! Log-Gaussian Cox patterns.

use ndarray::aview1;
use pulp::Simd;
use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::{Domain, Realisation, Simulator, check_size};
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point, uniform_in};
use crate::numeric::random::Seed;
use crate::numeric::simd::{Column, arch, steps};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_each;
use crate::spatial::gaussian_field::{Correlation, Embedding};

const MAX_PIXELS: usize = 1 << 24;

pub(crate) struct CoxSimulator {
    domain: Domain,
    variance: f64,
    pixels: Pixels,
    embedding: Embedding,
    /// The highest mean intensity in each pixel, by column. Thinning brings it down to the mean.
    ceilings: Vec<Column>,
}

impl CoxSimulator {
    /// `scale` is the range of `correlation`, which sets the default pixels.
    pub fn new(
        domain: &Domain,
        scale: f64,
        variance: f64,
        correlation: Correlation,
    ) -> Result<Self> {
        let bounds = domain.window.bounds();
        let pixels =
            Pixels::with_side(bounds, domain.pixel.unwrap_or_else(|| default_pixel(domain, scale)));
        if pixels.count() > MAX_PIXELS {
            return Err(Error::new(
                "limit",
                format!(
                    "A Gaussian field can have at most {MAX_PIXELS} pixels, but this one needs \
                     {} by {}. Raise `eps`, or use a smaller window.",
                    pixels.columns, pixels.rows
                ),
            ));
        }
        check_memory(16.0 * pixels.count() as f64, "Raise `eps`.")?;
        let inset = -1e-6 * pixels.size().x.min(pixels.size().y);
        let ceiling = |column, row| domain.mean.max_over(pixels.cell((column, row)).grown(inset));
        let ceilings: Vec<Column> = (0..pixels.columns)
            .into_par_iter()
            .inspect(|_| stop_if_cancelled())
            .map(|column| (0..pixels.rows).map(|row| ceiling(column, row)).collect())
            .collect();
        check_size(
            ceilings.iter().flat_map(|column| column.iter()).sum::<f64>()
                * pixels.cell((0, 0)).area(),
        )?;
        let embedding = Embedding::new(pixels, correlation)?;
        Ok(Self { domain: domain.clone(), variance, pixels, embedding, ceilings })
    }

    /// With mean 0 and variance 1.
    pub(super) fn draw_field(&self, seed: Seed) -> Result<Vec<f64>> {
        // Every thread may be drawing one.
        let bytes = rayon::current_num_threads() as f64 * self.embedding.bytes_per_draw();
        check_memory(bytes, "Raise `eps`, or use fewer threads.")?;
        Ok(self.embedding.draw(seed.named("field")))
    }

    /// Turns such a `field` into the model's, plus a `shift`, and draws its events.
    pub(super) fn scatter(&self, field: &mut [f64], shift: f64, seed: Seed) -> Result<Vec<Point>> {
        const COLUMNS: usize = 16;
        let (deviation, mean) = (self.variance.sqrt(), shift - 0.5 * self.variance);
        let (seed, rows) = (seed.named("events"), self.pixels.rows);
        let by_band = map_each(field.chunks_mut(COLUMNS * rows).enumerate(), |(band, field)| {
            field.iter_mut().for_each(|z| *z = *z * deviation + mean);
            let mut events = Vec::new();
            for (column, field) in (band * COLUMNS..).zip(field.chunks(rows)) {
                events.extend(self.scatter_column(column, field, seed.child(column as u64))?);
            }
            Ok(events)
        });
        Ok(by_band.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    /// Walks up a column, placing an event after each exponential stretch of intensity.
    fn scatter_column(&self, column: usize, field: &[f64], seed: Seed) -> Result<Vec<Point>> {
        stop_if_cancelled();
        let mut masses: Column = field.iter().copied().collect();
        expected_counts(&mut masses, &self.ceilings[column], self.pixels.cell((0, 0)).area());
        check_size(aview1(&masses).sum())?;
        let (mut rng, mut events) = (seed.rng(), Vec::new());
        let mut gap: f64 = rng.sample(Exp1);
        for (row, mass) in masses.iter().enumerate() {
            gap -= mass;
            while gap < 0.0 {
                stop_if_cancelled();
                let p = uniform_in(self.pixels.cell((column, row)), &mut rng);
                let level = rng.random::<f64>() * self.ceilings[column][row];
                if level < self.domain.mean.at(p) && self.domain.window.contains(p) {
                    events.push(p);
                }
                gap += rng.sample::<f64, _>(Exp1);
            }
        }
        Ok(events)
    }
}

/// A tenth of the scale, with at least 64 pixels along the window. Where that would take over
/// 2048² pixels they grow, but never beyond half the scale.
fn default_pixel(domain: &Domain, scale: f64) -> f64 {
    let bounds = domain.window.bounds();
    let affordable = bounds.area().sqrt() / 2048.0;
    (0.1 * scale).max(affordable).min(0.5 * scale).min(bounds.size().x.max(bounds.size().y) / 64.0)
}

impl Simulator for CoxSimulator {
    fn simulate(&self, seed: Seed) -> Result<Realisation> {
        let mut field = self.draw_field(seed)?;
        let events = self.scatter(&mut field, 0.0, seed)?;
        Ok(Realisation { events, field: Some(Raster::new(self.pixels, field)) })
    }
}

#[pulp::with_simd(expected_counts = arch())]
#[inline(always)]
fn expected_counts_on<'a, S: Simd>(simd: S, field: &'a mut Column, means: &'a Column, area: f64) {
    for at in steps::<S>(0..field.len()) {
        field.store(at, field.load(simd, at).exp() * means.load(simd, at) * area);
    }
}
