//! The field that changes from period to period.
//!
//! In space its covariance is exponential, like that of the clusters. In time it is autoregressive.
//! Its contrasts are cosines in time, each with the variance that the autoregression gives it. Their
//! correlations are left out. That is right on average over all pairs of periods, but the prior then
//! lets the first and the last differ by too much: by 28% in variance, for 12 periods that are
//! correlated at 0.7.

use std::f64::consts::PI;

use super::own_field::{on_nodes, squared_frequencies};
use crate::estimators::field::ground::nodes::Nodes;
use crate::estimators::field::likelihood::rates::Layer;
use crate::estimators::field::model::contrasts::cosine;
use crate::estimators::field::model::cosine::frequencies;
use crate::estimators::field::model::normal_effects::{Derivatives, Variances};
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Form, Part, Setting};
use crate::geometry::Pixels;
use crate::numeric::simd::single::{Aligned, add_scaled, vectorised, zeros};

pub(crate) const NAME: &str = "change";
const RANGE: &str = "change_range";
const VARIANCE: &str = "change_variance";
const MEMORY: &str = "change_memory";

/// One draw of its parameters.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    /// In pixels.
    pub range: f64,
    /// That of any one period.
    pub variance: f64,
    /// The periods over which the correlation falls to 1 / e.
    pub memory: f64,
}

impl Change {
    /// If the model has this part.
    pub(crate) fn at(values: &Values) -> Option<Self> {
        values.names.iter().any(|name| name == MEMORY).then(|| Self {
            range: values[RANGE],
            variance: values[VARIANCE],
            memory: values[MEMORY],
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
        vec![Parameter { is_length: true, ..range }, variance, memory]
    }

    fn is_default(&self, Data { baseline, .. }: &Data) -> bool {
        !baseline.strata.spans.is_empty()
    }

    fn form(&self, setting: &Setting) -> Form {
        let periods = setting.counts.stratified().each.len();
        let spatial = Spatial::new(setting.grid.whole, Nodes::on(setting.grid, periods).pixels);
        on_nodes(setting, Spectrum { spatial, products: lagged_products(periods) })
    }
}

/// The field of one period, on the nodes.
pub(crate) struct Spatial {
    frequencies2: Aligned,
    /// For each cosine. Interpolation damps the short waves, and without this a fit would make up
    /// for it with a shorter range and a larger variance.
    gains: Vec<f32>,
}

impl Spatial {
    pub fn new(whole: Pixels, nodes: Pixels) -> Self {
        let nodes_per_pixel = nodes.count() as f64 / whole.count() as f64;
        let gain = |frequency: f64| match frequency > 0.0 {
            true => (0.5 * frequency / (0.5 * frequency).sin()).powi(4),
            false => 1.0,
        };
        let row = |y| frequencies(nodes.columns).map(move |x| nodes_per_pixel * gain(x) * gain(y));
        let gains = frequencies(nodes.rows).flat_map(row).map(|gain| gain as f32).collect();
        Self { frequencies2: squared_frequencies(whole, nodes), gains }
    }

    /// Those of its cosines, and their derivatives in the log of the range.
    pub fn variances(&self, Change { range, variance, .. }: Change) -> [Aligned; 2] {
        let peak = (2.0 * PI * variance * range * range) as f32;
        let [mut variances, mut by_range] = [(); 2].map(|()| zeros(self.frequencies2.len()));
        let (wanted, range2) =
            (variances.iter_mut().zip(by_range.iter_mut()), (range * range) as f32);
        vectorised(
            #[inline(always)]
            || {
                let given = self.frequencies2.iter().zip(&self.gains);
                for ((variance, by_range), (frequency2, gain)) in wanted.zip(given) {
                    let fall = 1.0 / (1.0 + range2 * frequency2);
                    *variance = peak * gain * fall * fall.sqrt();
                    *by_range = *variance * (3.0 * fall - 1.0);
                }
            },
        );
        [variances, by_range]
    }
}

/// For each contrast and each lag, the sum of the products of its weights that are so far apart.
fn lagged_products(periods: usize) -> Vec<Vec<f64>> {
    let product = |k: usize, lag: usize| {
        let term = |m: usize| cosine(periods, k, m) * cosine(periods, k, m + lag);
        (0..periods - lag).map(term).sum::<f64>() * if lag == 0 { 1.0 } else { 2.0 }
    };
    (0..periods - 1).map(|k| (0..periods).map(|lag| product(k, lag)).collect()).collect()
}

struct Spectrum {
    spatial: Spatial,
    products: Vec<Vec<f64>>,
}

impl Variances for Spectrum {
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives) {
        let change = Change::at(values).expect("they are this part's");
        let ([variances, slopes], correlation) =
            (self.spatial.variances(change), change.correlation());
        let mut wanted = derivatives.of([RANGE, VARIANCE, MEMORY], totals.len());
        wanted.iter_mut().for_each(|derivatives| derivatives.fill(0.0));
        for (k, products) in self.products.iter().enumerate() {
            let (mut share, mut by_memory, mut power) = (0.0, 0.0, 1.0);
            for (lag, product) in products.iter().enumerate() {
                share += product * power;
                by_memory += product * power * lag as f64 / change.memory;
                power *= correlation;
            }
            let own = k * variances.len()..(k + 1) * variances.len();
            add_scaled(&mut totals[own.clone()], share as f32, &variances);
            let terms = [(share, &slopes), (share, &variances), (by_memory, &variances)];
            for (derivatives, (factor, values)) in wanted.iter_mut().zip(terms) {
                add_scaled(&mut derivatives[own.clone()], factor as f32, values);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::numeric::simd::single::BLOCK;
    use crate::testing::{assert_close, rng};

    #[test]
    fn each_contrast_has_the_variance_that_an_autoregression_gives_it() {
        let periods = 12;
        let change = Change { range: 1.0, variance: 1.0, memory: 3.0 };
        let spatial = Spatial { frequencies2: zeros(BLOCK), gains: vec![(0.5 / PI) as f32; BLOCK] };
        let spectrum = Spectrum { spatial, products: lagged_products(periods) };
        let values = Values::from_iter([(RANGE, 1.0), (VARIANCE, 1.0), (MEMORY, change.memory)]);
        let mut totals = zeros((periods - 1) * BLOCK);
        spectrum.add(&values, &mut totals, &mut Derivatives::default());

        let found = Vec::from_iter(totals.iter().step_by(BLOCK).map(|&x| f64::from(x)));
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
