//! Questions about how a pattern was recorded.

use extendr_api::prelude::*;
use spatmmc_core::{detect_rounding, nearest_distances};

use crate::boundary::{compute, guard};
use crate::convert::Fields;
use crate::pattern::borrow;
use crate::snapping::partition;
use crate::window::window;

// Whether each point is in the window, by the test that a pattern must pass.
#[extendr]
fn rs_covers(shape: Robj, points: Robj) -> List {
    guard(|| {
        let (window, points) = (window(&Fields::new(&shape)?)?, Fields::new(&points)?.points()?);
        Ok(compute(|| window.covers_each(&points)))
    })
}

#[extendr]
fn rs_nearest_distances(pattern: Robj) -> List {
    guard(|| {
        let pattern = borrow(&pattern)?;
        Ok(compute(|| nearest_distances(pattern.locations())))
    })
}

#[extendr]
fn rs_detect_rounding(places: Robj) -> List {
    guard(|| {
        let places = Fields::new(&places)?.points()?;
        Ok(compute(|| detect_rounding(&places)).map_or(r!(NULL), |found| {
            let [step, node] = [found.step, found.node].map(|p| [p.x, p.y]);
            list!(
                step = step,
                node = node,
                share = found.share,
                chance = found.chance,
                crowding = found.crowding
            )
            .into()
        }))
    })
}

// For each listed cell, its events and its area within the window.
#[extendr]
fn rs_cell_contents(pattern: Robj, cells: Robj) -> List {
    guard(|| {
        let (pattern, cells) = (borrow(&pattern)?, partition(&Fields::new(&cells)?)?);
        let (events, areas) = compute(|| cells.contents(pattern));
        Ok(list!(events = events, areas = areas))
    })
}

extendr_module! {
    mod inspection;
    fn rs_covers;
    fn rs_nearest_distances;
    fn rs_detect_rounding;
    fn rs_cell_contents;
}
