//! Parallel loops whose results do not depend on the number of threads.
//!
//! Called from outside a pool, [`sum_vectors`] and [`map_with`] stay on the caller's thread.
//! Rayon is reached through trait objects, since a copy of it for each loop would weigh 200 kB.

use std::ops::Range;
use std::sync::Mutex;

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
    leaf: &(dyn Fn(Range<usize>) -> Vec<f64> + Sync),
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
    const LEAST_GRAIN: usize = 32;
    /// Enough that uneven items still keep every thread busy.
    const PIECES_PER_THREAD: usize = 16;
    let map_piece = |piece: &[T]| -> Vec<U> {
        let mut scratch = Scratch::default();
        piece.iter().inspect(|_| stop_if_cancelled()).map(|item| map(&mut scratch, item)).collect()
    };
    if !is_pooled() {
        return map_piece(items);
    }
    let grain = items.len() / (PIECES_PER_THREAD * rayon::current_num_threads());
    let mut all = Vec::with_capacity(items.len());
    map_each(items.chunks(grain.max(LEAST_GRAIN)), map_piece)
        .into_iter()
        .for_each(|piece| all.extend(piece));
    all
}

/// Maps `items` in order, where each is a long task of its own.
pub(crate) fn map_tasks<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let tracker = Tracker::new(items.len());
    map_each(items, |item| {
        let result = map(item);
        tracker.advance(1);
        result
    })
}

/// The same for items that are owned or borrowed mutably, and without reporting progress.
pub(crate) fn map_each<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    map: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let slots: Vec<Mutex<(Option<T>, Option<U>)>> =
        items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    run_tasks(slots.len(), &|index| {
        let mut slot = slots[index].lock().expect("each has one task");
        slot.1 = slot.0.take().map(&map);
    });
    let result = |slot: Mutex<(_, Option<U>)>| slot.into_inner().ok()?.1;
    slots.into_iter().map(|slot| result(slot).expect("every task has ended")).collect()
}

fn run_tasks(count: usize, task: &(dyn Fn(usize) + Sync)) {
    // Without the fuse, a cancellation would start and unwind every task that is left.
    (0..count).into_par_iter().with_max_len(1).panic_fuse().for_each(|index| {
        stop_if_cancelled();
        task(index);
    });
}

fn is_pooled() -> bool {
    rayon::current_thread_index().is_some()
}
