//! What the estimators share.

pub mod intensity;
pub mod models;
pub(crate) mod pair_table;
