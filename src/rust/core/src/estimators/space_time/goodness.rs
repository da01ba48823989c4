//! The close pairs of the data, and of patterns simulated from its fit, in a few coarse bands.
//!
//! The table of the fit would take seconds for each pattern of a large file. Here the bands are of
//! recorded distance and lag, since the simulated patterns are recorded in the same way, and a band
//! with very many pairs uses a random part of the events.

use rand::seq::SliceRandom;

use super::bands::Bands;
use super::simulation::FittedProcess;
use crate::data::marks::Period;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::numeric::order::sort_by_number;
use crate::numeric::random::Seed;
use crate::procedures::snapping::{Group, Recorded};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;

/// The pairs of the data that are searched for one band of distance. More would add little.
const MOST_PAIRS: f64 = 1e6;

/// The bands to compare.
#[derive(Debug, Clone)]
pub struct PairBands {
    /// Increasing upper ends. The first band starts at 0.
    pub distances: Vec<f64>,
    /// Likewise, but ties of sharp times are left out, since they are often one incident.
    pub lags: Vec<f64>,
    /// Times that are known to within this are sharp.
    pub tick: f64,
}

/// For each band, over the lags of the first distance and so on: its pairs, and those expected if
/// place and time were unrelated.
pub type BandCounts = Vec<[f64; 2]>;

#[derive(Clone, Copy)]
struct Event {
    centre: Point,
    /// The mean squared distance of its true place from that. A pair's squared distance includes
    /// it, so that piles of snapped events do not swamp the close exact pairs.
    spread: f64,
    time: f64,
}

impl PairBands {
    /// The counts of the data, and then of `count` patterns of its `process`.
    pub fn compare(
        &self,
        recorded: &Recorded,
        process: &FittedProcess,
        count: u64,
        seed: Seed,
    ) -> Result<Vec<BandCounts>> {
        let order = seed.named("order");
        let data = shuffled_events(recorded, self.tick, order);
        let sizes = Vec::from_iter(self.distances.iter().map(|&end| affordable_events(&data, end)));
        let simulated = process.map(count, seed, |events| {
            Ok(self.count(&shuffled_events(&process.record(&events)?, self.tick, order), &sizes))
        });
        std::iter::once(Ok(self.count(&data, &sizes))).chain(simulated).collect()
    }

    /// Each band of distance uses the first of the `events`, as many as its entry of `sizes`.
    fn count(&self, events: &[Event], sizes: &[usize]) -> BandCounts {
        let lags = Bands::new(&[&[0.0], &self.lags[..]].concat());
        let of_band = |band: usize| {
            let (start, end) = (self.distances[..band].last(), self.distances[band]);
            let squares = [start.map_or(-1.0, |start| start * start), end * end];
            let events = within_reach(&events[..sizes[band]], end);
            let (near, all) = (pairs_in_ring(&events, squares, &lags), all_pairs(&events, &lags));
            let share = near[1..].iter().sum::<f64>() / all[1..].iter().sum::<f64>().max(1.0);
            (1..=self.lags.len()).map(move |lag| [near[lag], share * all[lag]])
        };
        (0..sizes.len()).flat_map(of_band).collect()
    }
}

fn shuffled_events(recorded: &Recorded, tick: f64, seed: Seed) -> Vec<Event> {
    let radii = recorded.radii();
    let site = |group: &Group| match recorded.cell_of(group) {
        Some((cells, cell)) => (cells.centre(cell), cells.area(cell) / 6.0),
        None => (group.recorded, 0.5 * radii[group.class].powi(2)),
    };
    let sites = Vec::from_iter(recorded.groups.iter().map(site));
    let periods = recorded.pattern().marks().times.as_deref().unwrap_or_default();
    let event = |(k, period): (usize, &Period)| {
        let (centre, spread) = sites[recorded.group_of_event[k] as usize];
        // Two events of one month are no tie, so each vague time is nudged by its own amount.
        let width = period.end - period.start;
        let nudge = if width > tick { 1e-3 * (k + 1) as f64 / periods.len() as f64 } else { 0.0 };
        Event { centre, spread, time: period.start + (0.5 + nudge) * width }
    };
    let mut events = Vec::from_iter(periods.iter().enumerate().map(event));
    events.shuffle(&mut seed.rng());
    events
}

/// The events that are precise enough to be within `distance` of another.
fn within_reach(events: &[Event], distance: f64) -> Vec<Event> {
    events.iter().filter(|event| event.spread <= distance * distance).copied().collect()
}

/// Calls `visit` with each event, a list of events, and its later neighbours in that list.
fn search(events: &[Event], distance: f64, mut visit: impl FnMut(&Event, &[Event], &Neighbours)) {
    if events.is_empty() {
        return;
    }
    let grid = PointGrid::new(&Vec::from_iter(events.iter().map(|event| event.centre)), distance);
    let sorted = Vec::from_iter(grid.original_indices().map(|index| events[index]));
    let mut later = Neighbours::default();
    for (position, event) in sorted.iter().enumerate() {
        stop_if_cancelled();
        grid.find_later(position, &mut later);
        visit(event, &sorted, &later);
    }
}

fn affordable_events(events: &[Event], distance: f64) -> usize {
    let mut pairs = 0.0;
    search(&within_reach(events, distance), distance, |_, _, later| pairs += later.len() as f64);
    (events.len() as f64 * (MOST_PAIRS / pairs).sqrt().min(1.0)) as usize
}

/// The pairs between two squared distances: the ties, those in each band of lag, and the rest.
fn pairs_in_ring(events: &[Event], [inner, outer]: [f64; 2], lags: &Bands) -> Vec<f64> {
    let mut pairs = vec![0u64; lags.ends().len() + 1];
    search(events, outer.sqrt(), |event, others, later| {
        later.positions().map(|position| &others[position]).for_each(|other| {
            let square = (event.centre - other.centre).norm2() + event.spread + other.spread;
            pairs[lags.find((event.time - other.time).abs())] +=
                u64::from((inner < square) & (square <= outer));
        });
    });
    pairs.into_iter().map(|count| count as f64).collect()
}

/// Likewise at any distance.
fn all_pairs(events: &[Event], lags: &Bands) -> Vec<f64> {
    let mut times = Vec::from_iter(events.iter().map(|event| event.time));
    sort_by_number(&mut times, |&time| time);
    let mut shorter = 0;
    let in_band = |&end: &f64| {
        let (mut first, mut within) = (0, 0);
        for (k, time) in times.iter().enumerate() {
            while time - times[first] > end {
                first += 1;
            }
            within += k - first;
        }
        (within - std::mem::replace(&mut shorter, within)) as f64
    };
    lags.ends().iter().chain(&[f64::INFINITY]).map(in_band).collect()
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_counts_are_those_of_a_double_loop() {
        let mut rng = Seed(1).rng();
        let mut whole = |limit: u32| f64::from(rng.random_range(0..limit));
        let events = Vec::from_iter((0..400).map(|_| Event {
            centre: Point::new(whole(30), whole(20)),
            spread: 3.0 * whole(2),
            time: whole(50),
        }));
        let bands = PairBands { distances: vec![1.0, 3.0, 5.0], lags: vec![2.0, 10.0], tick: 0.0 };
        let sizes = [400, 400, 150];
        for (k, found) in bands.count(&events, &sizes).iter().enumerate() {
            let (ring, lags) = (&[-1.0, 1.0, 9.0, 25.0][k / 2..], &[0.0, 2.0, 10.0][k % 2..]);
            let used =
                Vec::from_iter(events[..sizes[k / 2]].iter().filter(|e| e.spread <= ring[1]));
            let mut table = [[0.0; 2]; 2];
            for (a, b) in (0..used.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let (a, b) = (used[a], used[b]);
                let square = (a.centre - b.centre).norm2() + a.spread + b.spread;
                let is_in = |x: f64, ends: &[f64]| usize::from(ends[0] < x && x <= ends[1]);
                let lag = (a.time - b.time).abs();
                table[is_in(square, ring)][is_in(lag, lags)] += f64::from(lag > 0.0);
            }
            let [[neither, soon], [near, both]] = table;
            let expected = (near + both) * (soon + both) / (neither + soon + near + both);
            assert_close(found, &[both, expected], 1e-12);
        }
    }
}
