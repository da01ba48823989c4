//! The field that changes from period to period.
//!
//! In space its covariance is exponential, like that of the clusters. But a town can flare up while
//! the next one stays calm, so it has a *local* part too, which is independent from square to
//! square. In time both are autoregressive, and the local part has some noise that does not last.
//!
//! Its contrasts are cosines in time, each with the variance that the autoregression gives it.
//! Their correlations are left out. That is right on average over all pairs of periods, but the
//! prior then lets the first and the last differ by too much: by 28% in variance, for 12 periods
//! that are correlated at 0.7.

use std::f64::consts::PI;

use super::own_field::{OnTiles, for_each_contrast, squared_frequencies};
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::contrasts::cosine;
use crate::estimators::field::model::cosine::bands;
use crate::estimators::field::model::normal_effects::{Derivatives, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::estimators::field::model::squares::WithSquares;
use crate::estimators::field::model::term::Basis;
use crate::geometry::Pixels;
use crate::numeric::simd::single::{Aligned, add_scaled, vectorised, zeros};

pub(crate) const NAME: &str = "change";
const RANGE: &str = "change_range";
const VARIANCE: &str = "change_variance";
const MEMORY: &str = "change_memory";
const LOCAL: &str = "change_local";
const NOISE: &str = "change_noise";

/// One draw of its parameters.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    /// In pixels.
    pub range: f64,
    /// That of any one period.
    pub variance: f64,
    /// The periods over which the correlation falls to 1 / e.
    pub memory: f64,
    /// The variance of that part of the local change which has the same memory.
    pub local: f64,
    /// And that of its noise.
    pub noise: f64,
}

impl Change {
    /// If the model has this part.
    pub(crate) fn at(values: &Values) -> Option<Self> {
        values.names.iter().any(|name| name == MEMORY).then(|| Self {
            range: values[RANGE],
            variance: values[VARIANCE],
            memory: values[MEMORY],
            local: values[LOCAL],
            noise: values[NOISE],
        })
    }

    /// From one period to the next.
    pub(crate) fn correlation(self) -> f64 {
        (-self.memory.recip()).exp()
    }
}

#[derive(Debug)]
pub(super) struct ChangingField;

impl Part for ChangingField {
    fn name(&self) -> &str {
        NAME
    }

    fn layer(&self) -> Layer {
        Layer::OwnRisk
    }

    fn parameters(&self) -> Vec<Parameter> {
        let range = Parameter::new(RANGE, |data| Prior {
            median: 0.08 * data.recorded.pattern().window().area().sqrt(),
            log_sd: 1.0,
        });
        let variance = Parameter::new(VARIANCE, |_| Prior { median: 0.2, log_sd: 1.75 });
        let memory = Parameter::new(MEMORY, |data| Prior {
            median: (data.baseline.strata.spans.len() as f64 / 3.0).max(2.0),
            log_sd: 1.25,
        });
        let variance = Parameter { is_judged: true, ..variance };
        let local = Parameter::new(LOCAL, |_| Prior { median: 0.05, log_sd: 1.25 });
        let noise = Parameter::new(NOISE, |_| Prior { median: 0.03, log_sd: 1.0 });
        vec![Parameter { is_length: true, ..range }, variance, memory, local, noise]
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.strata.spans.is_empty()
    }

    fn form(&self, setting: &Setting) -> Form {
        let strata = setting.counts.stratified();
        let spatial = Spatial::new(setting.grid.whole, strata.nodes);
        let inner = WithSquares::new(OnTiles::new(strata), &strata.tiles);
        let bands = [bands(strata.nodes), inner.bands()].concat();
        let (persistence, size) = (Persistence::new(strata.each.len()), inner.size());
        for_each_contrast(strata, inner, &bands, Spectrum { spatial, persistence, size })
    }
}

/// The field of one period, on the nodes.
pub(crate) struct Spatial {
    frequencies2: Aligned,
    nodes_per_pixel: f64,
}

impl Spatial {
    pub fn new(whole: Pixels, nodes: Pixels) -> Self {
        let nodes_per_pixel = nodes.count() as f64 / whole.count() as f64;
        Self { frequencies2: squared_frequencies(whole, nodes), nodes_per_pixel }
    }

    /// Those of its cosines, and their derivatives in the log of the range.
    pub fn variances(&self, Change { range, variance, .. }: Change) -> [Aligned; 2] {
        let peak = (2.0 * PI * variance * range * range * self.nodes_per_pixel) as f32;
        let [mut variances, mut by_range] = [(); 2].map(|()| zeros(self.frequencies2.len()));
        let (wanted, range2) =
            (variances.iter_mut().zip(by_range.iter_mut()), (range * range) as f32);
        vectorised(
            #[inline(always)]
            || {
                for ((variance, by_range), frequency2) in wanted.zip(self.frequencies2.iter()) {
                    let fall = 1.0 / (1.0 + range2 * frequency2);
                    *variance = peak * fall * fall.sqrt();
                    *by_range = *variance * (3.0 * fall - 1.0);
                }
            },
        );
        [variances, by_range]
    }
}

/// For each contrast and each lag, the sum of the products of its weights that are so far apart.
struct Persistence(Vec<Vec<f64>>);

impl Persistence {
    fn new(periods: usize) -> Self {
        let product = |k: usize, lag: usize| {
            let term = |m: usize| cosine(periods, k, m) * cosine(periods, k, m + lag);
            (0..periods - lag).map(term).sum::<f64>() * if lag == 0 { 1.0 } else { 2.0 }
        };
        Self((0..periods - 1).map(|k| (0..periods).map(|lag| product(k, lag)).collect()).collect())
    }

    /// For each contrast, its variance over that of one period, and the derivative of that in the
    /// log of the memory.
    fn shares(&self, change: Change) -> impl Iterator<Item = [f64; 2]> {
        let correlation = change.correlation();
        self.0.iter().map(move |products| {
            let (mut share, mut by_memory, mut power) = (0.0, 0.0, 1.0);
            for (lag, product) in products.iter().enumerate() {
                share += product * power;
                by_memory += product * power * lag as f64 / change.memory;
                power *= correlation;
            }
            [share, by_memory]
        })
    }
}

struct Spectrum {
    spatial: Spatial,
    persistence: Persistence,
    /// The effects of each contrast: its cosines, and then its squares.
    size: usize,
}

impl Variances for Spectrum {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let change = Change::at(values).expect("they are this part's");
        let [variances, slopes] = self.spatial.variances(change);
        let [by_range, by_variance, by_memory, by_local, by_noise] =
            derivatives.of([RANGE, VARIANCE, MEMORY, LOCAL, NOISE], totals.len());
        let set = |values: &mut [f32], factor: f64, given: &[f32]| {
            values.iter_mut().zip(given).for_each(|(value, x)| *value = factor as f32 * x);
        };
        for (k, [share, slope]) in self.persistence.shares(change).enumerate() {
            let cosines = k * self.size..k * self.size + variances.len();
            let squares = cosines.end..(k + 1) * self.size;
            add_scaled(&mut totals[cosines.clone()], share as f32, &variances);
            set(&mut by_range[cosines.clone()], share, &slopes);
            set(&mut by_variance[cosines.clone()], share, &variances);
            set(&mut by_memory[cosines], slope, &variances);
            let (local, noise) = ((share * change.local) as f32, change.noise as f32);
            totals[squares.clone()].iter_mut().for_each(|total| *total += local + noise);
            by_local[squares.clone()].fill(local);
            by_noise[squares.clone()].fill(noise);
            by_memory[squares].fill((slope * change.local) as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::testing::{assert_close, rng};

    #[test]
    fn each_contrast_has_the_variance_that_an_autoregression_gives_it() {
        let periods = 12;
        let change = Change { range: 1.0, variance: 1.0, memory: 3.0, local: 0.0, noise: 0.0 };
        let found = Vec::from_iter(Persistence::new(periods).shares(change).map(|it| it[0]));
        let (rng, kept, mut squares) = (&mut rng(72), change.correlation(), vec![0.0; periods - 1]);
        for _ in 0..20_000 {
            let mut now: f64 = rng.sample(StandardNormal);
            let series = Vec::from_iter((0..periods).map(|_| {
                now =
                    kept * now + (1.0 - kept * kept).sqrt() * rng.sample::<f64, _>(StandardNormal);
                now
            }));
            for (k, square) in squares.iter_mut().enumerate() {
                let contrast: f64 = (0..periods).map(|m| cosine(periods, k, m) * series[m]).sum();
                *square += contrast * contrast / 20_000.0;
            }
        }
        // Four standard errors.
        assert_close(&found, &squares, 0.04);
    }
}
