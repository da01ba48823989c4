//! The maps of some strata, and of their ratios.
//!
//! A stratum's events follow the tiles, as in the likelihood. A ratio is smooth between the nodes.

use ndarray::Array1;

use super::mixture::{Ground, Mixture};
use super::{Composition, Stratum};
use crate::estimators::field::ground::detail::Detail;
use crate::estimators::field::maps::{Maps, Summary};
use crate::numeric::order::middle_value;
use crate::numeric::simd::single::exp;
use crate::runtime::parallel::map_with;

impl Composition {
    /// These `strata`, each with a `weight` in each draw.
    fn mixture(&self, strata: &[usize], weight: &dyn Fn(&Stratum, usize) -> f64) -> Mixture<'_> {
        let strata = strata.iter().map(|&index| &self.strata[index]);
        strata.map(|it| (it, (0..it.totals.len()).map(|draw| weight(it, draw)).collect())).collect()
    }

    /// What the maps of all events have.
    fn observed(&self) -> Mixture<'_> {
        let strata = (0..self.strata.len()).filter(|&index| self.strata[index].observed() > 0.0);
        self.mixture(&Vec::from_iter(strata), &|stratum, _| stratum.observed())
    }

    /// That of the `maps` of all events, which so far has only the baseline that they share.
    pub(super) fn detail_of_all(&self, maps: &Maps) -> Detail {
        let factors = Ground::new(self, maps, false).within_pixels(&self.observed());
        maps.detail.scaled(factors.into_iter())
    }

    /// For each draw, the log of the factor by which a new `stratum` would exceed its total.
    pub(crate) fn log_excesses(&self, total: &Summary, stratum: &Stratum) -> Vec<f64> {
        let own = vec![(stratum, stratum.totals.iter().map(|total| total.recip()).collect())];
        let logs = Ground::new(self, &total.maps, false).log_ratios([&own, &self.observed()]);
        map_with(&Vec::from_iter(0..logs.len()), |(): &mut (), &draw| {
            let events = |(row, area): (usize, &f64)| {
                area * (total.maps.log(row, draw) + f64::from(logs[draw][row])).exp()
            };
            total.areas.iter().enumerate().map(events).sum::<f64>().ln()
        })
    }

    /// The part of the `total` that is in these strata. The `mean` of a forecast has its median total.
    pub fn part_of(&self, total: &Summary, strata: &[usize]) -> Summary {
        let (maps, mixtures) =
            (&total.maps, [&self.mixture(strata, &|_, _| 1.0), &self.observed()]);
        let ground = Ground::new(self, maps, false);
        let logs = ground.log_ratios(mixtures);
        let [own, all] = mixtures.map(|mixture| ground.within_pixels(mixture));
        let detail = maps.detail.scaled(own.iter().zip(all).map(|(own, all)| own / all));
        let log = |row: usize, draw: usize| maps.log(row, draw) + f64::from(logs[draw][row]);
        let mut part = Summary { maps: maps.like(detail, &log), ..total.clone() };
        take_shares(&mut part, maps, &logs, &self.strata[strata[0]]);

        let (mut shares, mut shifts) = [(); 2].map(|()| Array1::zeros(self.profile_count())).into();
        for stratum in strata.iter().map(|&index| &self.strata[index]) {
            shares += &self.baseline_shares(stratum);
            shifts.scaled_add(1.0 / strata.len() as f64, &ndarray::aview1(&stratum.shifts));
        }
        let [shares, shifts] = [shares, shifts].map(|it| ground.of_profiles(&it.to_vec()));
        part.baseline.iter_mut().zip(shares).for_each(|(x, share)| *x *= share);
        let shifted = |(p, shift): (&f64, f64)| p / (p + (1.0 - p) * (-shift).exp());
        part.maps.chances = maps.chances.iter().zip(shifts).map(shifted).collect();
        part
    }

    /// The density of some types over that of others, or the rate in some periods over that in
    /// others, on the pixels of the `total`. Its `mean` is the geometric one, so that the reverse
    /// ratio has the reciprocal, and its `baseline` is 1.
    pub fn ratio(&self, total: &Summary, strata: [&[usize]; 2]) -> Summary {
        let size = |it: &Stratum, draw: usize| it.span.map_or(it.totals[draw], |it| it.duration);
        let mixtures = strata.map(|set| {
            let total = |draw| set.iter().map(|&k| size(&self.strata[k], draw)).sum::<f64>();
            self.mixture(set, &|_, draw| total(draw).recip())
        });
        let maps = &total.maps;
        let logs = Ground::new(self, maps, true).log_ratios(mixtures.each_ref());
        let mean_log = |row: usize| {
            logs.iter().map(|draw| f64::from(draw[row])).sum::<f64>() / logs.len() as f64
        };
        let sd = |[first, second]: [f64; 2]| (second - first * first).max(0.0).sqrt();
        Summary {
            maps: maps.like(Detail::even(maps.pixels()), &|row, draw| logs[draw][row].into()),
            areas: total.areas.clone(),
            mean: (0..maps.inside.len()).map(|row| mean_log(row).exp()).collect(),
            sd: moments(&logs).into_iter().map(sd).collect(),
            baseline: vec![1.0; maps.inside.len()],
        }
    }
}

/// Turns the moments in `part` from those of all events into those of a share of them, which has
/// these `logs` in each of the `maps`. They rest on more draws than are kept, so those only say what
/// share is taken.
fn take_shares(part: &mut Summary, maps: &Maps, logs: &[Vec<f32>], first: &Stratum) {
    // A forecast's total has so long a tail that its mean would grow with the horizon.
    let middle = middle_value(first.totals.clone());
    let to_median = |total: &f64| if first.observed() > 0.0 { 1.0 } else { middle / total };
    let steadying = Vec::from_iter(first.totals.iter().map(to_median));
    let shares = map_with(&Vec::from_iter(0..maps.inside.len()), |(): &mut (), &row| {
        let mut sums = [0.0; 4];
        for ((whole, logs), factor) in maps.draws_at(row).zip(logs).zip(&steadying) {
            let own = whole * f64::from(exp(logs[row]));
            let terms = [factor * own, whole, own * own, whole * whole];
            sums = std::array::from_fn(|k| sums[k] + terms[k]);
        }
        [sums[0] / sums[1], sums[2] / sums[3]]
    });
    for (row, [first, second]) in shares.into_iter().enumerate() {
        let square = second * (part.mean[row].powi(2) + part.sd[row].powi(2));
        part.mean[row] *= first;
        part.sd[row] = (square - part.mean[row].powi(2)).max(0.0).sqrt();
    }
}

/// From the `logs` of each draw, the mean of each value and of its square.
fn moments(logs: &[Vec<f32>]) -> Vec<[f64; 2]> {
    let mut moments = vec![[0.0; 2]; logs[0].len()];
    for draw in logs {
        for ([first, second], &log) in moments.iter_mut().zip(draw) {
            let value = f64::from(exp(log.min(80.0)));
            *first += value / logs.len() as f64;
            *second += value * value / logs.len() as f64;
        }
    }
    moments
}
