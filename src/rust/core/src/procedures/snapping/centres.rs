//! Which cell's centre a recorded place is at, and whether places sit on the centres by design.

use std::f64::consts::PI;

use foldhash::HashMap;

use super::{CellId, Partition};
use crate::data::pattern::Pattern;
use crate::geometry::{NearestPoints, Point};
use crate::runtime::cancel::stop_if_cancelled;

/// How near to the centre counts as on it, in units of the cell's side. About one unsnapped event
/// in 800 is this close by chance.
pub(super) const CENTRE_TOLERANCE: f64 = 0.02;

/// A distinct location, and the cell that it may stand for.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub location: usize,
    pub events: f64,
    pub cell: CellId,
    /// The distance from the cell's centre, in units of its side.
    pub gap: f64,
}

impl Place {
    pub fn is_at_centre(&self) -> bool {
        self.gap < CENTRE_TOLERANCE
    }

    /// The larger pile wins, and then the one nearer to the centre.
    fn beats(&self, other: &Self) -> bool {
        (self.events, -self.gap) > (other.events, -other.gap)
    }
}

/// The locations that are in a cell, and whether more are at the centres than chance would put
/// there. If many of the piles are, a concave cell has the place at its centroid, even where that
/// is in its neighbour.
pub(super) fn places_in(pattern: &Pattern, cells: &Partition) -> (Vec<Place>, bool) {
    let held = holders(pattern, cells);
    let mut owned = held.clone();
    restore_centroids(&mut owned, pattern, cells);
    let [held, owned] = [held, owned].map(|places| Vec::from_iter(places.into_iter().flatten()));
    let piles = leaders(owned.iter().filter(|place| place.events > 1.0));
    let is_usual = 4 * piles.values().filter(|pile| pile.is_at_centre()).count() >= piles.len();
    let are_on_centres = are_centred(&owned);
    (if are_on_centres && is_usual { owned } else { held }, are_on_centres)
}

/// Each location with the cell that holds it.
fn holders(pattern: &Pattern, cells: &Partition) -> Vec<Option<Place>> {
    let (window, mut anchors) = (pattern.window(), HashMap::default());
    let place = |(location, &p): (usize, &Point)| {
        stop_if_cancelled();
        let cell = cells.locate_in(p, window)?;
        let anchor = *anchors.entry(cell).or_insert_with(|| cells.anchor(cell, window));
        // Any place in a sliver passes for its centre, so it must be no evidence of snapping.
        let gap = anchor.map_or(0.99 * CENTRE_TOLERANCE, |anchor| {
            (p - anchor).norm().min((p - cells.centre(cell)).norm()) / cells.area(cell).sqrt()
        });
        Some(Place { location, events: pattern.counts()[location], cell, gap })
    };
    pattern.locations().iter().enumerate().map(place).collect()
}

/// Gives each place at a centroid that is outside its polygon to that polygon, unless it is about
/// as near to the centre of the one that holds it.
fn restore_centroids(places: &mut [Option<Place>], pattern: &Pattern, cells: &Partition) {
    let Partition::Regions(regions) = cells else { return };
    let all = (0..regions.cells().len()).map(|index| CellId(index as i64, 0));
    let concave =
        Vec::from_iter(all.filter(|&cell| cells.locate(cells.centre(cell)) != Some(cell)));
    let index = NearestPoints::new(&Vec::from_iter(concave.iter().map(|&cell| cells.centre(cell))));
    for (location, (place, &p)) in places.iter_mut().zip(pattern.locations()).enumerate() {
        stop_if_cancelled();
        let Some((nearest, distance2)) = index.from(p).next() else { return };
        let (cell, distance) = (concave[nearest], distance2.sqrt());
        let gap = distance / cells.area(cell).sqrt();
        // Concentric cells have one centre but for rounding, and the inner one keeps it.
        let is_nearer = place.is_none_or(|held| {
            held.gap > 1e-6 && 2.0 * distance < held.gap * cells.area(held.cell).sqrt()
        });
        if gap < CENTRE_TOLERANCE && is_nearer {
            *place = Some(Place { location, events: pattern.counts()[location], cell, gap });
        }
    }
}

/// Whether some disc around the centres holds far more than its share of the places.
fn are_centred(places: &[Place]) -> bool {
    let mut gaps = Vec::from_iter(places.iter().filter(|p| p.is_at_centre()).map(|p| p.gap));
    gaps.sort_unstable_by(f64::total_cmp);
    let expected = |gap: f64| PI * gap * gap * places.len() as f64;
    (1..).zip(gaps).any(|(count, gap)| is_far_above(f64::from(count), expected(gap)))
}

/// The best of the places in each cell that has any.
pub(super) fn leaders<'a>(places: impl Iterator<Item = &'a Place>) -> HashMap<CellId, Place> {
    let mut best = HashMap::<CellId, Place>::default();
    for place in places {
        let leader = best.entry(place.cell).or_insert(*place);
        if place.beats(leader) {
            *leader = *place;
        }
    }
    best
}

/// Whether a Poisson count is too high to be chance. It must also be three times its mean, since
/// real events are never spread evenly.
pub(super) fn is_far_above(count: f64, mean: f64) -> bool {
    count > 3.0 * mean && is_unlikely(count, mean)
}

/// Whether Chernoff's bound on a Poisson count's tail is below exp(-5). The tail is then near 0.001.
pub(super) fn is_unlikely(count: f64, mean: f64) -> bool {
    mean - count + if count > 0.0 { count * (count / mean).ln() } else { 0.0 } > 5.0
}
