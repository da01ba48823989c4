//! Clusters, with an exponential covariance.
//!
//! A pixel holds their mean over its area, so their variance is that at a point, whatever the
//! pixels.

use std::f64::consts::TAU;

use crate::estimators::field::ground::grid::EVENTS_PER_CELL;
use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::model::cosine::{frequencies, row_frequencies, stationary_drawer};
use crate::estimators::field::model::normal_effects::{Derivatives, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Shear, Values};
use crate::estimators::field::model::part::{Drawer, Form, Part, Setting};
use crate::geometry::Pixels;
use crate::numeric::simd::single::{Aligned, blocks, blocks_mut, each, vectorised, zeros};

pub(crate) const RANGE: &str = "phi";
pub(crate) const VARIANCE: &str = "sigma2";

#[derive(Debug)]
pub(super) struct Clusters;

impl Part for Clusters {
    fn name(&self) -> &str {
        "clusters"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let range = Parameter::new(RANGE, |data| Prior { median: spacing(data), log_sd: 1.0 });
        let variance = Parameter::new(VARIANCE, |_| Prior { median: 1.0, log_sd: 1.0 });
        let shear = Some(Shear { along: RANGE, log_factor: log_share_in_pixel });
        vec![
            Parameter { is_length: true, is_judged: true, ..range },
            Parameter { is_judged: true, shear, ..variance },
        ]
    }

    fn is_default(&self, _: &Data) -> bool {
        true
    }

    fn form(&self, setting: &Setting) -> Form {
        Form::Spectrum(Box::new(Spectrum::new(setting.grid.whole)))
    }

    fn drawer(&self, pieces: &Pieces) -> Option<Drawer> {
        let pixels = pieces.grid().whole;
        Some(stationary_drawer(Spectrum::new(pixels), pixels))
    }
}

/// That of the events. Neither piles nor snapping should move it much, so a place counts only a few
/// times.
fn spacing(Data { recorded, .. }: &Data) -> f64 {
    let places: f64 = recorded.groups.iter().map(|group| group.count.min(EVENTS_PER_CELL)).sum();
    (recorded.pattern().window().area() / places).sqrt()
}

/// The data pin down the variance of a pixel's mean, which is about this share of the clusters'.
pub(crate) fn log_share_in_pixel(range: f64) -> [f64; 2] {
    /// The mean distance between two points of a pixel, which rules when the range is long.
    const MEAN_DISTANCE: f64 = 0.52;
    let (long, short) = (MEAN_DISTANCE / range, 1.0 / (TAU * range * range));
    let loss = 1.0 + long + short;
    [-loss.ln(), (long + 2.0 * short) / loss]
}

struct Spectrum {
    /// The squared frequency of each coefficient.
    frequencies2: Aligned,
    /// What averaging over a pixel leaves of that frequency.
    kept: Aligned,
    /// The rest comes from higher frequencies, which look the same on the grid. One stands for them
    /// all, chosen so that the sum is right for a long range, and for a very short one.
    aliases2: Aligned,
}

impl Spectrum {
    fn new(pixels: Pixels) -> Self {
        const NEAR_ALIASES: [f64; 5] = [0.0, -1.0, 1.0, -2.0, 2.0];
        // For each frequency along an axis and each of its aliases: the square, and what is kept.
        let axis = |frequencies: &mut dyn Iterator<Item = f64>| -> Vec<[[f64; 2]; 5]> {
            let describe = |omega: f64| {
                [
                    omega * omega,
                    if omega == 0.0 { 1.0 } else { ((0.5 * omega).sin() / (0.5 * omega)).powi(2) },
                ]
            };
            let with_aliases = |omega: f64| NEAR_ALIASES.map(|m| describe(omega + TAU * m));
            frequencies.map(with_aliases).collect()
        };
        let (across, up) =
            (axis(&mut frequencies(pixels.columns)), axis(&mut row_frequencies(pixels.rows)));
        let mut spectrum = Self { frequencies2: zeros(0), kept: zeros(0), aliases2: zeros(0) };
        for (x, y) in up.iter().flat_map(|y| across.iter().map(move |x| (x, y))) {
            let aliases = x.iter().flat_map(|x| y.iter().map(move |y| (x[0] + y[0], x[1] * y[1])));
            let tail: f64 =
                aliases.skip(1).map(|(omega2, kept)| kept / (omega2 * omega2.sqrt())).sum();
            let kept = x[0][1] * y[0][1];
            spectrum.frequencies2.push((x[0][0] + y[0][0]) as f32);
            spectrum.kept.push(kept as f32);
            spectrum.aliases2.push(((1.0 - kept) / tail).powf(2.0 / 3.0) as f32);
        }
        // The clusters have no part in the level.
        (spectrum.kept[0], spectrum.aliases2[0]) = (0.0, 1e15);
        spectrum
    }
}

impl Variances for Spectrum {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let range = values[RANGE];
        let (range2, peak) =
            ((range * range) as f32, (TAU * values[VARIANCE] * range * range) as f32);
        let [by_range, by_variance] =
            derivatives.of([RANGE, VARIANCE], totals.len()).map(blocks_mut);
        let [frequencies2, kept, aliases2] =
            [&self.frequencies2[..], &self.kept, &self.aliases2].map(blocks);
        let totals = blocks_mut(totals);
        vectorised(
            #[inline(always)]
            || {
                for (k, total) in totals.iter_mut().enumerate() {
                    let (frequency2, kept, alias2, rest) =
                        (frequencies2[k], kept[k], aliases2[k], *total);
                    let own_root = each(|lane| (1.0 + range2 * frequency2[lane]).sqrt());
                    let alias_root = each(|lane| (1.0 + range2 * alias2[lane]).sqrt());
                    // One division serves for both reciprocals.
                    let both = each(|lane| 1.0 / (own_root[lane] * alias_root[lane]));
                    let own = each(|lane| both[lane] * alias_root[lane]);
                    let alias = each(|lane| both[lane] * own_root[lane]);
                    let of_own = each(|lane| peak * kept[lane] * own[lane] * own[lane] * own[lane]);
                    let of_alias = each(|lane| {
                        peak * (1.0 - kept[lane]) * alias[lane] * alias[lane] * alias[lane]
                    });
                    let variance = each(|lane| of_own[lane] + of_alias[lane]);
                    by_range[k] = each(|lane| {
                        let (own, alias) = (own[lane], alias[lane]);
                        3.0 * (of_own[lane] * own * own + of_alias[lane] * alias * alias)
                            - variance[lane]
                    });
                    by_variance[k] = variance;
                    *total = each(|lane| rest[lane] + variance[lane]);
                }
            },
        );
    }
}
