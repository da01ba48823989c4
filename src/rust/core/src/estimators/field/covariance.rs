//! The prior variance of each cosine coefficient of the field.
//!
//! Three independent parts add up: clusters with an exponential covariance, a long scale with a
//! Gaussian one, and a nugget that is independent from pixel to pixel. A pixel holds the clusters'
//! mean over its area, so their variance is that at a point, whatever the pixels. Lengths are in
//! pixels here.

use std::f64::consts::{PI, TAU};

use crate::geometry::Pixels;
use crate::numeric::simd::single::{blocks, blocks_mut, each, sum_blocks, vectorised};

/// The range and the variance of the clusters, those of the long scale, and the nugget's variance.
pub const COVARIANCE_PARAMETERS: usize = 5;
pub(super) type Parameters = [f64; COVARIANCE_PARAMETERS];

/// No variance is below this, so that each can be divided by.
const FLOOR: f32 = 1e-8;

pub(super) struct Covariance {
    rows: usize,
    /// The squared frequency of each coefficient.
    pub frequencies2: Vec<f32>,
    /// What averaging over a pixel leaves of that frequency.
    kept: Vec<f32>,
    /// The rest comes from higher frequencies, which look the same on the grid. One stands for them
    /// all, chosen so that the sum is right for a long range, and for a very short one.
    aliases2: Vec<f32>,
}

/// The spectrum at some parameters.
#[derive(Clone)]
pub(super) struct Spectrum {
    parameters: Parameters,
    clusters: Vec<f32>,
    /// Their derivative in the log of their range.
    by_range: Vec<f32>,
    long: Vec<f32>,
    pub total: Vec<f32>,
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
            rows: pixels.rows,
            frequencies2: Vec::new(),
            kept: Vec::new(),
            aliases2: Vec::new(),
        };
        for (x, y) in pixels.indices().map(|(column, row)| (&across[column], &up[row])) {
            let waves = x.iter().flat_map(|x| y.iter().map(move |y| (x[0] + y[0], x[1] * y[1])));
            let tail: f64 =
                waves.skip(1).map(|(omega2, kept)| kept / (omega2 * omega2.sqrt())).sum();
            let kept = x[0][1] * y[0][1];
            covariance.frequencies2.push((x[0][0] + y[0][0]) as f32);
            covariance.kept.push(kept as f32);
            covariance.aliases2.push(((1.0 - kept) / tail).powf(2.0 / 3.0) as f32);
        }
        covariance
    }

    pub fn spectrum(&self, parameters: Parameters) -> Spectrum {
        let zeros = || vec![0.0; self.kept.len()];
        let mut spectrum = Spectrum {
            parameters,
            clusters: zeros(),
            by_range: zeros(),
            long: zeros(),
            total: zeros(),
        };
        self.update(parameters, &mut spectrum);
        spectrum
    }

    pub fn update(&self, parameters: Parameters, spectrum: &mut Spectrum) {
        let [range, variance, long_range, long_variance, nugget] = parameters;
        spectrum.parameters = parameters;
        self.fill_long(long_range, long_variance, &mut spectrum.long);
        let (range2, peak) = ((range * range) as f32, (TAU * variance * range * range) as f32);
        let white = nugget as f32 + FLOOR;
        let (frequencies2, kept, aliases2) =
            (blocks(&self.frequencies2), blocks(&self.kept), blocks(&self.aliases2));
        let (clusters, by_range) =
            (blocks_mut(&mut spectrum.clusters), blocks_mut(&mut spectrum.by_range));
        let (long, total) = (blocks(&spectrum.long), blocks_mut(&mut spectrum.total));
        vectorised(
            #[inline(always)]
            || {
                for k in 0..kept.len() {
                    let own = each(|lane| 1.0 / (1.0 + range2 * frequencies2[k][lane]));
                    let alias = each(|lane| 1.0 / (1.0 + range2 * aliases2[k][lane]));
                    let of_own = each(|lane| peak * kept[k][lane] * own[lane] * own[lane].sqrt());
                    let of_alias = each(|lane| {
                        peak * (1.0 - kept[k][lane]) * alias[lane] * alias[lane].sqrt()
                    });
                    clusters[k] = each(|lane| of_own[lane] + of_alias[lane]);
                    by_range[k] = each(|lane| {
                        of_own[lane] * (3.0 * own[lane] - 1.0)
                            + of_alias[lane] * (3.0 * alias[lane] - 1.0)
                    });
                    total[k] = each(|lane| clusters[k][lane] + long[k][lane] + white);
                }
            },
        );
        // The constant wave cannot be told from the level, so it is given a fixed variance.
        (spectrum.clusters[0], spectrum.by_range[0], spectrum.long[0], spectrum.total[0]) =
            (0.0, 0.0, 0.0, FLOOR);
    }

    /// A Gaussian spectrum is a product of one for each axis, and soon vanishes.
    fn fill_long(&self, range: f64, variance: f64, long: &mut [f32]) {
        const NEGLIGIBLE: f64 = -30.0;
        let decay = |&omega2: &f32| {
            Some(-0.25 * range * range * f64::from(omega2))
                .filter(|&x| x > NEGLIGIBLE)
                .map(f64::exp)
        };
        let up: Vec<f64> = self.frequencies2[..self.rows].iter().map_while(decay).collect();
        let across = self.frequencies2.iter().step_by(self.rows).map_while(decay);
        long.fill(0.0);
        for (column, across) in long.chunks_mut(self.rows).zip(across) {
            let peak = PI * range * range * variance * across;
            column.iter_mut().zip(&up).for_each(|(value, up)| *value = (peak * up) as f32);
        }
    }

    /// Turns derivatives in each coefficient's variance into those in the parameters' logarithms.
    pub fn chain(&self, spectrum: &Spectrum, by_variance: &[f32]) -> Parameters {
        let [_, _, long_range, _, nugget] = spectrum.parameters;
        let (by, frequencies2) = (blocks(by_variance), blocks(&self.frequencies2));
        let [clusters, by_range, long] =
            [&spectrum.clusters, &spectrum.by_range, &spectrum.long].map(|part| blocks(part));
        let [range, variance, long, long_moment, white] = vectorised(
            #[inline(always)]
            || {
                sum_blocks(
                    by.len(),
                    #[inline(always)]
                    |k| {
                        let of_long = each(|lane| by[k][lane] * long[k][lane]);
                        [
                            each(|lane| by[k][lane] * by_range[k][lane]),
                            each(|lane| by[k][lane] * clusters[k][lane]),
                            of_long,
                            each(|lane| of_long[lane] * frequencies2[k][lane]),
                            by[k],
                        ]
                    },
                )
            },
        );
        [
            range,
            variance,
            2.0 * long - 0.5 * long_range * long_range * long_moment,
            long,
            nugget * white,
        ]
    }
}
