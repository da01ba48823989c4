//! Working out which events were snapped, where the data do not say.
//!
//! All of a cell's snapped events are recorded at one place, so each cell claims at most one
//! location. In a first round it claims one at its centre. A recorded place may be a capital
//! instead, so in a second round a cell that has none yet claims its largest pile. Any pattern has
//! some places near centres and a largest pile in each cell, so a round is held only if the
//! pattern as a whole shows more than chance would. With several partitions, the earlier ones
//! choose first.

use foldhash::{HashMap, HashSet};

use super::centres::{Place, is_unlikely, leaders, places_in};
use super::{CellId, Partition};
use crate::data::pattern::Pattern;
use crate::runtime::cancel::stop_if_cancelled;

const EXACT: usize = 0;

/// Guesses the class of each event: k + 1 if it was snapped in `partitions[k]`, else 0.
pub fn infer_classes(pattern: &Pattern, partitions: &[Partition]) -> Vec<usize> {
    let mut classes = vec![EXACT; pattern.locations().len()];
    let surveys = Vec::from_iter(partitions.iter().map(|cells| places_in(pattern, cells)));
    for (class, (places, are_centred)) in (1..).zip(&surveys) {
        claim(places, |place| *are_centred && place.is_at_centre(), class, &mut classes);
    }
    for (class, (places, _)) in (1..).zip(&surveys) {
        let is_open = |place: &&Place| [EXACT, class].contains(&classes[place.location]);
        if let Some(least) = smallest_capital(&Vec::from_iter(places.iter().filter(is_open))) {
            claim(places, |place| place.events >= least, class, &mut classes);
        }
    }
    pattern.per_event(&classes)
}

/// Each cell puts its best free place that `qualifies` in `class`, unless it has one there.
fn claim(
    places: &[Place],
    qualifies: impl Fn(&Place) -> bool,
    class: usize,
    classes: &mut [usize],
) {
    let members = places.iter().filter(|place| classes[place.location] == class);
    let settled = HashSet::from_iter(members.map(|place| place.cell));
    let free = places.iter().filter(|place| {
        classes[place.location] == EXACT && qualifies(place) && !settled.contains(&place.cell)
    });
    leaders(free).values().for_each(|winner| classes[winner.location] = class);
}

/// The size from which the piles come one to a cell, if there is one.
///
/// Piles that have nothing to do with the cells, such as addresses, often share a cell. Capitals
/// never do. Either the piles as a whole hardly share cells, or those above some size do so too
/// seldom to be chance.
fn smallest_capital(places: &[&Place]) -> Option<f64> {
    let levels = sharing_by_size(places);
    let copies = |part: fn(&Sharing) -> f64| {
        let steps = levels.iter().scan(1.0, |below, level| {
            Some(part(level) * (level.size - std::mem::replace(below, level.size)))
        });
        steps.sum::<f64>()
    };
    let hardly_share = 4.0 * copies(|level| level.found) <= copies(|level| level.expected);
    let is_apart = |level: &&Sharing| {
        2.0 * level.found <= level.expected && is_unlikely(level.found, level.expected)
    };
    levels.iter().find(|level| hardly_share || is_apart(level)).map(|level| level.size)
}

/// Of the piles of at least some `size`, how many are not the first in their cell.
struct Sharing {
    size: f64,
    found: f64,
    /// If each fell in a cell with the probability of that cell's share of the places.
    expected: f64,
}

/// For each size of pile, from the smallest.
fn sharing_by_size(places: &[&Place]) -> Vec<Sharing> {
    let mut cells = HashMap::<CellId, (f64, f64)>::default();
    for place in places {
        let (count, largest) = cells.entry(place.cell).or_default();
        (*count, *largest) = (*count + 1.0, largest.max(place.events));
    }
    // A fixed order keeps the sums the same from run to run.
    let mut cells = Vec::from_iter(cells.into_values());
    cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut piles = Vec::from_iter(places.iter().map(|place| place.events).filter(|&n| n > 1.0));
    piles.sort_unstable_by(f64::total_cmp);
    let firsts = (0..piles.len()).filter(|&k| k == 0 || piles[k] > piles[k - 1]);
    let sharing = |first: usize| {
        stop_if_cancelled();
        let (size, count) = (piles[first], (piles.len() - first) as f64);
        let is_hit = |cell: &(f64, f64)| 1.0 - (1.0 - cell.0 / places.len() as f64).powf(count);
        Sharing {
            size,
            found: count - cells.iter().filter(|cell| cell.1 >= size).count() as f64,
            expected: (count - cells.iter().map(is_hit).sum::<f64>()).max(0.0),
        }
    };
    firsts.map(sharing).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Point, Rect, Window};
    use crate::testing::scatter;

    const SQUARE: Rect = Rect::new([0.0, 4.0], [0.0, 4.0]);

    /// Each place has its events, and the class that they belong in.
    fn check(places: impl IntoIterator<Item = (Point, usize, usize)>, sides: &[f64]) {
        let (events, expected): (Vec<Point>, Vec<usize>) =
            places.into_iter().flat_map(|(p, count, class)| vec![(p, class); count]).unzip();
        let lattice = |&side: &f64| Partition::Lattice { origin: Point::default(), side };
        let pattern = Pattern::new(Arc::new(Window::rectangle(SQUARE).unwrap()), events).unwrap();
        assert_eq!(infer_classes(&pattern, &Vec::from_iter(sides.iter().map(lattice))), expected);
    }

    #[test]
    fn a_cell_claims_its_centre_or_else_its_largest_pile() {
        let places = [
            ((0.5, 0.5), 1, 1),
            ((0.2, 0.2), 3, 0),
            ((1.2, 0.3), 2, 0),
            ((1.7, 0.3), 9, 1),
            ((2.2, 0.2), 1, 0),
            ((3.2, 0.2), 8, 1),
            ((3.2, 1.2), 8, 1),
            ((2.0, 2.0), 4, 2),
        ];
        check(places.map(|((x, y), count, class)| (Point::new(x, y), count, class)), &[1.0, 4.0]);
    }

    #[test]
    fn repeated_addresses_are_not_claimed_but_capitals_among_them_are() {
        let addresses = || {
            let size = |k: usize| 1 + usize::from(k % 10 == 0) + 2 * usize::from(k % 70 == 0);
            scatter(SQUARE, 5000, 1).into_iter().enumerate().map(move |(k, p)| (p, size(k), 0))
        };
        check(addresses(), &[0.8]);
        let corner = |k: u8| Point::new(f64::from(k / 5), f64::from(k % 5)) * 0.8;
        let capitals = (0..25).map(|k| (corner(k) + Point::new(0.1, 0.2), 7, 1));
        check(addresses().chain(capitals), &[0.8]);
    }
}
