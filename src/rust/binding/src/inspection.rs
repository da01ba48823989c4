//! Questions about how a pattern was recorded.

use extendr_api::prelude::*;
use spatmmc_core::geometry::{Point, Window, nearest_distances};
use spatmmc_core::procedures::snapping::{Mismatch, Partition, detect_rounding, survey};

use crate::boundary::{compute, guard};
use crate::lists::{mismatch, read, tagged};
use crate::pattern::borrow;

// Whether each point is in the window, by the test that a pattern must pass.
#[extendr]
fn rs_covers(shape: Robj, points: Robj) -> Robj {
    guard(|| {
        let (window, points) = (read::<Window>(&shape)?, read::<Vec<Point>>(&points)?);
        Ok(compute(|| window.covers_each(&points)))
    })
}

#[extendr]
fn rs_nearest_distances(pattern: Robj) -> Robj {
    guard(|| {
        let pattern = borrow(&pattern)?;
        Ok(compute(|| nearest_distances(pattern.locations())))
    })
}

#[extendr]
fn rs_detect_rounding(places: Robj) -> Robj {
    guard(|| {
        let places: Vec<Point> = read(&places)?;
        Ok(compute(|| detect_rounding(&places)).map_or(r!(NULL), |found| {
            let [step, node] = [found.step, found.node].map(|p| [p.x, p.y]);
            tagged!(
                "rounding",
                step = step,
                node = node,
                share = found.share,
                chance = found.chance,
                crowding = found.crowding,
                adjacency = found.adjacency
            )
        }))
    })
}

// For each listed cell, its events and its area within the window.
#[extendr]
fn rs_cell_contents(pattern: Robj, cells: Robj) -> Robj {
    guard(|| {
        let (pattern, cells) = (borrow(&pattern)?, read::<Partition>(&cells)?);
        let (events, areas) = compute(|| cells.contents(pattern));
        Ok(tagged!("contents", events = events, areas = areas))
    })
}

// The polygon that holds and that owns each snapped event, or 0; and any sign of the wrong polygons.
#[extendr]
fn rs_survey_cells(pattern: Robj, is_snapped: Logicals, is_exact: Logicals, cells: Robj) -> Robj {
    guard(|| {
        let (pattern, cells) = (borrow(&pattern)?, read::<Partition>(&cells)?);
        let [snapped, exact] = [is_snapped, is_exact].map(|flags| {
            Vec::from_iter(
                (0..pattern.event_count())
                    .zip(flags.iter())
                    .filter_map(|(k, flag)| flag.is_true().then_some(k)),
            )
        });
        let found = compute(|| survey(&pattern.select(&snapped), &pattern.select(&exact), &cells));
        let [holders, owners] = [found.holders, found.owners]
            .map(|cells| Vec::from_iter(cells.iter().map(|c| c.map_or(0, |k| k as i32 + 1))));
        let (sign, count) = match found.mismatch {
            None => ("none", 0),
            Some(Mismatch::Split(count)) => ("split", count),
            Some(Mismatch::Gaps(count)) => ("gaps", count),
            Some(Mismatch::Merged(count)) => ("merged", count),
        };
        Ok(tagged!("survey", holders = holders, owners = owners, sign = sign, count = count as f64))
    })
}

// For each edge of each listed cell, the x and y of one end and then of the other.
#[extendr]
fn rs_cell_edges(cells: Robj) -> Robj {
    guard(|| {
        let cells = read::<Partition>(&cells)?;
        let regions = cells.regions().ok_or_else(|| mismatch("cells"))?;
        let edges = regions.cells().iter().flat_map(|cell| cell.edges());
        Ok(Vec::from_iter(edges.flat_map(|[a, b]| [a.x, a.y, b.x, b.y])))
    })
}

extendr_module! {
    mod inspection;
    fn rs_covers;
    fn rs_nearest_distances;
    fn rs_detect_rounding;
    fn rs_cell_contents;
    fn rs_survey_cells;
    fn rs_cell_edges;
}
