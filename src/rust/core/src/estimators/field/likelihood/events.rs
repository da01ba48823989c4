//! Events as the likelihood takes them: in their pixels, or anywhere in a region.

use super::regions::Region;
use crate::estimators::field::ground::cover::Cover;
use crate::estimators::field::ground::grid::Grid;

/// The events that are known only to one region.
pub(crate) struct Snapped {
    /// Its pixels in the whole grid, weighted by their exposure within it.
    pub cover: Cover,
    pub events: f32,
    /// That of its [`Region`].
    pub kind: usize,
}

/// How the sampler treats the level of the intensity.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    /// It then need not keep up with the field's variance, which would slow the covariance down.
    Integrated,
    /// As a part of η. A nugget needs that, since its coordinates tie each pile to a value.
    Sampled,
}

/// All events, or those of one stratum.
pub(crate) struct Events {
    pub total: f64,
    /// For each kind, those that are known to their pixel of the whole grid.
    pub placed: [Cover; 2],
    /// The others, by the index of their [`Snapped`].
    pub snapped: Cover,
}

/// Those with these `counts` in the `regions`.
pub(super) fn events_in(
    regions: &[Region],
    counts: impl IntoIterator<Item = f64>,
    grid: Grid,
) -> Events {
    let (mut placed, mut snapped) = ([(); 2].map(|()| vec![0.0; grid.frame.count()]), Vec::new());
    let mut total = 0.0;
    for (Region { cover, kind, free }, count) in regions.iter().zip(counts) {
        let (events, mass) = (free * count, cover.iter().map(|it| it.1).sum::<f32>());
        for &(pixel, part) in cover {
            placed[*kind][pixel as usize] += (count - events) * f64::from(part / mass);
        }
        snapped.extend((*free > 0.0).then_some(events as f32));
        total += count;
    }
    let sparse = |counts: Vec<f32>| (0..).zip(counts).filter(|it| it.1 > 0.0).collect();
    Events {
        total,
        placed: placed.map(|counts| sparse(grid.pad(counts))),
        snapped: sparse(snapped),
    }
}
