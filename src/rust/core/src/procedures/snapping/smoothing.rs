//! What is chosen in estimating the local shares of the classes. Choosing takes most of the time,
//! so a pattern's replicates keep its choices.

#[derive(Debug, Clone)]
pub(crate) struct Smoothing {
    /// It is infinite if the smooth shares do not vary.
    pub bandwidth: f64,
    /// For each class, if its cells stray from the smooth shares.
    pub priors: Vec<Option<CellPrior>>,
}

/// How the share of a cell is drawn towards its neighbours'.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CellPrior {
    pub bandwidth: f64,
    pub strength: f64,
}
