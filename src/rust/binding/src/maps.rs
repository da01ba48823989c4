//! The maps of a fitted field, and what is asked of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use extendr_api::prelude::*;
use spatmmc_core::estimators::field::{
    Detail, FieldSimulator, Maps, NewFields, Pieces, Refined, Summary,
};
use spatmmc_core::geometry::{Pixels, Point, Window};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::geometry::{Shape, points_to_r};
use crate::lists::{
    self, Fields, FromR, check_room_for, indices_to_r, list_to_r, mismatch, numbers, read,
    read_each, tagged,
};
use crate::pattern::borrow;
use crate::snapping::recorded;

impl FromR for Pieces {
    const TYPE: &'static str = "pieces";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (columns, rows) = (fields.scalar("columns")?, fields.scalar("rows")?);
        Ok(Self {
            pixels: Pixels { bounds: fields.rect()?, columns, rows },
            division: fields.scalar("division")?,
            zones: fields.children("zones")?.pop(),
            squares: fields.indices("squares")?,
            zone_numbers: fields.indices("zone_numbers")?,
        })
    }
}

/// R has the zones already. Its `zone_numbers` are one more, like all its indices.
pub fn pieces_to_r(pieces: Pieces) -> Robj {
    let Pixels { bounds, columns, rows } = pieces.pixels;
    tagged!(
        "pieces",
        xrange = [bounds.min.x, bounds.max.x],
        yrange = [bounds.min.y, bounds.max.y],
        columns = columns as i32,
        rows = rows as i32,
        division = pieces.division as i32,
        squares = indices_to_r(pieces.squares),
        zone_numbers = indices_to_r(pieces.zone_numbers)
    )
}

impl FromR for Maps {
    const TYPE: &'static str = "maps";

    fn from_r(fields: &Fields) -> Result<Self> {
        let codes = fields.get("codes")?;
        check_room_for(codes.len() / 8)?;
        Ok(Self {
            detail: Detail {
                pieces: fields.child("pieces")?,
                ratios: fields.numbers("ratios")?,
                areas: fields.numbers("piece_areas")?,
            },
            inside: fields.indices("inside")?,
            lowest: fields.numbers("lowest")?,
            steps: fields.numbers("steps")?,
            codes: codes.as_raw_slice().ok_or_else(|| mismatch("codes"))?.to_vec(),
            chances: fields.numbers("chances")?,
        })
    }
}

impl FromR for Refined {
    const TYPE: &'static str = "refined";

    fn from_r(fields: &Fields) -> Result<Self> {
        let maps: Maps = fields.child("maps")?;
        match fields.variant() {
            "none" => Ok(maps.into()),
            "events" => {
                let recorded = recorded(&fields.child("pattern")?, &fields.get("snapping")?)?;
                let (range, variance) = (fields.scalar("phi")?, fields.scalar("sigma2")?);
                Ok(compute(|| Self::new(maps, &recorded, range, variance)))
            }
            "like" => fields.handle("handle", |total: &Self| total.showing(maps)),
            _ => fields.unknown_variant(),
        }
    }
}

// A handle, by which the maps of many strata are refined at the cost of one.
#[extendr]
fn rs_refine(maps: Robj) -> Robj {
    guard(|| Ok(tagged!("refiner", handle = ExternalPtr::new(read::<Refined>(&maps)?))))
}

impl FromR for Summary {
    const TYPE: &'static str = "summary";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            maps: fields.child("maps")?,
            areas: fields.numbers("areas")?,
            mean: fields.numbers("mean")?,
            sd: fields.numbers("sd")?,
            baseline: fields.numbers("baseline")?,
        })
    }
}

pub fn maps_to_r(maps: Maps) -> Robj {
    tagged!(
        "maps",
        pieces = pieces_to_r(maps.detail.pieces),
        ratios = maps.detail.ratios,
        piece_areas = maps.detail.areas,
        inside = indices_to_r(maps.inside),
        lowest = maps.lowest,
        steps = maps.steps,
        codes = Raw::from_bytes(&maps.codes),
        chances = maps.chances
    )
}

pub fn summary_to_r(Summary { maps, areas, mean, sd, baseline }: Summary) -> Robj {
    tagged!(
        "summary",
        maps = maps_to_r(maps),
        areas = areas,
        mean = mean,
        sd = sd,
        baseline = baseline
    )
}

/// From the fields of a "process/field".
pub fn field_simulator(fields: &Fields, window: Arc<Window>) -> Result<FieldSimulator> {
    let (names, draws) = (fields.strings("parameters")?, fields.numbers("draws")?);
    let columns = draws.chunks((draws.len() / names.len().max(1)).max(1)).map(Vec::from);
    let parameters = BTreeMap::from_iter(names.into_iter().zip(columns));
    let (maps, baseline) = (fields.child("maps")?, fields.numbers("baseline")?);
    let new_fields = (!parameters.is_empty()).then_some(NewFields { baseline, parameters });
    let stratum = fields.indices("stratum")?.pop();
    Ok(compute(|| FieldSimulator::new(window, maps, new_fields, stratum)))
}

#[extendr]
fn rs_map_quantiles(maps: Robj, probability: f64) -> Robj {
    guard(|| {
        let maps: Maps = read(&maps)?;
        Ok(compute(|| maps.quantiles(probability)))
    })
}

#[extendr]
fn rs_map_exceedances(maps: Robj, thresholds: Robj) -> Robj {
    guard(|| {
        let (maps, thresholds) = (read::<Maps>(&maps)?, numbers(&thresholds, "thresholds")?);
        Ok(compute(|| maps.exceedances(thresholds)))
    })
}

// Region by region: the integrals of the mean, of the baseline, and then of each draw.
#[extendr]
fn rs_map_integrals(maps: Robj, regions: Robj, window: Robj, mean: Robj, baseline: Robj) -> Robj {
    guard(|| {
        let (maps, window) = (read::<Refined>(&maps)?, read::<Window>(&window)?);
        let surfaces = [numbers(&mean, "mean")?, numbers(&baseline, "baseline")?];
        let shapes = read_each::<Shape>(&regions)?;
        check_room_for(shapes.len() * maps.count())?;
        compute(|| {
            let regions = shapes.into_iter().map(|shape| shape.index().map(Arc::new));
            Ok(maps.integrals(&regions.collect::<Result<Vec<_>>>()?, &window, surfaces).concat())
        })
    })
}

// Point by point: the value of each column of `surfaces`, and then of each draw.
#[extendr]
fn rs_map_values(maps: Robj, points: Robj, surfaces: Robj) -> Robj {
    guard(|| {
        let (maps, points) = (read::<Maps>(&maps)?, read::<Vec<Point>>(&points)?);
        let surfaces = Vec::from_iter(numbers(&surfaces, "surfaces")?.chunks(maps.inside.len()));
        check_room_for(points.len() * maps.count())?;
        Ok(compute(|| maps.at_points(&points, &surfaces).concat()))
    })
}

// `draws` count from 1.
#[extendr]
fn rs_impute(pattern: Robj, snapping: Robj, maps: Robj, draws: Vec<i32>, seed: f64) -> Robj {
    guard(|| {
        let (recorded, maps) = (recorded(borrow(&pattern)?, &snapping)?, read::<Refined>(&maps)?);
        let draws: Vec<usize> = draws.iter().map(|&draw| draw as usize - 1).collect();
        list_to_r(compute(|| maps.impute(&recorded, &draws, lists::seed(seed))), |events| {
            points_to_r(&events)
        })
    })
}

extendr_module! {
    mod maps;
    fn rs_map_quantiles;
    fn rs_map_exceedances;
    fn rs_refine;
    fn rs_map_integrals;
    fn rs_map_values;
    fn rs_impute;
}
