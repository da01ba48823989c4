//! What the estimator finds.

use crate::estimators::Estimate;
use crate::procedures::bandwidth::Choice;

/// A fit, with the pairs that it rests on.
#[derive(Debug, Clone)]
pub struct CensoredFit {
    /// The maximiser.
    pub estimate: Estimate,
    /// The bandwidth, if the intensity is a kernel.
    pub choice: Option<Choice>,
    /// The distance at which a pair's weight is down to a quarter, as chosen from the data.
    pub range: f64,
    /// The fitted factor on the whole pair correlation, which is 1 unless the intensity is a kernel.
    pub level: f64,
    /// The pairs, pooled over the sizes of their cells.
    pub bins: Vec<BinSummary>,
}

/// The pairs of two classes in one band of recorded distance.
#[derive(Debug, Clone, Copy)]
pub struct BinSummary {
    /// The classes, the lower first.
    pub classes: [usize; 2],
    /// The middle of the band; 0 for pairs that share a cell or a place.
    pub distance: f64,
    /// The weighted count of ordered pairs.
    pub observed: f64,
    /// Its expectation under the fit.
    pub fitted: f64,
    /// Its expectation without clustering.
    pub poisson: f64,
}
