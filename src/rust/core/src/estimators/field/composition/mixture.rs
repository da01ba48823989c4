//! Sums of strata, on their tiles.

use super::{Composition, Stratum};
use crate::estimators::field::ground::cover::weighted_sum;
use crate::estimators::field::ground::tiles::Tiles;
use crate::estimators::field::maps::Maps;
use crate::numeric::simd::single::{add_scaled, exp};
use crate::runtime::parallel::map_with;

/// Some strata, each with what its events are to be multiplied by in each draw.
pub(super) type Mixture<'a> = Vec<(&'a Stratum, Vec<f64>)>;

/// The places on which strata are compared.
pub(super) struct Ground<'a> {
    composition: &'a Composition,
    maps: &'a Maps,
    tiles: Tiles,
    profiles: usize,
    /// The pixel of the whole grid that holds each row of the maps, which may be of quarters.
    places: Vec<usize>,
}

impl<'a> Ground<'a> {
    /// `is_smooth` is as for [`Tiles::new`].
    pub fn new(composition: &'a Composition, maps: &'a Maps, is_smooth: bool) -> Self {
        let grid = composition.grid();
        let place = |&pixel: &usize| grid.whole.index(maps.pixels().cell_at(pixel).centre());
        Self {
            composition,
            maps,
            tiles: Tiles::new(grid, composition.nodes(), &composition.lots, is_smooth),
            profiles: composition.profile_count(),
            places: maps.inside.iter().map(place).collect(),
        }
    }

    /// For each row, the mean of `values`, which are for each profile.
    pub fn of_profiles(&self, values: &[f64]) -> Vec<f64> {
        let values = Vec::from_iter(self.tiles.spread(values));
        self.places.iter().map(|&k| weighted_sum(self.tiles.of(k), &values).into()).collect()
    }

    /// For each draw and each row, the log of the first mixture's intensity over the second's.
    pub fn log_ratios(&self, mixtures: [&Mixture; 2]) -> Vec<Vec<f32>> {
        map_with(&Vec::from_iter(0..self.maps.count()), |(): &mut (), &draw| {
            let [above, below] = mixtures.map(|mixture| self.sum(mixture, draw));
            let log = |place: usize, sums: &[f32]| weighted_sum(self.tiles.of(place), sums).ln();
            self.places.iter().map(|&place| log(place, &above) - log(place, &below)).collect()
        })
    }

    /// For each piece in the detail of the maps, a mixture's factor over its mean in that pixel.
    pub fn within_pixels(&self, mixture: &Mixture) -> Vec<f64> {
        const DRAWS: usize = 25;
        let (pieces, grid) = (&self.maps.detail.pieces, self.composition.grid());
        let places = (0..pieces.squares.len()).map(|piece| grid.place(pieces.pixel_of(piece)));
        let found = places.zip(&self.composition.profiles);
        let found = Vec::from_iter(found.map(|(k, &profile)| (k, self.tiles.at(k, profile))));
        if found.is_empty() {
            return Vec::new();
        }
        let draws = Vec::from_iter((0..DRAWS).map(|k| k * self.maps.count() / DRAWS));
        let sums = map_with(&draws, |(): &mut (), &draw| self.sum(mixture, draw));
        let factor = |(place, tile): (usize, usize)| {
            let own: f64 = sums.iter().map(|sums| f64::from(sums[tile])).sum();
            let of_pixel = |sums: &Vec<f32>| f64::from(weighted_sum(self.tiles.of(place), sums));
            own / sums.iter().map(of_pixel).sum::<f64>()
        };
        found.into_iter().map(factor).collect()
    }

    fn sum(&self, mixture: &Mixture, draw: usize) -> Vec<f32> {
        /// Leaves room to multiply by any number of events.
        const MOST_LOG: f32 = 60.0;
        let mut sums = vec![0.0; self.tiles.stride()];
        for (stratum @ Stratum { nodes, squares, totals, .. }, weights) in mixture {
            let terms = self.composition.terms(stratum, Some(draw), self.profiles);
            let mut factors = Vec::from_iter(self.tiles.spread(&terms));
            factors.resize(sums.len(), 0.0);
            let logs = |maps: &Maps| Vec::from_iter(maps.logs(draw).map(|log| log as f32));
            self.tiles.interpolate(&logs(nodes), &mut factors);
            if let Some(local) = squares.as_ref().map(logs) {
                factors.iter_mut().zip(&self.tiles.squares).for_each(|(log, &k)| *log += local[k]);
            }
            factors.iter_mut().for_each(|log| *log = exp(log.min(MOST_LOG)));
            add_scaled(&mut sums, (weights[draw] * totals[draw]) as f32, &factors);
        }
        sums
    }
}
