//! The parts of the pixels on which a baseline is constant.
//!
//! Population can differ a hundredfold across a border within one pixel. So the baseline is known
//! more finely than the field: on the squares of a division of each pixel, cut by any *zones* that
//! covariates are given on.

use std::ops::Range;

use super::cover::{SAMPLES, samples, samples_in};
use super::grid::{Grid, frame};
use crate::geometry::{Pixels, Point, Rect};
use crate::numeric::order::sort_by_number;
use crate::procedures::snapping::{CellId, Partition, Recorded};
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::map_with;

/// Where each piece is.
#[derive(Debug, Clone)]
pub struct Pieces {
    /// The field's pixels.
    pub pixels: Pixels,
    /// The squares along a pixel's side.
    pub division: usize,
    /// Polygons.
    pub zones: Option<Partition>,
    /// Each piece's square, in increasing order: pixel by pixel, and column by column within each.
    pub squares: Vec<usize>,
    /// Each piece's zone, counted from 1; 0 for none.
    pub zone_numbers: Vec<usize>,
}

/// The pieces of a window, with their sizes.
#[derive(Debug, Clone)]
pub struct Survey {
    /// The pieces.
    pub pieces: Pieces,
    /// The middle of each.
    pub places: Vec<Point>,
    /// The area of each that is in the window.
    pub areas: Vec<f64>,
    /// Each zone's area, as the pieces measure it. A total that is spread over this stays exact.
    pub zone_areas: Vec<f64>,
}

impl Pieces {
    pub(crate) fn grid(&self) -> Grid {
        Grid::around(self.pixels)
    }

    fn squares_of(&self, pixel: usize) -> Pixels {
        Pixels { bounds: self.pixels.cell_at(pixel), columns: self.division, rows: self.division }
    }

    fn square_at(&self, p: Point) -> usize {
        let pixel = self.pixels.index(p);
        pixel * self.division * self.division + self.squares_of(pixel).index(p)
    }

    pub(crate) fn zone_number_at(&self, p: Point) -> usize {
        self.zones.as_ref().and_then(|zones| zones.locate(p)).map_or(0, |zone| zone.0 as usize + 1)
    }

    pub(crate) fn pixel_of(&self, piece: usize) -> usize {
        self.squares[piece] / (self.division * self.division)
    }

    pub(crate) fn in_pixel(&self, pixel: usize) -> Range<usize> {
        let start = |pixel: usize| {
            self.squares.partition_point(|&square| square < pixel * self.division.pow(2))
        };
        start(pixel)..start(pixel + 1)
    }

    /// A box around a piece.
    pub(crate) fn bounds(&self, piece: usize) -> Rect {
        let square = self
            .squares_of(self.pixel_of(piece))
            .cell_at(self.squares[piece] % self.division.pow(2));
        match (&self.zones, self.zone_numbers[piece]) {
            (Some(zones), number @ 1..) => {
                square.intersection(zones.bounds(CellId(number as i64 - 1, 0)))
            }
            _ => square,
        }
    }

    /// The piece that holds `p`, or else one in its square. O(log pieces).
    pub(crate) fn locate(&self, p: Point) -> Option<usize> {
        let square = self.square_at(p);
        let first = self.squares.partition_point(|&other| other < square);
        let count = self.squares[first..].iter().take_while(|&&other| other == square).count();
        let zone = (count > 1).then(|| self.zone_number_at(p));
        let own = (first..first + count).find(|&piece| Some(self.zone_numbers[piece]) == zone);
        own.or((count > 0).then_some(first))
    }

    /// Only these pieces.
    pub(crate) fn select(&self, chosen: &[usize]) -> Self {
        let pick = |values: &[usize]| chosen.iter().map(|&piece| values[piece]).collect();
        Self {
            squares: pick(&self.squares),
            zone_numbers: pick(&self.zone_numbers),
            zones: self.zones.clone(),
            ..*self
        }
    }
}

impl Survey {
    /// `side` is that of the pixels. They are divided if the baseline `varies` within the zones.
    pub fn new(
        recorded: &Recorded,
        side: Option<f64>,
        zones: Option<Partition>,
        varies: bool,
    ) -> Result<Self> {
        /// Up to this many pixels, each is cut into 16 squares; beyond it, into 4.
        const FEW_PIXELS: usize = 8200;
        let (pixels, window) = (frame(recorded, side)?, recorded.pattern().window());
        let division = if !varies {
            1
        } else if pixels.count() <= FEW_PIXELS {
            4
        } else {
            2
        };
        check_memory((200 * division * division * pixels.count()) as f64, "Raise `eps`.")?;
        let mut pieces =
            Pieces { pixels, division, zones, squares: Vec::new(), zone_numbers: Vec::new() };
        let sample_area = pixels.cell_at(0).area() / SAMPLES as f64;
        let of_pixel = |(): &mut (), &pixel: &usize| {
            let keyed = |p: Point| ((pieces.square_at(p), pieces.zone_number_at(p)), p);
            let mut points =
                Vec::from_iter(samples_in(window, pixels.cell_at(pixel)).into_iter().map(keyed));
            points.sort_unstable_by_key(|point| point.0);
            let measure = |part: &[((usize, usize), Point)]| {
                let places = Vec::from_iter(part.iter().map(|point| point.1));
                (part[0].0, Point::mean(&places), part.len() as f64 * sample_area)
            };
            points.chunk_by(|a, b| a.0 == b.0).map(measure).collect::<Vec<_>>()
        };
        let mut found = map_with(&Vec::from_iter(0..pixels.count()), of_pixel).concat();

        let mut zone_areas = Vec::new();
        if let Some(zones @ Partition::Regions(regions)) = &pieces.zones {
            zone_areas =
                map_with(&Vec::from_iter(0..regions.cells().len() as i64), |(): &mut (), &zone| {
                    sampled_area(pixels, zones, CellId(zone, 0))
                });
            // A zone that no sample met is still a piece, so that its people are counted.
            for (zone, area) in zone_areas.iter_mut().enumerate().filter(|(_, area)| **area == 0.0)
            {
                let cell = CellId(zone as i64, 0);
                *area = zones.area(cell);
                found.extend(
                    zones.anchor(cell, window).map(|p| ((pieces.square_at(p), zone + 1), p, *area)),
                );
            }
            let per_square = zone_areas.len() + 1;
            sort_by_number(&mut found, |piece| (piece.0.0 * per_square + piece.0.1) as f64);
        }
        (pieces.squares, pieces.zone_numbers) = found.iter().map(|piece| piece.0).unzip();
        let (places, mut areas): (_, Vec<f64>) =
            found.iter().map(|piece| (piece.1, piece.2)).unzip();
        let correction = area_correction(window.area(), areas.iter().sum())?;
        areas.iter_mut().chain(&mut zone_areas).for_each(|area| *area *= correction);
        Ok(Self { pieces, places, areas, zone_areas })
    }
}

/// The samples measure a window badly only if it is far thinner than a pixel.
fn area_correction(area: f64, sampled: f64) -> Result<f64> {
    match area / sampled {
        0.98..1.02 => Ok(1.0),
        ratio @ 0.5..2.0 => Ok(ratio),
        _ => Err(Error::new("eps", "The window is too thin for pixels of this size. Lower `eps`.")),
    }
}

/// A zone that sticks out of the pixels has its true area.
fn sampled_area(pixels: Pixels, zones: &Partition, zone: CellId) -> f64 {
    let (bounds, pixel) = (zones.bounds(zone), pixels.cell_at(0));
    let reach = pixels.bounds.grown(1e-6 * pixel.size().x);
    if reach.intersection(bounds) != bounds {
        return zones.area(zone);
    }
    let points = pixels.meeting(bounds).flat_map(|pixel| samples(pixels.cell_at(pixel)));
    points.filter(|&p| zones.locate(p) == Some(zone)).count() as f64 * pixel.area() / SAMPLES as f64
}
