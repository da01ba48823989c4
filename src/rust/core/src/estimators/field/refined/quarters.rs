//! The quarters of the busy pixels, as maps of their own.

use ndarray::Array1;

use super::Refined;
use super::tree::BUSY;
use crate::estimators::field::ground::cover::area_where;
use crate::estimators::field::ground::detail::Detail;
use crate::estimators::field::maps::{Maps, Summary};
use crate::geometry::Pixels;
use crate::procedures::snapping::Recorded;

/// The share of all events that must be exact and in busy pixels. With fewer, the quarters would
/// hardly improve the map.
const CROWDED_SHARE: f64 = 0.2;
/// An empty quarter's lowest draws would stretch its codes, and make them all coarse.
const LEAST_FACTOR: f32 = 1e-3;

impl Summary {
    /// The same on pixels half as wide, for only the busy ones; `None` unless events crowd there.
    /// It was fitted to `recorded`, and its clusters have this `range` and `variance`.
    pub fn quarters(&self, recorded: &Recorded, range: f64, variance: f64) -> Option<Self> {
        let (pixels, window) = (self.maps.pixels(), recorded.pattern().window());
        if !is_crowded(recorded, pixels) {
            return None;
        }
        let Refined { maps, tree, factors, .. } =
            Refined::new(self.maps.clone(), recorded, range, variance);
        let halves = Pixels { columns: 2 * pixels.columns, rows: 2 * pixels.rows, ..pixels };
        let quarters = tree.squares.iter().enumerate().filter(|(_, square)| square.depth == 1);
        let quarters = quarters.filter_map(|(index, square)| {
            let area = area_where(square.bounds, &|p| window.contains(p));
            let (row, ratio) = (square.row, square.mass / area);
            let draws = Array1::from_shape_fn(maps.count(), |draw| {
                ratio
                    * f64::from(factors[draw][index].max(LEAST_FACTOR))
                    * maps.intensity(row, draw)
            });
            // The pixel's own mean is from every draw, and so is the better.
            let level = self.mean[row] / maps.draws_at(row).sum::<f64>();
            let (mean, sd) = (level * draws.sum(), level * draws.std(0.0) * draws.len() as f64);
            let values = [area, mean, sd, ratio * self.baseline[row], maps.chance(row, true)];
            (ratio.is_normal()).then(|| (halves.index(square.bounds.centre()), values, draws))
        });
        let mut quarters = Vec::from_iter(quarters);
        quarters.sort_unstable_by_key(|quarter| quarter.0);
        let [areas, mean, sd, baseline, chances] =
            std::array::from_fn(|k| quarters.iter().map(|quarter| quarter.1[k]).collect());
        let inside = Vec::from_iter(quarters.iter().map(|quarter| quarter.0));
        let log_intensity = |row: usize, draw: usize| quarters[row].2[draw].ln();
        let maps = Maps::new(inside, Detail::even(halves), maps.count(), &log_intensity);
        let chances = if self.maps.chances.is_empty() { Vec::new() } else { chances };
        let maps = Maps { chances, ..maps };
        (!quarters.is_empty()).then_some(Self { maps, areas, mean, sd, baseline })
    }
}

fn is_crowded(recorded: &Recorded, pixels: Pixels) -> bool {
    let (radii, mut counts) = (recorded.radii(), vec![0.0; pixels.count()]);
    for group in &recorded.groups {
        if recorded.cell_of(group).is_none() && radii[group.class] == 0.0 {
            counts[pixels.index(group.recorded)] += group.count;
        }
    }
    counts.into_iter().filter(|&count| count >= BUSY).sum::<f64>()
        >= CROWDED_SHARE * recorded.pattern().event_count() as f64
}
