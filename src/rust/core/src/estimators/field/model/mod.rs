//! What a [`part`] of a field is, and how any list of parts makes a [`posterior`].

pub(super) mod contrasts;
pub(super) mod cosine;
pub(super) mod normal_effects;
pub(super) mod parameters;
pub(super) mod part;
pub(super) mod posterior;
pub(super) mod priors;
pub(super) mod regression;
pub(super) mod squares;
pub(super) mod term;
