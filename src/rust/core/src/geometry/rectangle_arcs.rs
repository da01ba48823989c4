//! The share of a circle that lies inside a rectangle, in closed form.

use std::f64::consts::{FRAC_PI_2, TAU};

use pulp::Simd;

use super::{Point, Rect};
use crate::numeric::simd::{Column, Lanes, arch, splat, steps};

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
    let (across, up) = (gaps[0].min(gaps[2]), gaps[1].min(gaps[3]));
    let (nearest, second) = (across.min(up), across.max(up));
    let opposite = gaps[0].max(gaps[2]).min(gaps[1].max(gaps[3]));
    // Successive circles have similar radii, so many steps meet fewer sides than the widest does.
    // The padding has a say in the last step's formula, and so in its rounding.
    let [clear_of_all, clear_of_second, clear_of_opposite] =
        [nearest, second.min(opposite), opposite]
            .map(|gap| if gap < reach { gap * gap } else { f64::INFINITY });
    let (radii2, len, shares) = (radii2.padded(), radii2.len(), shares.padded_mut());
    for at in steps::<S>(0..len) {
        let radius2 = Lanes::read(simd, &radii2[at..]);
        let largest = radius2.largest();
        let outside = if largest <= clear_of_all {
            splat(simd, 0.0)
        } else if largest <= clear_of_second {
            2.0 * half_arc(radius2, nearest)
        } else if largest <= clear_of_opposite {
            beyond_corner(radius2, across, up)
        } else {
            beyond_any_side(radius2, gaps)
        };
        (1.0 - outside * (1.0 / TAU)).write(&mut shares[at..]);
    }
}

/// The angle beyond two adjacent sides. Their half arcs add as a product of complex numbers, and
/// overlap once the sum passes a right angle.
#[inline(always)]
fn beyond_corner<S: Simd>(radius2: Lanes<S>, a: f64, b: f64) -> Lanes<S> {
    let (chord_a, chord_b) = (half_chord(radius2, a), half_chord(radius2, b));
    let (real, imaginary) = (a * b - chord_a * chord_b, chord_a * b + chord_b * a);
    let angle = imaginary.quadrant_atan2(real.abs());
    real.if_below(real.constant(0.0), 3.0 * FRAC_PI_2 - angle, 2.0 * angle)
}

/// Each quadrant loses the arcs beyond its two sides, and at most all of itself.
#[inline(always)]
fn beyond_any_side<S: Simd>(radius2: Lanes<S>, gaps: [f64; 4]) -> Lanes<S> {
    let mut beyond = [radius2; 4];
    for (angle, gap) in beyond.iter_mut().zip(gaps) {
        *angle = half_arc(radius2, gap);
    }
    let mut outside = radius2.constant(0.0);
    for side in 0..4 {
        outside = outside + (beyond[side] + beyond[(side + 1) % 4]).at_most(FRAC_PI_2);
    }
    outside
}

/// Half the angle of a circle that lies beyond a line at this distance from its centre.
#[inline(always)]
fn half_arc<S: Simd>(radius2: Lanes<S>, gap: f64) -> Lanes<S> {
    half_chord(radius2, gap).quadrant_atan2(radius2.constant(gap))
}

#[inline(always)]
fn half_chord<S: Simd>(radius2: Lanes<S>, gap: f64) -> Lanes<S> {
    (radius2 - gap * gap).at_least(0.0).sqrt()
}
