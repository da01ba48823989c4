//! Partitions, and moves of events.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::{
    Moved, Partition, Pattern, Point, Precision, Recorded, Regions, Result, Selection, Shares,
    infer_classes, jitter, redistribute, snap,
};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch, points_to_r};
use crate::pattern::borrow;
use crate::window::Shape;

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
        let cells = fields.each("cells", Shape::new)?.into_iter();
        compute(|| {
            cells
                .map(|cell| cell.index().map(Arc::new))
                .collect::<Result<_>>()
                .and_then(Regions::new)
        })?
    };
    Ok(Partition::Regions(Arc::new(regions)))
}

/// The field `prop`, a number or a raster, divided among classes by the field `split`.
pub fn shares(fields: &Fields) -> Result<Shares> {
    let split = fields.numbers("split")?.into_iter();
    if let Some(share) = fields.optional_number("prop") {
        return Ok(Shares::Overall(split.map(|part| part * share).collect()));
    }
    let chance = fields.child("prop")?.raster()?;
    Ok(Shares::Local(split.map(|part| chance.scaled(part)).collect()))
}

/// What `as_snapping()` returns.
pub fn recorded(pattern: &Pattern, snapping: &Fields) -> Result<Recorded> {
    let precisions = snapping.each("precisions", |fields| match fields.optional("partition") {
        Some(_) => Ok(Precision::Cell(partition(&fields.child("partition")?)?)),
        None => Ok(Precision::Near(fields.optional_number("radius"))),
    })?;
    let classes = snapping.indices("classes")?;
    Ok(compute(|| Recorded::new(pattern.clone(), &classes, precisions)))
}

// The classes as the core takes them, with each one's radius.
#[extendr]
fn rs_settle_classes(pattern: Robj, snapping: Robj) -> List {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &Fields::new(&snapping)?)?;
        let radii: Vec<f64> = compute(|| {
            (0..recorded.precisions().len()).map(|class| recorded.radius(class)).collect()
        });
        Ok(list!(
            classes = recorded.classes().map(|class| class as i32 + 1).collect_robj(),
            radii = radii
        ))
    })
}

#[extendr]
fn rs_infer_classes(pattern: Robj, spec: Robj) -> List {
    guard(|| {
        let (pattern, partitions) =
            (borrow(&pattern)?, Fields::new(&spec)?.each("partitions", partition)?);
        Ok(compute(|| infer_classes(pattern, &partitions))
            .into_iter()
            .map(|class| class as i32 + 1)
            .collect_robj())
    })
}

// The origin of a lattice whose centres are on the chosen events.
#[extendr]
fn rs_lattice_origin(pattern: Robj, lattice: Robj) -> List {
    guard(|| match partition(&Fields::new(&lattice)?)?.aligned_to(borrow(&pattern)?) {
        Partition::Lattice { origin, .. } => Ok([origin.x, origin.y]),
        Partition::Regions(_) => Err(mismatch("lattice")),
    })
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
            None => shares(&settings)?
                .choose(&events, settings.seed()?)
                .iter()
                .map(|&class| class > 0)
                .collect(),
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
        let partition = partition(&settings.child("partition")?)?;
        Ok(moved_to_r(compute(|| redistribute(pattern, &partition, selection, seed))))
    })
}

extendr_module! {
    mod snapping;
    fn rs_settle_classes;
    fn rs_infer_classes;
    fn rs_lattice_origin;
    fn rs_snap;
    fn rs_separate;
}
