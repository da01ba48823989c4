//! A mechanism that turns true locations into recorded ones, and its estimate from data.

use std::f64::consts::PI;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Partition, Precision, Recorded, Shares, local_shares, snap};
use crate::{Pattern, Point, Seed, Window};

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
            shares: Shares::Local(local_shares(recorded).split_off(1)),
        }
    }

    /// Records `events`.
    pub fn apply(&self, mut events: Vec<Point>, window: &Arc<Window>, seed: Seed) -> Recorded {
        let classes = self.shares.choose(&events, seed);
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
        Recorded::new(Pattern::unchecked(window.clone(), events), &classes, self.precisions.clone())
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
