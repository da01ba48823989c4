//! The global minimum of a function of a few positive parameters, within a box.
//!
//! The first two, a scale and a strength, trade off along a narrow, curved valley that can hold
//! several minima, where simplex and gradient methods stall. For one scale, though, the best
//! strength is an easy search. So the valley's floor is scanned over all scales, and its dips are
//! refined. Any other parameter is scanned and refined around that search, which multiplies the
//! time by some tens. Every step is taken in logarithms, so no unit matters.

use super::brent::Probe;
use super::line_search::{even_grid, minimum_near, refine_scan};

/// A factor of 2.5 between scanned values. A dip of a contrast is wider than that.
const SCAN_STEP: f64 = 0.9;
/// The scan only has to rank the dips.
const SCAN_TOLERANCE: f64 = 1e-3;
/// How far up its range the strength starts. The default range has 1 about there.
const FIRST_STRENGTH: f64 = 0.75;
/// The limits of a first step along the strength while scanning, where predictions are rough.
const SCAN_STEPS: [f64; 2] = [0.02, 0.5];
/// The same while refining. A shorter step could be lost in the rounding of the objective.
const REFINING_STEPS: [f64; 2] = [5e-5, 0.03];
/// An error in the strength is noise to the search for the scale, so it must be the smaller.
const STRENGTH_TOLERANCE_SHARE: f64 = 0.1;

/// The box in which to search. A parameter with equal bounds is held fixed.
#[derive(Debug, Clone, PartialEq)]
pub struct Bounds {
    /// The smallest value of each parameter, above 0.
    pub lower: Vec<f64>,
    /// The largest value of each, which is finite.
    pub upper: Vec<f64>,
}

impl Bounds {
    /// Whether searching this box takes a moment only. The time follows the range of scales.
    pub fn is_brief(&self) -> bool {
        self.lower.len() <= 2 && self.upper[0] <= 1e10 * self.lower[0]
    }

    /// Whether a parameter that was free to move is on a bound.
    pub(crate) fn is_touched_by(&self, estimate: &[f64]) -> bool {
        const CLOSE: f64 = 1e-4;
        estimate.iter().zip(self.ends()).any(|(&value, (low, high))| {
            low < high && (value < low * (1.0 + CLOSE) || value > high * (1.0 - CLOSE))
        })
    }

    fn ends(&self) -> impl Iterator<Item = (f64, f64)> {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }
}

/// The minimiser of `objective`, to a relative `tolerance`, and its value.
pub(crate) fn minimise(
    bounds: &Bounds,
    tolerance: f64,
    mut objective: impl FnMut(&[f64]) -> f64,
) -> (Vec<f64>, f64) {
    let axes = bounds.ends().map(|(low, high)| Axis { low, high, span: (high / low).ln() });
    let mut search = Search {
        axes: axes.collect(),
        point: bounds.lower.clone(),
        tolerance,
        objective: &mut objective,
    };
    let value = search.settle(bounds.lower.len());
    (search.point, value)
}

/// A position on it is the logarithm of a value over the lower bound, from 0 to `span`.
#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
    span: f64,
}

impl Axis {
    fn value(self, position: f64) -> f64 {
        if position >= self.span { self.high } else { self.low * position.exp() }
    }

    fn scan_positions(self) -> impl DoubleEndedIterator<Item = f64> {
        even_grid(0.0, self.span, (self.span / SCAN_STEP).ceil() as usize + 1)
    }
}

/// A place on the valley's floor, as positions on the first two axes.
#[derive(Clone, Copy)]
struct Floor {
    scale: f64,
    strength: f64,
}

struct Search<'a> {
    axes: Vec<Axis>,
    /// The parameters in hand.
    point: Vec<f64>,
    tolerance: f64,
    objective: &'a mut dyn FnMut(&[f64]) -> f64,
}

impl Search<'_> {
    /// Moves the first `count` parameters to their best, and returns the objective there.
    fn settle(&mut self, count: usize) -> f64 {
        match count {
            0 => (self.objective)(&self.point),
            2 => self.settle_valley(),
            _ => self.settle_axis(count - 1),
        }
    }

    /// Searches along one axis, and at each step along those before it.
    fn settle_axis(&mut self, index: usize) -> f64 {
        let (axis, tolerance) = (self.axes[index], self.tolerance);
        let mut lowest_at = |position: f64| {
            self.point[index] = axis.value(position);
            self.settle(index)
        };
        let scan: Vec<Probe> =
            axis.scan_positions().map(|at| Probe { at, value: lowest_at(at) }).collect();
        let best = refine_scan(&mut lowest_at, &scan, tolerance);
        lowest_at(best.at)
    }

    fn settle_valley(&mut self) -> f64 {
        let (scan, mut known) = self.scan_valley();
        let tolerance = self.tolerance;
        let scale = refine_scan(|at| self.exact_floor(at, &mut known).value, &scan, tolerance).at;
        let best = self.exact_floor(scale, &mut known);
        self.point[1] = self.axes[1].value(best.at);
        best.value
    }

    /// The floor's height and course at evenly spaced scales, in increasing order.
    ///
    /// From the largest scale down, the best strength grows smoothly, so the last two predict the
    /// next. That prediction will probably miss as the last one did, which gives the first step.
    fn scan_valley(&mut self) -> (Vec<Probe>, Vec<Floor>) {
        let [shortest, longest] = SCAN_STEPS;
        let (mut predicted, mut step) = (FIRST_STRENGTH * self.axes[1].span, longest);
        let (mut heights, mut course) = (Vec::new(), Vec::<Floor>::new());
        for scale in self.axes[0].scan_positions().rev() {
            let best = self.best_strength(scale, predicted, step, SCAN_TOLERANCE);
            let (miss, rise) = course
                .last()
                .map_or((0.0, 0.0), |previous| (best.at - predicted, best.at - previous.strength));
            step = miss.abs().clamp(shortest, longest).copysign(miss);
            predicted = best.at + rise;
            heights.push(Probe { at: scale, value: best.value });
            course.push(Floor { scale, strength: best.at });
        }
        heights.reverse();
        course.reverse();
        (heights, course)
    }

    /// The floor at one scale, which joins the `known` places.
    ///
    /// It starts on the line between the nearest two, whose error goes as the product of the
    /// distances to them. They close in as the scale is refined.
    fn exact_floor(&mut self, scale: f64, known: &mut Vec<Floor>) -> Probe {
        let next = known.partition_point(|floor| floor.scale < scale).min(known.len() - 1);
        let (left, right) = (known[next.saturating_sub(1)], known[next]);
        let share = ((scale - left.scale) / (right.scale - left.scale)).max(0.0);
        let start = left.strength + share * (right.strength - left.strength);
        let [shortest, longest] = REFINING_STEPS;
        let step = ((scale - left.scale) * (right.scale - scale)).clamp(shortest, longest);
        let tolerance = STRENGTH_TOLERANCE_SHARE * self.tolerance;
        let best = self.best_strength(scale, start, step, tolerance);
        known.insert(next, Floor { scale, strength: best.at });
        best
    }

    fn best_strength(&mut self, scale: f64, start: f64, step: f64, tolerance: f64) -> Probe {
        let strengths = self.axes[1];
        self.point[0] = self.axes[0].value(scale);
        let height = |position: f64| {
            self.point[1] = strengths.value(position);
            (self.objective)(&self.point)
        };
        minimum_near(height, start, (0.0, strengths.span), step, tolerance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// Zero at `best`, in a curved valley that ties each parameter to the one before.
    fn chain(point: &[f64], best: &[f64]) -> f64 {
        let gaps: Vec<f64> = point.iter().zip(best).map(|(x, best)| (x / best).ln()).collect();
        let ties = gaps.windows(2).map(|pair| 20.0 * (pair[1] + pair[0].atan()).powi(2));
        gaps[0].powi(2) + ties.sum::<f64>()
    }

    #[test]
    fn finds_the_minimum_for_any_number_of_parameters() {
        for count in 1..=4 {
            let best = &[15.0, 2.0, 0.3, 40.0][..count];
            let bounds = Bounds { lower: vec![0.1; count], upper: vec![100.0; count] };
            let (found, value) = minimise(&bounds, 1e-7, |point| chain(point, best));
            assert_close(&found, best, 1e-5);
            assert_eq!(value, chain(&found, best));
            assert!(!bounds.is_touched_by(&found));
        }
    }

    #[test]
    fn holds_a_fixed_parameter_and_stops_at_a_bound() {
        let bounds = Bounds { lower: vec![1.0, 3.0, 1.0], upper: vec![100.0, 3.0, 5.0] };
        let apart = |x: &[f64]| (x[0] - 7.0).powi(2) + x[1] + (x[2] - 9.0).powi(2);
        let (found, _) = minimise(&bounds, 1e-7, apart);
        assert_close(&found, &[7.0, 3.0, 5.0], 1e-6);
        assert!(bounds.is_touched_by(&found) && !bounds.is_touched_by(&[7.0, 3.0, 2.0]));
    }
}
