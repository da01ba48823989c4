//! The steps of Lee's cosine transform, each of which halves it or puts its halves together.
//!
//! `parts` holds the even half and then the odd, or the same again within each. `secants` has
//! 1 / 2 cos at each place of a half.

use crate::numeric::simd::single::{BLOCK, Block, each};

#[inline(always)]
fn sum(a: Block, b: Block) -> Block {
    each(|lane| a[lane] + b[lane])
}

/// Even cosines are symmetric about the middle, and odd ones change sign.
#[inline(always)]
fn unfolded(even: Block, odd: Block, secant: f32) -> [Block; 2] {
    let odd = each(|lane| odd[lane] * secant);
    [sum(even, odd), each(|lane| even[lane] - odd[lane])]
}

/// The transpose of [`unfolded`].
#[inline(always)]
fn folded(near: Block, far: Block, secant: f32) -> [Block; 2] {
    [sum(near, far), each(|lane| (near[lane] - far[lane]) * secant)]
}

/// An odd cosine times 2 cos is the sum of its even neighbours, so both halves have even ones only.
#[inline(always)]
pub(super) fn split(coefficients: &[Block], parts: &mut [Block]) {
    let (half, mut previous) = (coefficients.len() / 2, [0.0; BLOCK]);
    for (k, &[even, odd]) in pulp::as_arrays(coefficients).0.iter().enumerate() {
        (parts[k], parts[half + k], previous) = (even, sum(odd, previous), odd);
    }
}

#[inline(always)]
pub(super) fn split_twice(coefficients: &[Block], parts: &mut [Block]) {
    let quarter = coefficients.len() / 4;
    let [mut last_two, mut last_three, mut last_odd] = [[0.0; BLOCK]; 3];
    for (k, &[zero, one, two, three]) in pulp::as_arrays(coefficients).0.iter().enumerate() {
        let odd = sum(three, one);
        (parts[k], parts[quarter + k]) = (zero, sum(two, last_two));
        (parts[2 * quarter + k], parts[3 * quarter + k]) =
            (sum(one, last_three), sum(odd, last_odd));
        (last_two, last_three, last_odd) = (two, three, odd);
    }
}

/// The transpose of [`split`].
#[inline(always)]
pub(super) fn join(parts: &[Block], coefficients: &mut [Block]) {
    let (half, mut next) = (coefficients.len() / 2, [0.0; BLOCK]);
    for (k, pair) in pulp::as_arrays_mut(coefficients).0.iter_mut().enumerate().rev() {
        (*pair, next) = ([parts[k], sum(parts[half + k], next)], parts[half + k]);
    }
}

#[inline(always)]
pub(super) fn join_twice(parts: &[Block], coefficients: &mut [Block]) {
    let quarter = coefficients.len() / 4;
    let [mut next_one, mut next_two, mut next_three] = [[0.0; BLOCK]; 3];
    for (k, four) in pulp::as_arrays_mut(coefficients).0.iter_mut().enumerate().rev() {
        let (one, two, three) =
            (parts[quarter + k], parts[2 * quarter + k], parts[3 * quarter + k]);
        let odd = sum(three, next_three);
        *four = [parts[k], sum(two, odd), sum(one, next_one), sum(odd, next_two)];
        (next_one, next_two, next_three) = (one, two, three);
    }
}

#[inline(always)]
pub(super) fn unfold(parts: &[Block], secants: &[f32], places: &mut [Block]) {
    let half = secants.len();
    for (k, &secant) in secants.iter().enumerate() {
        [places[k], places[2 * half - 1 - k]] = unfolded(parts[k], parts[half + k], secant);
    }
}

#[inline(always)]
pub(super) fn unfold_twice(parts: &[Block], outer: &[f32], inner: &[f32], places: &mut [Block]) {
    let (quarter, half) = (inner.len(), outer.len());
    for (k, &secant) in inner.iter().enumerate() {
        let even = unfolded(parts[k], parts[quarter + k], secant);
        let odd = unfolded(parts[half + k], parts[half + quarter + k], secant);
        [places[k], places[2 * half - 1 - k]] = unfolded(even[0], odd[0], outer[k]);
        [places[half - 1 - k], places[half + k]] = unfolded(even[1], odd[1], outer[half - 1 - k]);
    }
}

/// The transpose of [`unfold`].
#[inline(always)]
pub(super) fn fold(places: &[Block], secants: &[f32], parts: &mut [Block]) {
    let half = secants.len();
    for (k, &secant) in secants.iter().enumerate() {
        [parts[k], parts[half + k]] = folded(places[k], places[2 * half - 1 - k], secant);
    }
}

#[inline(always)]
pub(super) fn fold_twice(places: &[Block], outer: &[f32], inner: &[f32], parts: &mut [Block]) {
    let (quarter, half) = (inner.len(), outer.len());
    for (k, &secant) in inner.iter().enumerate() {
        let near = folded(places[k], places[2 * half - 1 - k], outer[k]);
        let far = folded(places[half - 1 - k], places[half + k], outer[half - 1 - k]);
        [parts[k], parts[quarter + k]] = folded(near[0], far[0], secant);
        [parts[half + k], parts[half + quarter + k]] = folded(near[1], far[1], secant);
    }
}
