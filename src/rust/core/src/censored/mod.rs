//! An estimator that models the snapping.
//!
//! Pairs of events are sorted into bins by what was recorded: their classes, the sizes of their
//! cells, and the distance between them. Given the first event of a pair, the expected count in
//! a bin is linear in the pair correlation at the true distance ([`expected`]). The parameters
//! maximise a weighted Poisson likelihood of the counts ([`likelihood`]).

mod expected;
mod layout;
mod likelihood;
mod records;
mod table;

use std::sync::Arc;

use crate::estimator::check_locations;
use crate::{Bounds, Diagnosis, Intensity, Model, Parameters, Raster, Recorded, Result};
use table::Table;

/// The estimator with all its settings.
#[derive(Clone)]
pub struct CensoredPairs {
    /// The model.
    pub model: Arc<dyn Model>,
    /// The intensity.
    pub intensity: Intensity,
    /// The largest recorded distance that can count.
    pub rmax: f64,
    /// The box to search.
    pub bounds: Bounds,
}

/// Its result.
#[derive(Debug, Clone)]
pub struct CensoredFit {
    /// The estimate.
    pub parameters: Parameters,
    /// Whether to trust it.
    pub diagnosis: Diagnosis,
    /// The distance at which a pair's weight is down to a quarter, as chosen from the data.
    pub range: f64,
    /// The pairs, pooled over the sizes of their cells.
    pub bins: Vec<BinSummary>,
}

/// The pairs of two classes in one band of recorded distance.
#[derive(Debug, Clone, Copy)]
pub struct BinSummary {
    /// The classes, the lower first.
    pub classes: [usize; 2],
    /// The middle of the band; 0 for pairs that share a cell or a place.
    pub distance: f64,
    /// The weighted count of ordered pairs.
    pub observed: f64,
    /// Its expectation under the fit.
    pub fitted: f64,
    /// Its expectation without clustering.
    pub poisson: f64,
}

impl CensoredPairs {
    /// Estimates the intensity and the parameters. It is deterministic.
    pub fn fit(&self, recorded: &Recorded) -> Result<CensoredFit> {
        check_locations(recorded)?;
        self.fit_with(recorded, &self.intensity.surface(recorded)?.0)
    }

    /// The same, given the intensity.
    pub fn fit_with(&self, recorded: &Recorded, intensity: &Raster) -> Result<CensoredFit> {
        let table = Table::new(recorded, intensity, self.rmax)?;
        let has_free_level =
            matches!(self.intensity, Intensity::Kernel(_) | Intensity::ChosenKernel(_));
        Ok(likelihood::fit(self.model.as_ref(), &table, self.bounds, has_free_level))
    }
}
