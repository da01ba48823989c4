//! The part of the field that is independent from pixel to pixel.
//!
//! A town's pile fixes the log intensity of its pixel, and says nothing of the next. So each pixel
//! has a coordinate of its own, u: the standard score of its nugget, given the rest of the field
//! and its [`Sites`]. As the rest or the nugget's variance moves, a pile's pixel then stays put.

use std::sync::Arc;

use rand::Rng;
use rand_distr::StandardNormal;

use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::likelihood::counts::Counts;
use crate::estimators::field::likelihood::regions::are_placed;
use crate::estimators::field::likelihood::sites::Sites;
use crate::estimators::field::model::parameters::{Data, Parameter, Prior, Values};
use crate::estimators::field::model::part::{Drawer, Form, Part, Setting};
use crate::estimators::field::model::term::{Basis, Guide, Term};
use crate::numeric::simd::single::{
    Aligned, blocks, blocks_mut, dot, each, sum_blocks, sum_logs, vectorised, zeros,
};

const VARIANCE: &str = "nugget";

#[derive(Debug)]
pub(super) struct Nugget;

impl Part for Nugget {
    fn name(&self) -> &str {
        "nugget"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new(VARIANCE, |_| Prior { median: 0.5, log_sd: 1.5 })]
    }

    /// Whether a fair share of all events repeat a place that is known to within a pixel. Named
    /// places count only if most of their events are: a nugget would hide the shape of the others.
    fn is_default(&self, Data { recorded, baseline }: &Data) -> bool {
        const LEAST_SHARE: f64 = 0.02;
        let are_placed = are_placed(recorded, baseline.pieces.pixels.cell_at(0).area());
        let groups = || recorded.groups.iter().zip(&are_placed);
        let named = groups().filter(|(group, _)| recorded.is_named(group.class));
        let lead: f64 = named
            .map(|(group, &is_placed)| if is_placed { group.count } else { -group.count })
            .sum();
        let placed = groups().filter(|&(group, &is_placed)| {
            is_placed && (lead > 0.0 || !recorded.is_named(group.class))
        });
        let copies: f64 = placed.map(|(group, _)| group.count - 1.0).sum();
        copies >= LEAST_SHARE * recorded.pattern().event_count() as f64
    }

    fn form(&self, &Setting { grid, counts, .. }: &Setting) -> Form {
        Form::Term(Box::new(Nuggets {
            counts: counts.clone(),
            sites: Arc::new(Sites::from_counts(counts)),
            variance: 1.0,
            effects: zeros(grid.whole.count()),
            spreads: Aligned::from_slice(0, &vec![1.0; grid.whole.count()]),
        }))
    }

    fn drawer(&self, _: &Pieces) -> Option<Drawer> {
        Some(Box::new(|values, rng, field| {
            let sd = values[VARIANCE].sqrt() as f32;
            field.iter_mut().for_each(|x| *x += sd * rng.sample::<f32, _>(StandardNormal));
        }))
    }

    fn needs_sampled_level(&self) -> bool {
        true
    }

    /// It takes over the shortest distances, and how much of the clustering that is depends on the
    /// pixels.
    fn resolved_range(&self) -> f64 {
        3.0
    }
}

/// The nugget of each pixel. It is 0 outside the active blocks.
#[derive(Clone)]
struct Nuggets {
    counts: Arc<Counts>,
    sites: Arc<Sites>,
    variance: f32,
    effects: Aligned,
    /// The standard deviation that each pixel's site leaves it.
    spreads: Aligned,
}

impl Term for Nuggets {
    fn tune(&mut self, _: &[f32], guide: &Guide) {
        self.sites = guide.sites.clone();
    }

    fn set(&mut self, values: &Values, u: &[f32], eta: &mut [f32]) {
        self.variance = values[VARIANCE] as f32;
        let (variance, active) = (self.variance, &self.counts.active[..]);
        let [precisions, pulls, u] = [&self.sites.precisions[..], &self.sites.pulls, u].map(blocks);
        let [values, spreads, eta] =
            [&mut self.effects[..], &mut self.spreads, eta].map(blocks_mut);
        vectorised(
            #[inline(always)]
            || {
                for &k in active {
                    let (precision, pull, u, rest) = (precisions[k], pulls[k], u[k], eta[k]);
                    let left = each(|lane| variance / (1.0 + precision[lane] * variance));
                    let spread = each(|lane| left[lane].sqrt());
                    let value = each(|lane| {
                        left[lane] * (pull[lane] - precision[lane] * rest[lane])
                            + spread[lane] * u[lane]
                    });
                    (values[k], spreads[k]) = (value, spread);
                    eta[k] = each(|lane| rest[lane] + value[lane]);
                }
            },
        );
    }

    fn differentiate(
        &mut self,
        u: &[f32],
        by_eta: &mut [f32],
        by_u: &mut [f32],
        by_logs: &mut Values,
    ) {
        let [values, spreads, u] = [&self.effects[..], &self.spreads, u].map(blocks);
        let (precision, active) = (1.0 / self.variance, &self.counts.active[..]);
        let [scores, by_u] = [by_eta, by_u].map(blocks_mut);
        by_logs[VARIANCE] += vectorised(
            #[inline(always)]
            || {
                sum_blocks(
                    active.len(),
                    #[inline(always)]
                    |index| {
                        let k = active[index];
                        let (value, spread, u, score) = (values[k], spreads[k], u[k], scores[k]);
                        let freedom = each(|lane| spread[lane] * spread[lane] * precision);
                        let by_value = each(|lane| score[lane] - precision * value[lane]);
                        by_u[k] = each(|lane| spread[lane] * by_value[lane]);
                        scores[k] =
                            each(|lane| score[lane] - (1.0 - freedom[lane]) * by_value[lane]);
                        [each(|lane| {
                            let moved =
                                by_value[lane] * (value[lane] - 0.5 * spread[lane] * u[lane]);
                            let square = precision * value[lane] * value[lane];
                            freedom[lane] * moved + 0.5 * (square + freedom[lane] - 1.0)
                        })]
                    },
                )[0]
            },
        );
    }

    fn log_density(&self) -> f64 {
        let (spreads, variance) = (blocks(&self.spreads), f64::from(self.variance));
        // Dividing in single precision keeps a pixel without data at exactly 1.
        let sd = self.variance.sqrt();
        sum_logs(self.counts.active.iter().map(|&k| spreads[k].map(|spread| spread / sd)))
            - 0.5 * dot(&self.effects, &self.effects) / variance
    }

    fn effects(&self) -> &[f32] {
        &self.effects
    }

    fn amplitudes(&self) -> Vec<f32> {
        self.spreads.to_vec()
    }

    fn basis(&self) -> Option<Arc<dyn Basis>> {
        None
    }

    /// Those in the window.
    fn moving(&self) -> Vec<bool> {
        self.counts.exposures.iter().map(|&exposure| exposure > 0.0).collect()
    }

    fn pixel_variance(&self, values: &Values) -> f64 {
        values[VARIANCE]
    }

    /// Where next to no events are expected, the data say next to nothing of a nugget. Its rare
    /// large draws would speckle the map of the mean, so there it is integrated out.
    fn integrate_out(&self, eta: &[f32], moments: &mut [[f64; 2]]) {
        /// The likelihood changes by at most about this share over such pixels.
        const FEW_EVENTS: f64 = 0.05;
        for (pixel, moments) in moments.iter_mut().enumerate() {
            let (exposure, [intensity, _]) = (f64::from(self.counts.exposures[pixel]), *moments);
            if self.counts.exact[pixel] == 0.0
                && exposure > 0.0
                && intensity * exposure < FEW_EVENTS
            {
                let rest = eta[pixel] - self.effects[pixel];
                *moments = moments_below(FEW_EVENTS / exposure, rest.into(), self.variance.into());
            }
        }
    }
}

/// For a pixel that is below `cap` with this nugget, the mean of its intensity and of the square
/// over all nuggets that would leave it so. `rest` is its log intensity without one.
fn moments_below(cap: f64, rest: f64, variance: f64) -> [f64; 2] {
    let (sd, room) = (variance.sqrt(), (cap.ln() - rest) / variance.sqrt());
    let below = |z: f64| libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2);
    let moment =
        |k: f64| (k * rest + 0.5 * k * k * variance).exp() * below(room - k * sd) / below(room);
    [moment(1.0), moment(2.0)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_moments_are_those_of_a_sum_over_nuggets() {
        let (cap, rest, variance) = (0.05, -4.0, 3.0);
        let nuggets = (0..400_000).map(|k| f64::ln(cap) - rest - (f64::from(k) + 0.5) * 5e-5);
        let sum = |power: f64| -> f64 {
            nuggets.clone().map(|e| (power * (rest + e) - 0.5 * e * e / variance).exp()).sum()
        };
        assert_close(
            &moments_below(cap, rest, variance),
            &[sum(1.0) / sum(0.0), sum(2.0) / sum(0.0)],
            1e-8,
        );
    }
}
