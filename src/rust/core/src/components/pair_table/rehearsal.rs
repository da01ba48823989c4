//! How the snapping blurs pairs, learnt by pretending to snap the exact events.
//!
//! The integral of [`Expected`] takes the cells to be unrelated to the clusters. Real districts are
//! drawn around their towns, and the events of a large one hug its busiest border. The exact events
//! show that. They are trusted only as far as they predict the blurred pairs better than it does.

use ndarray::{Array1, Array2, Axis};

use super::expected::Expected;
use super::layout::Member;
use super::members::Members;
use super::pairs::Pairs;
use crate::data::raster::Raster;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::procedures::snapping::local_shares;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::sum_vectors;

/// More would cost their square, and tell little more.
const MOST_PLACES: usize = 3000;
/// The integral always keeps a part, so that no possible pair gets a chance of 0.
const TRUSTS: [f64; 7] = [0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97];
/// A bin with fewer says little of the sample.
const FEW_PAIRS: f64 = 10.0;

/// The exact events at one place.
struct Actor {
    place: Point,
    count: f64,
    /// What each class would record of them, and the weight of that class for which they stand.
    roles: Vec<(Member, f64)>,
}

/// Moves the `expected` pairs of each ring towards the bins in which the exact ones would fall.
pub(super) fn rehearse(expected: &mut Expected, pairs: &Pairs, edges: &[f64], observed: &[f64]) {
    let Some(mut rehearsed) = count_rehearsed(pairs, edges) else { return };
    let (totals, imagined) = (rehearsed.sum_axis(Axis(0)), expected.counts());
    let exposures = imagined.sum_axis(Axis(0));
    let ratio =
        |a: &Array1<f64>, b: &Array1<f64>| (a / b).mapv(|x| if x.is_finite() { x } else { 0.0 });
    let predictions = [imagined.dot(&ratio(&totals, &exposures)), rehearsed.sum_axis(Axis(1))];
    let is_judge = |&bin: &usize| predictions[0][bin] > 0.0 && !pairs.layout.label(bin).is_exact;
    let judges = Vec::from_iter((0..observed.len()).filter(is_judge));
    let log_likelihood = |trust: f64| -> f64 {
        let mean = |bin: usize| (1.0 - trust) * predictions[0][bin] + trust * predictions[1][bin];
        let total: f64 = judges.iter().map(|&bin| mean(bin)).sum();
        judges.iter().map(|&bin| observed[bin] * (mean(bin) / total).ln()).sum()
    };
    let better = |best: f64, next: f64| match log_likelihood(next) > log_likelihood(best) {
        true => next,
        false => best,
    };
    let trust = TRUSTS.into_iter().fold(0.0, better);
    // The exact events are a sample, and the blurred pairs tell which bins it has too many of.
    for &bin in &judges {
        let factor = (observed[bin] + FEW_PAIRS) / (predictions[1][bin] + FEW_PAIRS);
        rehearsed.row_mut(bin).iter_mut().for_each(|pairs| *pairs *= factor);
    }
    let totals = rehearsed.sum_axis(Axis(0));
    let trusts = totals.mapv(|total| if total > 0.0 { trust } else { 0.0 });
    let blended = &imagined * (1.0 - &trusts) + rehearsed * (ratio(&exposures, &totals) * trusts);
    expected.set_counts(&blended);
}

/// The weighted pairs in each bin, and last beyond them all, by the ring of their true distance.
fn count_rehearsed(pairs: &Pairs, edges: &[f64]) -> Option<Array2<f64>> {
    let (firsts, others) = (actors(&pairs.first), pairs.other.as_ref().map(actors));
    let seconds = others.as_ref().unwrap_or(&firsts);
    let is_blurred = |actor: &Actor| actor.roles.iter().any(|(role, _)| role.centre != actor.place);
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
                for (a, of_a) in first.roles.iter().filter(|_| ring < rings) {
                    for (b, of_b) in &second.roles {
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

fn actors(members: &Members) -> Vec<Actor> {
    let recorded = members.recorded;
    let is_exact = Vec::from_iter((0..members.radii.len()).map(|class| recorded.is_exact(class)));
    let exact = Vec::from_iter(recorded.groups.iter().filter(|group| is_exact[group.class]));
    if exact.is_empty() || exact.len() == recorded.groups.len() {
        return Vec::new();
    }
    let shares: Vec<Raster> = local_shares(recorded);
    let mut totals = vec![0.0; shares.len()];
    let groups = exact.iter().step_by(exact.len().div_ceil(MOST_PLACES)).enumerate();
    let mut actors = Vec::from_iter(groups.map(|(index, group)| {
        let place = group.recorded;
        let share_exact: f64 =
            shares.iter().zip(&is_exact).filter(|(_, is)| **is).map(|(s, _)| s.at(place)).sum();
        let roles = shares.iter().enumerate().filter_map(|(class, share)| {
            let member = members.as_recorded(place, class, index)?;
            let amount =
                group.count * members.weight(member.centre) * share.at(place) / share_exact;
            totals[class] += amount;
            (amount > 0.0).then_some((member, amount))
        });
        Actor { place, count: group.count, roles: roles.collect() }
    }));
    let wanted = Vec::from_iter((0..totals.len()).map(|class| members.moment(Some(class), 1)));
    for (member, amount) in actors.iter_mut().flat_map(|actor| &mut actor.roles) {
        *amount *= wanted[member.class] / totals[member.class];
    }
    actors
}
