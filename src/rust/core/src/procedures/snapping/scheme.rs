//! A mechanism that turns true locations into recorded ones, and its estimate from data.

use std::f64::consts::PI;

use foldhash::HashMap;

use super::{LocalShares, Partition, Precision, Recorded, Shares, snap};
use crate::data::pattern::Pattern;
use crate::geometry::Point;
use crate::numeric::random::Seed;

/// Assigns events to classes, and records each as its class does.
#[derive(Debug, Clone)]
pub struct Scheme {
    /// The precision of each class; the first is that of the events left over.
    pub precisions: Vec<Precision>,
    /// The shares of the classes after the first.
    pub shares: Shares,
}

impl Scheme {
    /// The scheme that `recorded` seems to come from.
    pub fn estimate(recorded: &Recorded) -> Self {
        let settle = |(class, precision): (usize, &Precision)| match precision {
            Precision::Near(_) => Precision::Near(Some(recorded.radius(class))),
            cell => cell.clone(),
        };
        Self {
            precisions: recorded.precisions().iter().enumerate().map(settle).collect(),
            shares: Shares::Estimated(LocalShares::new(recorded)),
        }
    }

    /// Records the events of `exact`, which keep their marks.
    pub fn apply(&self, exact: &Pattern, seed: Seed) -> Recorded {
        self.record(exact, &self.shares.choose(&exact.events(), seed))
    }

    /// The same, for events whose classes are settled.
    pub(crate) fn record(&self, exact: &Pattern, classes: &[usize]) -> Recorded {
        let (mut events, window) = (exact.events(), exact.window());
        for (class, precision) in self.precisions.iter().enumerate() {
            let is_member: Vec<bool> = classes.iter().map(|&own| own == class).collect();
            match *precision {
                Precision::Cell(ref cells) => {
                    events = snap(events, is_member, cells, window).events
                }
                Precision::Near(Some(radius)) if radius > 0.0 => {
                    // Squares as large as the disc.
                    gather(&mut events, &is_member, Point::default(), radius * PI.sqrt())
                }
                Precision::Near(_) => {}
            }
        }
        Recorded::new(exact.moved_to(events), classes, self.precisions.clone())
    }
}

/// Makes piles at irregular places: in each square of a lattice, the members join the first.
pub(crate) fn gather(events: &mut [Point], is_member: &[bool], origin: Point, side: f64) {
    let squares = Partition::Lattice { origin, side };
    let mut places = HashMap::default();
    for (event, _) in events.iter_mut().zip(is_member).filter(|(_, is_member)| **is_member) {
        *event = *places.entry(squares.locate(*event)).or_insert(*event);
    }
}
