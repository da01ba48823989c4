//! Where in its cell an event lies, under an intensity that is as patchy as population.
//!
//! The centre of a cell then says little of it, and places that fill it evenly miss its town. So
//! the window is filled with places in proportion to the intensity, and each cell gets its own.

use std::f64::consts::SQRT_2;

use foldhash::HashMap;

use super::layout::Member;
use crate::data::raster::Raster;
use crate::geometry::{Point, Window, evenly_spread};
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;

/// The places that are wanted, and the most tries at finding them.
const PLACES: usize = 1 << 16;
const MOST_TRIES: usize = 1 << 22;
/// A cell with fewer is so small or so empty that it is treated as under a smooth intensity.
const LEAST_PLACES: usize = 4;

pub(super) struct Patches {
    places: Vec<Point>,
    pub mean_in_window: f64,
    cells: HashMap<Key, Cell>,
}

/// A class, and the bits of a cell's centre.
type Key = (usize, [u64; 2]);

fn key(class: usize, centre: Point) -> Key {
    (class, [centre.x.to_bits(), centre.y.to_bits()])
}

struct Cell {
    places: Vec<Point>,
    /// The cell's mean intensity, over that at its first place.
    factor: f64,
}

impl Patches {
    /// `None` if the intensity is smooth, or no class has cells.
    pub fn new(recorded: &Recorded, intensity: &Raster) -> Option<Self> {
        let classes = (0..recorded.precisions().len())
            .filter_map(|class| Some((class, recorded.cells(class)?)))
            .filter(|&(class, _)| recorded.groups.iter().any(|group| group.class == class));
        let classes = Vec::from_iter(classes);
        if classes.is_empty() || !intensity.is_patchy() {
            return None;
        }
        let window = recorded.pattern().window();
        let (places, mass) = fill(window, intensity)?;
        let mut held: HashMap<Key, Vec<Point>> = HashMap::default();
        for (class, cells) in classes {
            for (cell, &p) in places.iter().filter_map(|p| Some((cells.locate(*p)?, p))) {
                held.entry(key(class, cells.centre(cell))).or_default().push(p);
            }
        }
        let describe = |(key, places): (Key, Vec<Point>)| {
            // Over such places, the mean over an area is the harmonic one.
            let reciprocals: f64 = places.iter().map(|&p| 1.0 / intensity.at(p)).sum();
            let factor = places.len() as f64 / reciprocals / intensity.at(places[0]);
            (key, Cell { places, factor })
        };
        let cells = held.into_iter().filter(|(_, own)| own.len() >= LEAST_PLACES).map(describe);
        Some(Self { cells: cells.collect(), places, mean_in_window: mass / window.area() })
    }

    pub fn places(&self) -> impl Iterator<Item = Point> {
        self.places.iter().copied()
    }

    /// The mean over a member's cell of an `intensity` that has these patches.
    pub fn mean(&self, member: &Member, intensity: &Raster) -> Option<f64> {
        let cell =
            (member.area > 0.0).then(|| self.cells.get(&key(member.class, member.centre)))??;
        Some(cell.factor * intensity.at(cell.places[0]))
    }

    /// A place in the cell with this centre. Successive draws spread evenly over its intensity.
    pub fn place_in(&self, class: usize, centre: Point, draw: usize) -> Option<Point> {
        let places = &self.cells.get(&key(class, centre))?.places;
        Some(places[(evenly_spread(draw).x * places.len() as f64) as usize])
    }
}

/// Places that fill the window in proportion to the intensity, and its integral.
fn fill(window: &Window, intensity: &Raster) -> Option<(Vec<Point>, f64)> {
    let totals = intensity.running_masses(window.bounds());
    let ceiling = *totals.last()?;
    let with_tries = |tries: usize| {
        let attempt = |index: usize| {
            stop_if_cancelled();
            let level = (index as f64 + 0.5) / tries as f64 * ceiling;
            let pixel = totals.partition_point(|&total| total < level);
            let area = intensity.pixels().cell_at(pixel).intersection(window.bounds());
            let (p, chance) = (area.at(evenly_spread(index)), (index as f64 * SQRT_2).fract());
            let is_kept = chance * intensity.values()[pixel] < intensity.at(p);
            (is_kept && window.contains(p)).then_some(p)
        };
        let places = Vec::from_iter((0..tries).filter_map(attempt));
        let mass = ceiling * places.len() as f64 / tries as f64;
        (!places.is_empty()).then_some((places, mass))
    };
    // A few tries tell how many are lost outside the window, or under a pixel's ceiling.
    let kept = with_tries(PLACES / 32).map_or(0.0, |(_, mass)| mass / ceiling);
    with_tries(((PLACES as f64 / kept) as usize).min(MOST_TRIES))
}
