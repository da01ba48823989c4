//! How well a map predicts events that it has not seen.
//!
//! An event's score is the log of the map's mean over its region, less that over all the ground
//! that is held out. So a flat map scores 0. No credit is given for predicting an event's class.

use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::Cover;
use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::likelihood::regions::{main_cells, piece_covers};
use crate::estimators::field::maps::Summary;
use crate::procedures::snapping::Recorded;

pub(super) struct Scorer<'a> {
    recorded: &'a Recorded,
    covers: Vec<Cover>,
    cells: Vec<Cover>,
}

impl<'a> Scorer<'a> {
    pub fn new(recorded: &'a Recorded, pieces: &Pieces) -> Self {
        let (covers, cells) = (piece_covers(recorded, pieces), main_cells(recorded, pieces.pixels));
        Self { recorded, covers, cells }
    }

    /// For each group; NaN if it is on no piece. `map` has a value for each pixel inside the fit's
    /// `summary`, and `held` a weight for each pixel of the frame.
    pub fn scores(
        &self,
        summary: &Summary,
        surface: &Surface,
        map: &[f64],
        held: &[f64],
    ) -> Vec<f64> {
        let maps = &summary.maps;
        let grounds =
            maps.inside.iter().zip(&summary.areas).map(|(&pixel, area)| held[pixel] * area);
        let mean =
            grounds.clone().zip(map).map(|(area, x)| area * x).sum::<f64>() / grounds.sum::<f64>();
        let fine = self.fine_factors(summary, map);
        let of_group = |(group, cover): (usize, &Cover)| {
            let is_snapped = self.recorded.is_snapped(self.recorded.groups[group].class);
            let mass = |&(piece, area): &(u32, f32)| {
                let pixel = surface.pieces.pixel_of(piece as usize);
                let row = maps.row_of(pixel).expect("every piece is in the map");
                let ratio = surface.values[piece as usize] / surface.means[pixel];
                f64::from(area) * ratio * map[row] * if is_snapped { 1.0 } else { fine[row] }
            };
            let area: f64 = cover.iter().map(|it| f64::from(it.1)).sum();
            (cover.iter().map(mass).sum::<f64>() / area / mean).ln()
        };
        self.covers.iter().enumerate().map(of_group).collect()
    }

    /// Events that are not snapped lie in their cell where the chance of that is highest. For each
    /// pixel inside, that chance over its cell's mean.
    fn fine_factors(&self, Summary { maps, areas, .. }: &Summary, map: &[f64]) -> Vec<f64> {
        let mut factors = vec![1.0; map.len()];
        for cell in self.cells.iter().filter(|_| !maps.chances.is_empty()) {
            let rows = cell.iter().filter_map(|&(pixel, _)| maps.row_of(pixel as usize));
            let events = |row: usize| areas[row] * map[row];
            let fine = rows.clone().map(|row| events(row) * maps.chance(row, false)).sum::<f64>();
            let mean = fine / rows.clone().map(events).sum::<f64>();
            rows.for_each(|row| factors[row] = maps.chance(row, false) / mean);
        }
        factors
    }
}
