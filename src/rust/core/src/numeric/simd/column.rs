//! A padded buffer, so that kernels need no scalar tail.

use std::iter::StepBy;
use std::ops::{Deref, DerefMut, Range};

use aligned_vec::AVec;
use pulp::Simd;

use super::{Lanes, WIDEST, width};

/// Numbers followed by [`WIDEST`] more as padding, whose content is unspecified. They start on a
/// cache line, since a register that straddles two takes twice as long.
#[derive(Debug, Clone)]
pub struct Column {
    padded: AVec<f64>,
    len: usize,
}

impl Default for Column {
    fn default() -> Self {
        Self { padded: AVec::new(0), len: 0 }
    }
}

/// The positions at which [`Lanes`] cover `range`. The last one may overrun it.
#[inline(always)]
pub(crate) fn steps<S: Simd>(range: Range<usize>) -> StepBy<Range<usize>> {
    range.step_by(width::<S>())
}

impl Column {
    /// A column of `len` zeros.
    pub fn zeros(len: usize) -> Self {
        let mut column = Self::default();
        column.set_len(len);
        column
    }

    /// Changes the length without clearing: new entries are unspecified.
    #[inline]
    pub fn set_len(&mut self, len: usize) {
        if self.padded.len() < len + WIDEST {
            self.padded.resize(len + WIDEST, 0.0);
        }
        self.len = len;
    }

    /// Makes the padding harmless in a sum.
    #[inline]
    pub fn zero_padding(&mut self) {
        self.padded[self.len..self.len + WIDEST].fill(0.0);
    }

    /// With the padding. A hot loop holds this slice, and so need not fetch it after each store.
    #[inline(always)]
    pub(crate) fn padded(&self) -> &[f64] {
        &self.padded
    }

    #[inline(always)]
    pub(crate) fn padded_mut(&mut self) -> &mut [f64] {
        &mut self.padded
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
        // A `Vec` collects far faster than an `AVec` does.
        let padded: Vec<f64> = values.into_iter().chain([0.0; WIDEST]).collect();
        Self { len: padded.len() - WIDEST, padded: AVec::from_slice(0, &padded) }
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
