//! What is known of the strata before any event is counted.

use super::calendar::Span;
use super::design::Coefficient;

/// An event's stratum is its type in the pattern, or else its time.
#[derive(Debug, Clone, Default)]
pub struct Strata {
    /// What ends the names of each one's coefficients. There are none, or at least two.
    pub labels: Vec<String>,
    /// One for each, if they are periods.
    pub spans: Vec<Span>,
    /// For each piece, the profile of its covariates; none if all have the first.
    pub profiles: Vec<usize>,
    /// The terms on which each has slopes of its own, with a value for each profile.
    pub columns: Vec<Vec<f64>>,
    /// What is reported of those slopes.
    pub coefficients: Vec<Coefficient>,
    /// The terms of the risk that differ among them. The last is an offset, whose slope is 1.
    pub risk: Varying,
    /// And those of the log odds that an event is snapped.
    pub precision: Varying,
}

/// Terms that have one slope for all strata, but other values in each.
#[derive(Debug, Clone, Default)]
pub struct Varying {
    /// For each stratum, if there are any such terms.
    pub values: Vec<Covariates>,
    /// One for each slope that is estimated.
    pub coefficients: Vec<Coefficient>,
}

/// For each term, its value on each profile.
#[derive(Debug, Clone, Default)]
pub struct Covariates(pub Vec<Vec<f64>>);

impl Strata {
    pub(crate) fn profile_of(&self, piece: usize) -> usize {
        self.profiles.get(piece).copied().unwrap_or(0)
    }

    pub(crate) fn profile_count(&self) -> usize {
        self.profiles.iter().max().map_or(1, |last| last + 1)
    }
}

impl Covariates {
    /// Each term less its mean, which the stratum's level takes up.
    pub(crate) fn centred(&self) -> Vec<Vec<f64>> {
        let centre = |values: &Vec<f64>| {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter().map(|value| value - mean).collect()
        };
        self.0.iter().map(centre).collect()
    }
}

/// Adds the `columns` times their `slopes`.
pub(crate) fn add_terms(sums: &mut [f64], columns: &[Vec<f64>], slopes: impl Iterator<Item = f64>) {
    for (column, slope) in columns.iter().zip(slopes) {
        sums.iter_mut().zip(column).for_each(|(sum, x)| *sum += slope * x);
    }
}
