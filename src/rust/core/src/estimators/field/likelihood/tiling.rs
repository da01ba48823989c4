//! Which tiles the groups of events may be in.

use super::regions::{Region, add_weight, piece_covers};
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::Cover;
use crate::estimators::field::ground::tiles::Tiles;
use crate::procedures::snapping::Recorded;

/// A pixel of the whole grid, a tile, and a region's exposure in both.
pub(super) type Entry = (u32, u32, f32);

/// For each of the `regions`, which are those of the groups, its cover cut by the `tiles`.
pub(super) fn tiled(
    recorded: &Recorded,
    regions: &[Region],
    surface: &Surface,
    tiles: &Tiles,
) -> Vec<Vec<Entry>> {
    let (pieces, strata) = (surface.pieces, &surface.baseline.strata);
    let (grid, pixel_of) = (pieces.grid(), |entry: &(u32, f32)| pieces.pixel_of(entry.0 as usize));
    let of_pieces = match strata.profiles.is_empty() {
        true => vec![Cover::new(); regions.len()],
        false => piece_covers(recorded, pieces),
    };
    let cut = |(region, mut of_pieces): (&Region, Cover)| {
        of_pieces.sort_unstable_by_key(|entry| entry.0);
        let mut entries = Vec::new();
        for &(pixel, exposure) in &region.cover {
            let (place, mut masses) = (grid.place(pixel as usize), Cover::new());
            let rest = &of_pieces[of_pieces.partition_point(|it| pixel_of(it) < pixel as usize)..];
            for &(piece, area) in rest.iter().take_while(|it| pixel_of(it) == pixel as usize) {
                let tile = tiles.at(place, strata.profile_of(piece as usize));
                add_weight(&mut masses, tile as u32, area * surface.values[piece as usize] as f32);
            }
            let masses = if masses.is_empty() { tiles.of(place) } else { &masses };
            let total: f32 = masses.iter().map(|it| it.1).sum();
            entries
                .extend(masses.iter().map(|&(tile, x)| (place as u32, tile, exposure * x / total)));
        }
        entries
    };
    regions.iter().zip(of_pieces).map(cut).collect()
}
