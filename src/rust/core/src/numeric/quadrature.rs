//! Gauss-Legendre rules.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

const MAX_ORDER: usize = 16;

/// A node on [-1, 1] and its weight.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub at: f64,
    pub weight: f64,
}

/// The rule with `order` nodes, from 1 to 16, in increasing order.
pub(crate) fn gauss_legendre(order: usize) -> &'static [Node] {
    static RULES: LazyLock<Vec<Vec<Node>>> = LazyLock::new(|| {
        (0..=MAX_ORDER).map(|order| (0..order).map(|i| node(order, i)).collect()).collect()
    });
    &RULES[order]
}

/// Fills `values` with the Legendre polynomials of degree 0, 1, ... at a number or in lanes.
#[inline(always)]
pub(crate) fn legendre<T>(x: T, values: &mut [T])
where
    T: Copy + Add<f64, Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>,
{
    let (mut previous, mut current) = (x * 0.0, x * 0.0 + 1.0);
    for (degree, value) in values.iter_mut().enumerate() {
        *value = current;
        let k = degree as f64;
        let next = (x * (2.0 * k + 1.0) * current - previous * k) * (1.0 / (k + 1.0));
        (previous, current) = (current, next);
    }
}

fn node(order: usize, index: usize) -> Node {
    let n = order as f64;
    let mut at = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    let mut values = vec![0.0; order + 1];
    let mut slope = 1.0;
    for _newton_step in 0..8 {
        legendre(at, &mut values);
        slope = n * (at * values[order] - values[order - 1]) / (at * at - 1.0);
        at -= values[order] / slope;
    }
    Node { at, weight: 2.0 / ((1.0 - at * at) * slope * slope) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_up_to_their_degree() {
        for order in 1..=MAX_ORDER {
            let power = 2 * order as i32 - 2;
            let sum: f64 = gauss_legendre(order).iter().map(|n| n.weight * n.at.powi(power)).sum();
            assert!((sum - 2.0 / f64::from(power + 1)).abs() < 1e-14, "order {order}");
        }
    }
}
