//! Pixels that are cut along the borders of polygons.
//!
//! Population can differ a hundredfold across a border. If a whole pixel took one side's value,
//! the events on the other side would pass for a cluster.

use std::sync::Arc;

use crate::data::raster::{Detail, Raster};
use crate::geometry::{Pixels, Point, Window, evenly_spread};
use crate::procedures::snapping::Partition;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_tasks;

/// The places that measure a piece. They fill only the zone's box, so a tiny zone gets them all.
const SAMPLES: usize = 48;

/// What one pixel, one zone and the window share.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    /// The pixel's index.
    pub pixel: usize,
    /// As [`zone_at`] gives it.
    pub zone: usize,
    /// Its area.
    pub area: f64,
    /// A place in it.
    pub place: Point,
}

/// The index of the polygon that holds `p`, or else their number.
pub fn zone_at(zones: &Partition, p: Point) -> usize {
    zones.locate(p).map_or(polygons(zones).len(), |cell| cell.0 as usize)
}

fn polygons(zones: &Partition) -> &[Arc<Window>] {
    if let Partition::Regions(regions) = zones { regions.cells() } else { &[] }
}

/// The pieces of a window, pixel by pixel.
pub fn cut_pixels(pixels: Pixels, window: &Window, zones: &Partition) -> Vec<Piece> {
    let (polygons, reach) = (polygons(zones), 0.5 * pixels.size().norm());
    let of_zone = |&zone: &usize| {
        let polygon = &polygons[zone];
        let holds = |&p: &Point| zone_at(zones, p) == zone && window.contains(p);
        let piece = |pixel: usize| {
            stop_if_cancelled();
            let (square, centre) = (pixels.cell_at(pixel), pixels.cell_at(pixel).centre());
            if !polygon.is_near_boundary(centre, reach) {
                let whole = Piece { pixel, zone, area: square.area(), place: centre };
                return holds(&centre).then_some(whole);
            }
            let frame = square.intersection(polygon.bounds());
            let places = (0..SAMPLES).map(|k| frame.at(evenly_spread(pixel % 1024 * SAMPLES + k)));
            let held = Vec::from_iter(places.filter(holds));
            let area = frame.area() * held.len() as f64 / SAMPLES as f64;
            let gap = |p: &Point| (*p - centre).norm2();
            let place = held.into_iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
            Some(Piece { pixel, zone, area, place })
        };
        let meets = |&pixel: &usize| {
            let size = pixels.cell_at(pixel).intersection(polygon.bounds()).size();
            size.x.min(size.y) > 1e-9 * reach
        };
        Vec::from_iter(pixels.meeting(polygon.bounds()).filter(meets).filter_map(piece))
    };
    let mut pieces = map_tasks(&Vec::from_iter(0..polygons.len()), of_zone).concat();
    let mut left = vec![pixels.size().x * pixels.size().y; pixels.count()];
    pieces.iter().for_each(|piece| left[piece.pixel] -= piece.area);
    for (pixel, area) in left.into_iter().enumerate().filter(|&(_, area)| area > 0.0) {
        stop_if_cancelled();
        let place = pixels.cell_at(pixel).centre();
        if zones.locate(place).is_none() && window.contains(place) {
            pieces.push(Piece { pixel, zone: polygons.len(), area, place });
        }
    }
    pieces.sort_by_key(|piece| piece.pixel);
    pieces
}

/// Pieces, with an index that finds the one holding a place.
#[derive(Debug)]
pub struct Pieces {
    pixels: Pixels,
    zones: Partition,
    all: Vec<Piece>,
    /// Where each pixel's pieces start, and last their number.
    starts: Vec<usize>,
    /// The pieces of each zone.
    of_zones: Vec<Vec<usize>>,
}

impl Pieces {
    /// `all` is a result of [`cut_pixels`].
    pub fn new(pixels: Pixels, zones: Partition, all: Vec<Piece>) -> Self {
        let mut starts = vec![0; pixels.count() + 1];
        all.iter().for_each(|piece| starts[piece.pixel + 1] += 1);
        (1..starts.len()).for_each(|pixel| starts[pixel] += starts[pixel - 1]);
        let mut of_zones = vec![Vec::new(); polygons(&zones).len()];
        for (index, piece) in all.iter().enumerate() {
            of_zones.get_mut(piece.zone).into_iter().for_each(|own| own.push(index));
        }
        Self { pixels, zones, all, starts, of_zones }
    }

    pub(super) fn all(&self) -> &[Piece] {
        &self.all
    }

    /// The piece that holds `p`. A sliver that no sample met joins the nearest piece of its zone.
    pub(super) fn locate(&self, p: Point) -> Option<usize> {
        let (pixel, zone) = (self.pixels.index(p), zone_at(&self.zones, p));
        let mut own = self.starts[pixel]..self.starts[pixel + 1];
        own.find(|&piece| self.all[piece].zone == zone).or_else(|| {
            let gap = |&piece: &usize| (self.all[piece].place - p).norm2();
            self.of_zones.get(zone)?.iter().copied().min_by(|a, b| gap(a).total_cmp(&gap(b)))
        })
    }

    /// The surface with these `values` on the pieces, and with those of `elsewhere` off them.
    pub fn surface(self: Arc<Self>, values: Vec<f64>, elsewhere: Raster) -> Raster {
        let mut ceilings = elsewhere.values().to_vec();
        for (piece, &value) in self.all.iter().zip(&values) {
            ceilings[piece.pixel] = ceilings[piece.pixel].max(value);
        }
        Raster::new(self.pixels, ceilings).over(OnPieces { pieces: self, values, elsewhere })
    }
}

#[derive(Debug)]
struct OnPieces {
    pieces: Arc<Pieces>,
    values: Vec<f64>,
    elsewhere: Raster,
}

impl Detail for OnPieces {
    fn at(&self, p: Point) -> f64 {
        self.pieces.locate(p).map_or_else(|| self.elsewhere.at(p), |piece| self.values[piece])
    }
}
