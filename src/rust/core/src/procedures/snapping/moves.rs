//! Moving events. Every event is kept, in its place in the order, inside the window.

use foldhash::HashMap;

use super::Partition;
use crate::data::pattern::Pattern;
use crate::geometry::{Point, Rect, Window, uniform_in};
use crate::numeric::random::{Random, Seed};
use crate::runtime::cancel::stop_if_cancelled;

/// Events after a move.
#[derive(Debug, Clone)]
pub struct Moved {
    /// Where each event now is.
    pub events: Vec<Point>,
    /// Whether it was moved.
    pub is_moved: Vec<bool>,
    /// How many stayed because they are in no cell.
    pub stranded: usize,
}

/// Which events of a pile a remedy moves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Selection {
    /// All of them.
    WholePile,
    /// All but the first.
    ExtraCopies,
}

impl Selection {
    fn flags(self, pattern: &Pattern) -> Vec<bool> {
        let mut is_seen = vec![self == Self::WholePile; pattern.locations().len()];
        let flag =
            |at: usize| std::mem::replace(&mut is_seen[at], true) && pattern.counts()[at] > 1.0;
        pattern.location_of_events().map(flag).collect()
    }
}

/// Moves the chosen events to the anchors of their cells.
pub fn snap(
    events: Vec<Point>,
    is_chosen: Vec<bool>,
    partition: &Partition,
    window: &Window,
) -> Moved {
    let mut anchors = HashMap::default();
    move_each(events, is_chosen, |p| {
        let cell = partition.locate_in(p, window)?;
        Some(*anchors.entry(cell).or_insert_with(|| partition.anchor(cell, window).unwrap_or(p)))
    })
}

/// The paper's method II: adds uniform noise of up to `radius` to each coordinate.
pub fn jitter(pattern: &Pattern, radius: f64, selection: Selection, seed: Seed) -> Moved {
    let (window, mut rng) = (pattern.window(), seed.rng());
    move_each(pattern.events(), selection.flags(pattern), |p| {
        let area = Rect { min: p, max: p }.grown(radius).intersection(window.bounds());
        Some(draw_near(p, area, |q| window.contains(q), &mut rng))
    })
}

/// The paper's method III: draws a uniform place in the part of the cell within the window.
pub fn redistribute(
    pattern: &Pattern,
    partition: &Partition,
    selection: Selection,
    seed: Seed,
) -> Moved {
    let (window, mut rng) = (pattern.window(), seed.rng());
    move_each(pattern.events(), selection.flags(pattern), |p| {
        let cell = partition.locate_in(p, window)?;
        let area = partition.bounds(cell).intersection(window.bounds());
        Some(draw_near(p, area, |q| partition.holds(cell, window, q), &mut rng))
    })
}

fn move_each(
    mut events: Vec<Point>,
    mut is_moved: Vec<bool>,
    mut target: impl FnMut(Point) -> Option<Point>,
) -> Moved {
    let mut stranded = 0;
    for (event, is_moved) in events.iter_mut().zip(&mut is_moved).filter(|(_, is_moved)| **is_moved)
    {
        stop_if_cancelled();
        match target(*event) {
            Some(place) => *event = place,
            None => (*is_moved, stranded) = (false, stranded + 1),
        }
    }
    Moved { events, is_moved, stranded }
}

/// Rejection sampling. Where only a sliver of `area` is allowed, it closes in on `home`.
fn draw_near(
    home: Point,
    mut area: Rect,
    is_allowed: impl Fn(Point) -> bool,
    rng: &mut Random,
) -> Point {
    for _halving in 0..30 {
        if let Some(p) = (0..2000).map(|_| uniform_in(area, rng)).find(|&p| is_allowed(p)) {
            return p;
        }
        area = Rect { min: (area.min + home) * 0.5, max: (area.max + home) * 0.5 };
    }
    home
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::procedures::snapping::{Regions, Shares};
    use crate::testing::{archipelago, scatter_in};

    #[test]
    fn every_move_keeps_every_event_in_the_window_and_its_cell() {
        for seed in 0..8 {
            let window = Arc::new(archipelago(seed));
            let events = scatter_in(&window, 400, seed);
            let sites = Regions::nearest_to(&events[..15], window.bounds()).unwrap();
            // The window's own centroid is in its lake.
            let whole = Regions::new(vec![window.clone()]).unwrap();
            let lattice = Partition::Lattice { origin: Point::new(0.3, 0.1), side: 2.5 };
            for partition in
                [lattice, Partition::Regions(sites.into()), Partition::Regions(whole.into())]
            {
                let is_chosen = Shares::Overall(vec![0.6])
                    .choose(&events, Seed(seed))
                    .iter()
                    .map(|&class| class > 0)
                    .collect();
                let snapped = snap(events.clone(), is_chosen, &partition, &window);
                assert_eq!(snapped.is_moved.iter().filter(|&&moved| moved).count(), 240);
                let pattern = Pattern::new(window.clone(), snapped.events.clone()).unwrap();
                let spread =
                    redistribute(&pattern, &partition, Selection::WholePile, Seed(seed).child(1));
                for moved in [&snapped, &spread] {
                    assert!(
                        moved
                            .events
                            .iter()
                            .map(|&p| partition.locate(p))
                            .eq(events.iter().map(|&p| partition.locate(p)))
                    );
                }
                for moved in [spread, jitter(&pattern, 3.0, Selection::ExtraCopies, Seed(seed))] {
                    assert_eq!(
                        Pattern::new(window.clone(), moved.events).unwrap().locations().len(),
                        400
                    );
                }
            }
        }
    }
}
