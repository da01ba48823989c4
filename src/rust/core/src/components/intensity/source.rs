//! Where the intensity of each pattern comes from.

use std::sync::Arc;

use super::{Kernel, KernelEstimate, Trend, TrendFit};
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point, Window};
use crate::procedures::bandwidth::Choice;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};

/// Whether an estimator trusts the overall level of the pair correlation under a kernel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Level {
    /// It does, as a contrast on K does. Such an estimator reads the intensity at the events.
    Fixed,
    /// It fits the level, as the censored estimator does, which reads the whole surface.
    Free,
}

/// A rule that gives any pattern its intensity.
#[derive(Debug, Clone)]
pub enum Intensity {
    /// A constant, estimated from the count.
    Constant,
    /// A kernel estimate.
    Kernel(Kernel),
    /// A kernel estimate whose settings depend on how the events were recorded.
    ChosenKernel(fn(&Recorded, Level) -> Result<Kernel>),
    /// A surface that is taken as known.
    Known(Arc<Raster>),
    /// A log-linear function of covariates.
    Trend(Arc<Trend>),
    /// One that was already fitted to the pattern in hand.
    Fitted(Arc<TrendFit>),
}

impl Intensity {
    /// A value for each event; `None` for a constant.
    pub(crate) fn at_events(&self, recorded: &Recorded) -> Result<Option<Vec<f64>>> {
        let pattern = recorded.pattern();
        let values = match self {
            Self::Constant => return Ok(None),
            Self::Kernel(kernel) => pattern.per_event(&kernel.estimate(pattern)?.at_locations()),
            Self::ChosenKernel(choose) => {
                return Self::Kernel(choose(recorded, Level::Fixed)?).at_events(recorded);
            }
            Self::Known(surface) => pattern.events().into_iter().map(|p| surface.at(p)).collect(),
            Self::Trend(trend) => trend.fit(recorded, None)?.at_events,
            Self::Fitted(fit) => fit.at_events.clone(),
        };
        if values.iter().any(|&value| value <= 0.0) {
            return Err(Error::new("lambda", "The intensity is zero at an event."));
        }
        Ok(Some(values))
    }

    /// The intensity across the window, and a kernel's bandwidth.
    pub fn surface(&self, recorded: &Recorded) -> Result<(Arc<Raster>, Option<Choice>)> {
        let (pattern, window) = (recorded.pattern(), recorded.pattern().window());
        let surface = match self {
            Self::Constant => {
                Raster::constant(window.bounds(), pattern.event_count() as f64 / window.area())
            }
            Self::Known(surface) => return Ok((surface.clone(), None)),
            Self::Trend(trend) => trend.fit(recorded, None)?.surface,
            Self::Fitted(fit) => fit.surface.clone(),
            Self::ChosenKernel(choose) => {
                return Self::Kernel(choose(recorded, Level::Free)?).surface(recorded);
            }
            Self::Kernel(kernel) => {
                let estimate = kernel.estimate(pattern)?;
                return Ok((Arc::new(rasterise(&estimate, window)), Some(estimate.choice())));
            }
        };
        Ok((Arc::new(surface), None))
    }
}

/// On pixels that resolve the narrowest kernel. Those wholly outside the window are zero.
fn rasterise(estimate: &KernelEstimate, window: &Window) -> Raster {
    let size = window.bounds().size().norm();
    let pixels = Pixels::with_side(
        window.bounds(),
        (estimate.narrowest() / 5.0).clamp(size / 1500.0, size / 64.0),
    );
    let reach = 0.5 * pixels.size().norm();
    let is_near = |&(_, p): &(usize, Point)| {
        stop_if_cancelled();
        window.contains(p) || window.is_near_boundary(p, reach)
    };
    let (indices, centres): (Vec<usize>, Vec<Point>) =
        pixels.centres().into_iter().enumerate().filter(is_near).unzip();
    let mut values = vec![0.0; pixels.count()];
    for (index, value) in indices.into_iter().zip(estimate.at(&centres)) {
        // Just outside the window, the uniform correction can divide by zero.
        values[index] = if value.is_finite() { value.max(0.0) } else { 0.0 };
    }
    Raster::new(pixels, values)
}
