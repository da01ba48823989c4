//! The pairs among one set of events, or from one set to another, and their counts.

use std::ops::Range;

use super::layout::{Layout, Member};
use super::members::Members;
use crate::data::pattern::Pattern;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::sum_vectors;
use crate::spatial::pairs::{PairCorrection, Sampling, Weights, k_function, rungs};

/// Both sets have the classes of the layout.
pub(crate) struct Pairs<'a> {
    pub layout: &'a Layout,
    pub first: Members<'a>,
    /// The second events, unless they are the first ones.
    pub other: Option<Members<'a>>,
}

/// A group of either set.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub member: Member,
    /// Its events' summed weight as the first of a pair, and as the second.
    amounts: [f64; 2],
    /// The pairs among them.
    own: f64,
}

/// What the pairs of exact events add to K.
pub(crate) struct ExactPairs {
    /// At each distance, from those at different places, with Ripley's edge correction.
    pub k: Vec<f64>,
    /// From those at the same place.
    pub repeats: f64,
}

impl<'a> Pairs<'a> {
    pub fn second(&self) -> &Members<'a> {
        self.other.as_ref().unwrap_or(&self.first)
    }

    /// The summed weight of all pairs, at any distance.
    pub fn total(&self) -> f64 {
        let own = if self.other.is_none() { self.first.moment(None, 2) } else { 0.0 };
        self.first.moment(None, 1) * self.second().moment(None, 1) - own
    }

    /// That over what the table's expected counts assume, which pair each event with itself too.
    pub fn distinct_share(&self) -> f64 {
        self.total() / (self.first.moment(None, 1) * self.second().moment(None, 1))
    }

    /// Without clustering, the variance of a bin's count over its mean. Within one set, each pair
    /// is counted in both orders.
    pub fn poisson_dispersion(&self) -> f64 {
        let orders = if self.other.is_none() { 2.0 } else { 1.0 };
        orders * (self.first.pair_weight() * self.second().pair_weight()).sqrt()
    }

    fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        let mut add = |members: &Members, roles: [f64; 2]| {
            for ((group, weight), &member) in members.groups().zip(&members.of_groups) {
                let own = roles[0] * roles[1] * group.count * (group.count - 1.0) * weight * weight;
                entries.push(Entry {
                    member,
                    amounts: roles.map(|x| x * group.count * weight),
                    own,
                });
            }
        };
        add(&self.first, [1.0, f64::from(self.other.is_none())]);
        self.other.iter().for_each(|other| add(other, [0.0, 1.0]));
        entries
    }

    /// The weighted count of ordered pairs in each bin.
    pub fn observed(&self) -> Vec<f64> {
        self.sum_over_pairs(self.layout.bin_count(), |_| (), |sums, bin, _, n| sums[bin] += n)
    }

    /// The same within one set, whose distant pairs come from a sample if it is large.
    pub fn sampled(&self, sampling: Sampling) -> Vec<f64> {
        let (entries, mut sums) = (self.entries(), vec![0.0; self.layout.bin_count()]);
        let describe = |entry: &Entry| (entry.member.centre, entry.member.class, entry.amounts[0]);
        for rung in rungs(&Vec::from_iter(entries.iter().map(describe)), self.layout.rmax, sampling)
        {
            let standing =
                |&(k, amount): &(usize, f64)| Entry { amounts: [amount; 2], ..entries[k] };
            let kept = Vec::from_iter(rung.kept.iter().map(standing));
            let add = |sums: &mut [f64], bin: usize, _, pairs: f64| sums[bin] += pairs;
            let found = self.sum_within(&kept, rung.distances, sums.len(), |_| (), add);
            sums.iter_mut().zip(found).for_each(|(sum, pairs)| *sum += pairs);
        }
        sums
    }

    /// Calls `add` on `length` sums for every two groups, with their bin, tags and pairs.
    pub(super) fn sum_over_pairs<Tag: Copy + Sync>(
        &self,
        length: usize,
        tag: impl Fn(Point) -> Tag,
        add: impl Fn(&mut [f64], usize, [Tag; 2], f64) + Sync,
    ) -> Vec<f64> {
        self.sum_within(&self.entries(), -1.0..self.layout.rmax, length, tag, add)
    }

    /// The same for those pairs of `entries` whose distance is above the start of `distances`, and
    /// at most its end.
    fn sum_within<Tag: Copy + Sync>(
        &self,
        entries: &[Entry],
        distances: Range<f64>,
        length: usize,
        tag: impl Fn(Point) -> Tag,
        add: impl Fn(&mut [f64], usize, [Tag; 2], f64) + Sync,
    ) -> Vec<f64> {
        let [inner2, outer2] = [distances.start, distances.end].map(|r| r * r.abs());
        let centres: Vec<Point> = entries.iter().map(|entry| entry.member.centre).collect();
        let grid = PointGrid::new(&centres, distances.end);
        let sorted = Vec::from_iter(grid.original_indices().map(|k| (entries[k], tag(centres[k]))));
        sum_vectors(0..sorted.len(), 256, &|range| {
            let (mut sums, mut later) = (vec![0.0; length], Neighbours::default());
            let mut met = Vec::new();
            for position in range {
                stop_if_cancelled();
                let (entry, tag) = sorted[position];
                if let Some(bin) =
                    self.layout.bin(&entry.member, &entry.member).filter(|_| inner2 < 0.0)
                {
                    add(&mut sums, bin, [tag, tag], entry.own);
                }
                grid.find_later(position, &mut later);
                met.resize(met.len().max(later.len()), (0, tag, 0.0));
                // The bins are found first, and without a branch, so that no addition waits.
                let mut count = 0;
                for (other, other_tag) in later.positions().map(|j| &sorted[j]) {
                    let [a, b] = [entry.amounts, other.amounts];
                    let (bin, is_within) = self.layout.bin_if_within(&entry.member, &other.member);
                    met[count] = (bin, *other_tag, a[0] * b[1] + a[1] * b[0]);
                    let distance2 = (entry.member.centre - other.member.centre).norm2();
                    count += usize::from(is_within & (inner2 < distance2) & (distance2 <= outer2));
                }
                for &(bin, other_tag, pairs) in &met[..count] {
                    add(&mut sums, bin, [tag, other_tag], pairs);
                }
            }
            sums
        })
    }

    /// Between two sets, a pair's edge correction is the mean of those about its two events.
    pub fn exact_pairs(&self, r: &[f64]) -> ExactPairs {
        let (recorded, mut entries) = (self.first.recorded, self.entries());
        let is_exact = Vec::from_iter((0..self.first.radii.len()).map(|k| recorded.is_exact(k)));
        entries.retain(|entry| is_exact[entry.member.class]);
        if entries.is_empty() {
            return ExactPairs { k: vec![0.0; r.len()], repeats: 0.0 };
        }
        let window = recorded.pattern().window();
        let places = Pattern::unchecked(window.clone(), entries.iter().map(|e| e.member.centre));
        let by_place = |amount: &dyn Fn(&Entry) -> f64| {
            let mut totals = vec![0.0; places.locations().len()];
            places.location_of_events().zip(&entries).for_each(|(k, e)| totals[k] += amount(e));
            totals
        };
        let pair_scale = window.area() / self.total();
        let k_of = |roles: [f64; 2]| {
            let totals = by_place(&|e| roles[0] * e.amounts[0] + roles[1] * e.amounts[1]);
            let weights = Weights { totals, own_pairs: Vec::new(), pair_scale, border_scale: 1.0 };
            k_function(&places, &weights, r, PairCorrection::Isotropic)
        };
        let [firsts, seconds] = [0, 1].map(|role| by_place(&|entry| entry.amounts[role]));
        let with_itself: f64 = entries.iter().map(|e| e.amounts[0] * e.amounts[1] - e.own).sum();
        let at_one_place = firsts.iter().zip(seconds).map(|(a, b)| a * b).sum::<f64>();
        let mut k = k_of([1.0, 0.0]);
        if self.other.is_some() {
            // The pairs of the union, less those within either set.
            for ((k, second), both) in k.iter_mut().zip(k_of([0.0, 1.0])).zip(k_of([1.0, 1.0])) {
                *k = 0.5 * (both - *k - second).clamp(0.0, f64::MAX);
            }
        }
        let has_repeats = entries.len() > firsts.len() || entries.iter().any(|e| e.own > 0.0);
        let repeats = if has_repeats { (at_one_place - with_itself).max(0.0) } else { 0.0 };
        ExactPairs { k, repeats: pair_scale * repeats }
    }
}
