//! The prior variance of each cosine coefficient of the field.
//!
//! Two independent parts add up: clusters with an exponential covariance, and a long scale with a
//! Gaussian one. A pixel holds the clusters' mean over its area, so their variance is that at a
//! point, whatever the pixels. Lengths are in pixels here.

use std::f64::consts::{PI, TAU};

use crate::geometry::Pixels;
use crate::numeric::simd::single::{BLOCK, Block, blocks, each};

/// The range and the variance of the clusters, those of the long scale, and the nugget's variance.
pub const COVARIANCE_PARAMETERS: usize = 5;
/// Which of those are lengths.
pub(super) const LENGTHS: [usize; 2] = [0, 2];
pub(super) type Parameters = [f64; COVARIANCE_PARAMETERS];

/// No variance is below this, so that each can be divided by.
const FLOOR: f32 = 1e-8;
/// The constant wave cannot be told from the level, so this only scales it for the sampler.
const LEVEL_VARIANCE: f32 = 0.25;

pub(super) struct Covariance {
    columns: usize,
    /// The squared frequency of each coefficient.
    pub frequencies2: Vec<f32>,
    /// What averaging over a pixel leaves of that frequency.
    kept: Vec<f32>,
    /// The rest comes from higher frequencies, which look the same on the grid. One stands for them
    /// all, chosen so that the sum is right for a long range, and for a very short one.
    aliases2: Vec<f32>,
}

/// The spectrum at some parameters.
pub(super) struct Spectrum<'a> {
    covariance: &'a Covariance,
    range2: f32,
    peak: f32,
    /// The long scale's variances, as far as they matter.
    pub long: Vec<f32>,
}

/// The variances of a block of coefficients.
pub(super) struct Variances {
    pub total: Block,
    pub clusters: Block,
    /// Their derivative in the log of the clusters' range.
    pub by_range: Block,
}

impl Covariance {
    pub fn new(pixels: Pixels) -> Self {
        const NEAR_ALIASES: [f64; 5] = [0.0, -1.0, 1.0, -2.0, 2.0];
        // For each frequency along an axis and each of its aliases: the square, and what is kept.
        let axis = |count: usize| -> Vec<[[f64; 2]; 5]> {
            let describe = |omega: f64| {
                [
                    omega * omega,
                    if omega == 0.0 { 1.0 } else { ((0.5 * omega).sin() / (0.5 * omega)).powi(2) },
                ]
            };
            (0..count)
                .map(|k| NEAR_ALIASES.map(|m| describe(PI * k as f64 / count as f64 + TAU * m)))
                .collect()
        };
        let (across, up) = (axis(pixels.columns), axis(pixels.rows));
        let mut covariance = Self {
            columns: pixels.columns,
            frequencies2: Vec::new(),
            kept: Vec::new(),
            aliases2: Vec::new(),
        };
        for (x, y) in up.iter().flat_map(|y| across.iter().map(move |x| (x, y))) {
            let waves = x.iter().flat_map(|x| y.iter().map(move |y| (x[0] + y[0], x[1] * y[1])));
            let tail: f64 =
                waves.skip(1).map(|(omega2, kept)| kept / (omega2 * omega2.sqrt())).sum();
            let kept = x[0][1] * y[0][1];
            covariance.frequencies2.push((x[0][0] + y[0][0]) as f32);
            covariance.kept.push(kept as f32);
            covariance.aliases2.push(((1.0 - kept) / tail).powf(2.0 / 3.0) as f32);
        }
        // The clusters have no part in the level.
        (covariance.kept[0], covariance.aliases2[0]) = (0.0, 1e15);
        covariance
    }

    pub fn at(&self, parameters: Parameters) -> Spectrum<'_> {
        let [range, variance, long_range, long_variance, _] = parameters;
        Spectrum {
            covariance: self,
            range2: (range * range) as f32,
            peak: (TAU * variance * range * range) as f32,
            long: self.long(long_range, long_variance),
        }
    }

    /// A Gaussian spectrum is a product of one for each axis, and soon vanishes.
    fn long(&self, range: f64, variance: f64) -> Vec<f32> {
        const NEGLIGIBLE: f64 = -30.0;
        let decay = |&omega2: &f32| {
            Some(-0.25 * range * range * f64::from(omega2))
                .filter(|&x| x > NEGLIGIBLE && variance > 0.0)
                .map(f64::exp)
        };
        let across: Vec<f64> = self.frequencies2[..self.columns].iter().map_while(decay).collect();
        let up: Vec<f64> =
            self.frequencies2.iter().step_by(self.columns).map_while(decay).collect();
        let mut long = vec![0.0; up.len().max(1) * self.columns];
        for (row, up) in long.chunks_mut(self.columns).zip(up) {
            let peak = PI * range * range * variance * up;
            row.iter_mut().zip(&across).for_each(|(value, across)| *value = (peak * across) as f32);
        }
        long[0] = LEVEL_VARIANCE * self.kept.len() as f32;
        long
    }
}

impl Spectrum<'_> {
    #[inline(always)]
    pub fn block(&self, k: usize) -> Variances {
        let Covariance { frequencies2, kept, aliases2, .. } = self.covariance;
        let (frequency2, kept, alias2) =
            (blocks(frequencies2)[k], blocks(kept)[k], blocks(aliases2)[k]);
        let own_root = each(|lane| (1.0 + self.range2 * frequency2[lane]).sqrt());
        let alias_root = each(|lane| (1.0 + self.range2 * alias2[lane]).sqrt());
        // One division serves for both reciprocals.
        let both = each(|lane| 1.0 / (own_root[lane] * alias_root[lane]));
        let own = each(|lane| both[lane] * alias_root[lane]);
        let alias = each(|lane| both[lane] * own_root[lane]);
        let of_own = each(|lane| self.peak * kept[lane] * own[lane] * own[lane] * own[lane]);
        let of_alias =
            each(|lane| self.peak * (1.0 - kept[lane]) * alias[lane] * alias[lane] * alias[lane]);
        let clusters = each(|lane| of_own[lane] + of_alias[lane]);
        let long = blocks(&self.long).get(k).unwrap_or(&[0.0; BLOCK]);
        Variances {
            total: each(|lane| clusters[lane] + long[lane] + FLOOR),
            clusters,
            by_range: each(|lane| {
                let (own, alias) = (own[lane], alias[lane]);
                3.0 * (of_own[lane] * own * own + of_alias[lane] * alias * alias) - clusters[lane]
            }),
        }
    }

    /// The variance of every coefficient.
    pub fn totals(&self) -> Vec<f32> {
        (0..self.covariance.kept.len() / BLOCK).flat_map(|k| self.block(k).total).collect()
    }
}
