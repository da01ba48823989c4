//! Partitions, and moves of events.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{
    Moved, Partition, Point, Regions, Result, Selection, Share, jitter, redistribute, snap,
};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, points_to_r};
use crate::pattern::borrow;

/// What `as_partition()` returns.
pub fn partition(fields: &Fields) -> Result<Partition> {
    if let Some(side) = fields.optional_number("side") {
        let [x, y] = fields.pair("origin")?;
        return Ok(Partition::Lattice { origin: Point::new(x, y), side });
    }
    let regions = if fields.optional("sites").is_some() {
        let (sites, bounds) = (fields.child("sites")?.points()?, fields.rect()?);
        compute(|| Regions::nearest_to(&sites, bounds))?
    } else {
        let cells = fields.each("cells", |cell| cell.window().map(Arc::new))?;
        compute(|| Regions::new(cells))
    };
    Ok(Partition::Regions(Arc::new(regions)))
}

/// The field `prop`: a number or a raster.
pub fn share(fields: &Fields) -> Result<Share> {
    match fields.optional_number("prop") {
        Some(share) => Ok(Share::Overall(share)),
        None => Ok(Share::Local(fields.child("prop")?.raster()?)),
    }
}

fn moved_to_r(moved: Moved) -> List {
    list!(
        events = points_to_r(&moved.events),
        moved = moved.is_moved,
        stranded = moved.stranded as f64
    )
}

#[extendr]
fn rs_snap(pattern: Robj, settings: Robj) -> List {
    guard(|| {
        let (pattern, settings) = (borrow(&pattern)?, Fields::new(&settings)?);
        let (partition, events) = (partition(&settings.child("partition")?)?, pattern.events());
        let is_chosen = match settings.optional("chosen") {
            Some(_) => settings.flags("chosen")?,
            None => share(&settings)?.choose(&events, settings.seed()?),
        };
        Ok(moved_to_r(compute(|| snap(events, is_chosen, &partition, pattern.window()))))
    })
}

// Jitters if there is a radius, and redistributes otherwise.
#[extendr]
fn rs_separate(pattern: Robj, settings: Robj) -> List {
    guard(|| {
        let (pattern, settings) = (borrow(&pattern)?, Fields::new(&settings)?);
        let selection = if settings.scalar("keep_first")? {
            Selection::ExtraCopies
        } else {
            Selection::WholePile
        };
        let seed = settings.seed()?;
        if let Some(radius) = settings.optional_number("radius") {
            return Ok(moved_to_r(compute(|| jitter(pattern, radius, selection, seed))));
        }
        let partition = partition(&settings.child("partition")?)?.aligned_to(pattern);
        Ok(moved_to_r(compute(|| redistribute(pattern, &partition, selection, seed))))
    })
}

extendr_module! {
    mod snapping;
    fn rs_snap;
    fn rs_separate;
}
