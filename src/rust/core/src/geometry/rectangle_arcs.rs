//! The share of a circle that lies inside a rectangle, in closed form.

use std::f64::consts::{FRAC_PI_2, TAU};

use pulp::Simd;

use super::{Point, Rect};
use crate::simd::{Column, Lanes, arch, splat, steps};

/// Each quadrant loses the arcs beyond its two sides, and at most all of itself.
#[pulp::with_simd(rectangle_shares = arch())]
#[inline(always)]
pub(super) fn rectangle_shares_on<'a, S: Simd>(
    simd: S,
    bounds: Rect,
    centre: Point,
    radii2: &'a Column,
    reach: f64,
    shares: &'a mut Column,
) {
    let (low, high) = (centre - bounds.min, bounds.max - centre);
    let gaps = [low.x, low.y, high.x, high.y].map(|gap| gap.max(0.0));
    let mut near = gaps.into_iter().filter(|&gap| gap < reach);
    if let (Some(gap), None) = (near.next(), near.next()) {
        for at in steps::<S>(0..radii2.len()) {
            shares.store(at, 1.0 - half_arc(radii2.load(simd, at), gap) * (2.0 / TAU));
        }
        return;
    }
    for at in steps::<S>(0..radii2.len()) {
        let mut beyond = [splat(simd, 0.0); 4];
        for (angle, gap) in beyond.iter_mut().zip(gaps) {
            if gap < reach {
                *angle = half_arc(radii2.load(simd, at), gap);
            }
        }
        let mut outside = splat(simd, 0.0);
        for side in 0..4 {
            outside = outside + (beyond[side] + beyond[(side + 1) % 4]).at_most(FRAC_PI_2);
        }
        shares.store(at, 1.0 - outside * (1.0 / TAU));
    }
}

/// Half the angle of a circle that lies beyond a line at this distance from its centre.
#[inline(always)]
fn half_arc<S: Simd>(radius2: Lanes<S>, gap: f64) -> Lanes<S> {
    (radius2 - gap * gap).at_least(0.0).sqrt().quadrant_atan2(radius2.constant(gap))
}
