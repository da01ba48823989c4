//! Sums over distant pairs from a sample of the places, in time that grows only as the places do.
//!
//! The distances are halved into *rungs*. On each, one place stands for all those in a small square.
//! It is chosen in proportion to its weight, so a sum over the pairs of the rung stays unbiased.

use std::ops::Range;

use foldhash::HashMap;
use rand::Rng;

use crate::geometry::Point;
use crate::numeric::random::Seed;

/// How finely to sample.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    /// Up to this many places are paired exactly.
    few_places: usize,
    /// In the longest distance of a rung.
    squares: f64,
}

impl Sampling {
    /// It adds less noise to the K of independent events than chance does.
    pub const FINE: Self = Self { few_places: 15_000, squares: 24.0 };
    /// For clustered patterns, which vary far more.
    pub const ROUGH: Self = Self { few_places: 3000, squares: 12.0 };
}

/// The pairs in one range of distance.
pub(crate) struct Rung {
    /// Without its start and with its end. The last starts below 0.
    pub distances: Range<f64>,
    /// The indices of the places that are kept, each with the weight that it stands for.
    pub kept: Vec<(usize, f64)>,
}

/// From `reach` down. The last keeps every place. Each of the `places` has a kind, and a weight,
/// and stands only for others of its kind.
pub(crate) fn rungs(places: &[(Point, usize, f64)], reach: f64, sampling: Sampling) -> Vec<Rung> {
    let (mut rungs, mut outer, mut rng) = (Vec::new(), reach, Seed(0).rng());
    while places.len() > sampling.few_places && outer > 1e-6 * reach {
        let (mut squares, mut kept) = (HashMap::default(), Vec::new());
        for (index, &(place, kind, weight)) in places.iter().enumerate() {
            let square = [place.x, place.y].map(|x| (x * sampling.squares / outer).floor() as i64);
            let at = *squares.entry((square, kind)).or_insert(kept.len());
            kept.resize(kept.len().max(at + 1), (index, 0.0));
            kept[at].1 += weight;
            if rng.random::<f64>() * kept[at].1 < weight {
                kept[at].0 = index;
            }
        }
        if 3 * kept.len() > 2 * places.len() {
            break;
        }
        rungs.push(Rung { distances: 0.5 * outer..outer, kept });
        outer *= 0.5;
    }
    let kept = places.iter().map(|place| place.2).enumerate().collect();
    rungs.push(Rung { distances: -1.0..outer, kept });
    rungs
}
