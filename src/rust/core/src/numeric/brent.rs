//! A minimum or a root inside a bracket, by the methods of Brent (1973, chapters 4 and 5).
//!
//! Each interpolates where that is safe, and else shrinks the bracket by a fixed share. The argmin
//! crate has them too, but needs a newer Rust than this package does.

use crate::runtime::cancel::stop_if_cancelled;

const MOST_STEPS: usize = 200;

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
    mut low: f64,
    mut high: f64,
    tolerance: f64,
) -> Probe {
    let golden = 0.5 * (3.0 - 5f64.sqrt());
    let first = probe(f, low + golden * (high - low));
    let [mut best, mut second, mut third] = [first; 3];
    let (mut step, mut earlier_step) = (0.0, 0.0f64);
    for _ in 0..MOST_STEPS {
        let (least, middle) = (f64::EPSILON * best.at.abs() + tolerance, 0.5 * (low + high));
        if (best.at - middle).abs() <= 2.0 * least - 0.5 * (high - low) {
            break;
        }
        let leap = step_to_vertex(best, second, third);
        let target = best.at + leap;
        // Leaps that do not keep halving could crawl for ever.
        let is_shrinking = earlier_step.abs() > least && leap.abs() < 0.5 * earlier_step.abs();
        if is_shrinking && low < target && target < high {
            let is_at_end = (target - low).min(high - target) < 2.0 * least;
            earlier_step = step;
            step = if is_at_end { least.copysign(middle - best.at) } else { leap };
        } else {
            earlier_step = if best.at < middle { high } else { low } - best.at;
            step = golden * earlier_step;
        }
        let new = probe(f, best.at + step.abs().max(least).copysign(step));
        if new.value <= best.value {
            *(if new.at < best.at { &mut high } else { &mut low }) = best.at;
            [best, second, third] = [new, best, second];
            continue;
        }
        *(if new.at < best.at { &mut low } else { &mut high }) = new.at;
        if new.value <= second.value || second.at == best.at {
            [second, third] = [new, second];
        } else if new.value <= third.value || third.at == best.at || third.at == second.at {
            third = new;
        }
    }
    best
}

/// From `a`, for the parabola through all three. It is not finite if there is none.
fn step_to_vertex(a: Probe, b: Probe, c: Probe) -> f64 {
    let (to_b, to_c) = (b.at - a.at, c.at - a.at);
    let (by_b, by_c) = (to_b * (c.value - a.value), to_c * (b.value - a.value));
    0.5 * (to_c * by_c - to_b * by_b) / (by_c - by_b)
}

/// A root of `f`, whose signs at `low` and `high` must differ.
pub(crate) fn root_between(
    f: &mut dyn FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> f64 {
    let (mut previous, mut best) = (probe(f, low), probe(f, high));
    let mut opposite = previous;
    let (mut step, mut earlier_step) = (high - low, high - low);
    for _ in 0..MOST_STEPS {
        if (best.value > 0.0) == (opposite.value > 0.0) {
            opposite = previous;
            (step, earlier_step) = (best.at - previous.at, best.at - previous.at);
        }
        if opposite.value.abs() < best.value.abs() {
            [previous, best, opposite] = [best, opposite, best];
        }
        let least = 2.0 * f64::EPSILON * best.at.abs() + 0.5 * tolerance;
        let half = 0.5 * (opposite.at - best.at);
        if half.abs() <= least || best.value == 0.0 {
            break;
        }
        let leap = step_to_root(best, previous, opposite);
        let is_gaining = earlier_step.abs() >= least && previous.value.abs() > best.value.abs();
        let longest = (1.5 * half.abs() - 0.5 * least).min(0.5 * earlier_step.abs());
        let is_safe = is_gaining && leap * half >= 0.0 && leap.abs() < longest;
        (step, earlier_step) = if is_safe { (leap, step) } else { (half, half) };
        previous = best;
        best = probe(f, best.at + step.abs().max(least).copysign(half));
    }
    best.at
}

/// From `a`, taking the place as a polynomial in the value: a line if `b` is `c`.
fn step_to_root(a: Probe, b: Probe, c: Probe) -> f64 {
    let term = |to: Probe| (to.at - a.at) * a.value / (a.value - to.value);
    if b.at == c.at {
        return term(b);
    }
    (term(b) * c.value - term(c) * b.value) / (c.value - b.value)
}

fn probe(f: &mut dyn FnMut(f64) -> f64, at: f64) -> Probe {
    stop_if_cancelled();
    Probe { at, value: f(at) }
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
    }

    #[test]
    fn finds_a_smooth_root_quickly_and_any_other_surely() {
        let root = |f| counted(f, |f| root_between(f, 0.0, 2.0, 1e-12));
        let (at, calls) = root(|x| x * x - 2.0);
        assert!((at - 2f64.sqrt()).abs() < 1e-12 && calls < 13, "{at} in {calls}");
        assert!((root(|x| if x < 0.7 { 1.0 } else { -5.0 }).0 - 0.7).abs() < 2e-12);
        assert!((root(|x| (x - 1.3).powi(9)).0 - 1.3).abs() < 2e-12);
        assert!((root(|x| x.ln()).0 - 1.0).abs() < 2e-12);
    }
}
