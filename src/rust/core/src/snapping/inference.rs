//! Working out which events were snapped.

use foldhash::HashMap;

use super::{CellId, Partition};
use crate::Pattern;
use crate::cancel::checkpoint;

/// Guesses the class of each event: k + 1 if it was snapped in `partitions[k]`, else 0.
///
/// An event at a cell's centre was. Where a cell has none, its largest pile was, since a
/// recorded place need not be the centroid.
pub fn infer_classes(pattern: &Pattern, partitions: &[Partition]) -> Vec<usize> {
    /// In units of the cell's side. About one unsnapped event in 800 is this close by chance.
    const TOLERANCE: f64 = 0.02;
    let (window, counts) = (pattern.window(), pattern.counts());
    let mut classes = vec![0; counts.len()];
    for is_at_centre in [true, false] {
        for (class, partition) in (1..).zip(partitions) {
            let mut anchors = HashMap::default();
            // For each cell, the best location so far and its merit.
            let mut best: HashMap<CellId, (usize, (f64, f64))> = HashMap::default();
            for (location, &p) in pattern.locations().iter().enumerate() {
                checkpoint();
                let Some(cell) = partition.locate_in(p, window) else { continue };
                let anchor = *anchors.entry(cell).or_insert_with(|| partition.anchor(cell, window));
                let gap =
                    anchor.map_or(0.0, |anchor| (p - anchor).norm() / partition.area(cell).sqrt());
                let qualifies = if is_at_centre { gap < TOLERANCE } else { counts[location] > 1.0 };
                let count =
                    if classes[location] == class { f64::INFINITY } else { counts[location] };
                if classes[location] == class || (classes[location] == 0 && qualifies) {
                    let held = best.entry(cell).or_insert((location, (count, -gap)));
                    if (count, -gap) > held.1 {
                        *held = (location, (count, -gap));
                    }
                }
            }
            best.values().for_each(|&(location, _)| classes[location] = class);
        }
    }
    pattern.per_event(&classes)
}
