//! Kernel estimates of the intensity, and trends.

use extendr_api::prelude::*;
use spatmmc_core::components::intensity::{
    Bandwidth, Intensity, Kernel, KernelEdge, Level, Piece, Pieces, Smoothing, Trend, cut_pixels,
    zone_at,
};
use spatmmc_core::data::raster::Raster;
use spatmmc_core::geometry::{Pixels, Point};
use spatmmc_core::procedures::snapping::Partition;
use spatmmc_core::runtime::error::Result;
use spatmmc_core::workflows::auto_kernel::{AutoKernel, auto_kernel};

use crate::bandwidth::choice_to_r;
use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, indices_to_r, mismatch, numbers, read, tagged};
use crate::pattern::borrow;
use crate::snapping::recorded;

const EDGES: [(&str, KernelEdge); 3] =
    [("diggle", KernelEdge::Diggle), ("uniform", KernelEdge::Uniform), ("none", KernelEdge::None)];

impl FromR for Intensity {
    const TYPE: &'static str = "intensity";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "constant" => Ok(Self::Constant),
            "auto" => {
                Ok(Self::ChosenKernel(|recorded, level| Ok(auto_kernel(recorded, level)?.kernel)))
            }
            "kernel" => fields.child("kernel").map(Self::Kernel),
            "known" => Ok(Self::Known(fields.child::<Raster>("surface")?.into())),
            "trend" => Ok(Self::Trend(fields.child::<Trend>("trend")?.into())),
            _ => fields.unknown_variant(),
        }
    }
}

impl FromR for Trend {
    const TYPE: &'static str = "trend";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (inside, nearest) = (fields.indices("inside")?, fields.indices("nearest")?);
        let pixels = fields.pixels(nearest.len())?;
        let trend = Self::new(pixels, &fields.numbers("terms")?, &inside, nearest);
        match fields.variant() {
            "cut" => Ok(trend.on_pieces(fields.child("pieces")?)),
            _ => Ok(trend),
        }
    }
}

impl FromR for Pixels {
    const TYPE: &'static str = "pixels";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (columns, rows) = (fields.scalar("columns")?, fields.scalar("rows")?);
        Ok(Self { bounds: fields.rect()?, columns, rows })
    }
}

impl FromR for Pieces {
    const TYPE: &'static str = "cuts";

    fn from_r(fields: &Fields) -> Result<Self> {
        let (pixels, zones) = (fields.indices("pixel")?, fields.indices("zone")?);
        let sizes = fields.numbers("area")?.into_iter().zip(fields.points()?);
        let piece = |((pixel, zone), (area, place))| Piece { pixel, zone, area, place };
        let all = pixels.into_iter().zip(zones).zip(sizes).map(piece).collect();
        Ok(Self::new(fields.child("pixels")?, fields.child("zones")?, all))
    }
}

// The zone after the last stands for none.
#[extendr]
fn rs_cut_pixels(pattern: Robj, pixels: Robj, zones: Robj) -> Robj {
    guard(|| {
        let (window, pixels) = (borrow(&pattern)?.window(), read::<Pixels>(&pixels)?);
        let zones = read::<Partition>(&zones)?;
        let pieces = compute(|| cut_pixels(pixels, window, &zones));
        let column = |value: fn(&Piece) -> f64| pieces.iter().map(value).collect_robj();
        Ok(tagged!(
            "cut",
            pixel = indices_to_r(pieces.iter().map(|piece| piece.pixel)),
            zone = indices_to_r(pieces.iter().map(|piece| piece.zone)),
            area = column(|piece| piece.area),
            x = column(|piece| piece.place.x),
            y = column(|piece| piece.place.y)
        ))
    })
}

// Likewise.
#[extendr]
fn rs_zones_at(zones: Robj, points: Robj) -> Robj {
    guard(|| {
        let (zones, points) = (read::<Partition>(&zones)?, read::<Vec<Point>>(&points)?);
        let found = compute(|| Vec::from_iter(points.iter().map(|&p| zone_at(&zones, p))));
        Ok(indices_to_r(found))
    })
}

#[extendr]
fn rs_raster_at(raster: Robj, points: Robj) -> Robj {
    guard(|| {
        let (raster, points) = (read::<Raster>(&raster)?, read::<Vec<Point>>(&points)?);
        Ok(Robj::from(compute(|| Vec::from_iter(points.iter().map(|&p| raster.at(p))))))
    })
}

impl FromR for Kernel {
    const TYPE: &'static str = "kernel";

    fn from_r(fields: &Fields) -> Result<Self> {
        let smoothing = match fields.variant() {
            "fixed" => Smoothing::Fixed,
            "adaptive" => Smoothing::Adaptive {
                pilot: fields.optional("pilot", Fields::scalar)?,
                trim: fields.scalar("trim")?,
            },
            _ => return fields.unknown_variant(),
        };
        let (bandwidth, edge) = (fields.child("bandwidth")?, fields.choice("edge", &EDGES)?);
        Ok(Self { bandwidth, smoothing, edge })
    }
}

impl FromR for Bandwidth {
    const TYPE: &'static str = "bandwidth";

    fn from_r(fields: &Fields) -> Result<Self> {
        match fields.variant() {
            "given" => fields.scalar("value").map(Self::Given),
            "selected" => fields.child("search").map(Self::Selected),
            _ => fields.unknown_variant(),
        }
    }
}

#[extendr]
fn rs_fit_trend(pattern: Robj, snapping: Robj, trend: Robj, at_events: Robj) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let (trend, at_events) = (read::<Trend>(&trend)?, numbers(&at_events, "terms")?);
        let fit = compute(|| trend.fit(&recorded, Some(at_events)))?;
        Ok(tagged!(
            "fit/trend",
            coefficients = fit.coefficients,
            values = fit.values,
            at_events = fit.at_events
        ))
    })
}

// With no targets, the intensity at each event.
#[extendr]
fn rs_kernel_intensity(pattern: Robj, kernel: Robj, targets: Robj) -> Robj {
    guard(|| {
        let (pattern, kernel) = (borrow(&pattern)?, read::<Kernel>(&kernel)?);
        let targets = (!targets.is_null()).then(|| read::<Vec<Point>>(&targets)).transpose()?;
        let (values, choice, narrowest) = compute(|| {
            let estimate = kernel.estimate(pattern)?;
            let values = match targets {
                Some(targets) => estimate.at(&targets),
                None => pattern.per_event(&estimate.at_locations()),
            };
            Result::Ok((values, estimate.choice(), estimate.narrowest()))
        })?;
        Ok(tagged!(
            "fit/kernel",
            values = values,
            choice = choice_to_r(choice),
            narrowest = narrowest
        ))
    })
}

#[extendr]
fn rs_auto_kernel(pattern: Robj, snapping: Robj, has_free_level: bool) -> Robj {
    guard(|| {
        let recorded = recorded(borrow(&pattern)?, &snapping)?;
        let level = if has_free_level { Level::Free } else { Level::Fixed };
        let AutoKernel { kernel, clusters } = compute(|| auto_kernel(&recorded, level))?;
        let clusters = clusters.map(Robj::from).unwrap_or_default();
        match (kernel.bandwidth, EDGES.iter().find(|entry| entry.1 == kernel.edge)) {
            (Bandwidth::Given(bandwidth), Some(entry)) => Ok(tagged!(
                "auto_kernel",
                bandwidth = bandwidth,
                edge = entry.0,
                clusters = clusters
            )),
            _ => Err(mismatch("kernel")),
        }
    })
}

extendr_module! {
    mod intensity;
    fn rs_kernel_intensity;
    fn rs_auto_kernel;
    fn rs_fit_trend;
    fn rs_cut_pixels;
    fn rs_zones_at;
    fn rs_raster_at;
}
