//! Parallel loops whose results do not depend on the number of threads.
//!
//! Called from outside a pool, [`sum_vectors`] and [`map_with`] stay on the caller's thread.

use std::ops::Range;

use rayon::prelude::*;

use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::progress::Tracker;

/// Adds up `leaf` over pieces of `range` no longer than `grain`.
///
/// The order of additions is a fixed binary tree, unlike that of rayon's `reduce`.
pub(crate) fn sum_vectors<F>(range: Range<usize>, grain: usize, leaf: &F) -> Vec<f64>
where
    F: Fn(Range<usize>) -> Vec<f64> + Sync,
{
    let tracker = Tracker::new(range.len());
    sum_tree(range, grain, &|piece: Range<usize>| {
        let sums = leaf(piece.clone());
        tracker.advance(piece.len());
        sums
    })
}

fn sum_tree(
    range: Range<usize>,
    grain: usize,
    leaf: &(impl Fn(Range<usize>) -> Vec<f64> + Sync),
) -> Vec<f64> {
    stop_if_cancelled();
    if range.len() <= grain {
        return leaf(range);
    }
    let middle = range.start + range.len() / 2;
    let first = || sum_tree(range.start..middle, grain, leaf);
    let second = || sum_tree(middle..range.end, grain, leaf);
    let (mut left, right) =
        if is_pooled() { rayon::join(first, second) } else { (first(), second()) };
    left.iter_mut().zip(right).for_each(|(sum, term)| *sum += term);
    left
}

/// Maps `items` in order, giving each worker reusable scratch space.
pub(crate) fn map_with<T: Sync, Scratch: Default, U: Send>(
    items: &[T],
    map: impl Fn(&mut Scratch, &T) -> U + Sync,
) -> Vec<U> {
    const GRAIN: usize = 32;
    if !is_pooled() {
        let mut scratch = Scratch::default();
        return items.iter().map(|item| map(&mut scratch, item)).collect();
    }
    items
        .par_iter()
        .with_min_len(GRAIN)
        .map_init(Scratch::default, |scratch, item| {
            stop_if_cancelled();
            map(scratch, item)
        })
        .collect()
}

/// Maps `items` in order, where each is a long task of its own.
pub(crate) fn map_tasks<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let tracker = Tracker::new(items.len());
    let one = |item: &T| {
        stop_if_cancelled();
        let result = map(item);
        tracker.advance(1);
        result
    };
    // Without the fuse, a cancellation would start and unwind every task that is left.
    items.par_iter().with_max_len(1).map(one).panic_fuse().collect()
}

fn is_pooled() -> bool {
    rayon::current_thread_index().is_some()
}
