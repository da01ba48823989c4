//! Global minimisation over a scale and a strength.
//!
//! The two trade off along a narrow, curved valley that can hold several minima, where simplex
//! and gradient methods stall. For one scale, though, the best strength is an easy search. So
//! the valley's floor is scanned over all scales, and its dips are refined, on log scales.

use crate::Parameters;
use crate::optimise::{Probe, even_grid, minimum_near, refine_scan};

const SCAN_STEP: f64 = 0.9;
/// A shorter first step along the strength could be lost in the rounding of the objective.
const MIN_STEP: f64 = 5e-5;

/// The box in which to search. A parameter with equal bounds is held fixed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    /// The smallest values, both positive.
    pub lower: Parameters,
    /// The largest values, both finite.
    pub upper: Parameters,
}

impl Bounds {
    /// Whether searching this box takes a moment only. The time follows the range of scales.
    pub fn is_brief(self) -> bool {
        self.upper.scale <= 1e10 * self.lower.scale
    }

    /// Whether a parameter that was free to move is on a bound.
    pub(crate) fn is_touched_by(self, estimate: Parameters) -> bool {
        let is_stuck = |value: f64, low: f64, high: f64| {
            low < high && (value < low * (1.0 + 1e-4) || value > high * (1.0 - 1e-4))
        };
        is_stuck(estimate.scale, self.lower.scale, self.upper.scale)
            || is_stuck(estimate.strength, self.lower.strength, self.upper.strength)
    }
}

/// The minimiser of `objective`, to a relative `tolerance`, and its value.
pub(crate) fn minimise(
    bounds: Bounds,
    tolerance: f64,
    mut objective: impl FnMut(Parameters) -> f64,
) -> (Parameters, f64) {
    let scales = LogRange::new(bounds.lower.scale, bounds.upper.scale);
    let strengths = LogRange::new(bounds.lower.strength, bounds.upper.strength);
    let at = |scale: f64, strength: f64| Parameters {
        scale: scales.value(scale),
        strength: strengths.value(strength),
    };
    let mut floor = |scale: f64, start: f64, step: f64, tolerance: f64| {
        minimum_near(
            |strength| objective(at(scale, strength)),
            start,
            (0.0, strengths.span),
            step,
            tolerance,
        )
    };

    // From the largest scale down, the best strength grows smoothly, so the last two predict the next.
    let (mut start, mut step) = (0.75 * strengths.span, 0.5);
    let (mut scan, mut path) = (Vec::new(), Vec::<[f64; 2]>::new());
    for scale in even_grid(0.0, scales.span, (scales.span / SCAN_STEP).ceil() as usize + 1).rev() {
        let best = floor(scale, start, step, 1e-3);
        // The next prediction will probably miss by about as much as this one, and on the same side.
        let miss = if path.is_empty() { 0.0 } else { best.at - start };
        step = miss.abs().clamp(0.02, 0.5).copysign(miss);
        start = best.at + path.first().map_or(0.0, |previous| best.at - previous[1]);
        scan.insert(0, Probe { at: scale, value: best.value });
        path.insert(0, [scale, best.at]);
    }

    // Each search starts between the nearest two, which close in as the scale is refined.
    let mut exact_floor = |scale: f64| {
        let next = path.partition_point(|known| known[0] < scale).min(path.len() - 1);
        let (left, right) = (path[next.saturating_sub(1)], path[next]);
        let share = ((scale - left[0]) / (right[0] - left[0])).max(0.0);
        let step = ((scale - left[0]) * (right[0] - scale)).clamp(MIN_STEP, 0.03);
        let best = floor(scale, left[1] + share * (right[1] - left[1]), step, 0.1 * tolerance);
        path.insert(next, [scale, best.at]);
        best
    };
    let scale = refine_scan(|scale| exact_floor(scale).value, &scan, tolerance).at;
    let best = exact_floor(scale);
    (at(scale, best.at), best.value)
}

/// Positions are logarithms relative to the lower bound, so they carry no unit.
struct LogRange {
    low: f64,
    high: f64,
    span: f64,
}

impl LogRange {
    fn new(low: f64, high: f64) -> Self {
        Self { low, high, span: (high / low).ln() }
    }

    fn value(&self, position: f64) -> f64 {
        if position >= self.span { self.high } else { self.low * position.exp() }
    }
}
