//! Districts that are held out whole.
//!
//! An event cannot be held out by a place that is not known. So a cell of any class belongs to the
//! unit that holds its centre, with all its events and all its ground. A class whose cells are much
//! larger than the units belongs to none, and is left out altogether: a fit that kept it would put
//! its events in whichever ground was held out.

use foldhash::HashMap;
use rand::seq::SliceRandom;

use crate::estimators::field::ground::baseline::{Baseline, Surface};
use crate::estimators::field::ground::cover::samples_in;
use crate::estimators::field::likelihood::rates::{FINE, VAGUE};
use crate::estimators::field::likelihood::regions::{add_weight, kind_of};
use crate::geometry::Point;
use crate::numeric::order::middle_value;
use crate::numeric::random::Seed;
use crate::procedures::snapping::{CellId, Partition, Recorded};
use crate::runtime::parallel::map_with;

/// The widest cells that are held out, in widths of a typical unit.
const WIDEST: f64 = 1.5;

/// What is held out together.
#[derive(Debug, Clone)]
pub struct Units {
    /// Their cells must be listed.
    pub partition: Partition,
    /// Those whose centres are in one square of this side share a fold; or 0, to scatter them.
    pub block: f64,
}

/// What each unit has.
pub(super) struct Holdings {
    /// For each class, whether it is too vague to be used.
    pub is_left_out: Vec<bool>,
    /// For each group of events.
    pub of_groups: Vec<Option<usize>>,
    /// For each kind of event and each pixel of the frame, its units, and the share of those events
    /// that each would have.
    pub of_pixels: [Vec<Vec<(usize, f32)>>; 2],
    /// The share of the events in use that are snapped.
    pub snapped: f64,
}

impl Holdings {
    /// Those of no units, among this many `pixels`.
    pub fn none(recorded: &Recorded, pixels: usize) -> Self {
        Self {
            is_left_out: vec![false; recorded.precisions().len()],
            of_groups: vec![None; recorded.groups.len()],
            of_pixels: [(); 2].map(|()| vec![Vec::new(); pixels]),
            snapped: 0.0,
        }
    }
}

impl Units {
    pub(super) fn count(&self) -> usize {
        self.partition.regions().map_or(0, |regions| regions.cells().len())
    }

    fn cells(&self) -> impl Iterator<Item = CellId> {
        (0..self.count() as i64).map(|unit| CellId(unit, 0))
    }

    /// The one that each event belongs to, if any.
    pub fn of_events(&self, recorded: &Recorded, baseline: &Baseline) -> Vec<Option<usize>> {
        let Holdings { of_groups, .. } = self.holdings(recorded, &baseline.at(Vec::new()));
        recorded.group_of_event.iter().map(|&group| of_groups[group as usize]).collect()
    }

    /// For each unit, one of this many `folds`.
    pub(super) fn deal(&self, folds: usize, seed: Seed) -> Vec<usize> {
        let squares = Partition::Lattice { origin: Point::default(), side: self.block };
        let block = |unit: CellId| match self.block > 0.0 {
            true => squares.locate(self.partition.centre(unit)),
            false => Some(unit),
        };
        let mut blocks = Vec::from_iter(self.cells().map(block));
        blocks.sort_unstable();
        blocks.dedup();
        blocks.shuffle(&mut seed.rng());
        let places = HashMap::from_iter(blocks.into_iter().zip(0..));
        self.cells().map(|unit| places[&block(unit)] % folds).collect()
    }

    /// The classes of one kind are taken to have their overall shares everywhere.
    pub(super) fn holdings(&self, recorded: &Recorded, surface: &Surface) -> Holdings {
        let (window, pixels) = (recorded.pattern().window(), surface.pieces.pixels);
        let widest =
            WIDEST * middle_value(self.cells().map(|it| self.partition.area(it)).collect()).sqrt();
        let unit_at = |p: Point| self.partition.locate(p).map(|unit| unit.0 as usize);
        let unit_of =
            |cells: &Partition, cell: CellId| cells.anchor(cell, window).and_then(unit_at);
        let Holdings { mut of_pixels, mut of_groups, .. } =
            Holdings::none(recorded, pixels.count());
        let classes = 0..recorded.precisions().len();
        let is_wide = |class| recorded.is_snapped(class) && recorded.typical_side(class) > widest;
        let is_left_out = Vec::from_iter(classes.clone().map(is_wide));
        let used = classes.filter(|&class| !is_left_out[class] && recorded.events_in(class) > 0.0);
        let mut events = [0.0; 2];
        used.clone().for_each(|it| events[kind_of(recorded, it)] += recorded.events_in(it));
        for class in used {
            let kind = kind_of(recorded, class);
            let share = recorded.events_in(class) / events[kind];
            // Cells below a pixel are as good as exact, and too many to visit.
            let cells = recorded.cells(class).filter(|cells| {
                cells.regions().is_some() || recorded.typical_side(class) > pixels.size().x
            });
            let found = map_with(&Vec::from_iter(0..pixels.count()), |(): &mut (), &pixel| {
                let (mut parts, mut total) = (Vec::new(), 0.0);
                for p in samples_in(window, pixels.cell_at(pixel)) {
                    let value = surface.value_at(p) as f32;
                    add_weight(&mut parts, cells.unwrap_or(&self.partition).locate(p), value);
                    total += value;
                }
                parts.iter_mut().for_each(|part| part.1 *= share as f32 / total);
                parts
            });
            let mut known = HashMap::default();
            for (own, parts) in of_pixels[kind].iter_mut().zip(found) {
                for (cell, part) in parts.into_iter().filter_map(|(cell, part)| Some((cell?, part)))
                {
                    let look_up = || cells.map_or(Some(cell.0 as usize), |it| unit_of(it, cell));
                    if let Some(unit) = *known.entry(cell).or_insert_with(look_up) {
                        add_weight(own, unit, part);
                    }
                }
            }
            for (unit, group) in
                of_groups.iter_mut().zip(&recorded.groups).filter(|it| it.1.class == class)
            {
                *unit = match cells.and(recorded.cell_of(group)) {
                    Some((cells, cell)) => unit_of(cells, cell),
                    None => unit_at(group.recorded),
                };
            }
        }
        // Nothing can be predicted for a unit that no sample met.
        let mut has_ground = vec![false; self.count()];
        of_pixels.iter().flatten().flatten().for_each(|&(unit, _)| has_ground[unit] = true);
        of_groups.iter_mut().for_each(|unit| *unit = unit.filter(|&unit| has_ground[unit]));
        let snapped = events[VAGUE] / (events[FINE] + events[VAGUE]);
        Holdings { is_left_out, of_groups, of_pixels, snapped }
    }
}
