//! The parts that a field can have, one in each file.

pub(super) mod change;
pub(super) mod clusters;
mod level;
mod long_scale;
mod nugget;
pub(super) mod own_field;
pub(super) mod own_slopes;
pub(super) mod precision;
pub(super) mod trend;
pub(super) mod varying;

use std::sync::Arc;

use super::model::part::Part;

/// In the order of their parameters in a fit. The nugget's coordinates allow for the parts before
/// it, so it mixes best as the last of its layer.
pub(super) fn catalogue() -> Vec<Arc<dyn Part>> {
    vec![
        Arc::new(level::Level),
        Arc::new(clusters::Clusters),
        Arc::new(long_scale::LongScale),
        Arc::new(trend::Trend),
        Arc::new(nugget::Nugget),
        Arc::new(own_field::OwnField),
        Arc::new(change::ChangingField),
        Arc::new(own_slopes::OwnSlopes),
        Arc::new(varying::OF_RISK),
        Arc::new(precision::Precision),
        Arc::new(precision::PrecisionOfCells),
        Arc::new(varying::OF_PRECISION),
        Arc::new(own_slopes::OwnPrecision),
    ]
}
