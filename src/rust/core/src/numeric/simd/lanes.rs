//! A few `f64` with ordinary operators.
//!
//! They fill two registers, unless one is already the widest. Most kernels are one long chain of
//! dependent steps, and a second chain keeps the processor busy while the first one waits.

use std::ops::{Add, Div, Mul, Sub};

use pulp::{Simd, bytemuck};

/// The most lanes on any processor.
pub(crate) const WIDEST: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    simd: S,
    /// Where one register holds all the lanes, the second is a copy that compiles to nothing.
    raw: [S::f64s; 2],
}

/// The number of lanes.
#[inline(always)]
pub(crate) const fn width<S: Simd>() -> usize {
    if S::F64_LANES < WIDEST { 2 * S::F64_LANES } else { WIDEST }
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f64) -> Lanes<S> {
    Lanes { simd, raw: [simd.splat_f64s(value); 2] }
}

/// Applies an instruction to each register of its arguments.
macro_rules! each {
    ($instruction:ident, $first:expr $(, $rest:expr)*) => {{
        let simd = $first.simd;
        let low = simd.$instruction($first.raw[0] $(, $rest.raw[0])*);
        Lanes { simd, raw: [low, simd.$instruction($first.raw[1] $(, $rest.raw[1])*)] }
    }};
}

impl<S: Simd> Lanes<S> {
    /// Reads the first lanes' worth of `values`.
    #[inline(always)]
    pub fn read(simd: S, values: &[f64]) -> Self {
        let values = &values[..width::<S>()];
        let low = bytemuck::cast_slice(&values[..S::F64_LANES]);
        let high = bytemuck::cast_slice(&values[width::<S>() - S::F64_LANES..]);
        Self { simd, raw: [bytemuck::pod_read_unaligned(low), bytemuck::pod_read_unaligned(high)] }
    }

    /// 0, 1, 2, ...
    #[inline(always)]
    pub fn ramp(simd: S) -> Self {
        Self::read(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
    }

    /// Overwrites the first lanes' worth of `values`.
    #[inline(always)]
    pub fn write(self, values: &mut [f64]) {
        let values = &mut values[..width::<S>()];
        values[..S::F64_LANES].copy_from_slice(bytemuck::cast_slice(&[self.raw[0]]));
        if width::<S>() > S::F64_LANES {
            values[S::F64_LANES..].copy_from_slice(bytemuck::cast_slice(&[self.raw[1]]));
        }
    }

    /// Applies an integer function to the bits of each lane.
    #[inline(always)]
    pub(super) fn map_bits(mut self, map: impl Fn(u64) -> u64) -> Self {
        for raw in &mut self.raw {
            for bits in bytemuck::cast_slice_mut(std::slice::from_mut(raw)) {
                *bits = map(*bits);
            }
        }
        self
    }

    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        splat(self.simd, value)
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        each!(mul_add_e_f64s, self, factor, term)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each!(sqrt_f64s, self)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each!(abs_f64s, self)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        each!(min_f64s, self, other)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        each!(max_f64s, self, other)
    }

    #[inline(always)]
    pub fn at_least(self, floor: f64) -> Self {
        self.max(self.constant(floor))
    }

    #[inline(always)]
    pub fn at_most(self, cap: f64) -> Self {
        self.min(self.constant(cap))
    }

    /// `yes` in the lanes where `self < other`, `no` elsewhere.
    #[inline(always)]
    pub fn if_below(mut self, other: Self, yes: Self, no: Self) -> Self {
        for k in 0..2 {
            let below = self.simd.less_than_f64s(self.raw[k], other.raw[k]);
            self.raw[k] = self.simd.select_f64s(below, yes.raw[k], no.raw[k]);
        }
        self
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.simd.reduce_max_f64s(self.simd.max_f64s(self.raw[0], self.raw[1]))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [low, high] = self.raw;
        let is_one_register = width::<S>() == S::F64_LANES;
        self.simd.reduce_sum_f64s(if is_one_register { low } else { self.simd.add_f64s(low, high) })
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!($instruction, self, other)
            }
        }

        impl<S: Simd> $trait<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }

        impl<S: Simd> $trait<Lanes<S>> for f64 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                other.constant(self).$method(other)
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);
