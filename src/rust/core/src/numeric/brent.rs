//! A minimum or a root inside a bracket, by argmin's two Brent solvers.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, IterState, Solver};
use argmin::solver::brent::{BrentOpt, BrentRoot};

use crate::runtime::cancel::stop_if_cancelled;

const MOST_STEPS: u64 = 200;
/// It stands for infinity, which would turn the solvers' interpolation into NaN.
const HUGE: f64 = 1e150;

/// A point and the objective there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Probe {
    pub at: f64,
    pub value: f64,
}

impl Probe {
    /// The lower of two probes; `self` on a tie.
    pub fn or_lower(self, other: Self) -> Self {
        if other.value < self.value { other } else { self }
    }
}

/// A local minimum of `f` inside (`low`, `high`), to within a few `tolerance`.
pub(crate) fn minimum_between(
    f: &mut dyn FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Probe {
    let solver = BrentOpt::new(low, high).set_tolerance(f64::EPSILON, tolerance);
    let best = solve(f, solver).expect("this solver has no way to fail");
    if best.value < HUGE { best } else { Probe { value: f(best.at), ..best } }
}

/// A root of `f` between `low` and `high`. If their signs agree, as rounding can make them when the
/// root is at an end, it is the end that is nearer to 0.
pub(crate) fn root_between(
    f: &mut dyn FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> f64 {
    let root = solve(f, BrentRoot::new(low, high, tolerance));
    let mut size_at = |at: f64| Probe { at, value: f(at).abs() };
    root.unwrap_or_else(|| size_at(low).or_lower(size_at(high))).at
}

struct Objective<'a>(RefCell<&'a mut dyn FnMut(f64) -> f64>);

impl CostFunction for Objective<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, at: &f64) -> Result<f64, argmin::core::Error> {
        stop_if_cancelled();
        let value = (self.0.borrow_mut())(*at);
        Ok(if value.is_nan() { HUGE } else { value.clamp(-HUGE, HUGE) })
    }
}

fn solve<'a>(
    f: &'a mut dyn FnMut(f64) -> f64,
    solver: impl Solver<Objective<'a>, IterState<f64, (), (), (), (), f64>>,
) -> Option<Probe> {
    let executor = Executor::new(Objective(RefCell::new(f)), solver).timer(false);
    let state = executor.configure(|state| state.max_iters(MOST_STEPS)).run().ok()?.state;
    Some(Probe { at: state.param?, value: state.cost })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `search` finds, and how often it called `f`.
    fn counted(
        f: fn(f64) -> f64,
        search: impl Fn(&mut dyn FnMut(f64) -> f64) -> f64,
    ) -> (f64, usize) {
        let mut calls = 0;
        let found = search(&mut |x| {
            calls += 1;
            f(x)
        });
        (found, calls)
    }

    #[test]
    fn finds_a_smooth_minimum_quickly_and_any_other_surely() {
        let minimum = |f| counted(f, |f| minimum_between(f, -1.0, 3.0, 1e-7).at);
        let (at, calls) = minimum(|x| x.exp() - 2.0 * x);
        assert!((at - 2f64.ln()).abs() < 3e-7 && calls < 15, "{at} in {calls}");
        assert!((minimum(|x| (x - 0.3).abs().sqrt()).0 - 0.3).abs() < 3e-7);
        assert!((minimum(|x| x).0 + 1.0).abs() < 3e-7);
        assert!((minimum(|x| if x > 1.0 { f64::INFINITY } else { -x }).0 - 1.0).abs() < 3e-7);
        assert_eq!(minimum_between(&mut |_| f64::INFINITY, 0.0, 1.0, 1e-7).value, f64::INFINITY);
    }

    #[test]
    fn finds_a_smooth_root_quickly_and_any_other_surely() {
        let root = |f| counted(f, |f| root_between(f, 0.0, 2.0, 1e-12));
        let (at, calls) = root(|x| x * x - 2.0);
        assert!((at - 2f64.sqrt()).abs() < 1e-12 && calls < 13, "{at} in {calls}");
        assert!((root(|x| if x < 0.7 { 1.0 } else { -5.0 }).0 - 0.7).abs() < 2e-12);
        assert!((root(|x| (x - 1.3).powi(9)).0 - 1.3).abs() < 2e-12);
        assert!((root(|x| x.ln()).0 - 1.0).abs() < 2e-12);
        assert_eq!(root(|x| x + 1e-17).0, 0.0);
    }
}
