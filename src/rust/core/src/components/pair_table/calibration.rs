//! Empirical calibration: how the snapping blurs pairs, learnt by snapping the exact events too.
//!
//! The integral of [`Expected`] takes the cells to be unrelated to the clusters. Real districts are
//! drawn around their towns, and the events of a large one hug its busiest border. The exact events
//! show that. They are trusted only as far as they predict the blurred pairs better than it does.

use ndarray::{Array1, Array2, Axis};

use super::expected::Expected;
use super::layout::Member;
use super::members::Members;
use super::pairs::Pairs;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::sum_vectors;

/// More would cost their square, and tell little more.
const MOST_PLACES: usize = 3000;
/// The integral always keeps a part, so that no possible pair gets a chance of 0.
const TRUSTS: [f64; 7] = [0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97];
/// A bin with fewer says little of the sample.
const FEW_PAIRS: f64 = 10.0;

/// The exact events at one place.
struct ExactPlace {
    place: Point,
    count: f64,
    /// What each class would record of them, and the weight of that class for which they stand.
    records: Vec<(Member, f64)>,
}

/// Moves the `expected` pairs of each ring towards the bins in which the exact ones would fall.
pub(super) fn calibrate(expected: &mut Expected, pairs: &Pairs, edges: &[f64], observed: &[f64]) {
    let Some(mut empirical) = count_empirical(pairs, edges) else { return };
    let (totals, integrated) = (empirical.sum_axis(Axis(0)), expected.counts());
    let exposures = integrated.sum_axis(Axis(0));
    let ratio =
        |a: &Array1<f64>, b: &Array1<f64>| (a / b).mapv(|x| if x.is_finite() { x } else { 0.0 });
    let predictions = [integrated.dot(&ratio(&totals, &exposures)), empirical.sum_axis(Axis(1))];
    let is_scored = |&bin: &usize| predictions[0][bin] > 0.0 && !pairs.layout.label(bin).is_exact;
    let scored = Vec::from_iter((0..observed.len()).filter(is_scored));
    let log_likelihood = |trust: f64| -> f64 {
        let mean = |bin: usize| (1.0 - trust) * predictions[0][bin] + trust * predictions[1][bin];
        let total: f64 = scored.iter().map(|&bin| mean(bin)).sum();
        scored.iter().map(|&bin| observed[bin] * (mean(bin) / total).ln()).sum()
    };
    let better = |best: f64, next: f64| match log_likelihood(next) > log_likelihood(best) {
        true => next,
        false => best,
    };
    let trust = TRUSTS.into_iter().fold(0.0, better);
    // The exact events are a sample, and the blurred pairs tell which bins it has too many of.
    for &bin in &scored {
        let factor = (observed[bin] + FEW_PAIRS) / (predictions[1][bin] + FEW_PAIRS);
        empirical.row_mut(bin).iter_mut().for_each(|pairs| *pairs *= factor);
    }
    let totals = empirical.sum_axis(Axis(0));
    let trusts = totals.mapv(|total| if total > 0.0 { trust } else { 0.0 });
    let blended = &integrated * (1.0 - &trusts) + empirical * (ratio(&exposures, &totals) * trusts);
    expected.set_counts(&blended);
}

/// The weighted pairs in each bin, and last beyond them all, by the ring of their true distance.
fn count_empirical(pairs: &Pairs, edges: &[f64]) -> Option<Array2<f64>> {
    let (firsts, others) = (exact_places(&pairs.first), pairs.other.as_ref().map(exact_places));
    let seconds = others.as_ref().unwrap_or(&firsts);
    let is_blurred =
        |exact: &ExactPlace| exact.records.iter().any(|(record, _)| record.centre != exact.place);
    if firsts.is_empty() || seconds.is_empty() || !firsts.iter().chain(seconds).any(is_blurred) {
        return None;
    }
    let (layout, rings) = (pairs.layout, edges.len() - 1);
    let grid = PointGrid::new(&Vec::from_iter(seconds.iter().map(|a| a.place)), edges[rings]);
    let (order, beyond) = (Vec::from_iter(grid.original_indices()), layout.bin_count());
    let sums = sum_vectors(0..firsts.len(), firsts.len().div_ceil(4).max(256), &|range| {
        let (mut sums, mut near) = (vec![0.0; (beyond + 1) * rings], Neighbours::default());
        for first in &firsts[range] {
            stop_if_cancelled();
            grid.find(first.place, &mut near);
            for second in near.positions().map(|position| &seconds[order[position]]) {
                let ring = layout.ring((first.place - second.place).norm2());
                let distinct = 1.0 - f64::from(std::ptr::eq(first, second)) / first.count;
                for (a, of_a) in first.records.iter().filter(|_| ring < rings) {
                    for (b, of_b) in &second.records {
                        sums[layout.bin(a, b).unwrap_or(beyond) * rings + ring] +=
                            distinct * of_a * of_b;
                    }
                }
            }
        }
        sums
    });
    Array2::from_shape_vec((beyond + 1, rings), sums).ok()
}

fn exact_places(members: &Members) -> Vec<ExactPlace> {
    let recorded = members.recorded;
    let is_exact = Vec::from_iter((0..members.radii.len()).map(|class| recorded.is_exact(class)));
    let exact = Vec::from_iter(recorded.groups.iter().filter(|group| is_exact[group.class]));
    if exact.is_empty() || exact.len() == recorded.groups.len() {
        return Vec::new();
    }
    let shares = &members.shares().of_classes;
    let mut totals = vec![0.0; shares.len()];
    let groups = exact.iter().step_by(exact.len().div_ceil(MOST_PLACES)).enumerate();
    let mut places = Vec::from_iter(groups.map(|(index, group)| {
        let place = group.recorded;
        let share_exact: f64 =
            shares.iter().zip(&is_exact).filter(|(_, is)| **is).map(|(s, _)| s.at(place)).sum();
        let records = shares.iter().enumerate().filter_map(|(class, share)| {
            let member = members.as_recorded(place, class, index)?;
            let amount = group.count * members.weight(&member) * share.at(place) / share_exact;
            totals[class] += amount;
            (amount > 0.0).then_some((member, amount))
        });
        ExactPlace { place, count: group.count, records: records.collect() }
    }));
    let wanted = Vec::from_iter((0..totals.len()).map(|class| members.moment(Some(class), 1)));
    for (member, amount) in places.iter_mut().flat_map(|exact| &mut exact.records) {
        *amount *= wanted[member.class] / totals[member.class];
    }
    places
}
