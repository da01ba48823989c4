//! An estimator that models the snapping.
//!
//! The table of pairs gives the observed count in each bin, and its expectation under any pair
//! correlation. The parameters maximise a weighted Poisson likelihood of those counts.

mod likelihood;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::components::intensity::Intensity;
use crate::components::models::Model;
use crate::components::pair_table::PairTable;
use crate::estimators::{Estimate, Estimator};
use crate::numeric::box_search::Bounds;
use crate::procedures::bandwidth::Choice;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;

/// How exactly a fit is computed.
#[derive(Clone, Copy)]
struct Care {
    /// The work on the expected pairs.
    effort: f64,
    /// That of the search, relative.
    tolerance: f64,
}

const FOR_DATA: Care = Care { effort: 1.0, tolerance: 1e-6 };
/// The noise that this adds is at most a third of the spread of the refits.
const FOR_REFITS: Care = Care { effort: 0.2, tolerance: 2e-3 };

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
    /// The maximiser.
    pub estimate: Estimate,
    /// The bandwidth, if the intensity is a kernel.
    pub choice: Option<Choice>,
    /// The distance at which a pair's weight is down to a quarter, as chosen from the data.
    pub range: f64,
    /// The fitted factor on the whole pair correlation, which is 1 unless the intensity is a kernel.
    pub level: f64,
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
    /// The whole result. It is deterministic.
    pub fn fit(&self, recorded: &Recorded, intensity: &Intensity) -> Result<CensoredFit> {
        self.fit_with(recorded, intensity, FOR_DATA)
    }

    fn fit_with(
        &self,
        recorded: &Recorded,
        intensity: &Intensity,
        care: Care,
    ) -> Result<CensoredFit> {
        recorded.pattern().check_has_pairs()?;
        let (surface, choice) = intensity.surface(recorded)?;
        let table = PairTable::new(recorded, &surface, self.rmax, care.effort)?;
        let has_free_level = matches!(intensity, Intensity::Kernel(_) | Intensity::ChosenKernel(_));
        let fit = likelihood::fit(
            self.model.as_ref(),
            &table,
            &self.bounds,
            has_free_level,
            care.tolerance,
        );
        Ok(CensoredFit { choice, ..fit })
    }
}

impl Estimator for CensoredPairs {
    fn intensity(&self) -> &Intensity {
        &self.intensity
    }

    fn estimate_with(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Estimate> {
        Ok(self.fit(recorded, intensity)?.estimate)
    }

    fn repeat_with(&self, recorded: &Recorded, intensity: &Intensity) -> Result<Estimate> {
        Ok(self.fit_with(recorded, intensity, FOR_REFITS)?.estimate)
    }
}
