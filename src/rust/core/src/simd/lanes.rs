//! A register of `f64` with ordinary operators.

use std::ops::{Add, Div, Mul, Sub};

use pulp::{Simd, bytemuck};

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    pub(super) simd: S,
    pub(super) raw: S::f64s,
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f64) -> Lanes<S> {
    Lanes { simd, raw: simd.splat_f64s(value) }
}

impl<S: Simd> Lanes<S> {
    /// Reads the first lanes' worth of `values`.
    #[inline(always)]
    pub fn read(simd: S, values: &[f64]) -> Self {
        let raw = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..S::F64_LANES]));
        Self { simd, raw }
    }

    /// 0, 1, 2, ...
    #[inline(always)]
    pub fn ramp(simd: S) -> Self {
        Self::read(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
    }

    /// Overwrites the first lanes' worth of `values`.
    #[inline(always)]
    pub fn write(self, values: &mut [f64]) {
        values[..S::F64_LANES].copy_from_slice(bytemuck::cast_slice(&[self.raw]));
    }

    #[inline(always)]
    pub(super) fn with(self, raw: S::f64s) -> Self {
        Self { simd: self.simd, raw }
    }

    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        splat(self.simd, value)
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(self.raw, factor.raw, term.raw))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.raw))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(self.simd.abs_f64s(self.raw))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min_f64s(self.raw, other.raw))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.simd.max_f64s(self.raw, other.raw))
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
    pub fn if_below(self, other: Self, yes: Self, no: Self) -> Self {
        let below = self.simd.less_than_f64s(self.raw, other.raw);
        self.with(self.simd.select_f64s(below, yes.raw, no.raw))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.raw)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.raw, other.raw))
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
