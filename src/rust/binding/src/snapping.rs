//! Partitions, and moves of events.

use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::data::pattern::Pattern;
use spatmmc_core::data::raster::Raster;
use spatmmc_core::geometry::Point;
use spatmmc_core::procedures::snapping::{
    Moved, Partition, Precision, Reaches, Recorded, Regions, Selection, Shares, infer_classes,
    jitter, reaches_to_hold, redistribute, snap,
};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::{Shape, points_to_r};
use crate::lists::{self, Fields, FromR, indices_to_r, mismatch, numbers, read, read_each, tagged};
use crate::pattern::borrow;

impl FromR for Partition {
    const TYPE: &'static str = "partition";

    fn from_r(fields: &Fields) -> Result<Self> {
        let regions = match fields.variant() {
            "lattice" => {
                let [x, y] = fields.pair("origin")?;
                return Ok(Self::Lattice {
                    origin: Point::new(x, y),
                    side: fields.scalar("side")?,
                });
            }
            "sites" => {
                let (sites, bounds) = (fields.points()?, fields.rect()?);
                compute(|| Regions::nearest_to(&sites, bounds))?
            }
            "places" => {
                let (sites, bounds, reaches) =
                    (fields.points()?, fields.rect()?, fields.numbers("reaches")?);
                let listed = compute(|| Regions::within_reach(&sites, bounds, |k| reaches[k]))?;
                return Ok(Self::Places {
                    listed: listed.into(),
                    spacing: fields.scalar("spacing")?,
                });
            }
            "cells" => {
                let shapes = fields.children::<Shape>("cells")?.into_iter();
                let cells = shapes.map(|shape| shape.index().map(Arc::new));
                let claims = fields.points()?.into_iter().zip(fields.indices("owners")?);
                compute(|| Regions::new(cells.collect::<Result<_>>()?))?.with_claims(claims)
            }
            "kept" => return fields.handle("handle", Self::clone),
            _ => return fields.unknown_variant(),
        };
        Ok(Self::Regions(Arc::new(regions)))
    }
}

// A handle, by which many calls share one index of the cells.
#[extendr]
fn rs_partition(partition: Robj) -> Robj {
    guard(|| Ok(tagged!("index", handle = ExternalPtr::new(read::<Partition>(&partition)?))))
}

impl FromR for Precision {
    const TYPE: &'static str = "precision";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "near" => fields.optional("radius", Fields::scalar).map(Self::Near),
            "cell" => fields.child("partition").map(Self::Cell),
            _ => fields.unknown_variant(),
        }
    }
}

impl FromR for Shares {
    const TYPE: &'static str = "shares";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "overall" => fields.numbers("shares").map(Self::Overall),
            "local" => fields.children::<Raster>("chances").map(Self::Local),
            _ => fields.unknown_variant(),
        }
    }
}

/// Joins a pattern and a list tagged "snapping".
pub fn recorded(pattern: &Pattern, snapping: &Robj) -> Result<Recorded> {
    let fields = Fields::new(snapping, "snapping")?;
    let (classes, precisions) = (fields.indices("classes")?, fields.children("precisions")?);
    Ok(compute(|| Recorded::new(pattern.clone(), &classes, precisions)))
}

// The classes as the core takes them, with each one's radius.
#[extendr]
fn rs_settle_classes(pattern: Robj, snapping: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let radii = compute(|| recorded.radii());
        Ok(tagged!("classes", classes = indices_to_r(recorded.classes()), radii = radii))
    })
}

#[extendr]
fn rs_infer_classes(pattern: Robj, partitions: Robj) -> Robj {
    guard(|| {
        let (pattern, partitions) = (borrow(&pattern)?, read_each(&partitions)?);
        Ok(indices_to_r(compute(|| infer_classes(pattern, &partitions))))
    })
}

// The distinct places of events that are all at named ones, with the default reach of each.
#[extendr]
fn rs_infer_reaches(pattern: Robj, limit: f64) -> Robj {
    guard(|| {
        let named = borrow(&pattern)?;
        let Reaches { reaches, unseen } =
            compute(|| Reaches::infer(named, limit.is_finite().then_some(limit)));
        let sites = points_to_r(named.locations());
        Ok(tagged!("reaches", sites = sites, reaches = reaches, unseen = unseen))
    })
}

#[extendr]
fn rs_reaches_to_hold(places: Robj, events: Robj, ground: Robj, masses: Robj) -> Robj {
    guard(|| {
        let (places, ground) = (read::<Vec<Point>>(&places)?, read::<Vec<Point>>(&ground)?);
        let (events, masses) = (numbers(&events, "events")?, numbers(&masses, "masses")?);
        Ok(compute(|| reaches_to_hold(&places, events, &ground, masses)))
    })
}

// The origin of a lattice whose centres are on the chosen events.
#[extendr]
fn rs_lattice_origin(pattern: Robj, lattice: Robj) -> Robj {
    guard(|| match read::<Partition>(&lattice)?.aligned_to(borrow(&pattern)?) {
        Partition::Lattice { origin, .. } => Ok([origin.x, origin.y]),
        _ => Err(mismatch("lattice")),
    })
}

fn moved_to_r(moved: Moved) -> Robj {
    tagged!(
        "moved",
        events = points_to_r(&moved.events),
        moved = moved.is_moved,
        stranded = moved.stranded as f64
    )
}

// Whether each event is drawn for snapping.
#[extendr]
fn rs_choose_events(pattern: Robj, shares: Robj, seed: f64) -> Robj {
    guard(|| {
        let classes =
            read::<Shares>(&shares)?.choose(&borrow(&pattern)?.events(), lists::seed(seed));
        Ok(classes.into_iter().map(|class| class > 0).collect_robj())
    })
}

#[extendr]
fn rs_snap(pattern: Robj, partition: Robj, is_chosen: Logicals) -> Robj {
    guard(|| {
        let (pattern, partition) = (borrow(&pattern)?, read::<Partition>(&partition)?);
        let is_chosen = is_chosen.iter().map(|flag| flag.is_true()).collect();
        Ok(moved_to_r(compute(|| snap(pattern.events(), is_chosen, &partition, pattern.window()))))
    })
}

fn selection(keeps_first: bool) -> Selection {
    if keeps_first { Selection::ExtraCopies } else { Selection::WholePile }
}

#[extendr]
fn rs_jitter(pattern: Robj, radius: f64, keeps_first: bool, seed: f64) -> Robj {
    guard(|| {
        let (pattern, seed) = (borrow(&pattern)?, lists::seed(seed));
        Ok(moved_to_r(compute(|| jitter(pattern, radius, selection(keeps_first), seed))))
    })
}

#[extendr]
fn rs_redistribute(pattern: Robj, partition: Robj, keeps_first: bool, seed: f64) -> Robj {
    guard(|| {
        let (pattern, cells) = (borrow(&pattern)?, read::<Partition>(&partition)?);
        let (selection, seed) = (selection(keeps_first), lists::seed(seed));
        Ok(moved_to_r(compute(|| redistribute(pattern, &cells, selection, seed))))
    })
}

extendr_module! {
    mod snapping;
    fn rs_partition;
    fn rs_settle_classes;
    fn rs_infer_classes;
    fn rs_infer_reaches;
    fn rs_reaches_to_hold;
    fn rs_lattice_origin;
    fn rs_choose_events;
    fn rs_snap;
    fn rs_jitter;
    fn rs_redistribute;
}
