//! The named parameters of a field's parts. All are positive.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::estimators::field::ground::baseline::Baseline;
use crate::procedures::snapping::Recorded;

/// A log-normal prior.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    /// Its median.
    pub median: f64,
    /// The standard deviation of the logarithm, which is above 0.
    pub log_sd: f64,
}

/// What the defaults of a model may depend on.
pub(crate) struct Data<'a> {
    pub recorded: &'a Recorded,
    pub baseline: &'a Baseline,
}

/// One parameter of a part.
#[derive(Debug, Clone)]
pub struct Parameter {
    /// What the user calls it. No two of a model have the same.
    pub name: String,
    /// A length is in the pattern's unit for the user, and in pixels within the model.
    pub is_length: bool,
    /// Whether the chains run on until it has converged.
    pub is_judged: bool,
    pub(crate) default_prior: fn(&Data) -> Prior,
    pub(crate) shear: Option<Shear>,
}

/// Where the data pin down a parameter only times a function of another, the sampler moves that
/// product instead. This straightens a ridge that would otherwise be slow to follow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shear {
    /// The other parameter, which has no shear of its own.
    pub along: &'static str,
    /// From its value: the log of the function, and the derivative of that in the value's log.
    pub log_factor: fn(f64) -> [f64; 2],
}

impl Parameter {
    /// One that is no length, and is not judged.
    pub(crate) fn new(name: &str, default_prior: fn(&Data) -> Prior) -> Self {
        Self { name: name.into(), is_length: false, is_judged: false, default_prior, shear: None }
    }

    /// What the model's 1 is to the user, on pixels of this `side`.
    pub(crate) fn unit(&self, side: f64) -> f64 {
        if self.is_length { side } else { 1.0 }
    }
}

/// A number for each parameter of a model, which is found by its name.
#[derive(Clone)]
pub(crate) struct Values {
    pub names: Arc<[String]>,
    pub numbers: Vec<f64>,
}

impl Values {
    pub fn place(&self, name: &str) -> usize {
        let place = self.names.iter().position(|other| other == name);
        place.unwrap_or_else(|| panic!("the model has no parameter {name}"))
    }
}

impl Index<&str> for Values {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        &self.numbers[self.place(name)]
    }
}

impl IndexMut<&str> for Values {
    fn index_mut(&mut self, name: &str) -> &mut f64 {
        let place = self.place(name);
        &mut self.numbers[place]
    }
}

impl<'a> FromIterator<(&'a str, f64)> for Values {
    fn from_iter<I: IntoIterator<Item = (&'a str, f64)>>(pairs: I) -> Self {
        let (names, numbers): (Vec<String>, _) =
            pairs.into_iter().map(|(name, number)| (name.into(), number)).unzip();
        Self { names: names.into(), numbers }
    }
}
