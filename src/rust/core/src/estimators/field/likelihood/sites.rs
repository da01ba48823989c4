//! The likelihood of each pixel, as a Gaussian that fits it on average over some draws.
//!
//! It only guides the sampler, so it may be rough.

use super::counts::Counts;
use super::rates::{FINE, Rates, VAGUE};
use crate::estimators::field::ground::cover::weighted_sum;

/// Each vector is on the whole grid.
pub(crate) struct Sites {
    /// The precision that a pixel has alone: about its expected exact events.
    pub own: Vec<f32>,
    /// With its part of that of the regions that it lies in.
    pub precisions: Vec<f32>,
    /// Each precision times the log intensity that it pulls towards.
    pub pulls: Vec<f32>,
    /// For each kind of event, says where in its region one is likely to be.
    pub intensities: [Vec<f32>; 2],
    /// The precision of the log odds of being snapped, were every event's pixel known.
    pub of_logits: Vec<f32>,
}

impl Sites {
    /// Before there are any draws, each pixel's exact events speak for it.
    pub fn from_counts(counts: &Counts) -> Self {
        let pull = |(&events, exposure): (&f32, &f32)| {
            if events > 0.0 { events * (events / exposure).ln() } else { 0.0 }
        };
        Self {
            own: counts.exact.clone(),
            precisions: counts.exact.clone(),
            pulls: counts.exact.iter().zip(&counts.exposures).map(pull).collect(),
            intensities: [(); 2].map(|()| vec![1.0; counts.exact.len()]),
            of_logits: counts.spread_events().iter().map(|events| 0.25 * events).collect(),
        }
    }

    pub fn from_draws(counts: &Counts, tallies: &[&Tally]) -> Self {
        let draws: f32 = tallies.iter().map(|tally| tally.draws).sum();
        let mut sites = Self::from_counts(counts);
        let least = least_precisions(counts);
        for (pixel, exact) in counts.exact.iter().enumerate() {
            let [score, eta, shared, fine, vague, of_logit] = std::array::from_fn(|k| {
                tallies.iter().map(|tally| tally.sums[pixel][k]).sum::<f32>() / draws
            });
            sites.own[pixel] = (exact - score).max(0.0);
            sites.precisions[pixel] = sites.own[pixel] + shared.max(least[pixel]);
            sites.pulls[pixel] = score + sites.precisions[pixel] * eta;
            (sites.intensities[FINE][pixel], sites.intensities[VAGUE][pixel]) = (fine, vague);
            sites.of_logits[pixel] = of_logit;
        }
        sites
    }
}

/// Sums over one chain's draws.
pub(crate) struct Tally {
    /// For each pixel: the likelihood's gradient, the log intensity, the precision from regions,
    /// the intensity of each kind, and the precision of the logit.
    sums: Vec<[f32; 6]>,
    draws: f32,
}

impl Tally {
    pub fn new(counts: &Counts) -> Self {
        Self { sums: vec![[0.0; 6]; counts.exact.len()], draws: 0.0 }
    }

    pub fn add(&mut self, counts: &Counts, rates: &Rates) {
        let (mut scores, level) = (counts.layers(), counts.level_of(rates));
        counts.score(rates, &mut scores);
        for (pixel, sums) in self.sums.iter_mut().enumerate() {
            sums[0] += scores.eta[pixel];
            sums[1] += rates.layers.eta[pixel];
            sums[3] += rates.of_kind(FINE)[pixel];
            sums[4] += rates.of_kind(VAGUE)[pixel];
            if rates.has_precision() {
                let snapped = level * counts.exposures[pixel] * rates.thinned[VAGUE][pixel];
                sums[5] += snapped * rates.chances[FINE][pixel];
            }
        }
        for region in &counts.snapped {
            let intensities = rates.of_kind(region.kind);
            let total = weighted_sum(&region.cover, intensities);
            for &(pixel, weight) in &region.cover {
                let chance = weight * intensities[pixel as usize] / total;
                self.sums[pixel as usize][2] += region.events * chance * chance;
            }
        }
        self.draws += 1.0;
    }
}

/// A region's events may all gather in a pixel where no draw has yet put them, and a chain would
/// then stick there. Its exact events limit the share that such a pixel can take.
fn least_precisions(counts: &Counts) -> Vec<f32> {
    /// The squared frequency that such a pixel may then reach.
    const STIFFEST: f32 = 30.0;
    let mut least = vec![0.0; counts.exact.len()];
    for region in &counts.snapped {
        let part = |&(pixel, weight): &(u32, f32)| weight / counts.exposures[pixel as usize];
        let exact: f32 =
            region.cover.iter().map(|entry| part(entry) * counts.exact[entry.0 as usize]).sum();
        let share = 3.0 / (3.0 + exact);
        for entry in &region.cover {
            least[entry.0 as usize] += part(entry) * region.events * share * share / STIFFEST;
        }
    }
    least
}
