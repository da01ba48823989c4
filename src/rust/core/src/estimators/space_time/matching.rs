//! How much to smooth the places or the times of the data, before new clusters are added to them.
//!
//! The data's own clusters look like hot spots on the map, and like peaks in the season.
//! Unsmoothed, a simulated pattern would have those and its new ones, and so too many close pairs.
//! The bandwidth is therefore the least at which it has about as many close pairs as the data.

use foldhash::HashMap;
use rand::Rng;

use crate::geometry::Point;
use crate::numeric::random::Random;
use crate::runtime::cancel::stop_if_cancelled;

/// The bandwidths to try, in units of phi or of tau. The last leaves little of a cluster.
const BANDWIDTHS: [f64; 8] = [0.0, 0.125, 0.25, 0.5, 0.75, 1.0, 1.5, 3.0];
/// Close pairs share a box of this side, in those units.
const SIDE: f64 = 2.0;
/// The surplus of close pairs that is accepted, since removing the last of it would flatten trends.
const SURPLUS: f64 = 1.05;
/// The least number of random draws behind an average.
pub(super) const DRAWS: usize = 20_000;

/// The data's places, or its times as points on a line.
pub(super) struct Margin<'a> {
    /// Each with its weight.
    pub points: &'a [(Point, f64)],
    /// Phi or tau.
    pub scale: f64,
    /// The factor by which the clusters multiply the close pairs.
    pub inflation: f64,
}

impl Margin<'_> {
    /// `draw` gives a number of independent points from the estimate with a bandwidth.
    pub fn bandwidth(&self, mut draw: impl FnMut(f64, usize) -> Vec<Point>) -> f64 {
        let wanted = SURPLUS * self.close_share(self.points.iter().copied());
        let [narrower @ .., widest] = BANDWIDTHS.map(|share| share * self.scale);
        let is_enough = |&bandwidth: &f64| {
            let drawn = draw(bandwidth, self.points.len().max(DRAWS));
            self.inflation * self.close_share(drawn.into_iter().map(|p| (p, 1.0))) <= wanted
        };
        narrower.into_iter().find(is_enough).unwrap_or(widest)
    }

    /// The share of the pairs that are close.
    fn close_share(&self, points: impl Iterator<Item = (Point, f64)>) -> f64 {
        let (mut boxes, mut total, mut pairs) = (HashMap::default(), 0.0, [0.0; 2]);
        for (p, weight) in points {
            stop_if_cancelled();
            let number = [p.x, p.y].map(|at| (at / (SIDE * self.scale)).floor() as i64);
            let own: &mut f64 = boxes.entry(number).or_default();
            pairs = [pairs[0] + weight * *own, pairs[1] + weight * total];
            (*own, total) = (*own + weight, total + weight);
        }
        pairs[0] / pairs[1]
    }
}

/// The [`Margin::inflation`] in space and in time: the mean of the model's factor over the pairs
/// that are close in one, and as far apart as the data's are in the other.
pub(super) fn inflations(
    places: &[Point],
    times: &[f64],
    [phi, sigma2, tau]: [f64; 3],
    rng: &mut Random,
) -> [f64; 2] {
    let factor = |gap: f64| (sigma2 * (-gap).exp()).exp() / DRAWS as f64;
    let mut means = [0.0; 2];
    for _ in 0..DRAWS {
        let i = rng.random_range(0..places.len());
        let j = (i + rng.random_range(1..places.len())) % places.len();
        let [x, y, lag] = [(); 3].map(|()| SIDE * (rng.random::<f64>() - rng.random::<f64>()));
        means[0] += factor(x.hypot(y) + (times[i] - times[j]).abs() / tau);
        means[1] += factor((places[i] - places[j]).norm() / phi + lag.abs());
    }
    means
}
