//! An estimator that models the snapping.
//!
//! The table of pairs gives the observed count in each bin, and its expectation under any pair
//! correlation. The parameters maximise a weighted Poisson likelihood of those counts.

mod likelihood;
mod result;
#[cfg(test)]
mod tests;

pub use result::{BinSummary, CensoredFit};

use std::sync::Arc;

use crate::components::intensity::Intensity;
use crate::components::models::Model;
use crate::components::pair_table::PairTable;
use crate::estimators::{Estimate, Estimator};
use crate::numeric::box_search::Bounds;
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
