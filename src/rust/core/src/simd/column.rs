//! A padded buffer, so that kernels need no scalar tail.

use std::iter::StepBy;
use std::ops::{Deref, DerefMut, Range};

use pulp::Simd;

use super::Lanes;

/// The widest register, in `f64`.
const PADDING: usize = 8;

/// Numbers followed by a register's worth of padding, whose content is unspecified.
#[derive(Debug, Clone, Default)]
pub struct Column {
    padded: Vec<f64>,
    len: usize,
}

/// The positions at which registers cover `range`. The last one may overrun it.
#[inline(always)]
pub(crate) fn steps<S: Simd>(range: Range<usize>) -> StepBy<Range<usize>> {
    range.step_by(S::F64_LANES)
}

impl Column {
    pub fn zeros(len: usize) -> Self {
        Self { padded: vec![0.0; len + PADDING], len }
    }

    /// Changes the length without clearing: new entries are unspecified.
    #[inline]
    pub fn set_len(&mut self, len: usize) {
        if self.padded.len() < len + PADDING {
            self.padded.resize(len + PADDING, 0.0);
        }
        self.len = len;
    }

    /// Makes the padding harmless in a sum.
    #[inline]
    pub fn zero_padding(&mut self) {
        self.padded[self.len..self.len + PADDING].fill(0.0);
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, at: usize) -> Lanes<S> {
        Lanes::read(simd, &self.padded[at..])
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, at: usize, lanes: Lanes<S>) {
        lanes.write(&mut self.padded[at..]);
    }
}

impl FromIterator<f64> for Column {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let padded: Vec<f64> = values.into_iter().chain([0.0; PADDING]).collect();
        Self { len: padded.len() - PADDING, padded }
    }
}

impl Deref for Column {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.padded[..self.len]
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.padded[..self.len]
    }
}
