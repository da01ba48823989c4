//! The cells within which events are snapped.

use std::sync::Arc;

use super::Regions;
use crate::data::pattern::Pattern;
use crate::geometry::{Point, Rect, Window, evenly_spread};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::map_with;

/// Names a cell: a region's index, or a lattice cell's column and row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellId(pub i64, pub i64);

/// In place of a row, this tells the catchment of a listed place from a square beside it.
const LISTED: i64 = i64::MIN;

/// What one cell is.
enum Shape<'a> {
    Square(Rect),
    Region(&'a Regions, usize),
}

/// Cells that need not cover the window, and may stick out of it.
#[derive(Debug, Clone)]
pub enum Partition {
    /// Equal squares without end. They are never listed, so they can be tiny.
    Lattice {
        /// A corner of one square.
        origin: Point,
        /// The side.
        side: f64,
    },
    /// Polygons.
    Regions(Arc<Regions>),
    /// The catchments of named places.
    Places {
        /// Those of the places that are known.
        listed: Arc<Regions>,
        /// The ground beyond them belongs to places that are not. Squares of this side, from the
        /// origin, stand for their catchments.
        spacing: f64,
    },
}

impl Partition {
    /// A lattice is moved so that its centres are on the piles of `pattern`, if most piles
    /// agree on a position. Rounded coordinates are centres, wherever the window starts.
    pub fn aligned_to(&self, pattern: &Pattern) -> Self {
        let &Self::Lattice { side, .. } = self else { return self.clone() };
        let has_piles = pattern.locations().len() < pattern.event_count();
        let places = pattern.locations().iter().zip(pattern.counts());
        let piles: Vec<Point> =
            places.filter(|(_, count)| !has_piles || **count > 1.0).map(|(p, _)| *p).collect();
        let is_whole = |length: f64| (length / side - (length / side).round()).abs() < 0.01;
        let agrees_with_most = |centre: &&Point| {
            2 * piles
                .iter()
                .filter(|p| is_whole(p.x - centre.x) && is_whole(p.y - centre.y))
                .count()
                > piles.len()
        };
        let centre = piles.iter().step_by(piles.len() / 20 + 1).find(agrees_with_most);
        centre.map_or(self.clone(), |&centre| Self::Lattice {
            origin: centre - Point::new(side, side) * 0.5,
            side,
        })
    }

    /// The cell that holds `p`.
    #[inline]
    pub fn locate(&self, p: Point) -> Option<CellId> {
        match self {
            Self::Lattice { origin, side } => Some(square_at(p - *origin, *side)),
            Self::Regions(regions) => regions.locate(p).map(|index| CellId(index as i64, 0)),
            Self::Places { listed, spacing } => Some(
                listed.locate(p).map_or(square_at(p, *spacing), |at| CellId(at as i64, LISTED)),
            ),
        }
    }

    /// The cell of an event that is recorded at `p`, which another cell may have claimed. One on the
    /// window's top or right side belongs to the square within.
    pub fn locate_in(&self, p: Point, window: &Window) -> Option<CellId> {
        match self {
            Self::Lattice { side, .. } => {
                let inner = window.bounds().max - Point::new(1e-6 * side, 1e-6 * side);
                self.locate(Point::new(p.x.min(inner.x), p.y.min(inner.y)))
            }
            Self::Regions(regions) => regions.owner(p).map(|index| CellId(index as i64, 0)),
            Self::Places { .. } => self.locate(p),
        }
    }

    /// The cells that are listed, which a lattice's are not.
    pub fn regions(&self) -> Option<&Regions> {
        match self {
            Self::Lattice { .. } => None,
            Self::Regions(regions) | Self::Places { listed: regions, .. } => Some(regions),
        }
    }

    #[inline]
    fn shape(&self, cell: CellId) -> Shape<'_> {
        let square = |origin: Point, side: f64| {
            let min = origin + Point::new(cell.0 as f64, cell.1 as f64) * side;
            Shape::Square(Rect { min, max: min + Point::new(side, side) })
        };
        match self {
            Self::Lattice { origin, side } => square(*origin, *side),
            Self::Places { spacing, .. } if cell.1 != LISTED => square(Point::default(), *spacing),
            Self::Regions(regions) | Self::Places { listed: regions, .. } => {
                Shape::Region(regions, cell.0 as usize)
            }
        }
    }

    pub(crate) fn bounds(&self, cell: CellId) -> Rect {
        match self.shape(cell) {
            Shape::Square(bounds) => bounds,
            Shape::Region(regions, index) => regions.cells()[index].bounds(),
        }
    }

    /// The cell's centroid, or the snap point that was given for it.
    #[inline]
    pub(crate) fn centre(&self, cell: CellId) -> Point {
        match self.shape(cell) {
            Shape::Square(bounds) => bounds.centre(),
            Shape::Region(regions, index) => regions.centres[index],
        }
    }

    #[inline]
    pub(crate) fn area(&self, cell: CellId) -> f64 {
        match (self, self.shape(cell)) {
            (_, Shape::Region(regions, index)) => regions.cells()[index].area(),
            (Self::Lattice { side, .. } | Self::Places { spacing: side, .. }, _) => side * side,
            (_, Shape::Square(bounds)) => bounds.area(),
        }
    }

    /// How far any point can be from the centre of its cell.
    pub(crate) fn largest_offset(&self) -> f64 {
        let listed = self.regions().into_iter().flat_map(|regions| {
            regions
                .cells()
                .iter()
                .zip(&regions.centres)
                .map(|(cell, &p)| cell.bounds().farthest2(p))
        });
        let first = CellId(0, 0);
        listed.fold(self.bounds(first).farthest2(self.centre(first)), f64::max).sqrt()
    }

    pub(crate) fn holds(&self, cell: CellId, window: &Window, p: Point) -> bool {
        self.locate(p) == Some(cell) && window.contains(p)
    }

    /// For each region, the events of `pattern` in it and the area that it shares with their
    /// window, which is sampled where the boundary cuts it. A lattice lists no cells.
    pub fn contents(&self, pattern: &Pattern) -> (Vec<f64>, Vec<f64>) {
        const SAMPLES: usize = 1024;
        let Some(regions) = self.regions() else { return Default::default() };
        let (window, mut events) = (pattern.window(), vec![0.0; regions.cells().len()]);
        for (&p, count) in pattern.locations().iter().zip(pattern.counts()) {
            stop_if_cancelled();
            regions.owner(p).into_iter().for_each(|index| events[index] += count);
        }
        let areas = map_with(regions.cells(), |(): &mut (), cell| {
            let (bounds, radius) = (cell.bounds(), 0.5 * cell.bounds().size().norm());
            if !window.is_near_boundary(bounds.centre(), radius) {
                return cell.area() * f64::from(window.contains(bounds.centre()));
            }
            let inside = (0..SAMPLES)
                .map(|index| bounds.at(evenly_spread(index)))
                .filter(|&p| cell.contains(p));
            let (shared, all) = inside.fold((0.0, 0.0), |(shared, all), p| {
                (shared + f64::from(window.contains(p)), all + 1.0)
            });
            cell.area() * shared / f64::max(all, 1.0)
        });
        (events, areas)
    }

    /// Where a cell's events are recorded: its centre, or if that is outside the cell or the
    /// window, a point well inside both. `None` if they share only a sliver.
    pub(crate) fn anchor(&self, cell: CellId, window: &Window) -> Option<Point> {
        const TRIALS: usize = 2048;
        stop_if_cancelled();
        let centre = self.centre(cell);
        // Another cell may have claimed a place as its recorded one.
        let is_own = |p: Point| self.regions().is_none() || self.locate_in(p, window) == Some(cell);
        if self.locate(centre) == Some(cell) && is_own(centre) && window.covers(centre) {
            return Some(centre);
        }
        let area = self.bounds(cell).intersection(window.bounds());
        let trials = (0..TRIALS).map(|index| area.at(evenly_spread(index)));
        // Catchments cut into thousands of the squares between them, and any point will do there.
        let wanted =
            if matches!(self, Self::Places { .. }) && cell.1 != LISTED { 8 } else { TRIALS };
        let inside: Vec<Point> =
            trials.filter(|&p| self.holds(cell, window, p) && is_own(p)).take(wanted).collect();
        let middle = Point::mean(&inside);
        inside.into_iter().min_by(|&a, &b| (a - middle).norm2().total_cmp(&(b - middle).norm2()))
    }
}

/// Of the lattice that has a corner at the origin.
#[inline]
fn square_at(p: Point, side: f64) -> CellId {
    let steps = p * (1.0 / side);
    let floor = |steps: f64| steps as i64 - i64::from(steps < (steps as i64) as f64);
    CellId(floor(steps.x), floor(steps.y))
}
