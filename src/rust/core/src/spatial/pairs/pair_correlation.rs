//! The empirical pair correlation function.

use std::f64::consts::TAU;

use super::{PairCorrection, Weights, k_function};
use crate::data::pattern::Pattern;
use crate::numeric::line_search::even_grid;
use crate::runtime::parallel::map_with;

/// The kernel estimate of g at `r`, which must increase: the rise of K, smoothed by an
/// Epanechnikov kernel of this `half_width`, over 2πr. It is infinite or NaN at 0.
///
/// Distances are binned first, which moves each by at most `half_width` / 400, or by 1 / 65536
/// of the range if that is more.
pub fn pair_correlation(
    pattern: &Pattern,
    weights: &Weights,
    r: &[f64],
    half_width: f64,
    correction: PairCorrection,
) -> Vec<f64> {
    let reach = r[r.len() - 1] + half_width;
    let bins = ((200.0 * reach / half_width).ceil() as usize).min(1 << 15);
    let (edges, step): (Vec<f64>, _) =
        (even_grid(0.0, reach, bins + 1).collect(), reach / bins as f64);
    let k = k_function(pattern, weights, &edges, correction);
    let at = |&r: &f64| {
        let near =
            ((r - half_width) / step) as usize..=(((r + half_width) / step) as usize + 1).min(bins);
        let term = |bin: usize| {
            let (distance, rise) =
                if bin == 0 { (0.0, k[0]) } else { (edges[bin] - 0.5 * step, k[bin] - k[bin - 1]) };
            rise * (1.0 - ((distance - r) / half_width).powi(2)).max(0.0)
        };
        0.75 * near.map(term).sum::<f64>() / (half_width * TAU * r)
    };
    map_with(r, |(): &mut (), r| at(r))
}
