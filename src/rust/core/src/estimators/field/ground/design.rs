//! The terms of a regression, on the pieces of the pixels.

use std::ops::Range;

/// The prior standard deviation of a slope of the risk, for a column whose own is 1.
pub(crate) const SLOPE_SPREAD: f64 = 5.0;

/// Columns, each of which has a slope.
#[derive(Debug, Clone, Default)]
pub struct Design {
    /// Those with no penalty should have a standard deviation near 1.
    pub columns: Vec<Column>,
    /// They do not overlap.
    pub penalties: Vec<Penalty>,
    /// Those that are to be reported.
    pub coefficients: Vec<Coefficient>,
}

/// The pieces on which it is not 0, in increasing order, and its value on each.
pub type Column = Vec<(u32, f64)>;

/// Slopes that are normal about 0, with a variance that is estimated: those of a smooth, or the
/// effects of some groups.
#[derive(Debug, Clone)]
pub struct Penalty {
    /// That of the variance.
    pub name: String,
    /// Their columns.
    pub columns: Range<usize>,
    /// Whether they are groups, which count as chance variation, as the field does.
    pub is_random: bool,
}

/// A coefficient of the user's own formula, whose terms need not be standardised.
#[derive(Debug, Clone)]
pub struct Coefficient {
    /// What the user calls it.
    pub name: String,
    /// Its weights on the intercept and the first slopes.
    pub weights: Vec<f64>,
}

impl Design {
    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty() && self.coefficients.is_empty()
    }

    pub(crate) fn penalty_of(&self, column: usize) -> Option<&Penalty> {
        self.penalties.iter().find(|penalty| penalty.columns.contains(&column))
    }
}

impl Coefficient {
    pub(crate) fn of(&self, intercept: f64, slopes: impl Iterator<Item = f64>) -> f64 {
        std::iter::once(intercept).chain(slopes).zip(&self.weights).map(|(x, w)| x * w).sum()
    }
}
