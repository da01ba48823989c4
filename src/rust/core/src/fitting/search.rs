//! Global minimisation over a scale and a strength.
//!
//! The two trade off along a narrow, curved valley that can hold several minima, where simplex
//! and gradient methods stall. For one scale, though, the best strength is an easy search. So
//! the valley's floor is scanned over all scales, and its dips are refined, on log scales.

use crate::Parameters;
use crate::optimise::{Probe, even_grid, minimum_near, refine_scan};

const SCAN_STEP: f64 = 0.7;

/// The box in which to search. A parameter with equal bounds is held fixed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    /// The smallest values, both positive.
    pub lower: Parameters,
    /// The largest values, both finite.
    pub upper: Parameters,
}

/// The minimiser of `objective`, and its value.
pub(crate) fn minimise(
    bounds: Bounds,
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

    // From the largest scale down, the best strength grows smoothly, so each starts the next.
    let mut start = -bounds.lower.strength.ln();
    let (mut scan, mut starts) = (Vec::new(), Vec::new());
    for scale in even_grid(0.0, scales.span, (scales.span / SCAN_STEP).ceil() as usize + 1).rev() {
        let best = floor(scale, start, 0.2, 1e-4);
        start = best.at;
        scan.insert(0, Probe { at: scale, value: best.value });
        starts.insert(0, start);
    }

    let mut exact_floor = |scale: f64| {
        let position = (scale / scales.span * (scan.len() - 1) as f64).max(0.0);
        let (left, right) = (starts[position as usize], starts[position.ceil() as usize]);
        floor(scale, left + position.fract() * (right - left), 0.03, 1e-8)
    };
    let scale = refine_scan(|scale| exact_floor(scale).value, &scan, 1e-7).at;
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
