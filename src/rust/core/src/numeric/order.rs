//! Order statistics, and one sort for every caller that is not in a hurry, since each copy of a
//! sort weighs over 10 kB.

use crate::runtime::cancel::ascending;

/// A stable sort, from the least `key`.
pub(crate) fn sort_by_number<T: Clone>(items: &mut [T], key: impl Fn(&T) -> f64) {
    let sorted = order(items.iter().map(key).zip(0..).collect());
    let given = items.to_vec();
    items.iter_mut().zip(sorted).for_each(|(item, (_, index))| *item = given[index].clone());
}

#[inline(never)]
fn order(mut keys: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    keys.sort_unstable_by(|a, b| ascending(&a.0, &b.0).then(a.1.cmp(&b.1)));
    keys
}

/// R's default quantile of sorted values.
pub(crate) fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let position = probability * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position as usize], sorted[position.ceil() as usize]);
    below + position.fract() * (above - below)
}

/// Of sorted values, rounded as R's is.
pub(crate) fn median(sorted: &[f64]) -> f64 {
    0.5 * (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2])
}

/// The middle one, or the upper of two; 0 if there are no values.
pub(crate) fn middle_value(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
