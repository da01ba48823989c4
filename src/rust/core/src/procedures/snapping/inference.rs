//! Working out which events were snapped, where the data do not say.
//!
//! All of a cell's snapped events are recorded at one place, so each cell claims at most one
//! location. In a first round it claims one at its centre. A recorded place need not be the
//! centroid, so in a second round a cell that has none yet claims its largest pile. With several
//! partitions, the earlier ones choose first. Time is linear in the locations.

use foldhash::HashMap;

use super::{CellId, Partition};
use crate::data::pattern::Pattern;
use crate::runtime::cancel::stop_if_cancelled;

/// How near to the centre counts as on it, in units of the cell's side. About one unsnapped event
/// in 800 is this close by chance.
const CENTRE_TOLERANCE: f64 = 0.02;
const EXACT: usize = 0;

/// A location that its cell might claim.
#[derive(Clone, Copy)]
struct Candidate {
    location: usize,
    events: f64,
    /// The distance from the cell's centre, in units of its side.
    gap: f64,
}

impl Candidate {
    fn is_at_centre(self) -> bool {
        self.gap < CENTRE_TOLERANCE
    }

    fn is_pile(self) -> bool {
        self.events > 1.0
    }

    /// The larger pile wins, and then the one nearer to the centre.
    fn beats(self, other: Self) -> bool {
        (self.events, -self.gap) > (other.events, -other.gap)
    }
}

/// Guesses the class of each event: k + 1 if it was snapped in `partitions[k]`, else 0.
pub fn infer_classes(pattern: &Pattern, partitions: &[Partition]) -> Vec<usize> {
    let mut classes = vec![EXACT; pattern.locations().len()];
    for qualifies in [Candidate::is_at_centre, Candidate::is_pile] {
        for (class, partition) in (1..).zip(partitions) {
            claim(candidates(pattern, partition), qualifies, class, &mut classes);
        }
    }
    pattern.per_event(&classes)
}

/// Every location that is in a cell, with that cell.
fn candidates(pattern: &Pattern, cells: &Partition) -> impl Iterator<Item = (CellId, Candidate)> {
    let (window, mut anchors) = (pattern.window(), HashMap::default());
    pattern.locations().iter().enumerate().filter_map(move |(location, &p)| {
        stop_if_cancelled();
        let cell = cells.locate_in(p, window)?;
        let anchor = *anchors.entry(cell).or_insert_with(|| cells.anchor(cell, window));
        let gap = anchor.map_or(0.0, |anchor| (p - anchor).norm() / cells.area(cell).sqrt());
        Some((cell, Candidate { location, events: pattern.counts()[location], gap }))
    })
}

/// Each cell puts its best free candidate that `qualifies` in `class`, unless it has one there.
fn claim(
    candidates: impl Iterator<Item = (CellId, Candidate)>,
    qualifies: fn(Candidate) -> bool,
    class: usize,
    classes: &mut [usize],
) {
    let (mut best, mut settled) = (HashMap::<CellId, Candidate>::default(), Vec::new());
    for (cell, candidate) in candidates {
        if classes[candidate.location] == class {
            settled.push(cell);
        } else if classes[candidate.location] == EXACT && qualifies(candidate) {
            let leader = best.entry(cell).or_insert(candidate);
            if candidate.beats(*leader) {
                *leader = candidate;
            }
        }
    }
    for cell in settled {
        best.remove(&cell);
    }
    best.values().for_each(|winner| classes[winner.location] = class);
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Point, Rect, Window};

    #[test]
    fn a_cell_claims_its_centre_or_else_its_largest_pile() {
        let window = Arc::new(Window::rectangle(Rect::new([0.0, 4.0], [0.0, 4.0])).unwrap());
        // The place, its events, and the class that they belong in.
        let places = [
            ((0.5, 0.51), 1, 1),
            ((0.2, 0.2), 3, 0),
            ((1.2, 0.3), 2, 0),
            ((1.7, 0.3), 3, 1),
            ((2.2, 0.2), 1, 0),
            ((2.0, 2.0), 4, 2),
        ];
        let (events, expected): (Vec<Point>, Vec<usize>) = places
            .into_iter()
            .flat_map(|((x, y), count, class)| vec![(Point::new(x, y), class); count])
            .unzip();
        let cells = [1.0, 4.0].map(|side| Partition::Lattice { origin: Point::default(), side });
        assert_eq!(infer_classes(&Pattern::new(window, events).unwrap(), &cells), expected);
    }
}
