//! What the places of a class of snapped events say about its polygons.
//!
//! Boundaries change. Events that were coded to other polygons than those given leave traces in
//! how their piles lie.

use foldhash::HashMap;

use super::centres::{CENTRE_TOLERANCE, Place, is_far_above, leaders, places_in};
use super::{CellId, Partition};
use crate::data::pattern::Pattern;
use crate::runtime::cancel::stop_if_cancelled;

/// Fewer cells than this show no pattern.
const FEWEST_CELLS: usize = 3;

/// A sign that the events were coded to other polygons.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mismatch {
    /// So many piles are at the joint centroid of their polygon and an empty one beside it.
    Split(usize),
    /// So many polygons are empty, among piles that are too large for that to be chance.
    Gaps(usize),
    /// So many polygons have several piles, and those beyond the largest hold many of the events.
    Merged(usize),
}

/// How the events of a class lie in its polygons.
#[derive(Debug)]
pub struct Survey {
    /// For each event, the polygon that holds its recorded place.
    pub holders: Vec<Option<usize>>,
    /// The same, but a concave polygon has the events at its centroid.
    pub owners: Vec<Option<usize>>,
    /// Any sign that these are the wrong polygons.
    pub mismatch: Option<Mismatch>,
}

/// Surveys the `snapped` events. The `exact` ones show where there were events to snap.
pub fn survey(snapped: &Pattern, exact: &Pattern, cells: &Partition) -> Survey {
    let index = |cell: CellId| cell.0 as usize;
    let holders = snapped.locations().iter().map(|&p| cells.locate(p).map(index));
    let (places, mut owners) = (places_in(snapped, cells).0, vec![None; snapped.locations().len()]);
    places.iter().for_each(|place| owners[place.location] = Some(index(place.cell)));
    let piles = Piles { snapped, cells, largest: leaders(places.iter()), places };
    Survey {
        holders: snapped.per_event(&Vec::from_iter(holders)),
        owners: snapped.per_event(&owners),
        mismatch: piles.split().or_else(|| piles.gaps(exact)).or_else(|| piles.merged()),
    }
}

struct Piles<'a> {
    snapped: &'a Pattern,
    cells: &'a Partition,
    places: Vec<Place>,
    largest: HashMap<CellId, Place>,
}

impl Piles<'_> {
    /// The polygons with no snapped event.
    fn empty(&self) -> Vec<CellId> {
        let count = self.cells.regions().map_or(0, |regions| regions.cells().len());
        let all = (0..count).map(|index| CellId(index as i64, 0));
        all.filter(|cell| !self.largest.contains_key(cell)).collect()
    }

    fn off_centre(&self) -> Vec<&Place> {
        self.largest.values().filter(|place| !place.is_at_centre()).collect()
    }

    /// Judged by their boxes, which errs towards yes.
    fn are_neighbours(&self, a: CellId, b: CellId) -> bool {
        let bounds = self.cells.bounds(a);
        bounds.grown(1e-3 * bounds.size().norm()).intersects(self.cells.bounds(b))
    }

    /// A district that was cut in two has its pile at the centroid of both halves.
    fn split(&self) -> Option<Mismatch> {
        let (cells, empty, mut found, mut tried) = (self.cells, self.empty(), 0, 0.0);
        for place in self.off_centre() {
            stop_if_cancelled();
            let is_joint_centroid = |&other: &CellId| {
                tried += 1.0;
                let [a, b] = [place.cell, other].map(|cell| cells.area(cell));
                let joint =
                    (cells.centre(place.cell) * a + cells.centre(other) * b) * (a + b).recip();
                (self.snapped.locations()[place.location] - joint).norm()
                    < CENTRE_TOLERANCE * a.min(b).sqrt()
            };
            let beside = empty.iter().copied().filter(|&b| self.are_neighbours(place.cell, b));
            found += usize::from(beside.filter(is_joint_centroid).count() > 0);
        }
        let by_chance = tried * std::f64::consts::PI * CENTRE_TOLERANCE.powi(2);
        (found > 1 && is_far_above(found as f64, by_chance)).then_some(Mismatch::Split(found))
    }

    /// Where many polygons have no snapped event by chance, many also have one or two. Piles at
    /// the centres vouch for the polygons, and then only the share that was snapped varies.
    fn gaps(&self, exact: &Pattern) -> Option<Mismatch> {
        let piled = self.largest.len();
        if piled < FEWEST_CELLS || 2 * self.off_centre().len() <= piled {
            return None;
        }
        let active = leaders(places_in(exact, self.cells).0.iter());
        let has_events = |cell: CellId| match exact.event_count() {
            0 => exact.window().contains(self.cells.centre(cell)),
            _ => active.contains_key(&cell),
        };
        let is_gap = |&&cell: &&CellId| {
            stop_if_cancelled();
            has_events(cell) && self.largest.keys().any(|&other| self.are_neighbours(cell, other))
        };
        let gaps = self.empty().iter().filter(is_gap).count();
        let small = self.largest.values().filter(|place| place.events <= 2.0).count();
        (2 * gaps > piled && gaps > 5 * (small + 1)).then_some(Mismatch::Gaps(gaps))
    }

    /// Districts that were joined keep a pile each. Events at places of their own show nothing.
    fn merged(&self) -> Option<Mismatch> {
        let is_further = |place: &&Place| {
            place.events > 1.0 && self.largest[&place.cell].location != place.location
        };
        let further = || self.places.iter().filter(is_further);
        let (events, cells) = (further().map(|p| p.events).sum::<f64>(), leaders(further()).len());
        (cells >= FEWEST_CELLS && 5.0 * events > self.snapped.event_count() as f64)
            .then_some(Mismatch::Merged(cells))
    }
}
