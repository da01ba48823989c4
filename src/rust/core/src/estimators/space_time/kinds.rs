//! Kinds of pair: the two classes of precision, or the two grades of date, of its events.

/// The number of two classes in either order.
#[inline]
pub(super) fn kind_of(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}
