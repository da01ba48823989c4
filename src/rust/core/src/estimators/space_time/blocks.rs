//! Parts of the data that are nearly independent, for a jackknife.
//!
//! They are stretches of time if there is room for enough, and else tiles of the map. A block that
//! was cut both ways would not do: a hot spot in its high season is no random sample of the rest.

use foldhash::HashMap;

use super::timeline::Timeline;
use crate::components::pair_table::Member;
use crate::geometry::Rect;
use crate::numeric::order::sort_by_number;
use crate::procedures::snapping::Recorded;

/// Fewer would give a noisy variance.
const LEAST_STRETCHES: f64 = 16.0;
/// More would only cost time. It is a power of 2, since tiles come from halving the map.
pub(super) const MOST_BLOCKS: usize = 32;

/// The default has no blocks.
#[derive(Default)]
pub(super) struct Blocks {
    pub count: usize,
    /// For each event. Those of one group at one moment have the same.
    pub labels: Vec<u8>,
}

/// The events of one group in one block.
pub(super) struct Part {
    pub group: usize,
    pub block: u8,
    pub count: f64,
}

impl Blocks {
    /// A stretch must be at least `length` long.
    pub fn new(recorded: &Recorded, sites: &[Member], timeline: &Timeline, length: f64) -> Self {
        let (events, moments) = (timeline.order.len(), &timeline.moments);
        // The busy half of the period decides, since each stretch has as many events.
        let time_at = |share: usize| {
            moments[moments.partition_point(|m| 4 * m.events.end < share * events)].middle
        };
        let room = (2.0 * (time_at(3) - time_at(1)) / length).min(moments.len() as f64);
        let mut labels = vec![0; events];
        if room >= LEAST_STRETCHES {
            let count = MOST_BLOCKS.min(room as usize);
            for moment in moments {
                let label = (moment.events.start * count / events) as u8;
                timeline.order[moment.events.clone()]
                    .iter()
                    .for_each(|&event| labels[event as usize] = label);
            }
        } else {
            let mut groups = Vec::from_iter(0..sites.len());
            let mut tiles = vec![0; sites.len()];
            halve(&mut groups, (recorded, sites), MOST_BLOCKS.ilog2(), &mut tiles);
            labels = recorded.group_of_event.iter().map(|&group| tiles[group as usize]).collect();
        }
        Self::without_gaps(labels)
    }

    /// A large pile or a busy day can leave a number unused.
    fn without_gaps(mut labels: Vec<u8>) -> Self {
        let (mut numbers, mut count) = ([None; 256], 0);
        for label in &mut labels {
            *label = *numbers[*label as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
        Self { count: count as usize, labels }
    }

    pub fn of(&self, event: usize) -> Option<usize> {
        self.labels.get(event).map(|&label| label as usize)
    }

    /// Adds `pairs` to the sums of the blocks that they touch and to the total, each `stride`
    /// apart.
    #[inline]
    pub fn add(&self, sums: &mut [f64], stride: usize, [a, b]: [u8; 2], pairs: f64) {
        sums[self.count * stride] += pairs;
        if self.count > 0 {
            sums[a as usize * stride] += pairs;
            sums[b as usize * stride] += if a == b { 0.0 } else { pairs };
        }
    }

    pub fn divide(&self, recorded: &Recorded) -> Vec<Part> {
        let (mut parts, mut index) = (Vec::new(), HashMap::default());
        for (event, &group) in recorded.group_of_event.iter().enumerate() {
            let (group, block) = (group as usize, self.of(event).unwrap_or(0));
            let part = *index.entry((group, block)).or_insert(parts.len());
            if part == parts.len() {
                parts.push(Part { group, block: block as u8, count: 0.0 });
            }
            parts[part].count += 1.0;
        }
        parts
    }
}

/// Cuts across the longer side, so that each half has as many events, and appends a bit to its
/// tile.
fn halve(groups: &mut [usize], data: (&Recorded, &[Member]), times: u32, tiles: &mut [u8]) {
    if times == 0 || groups.len() < 2 {
        return;
    }
    let (recorded, sites) = data;
    let size = Rect::around(groups.iter().map(|&group| sites[group].centre)).size();
    let along = |&group: &usize| {
        if size.x > size.y { sites[group].centre.x } else { sites[group].centre.y }
    };
    sort_by_number(groups, along);
    let mut left = 0.5 * groups.iter().map(|&group| recorded.groups[group].count).sum::<f64>();
    let is_past = |&group: &usize| {
        left -= recorded.groups[group].count;
        left < 0.0
    };
    let middle = groups.iter().position(is_past).unwrap_or(0);
    let middle = middle.clamp(1, groups.len() - 1);
    let (low, high) = groups.split_at_mut(middle);
    high.iter().for_each(|&group| tiles[group] |= 1 << (times - 1));
    [low, high].into_iter().for_each(|half| halve(half, data, times - 1, tiles));
}

/// The jackknife's covariance of two statistics, from their values without each block.
pub(super) fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len() as f64;
    let [mean_a, mean_b] = [a, b].map(|values| values.iter().sum::<f64>() / count);
    a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() * (count - 1.0) / count
}

/// Its degrees of freedom, by Satterthwaite's rule. They are few where a few blocks decide it.
pub(super) fn freedom(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let moment = |power: i32| values.iter().map(|value| (value - mean).powi(power)).sum::<f64>();
    (3.0 * moment(2).powi(2) / moment(4)).min(values.len() as f64 - 1.0).max(1.0)
}
