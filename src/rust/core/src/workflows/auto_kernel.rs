//! A bandwidth for the trend that leaves the clustering alone.
//!
//! The usual selectors assume independent events, so they follow the clusters. Here the clusters
//! are measured first, by the censored estimator under a wide kernel; its free level makes it
//! nearly indifferent to the bandwidth. They imply a K at long distances. A kernel that is too
//! narrow takes pairs away from that K, and one that is too wide adds the pairs of the trend. The
//! bandwidth is the one that does neither.
//!
//! An estimator with a free level needs no such balance, and a wider kernel only lets a chance
//! overestimate of the range widen the kernel, and so raise the range again. It stops at the
//! pilot's bandwidth.

use std::sync::Arc;

use crate::components::intensity::{Bandwidth, Intensity, Kernel, KernelEdge, Level, Smoothing};
use crate::components::models::{Lgcp, SCALE, model_k};
use crate::data::pattern::Pattern;
use crate::estimators::censored::CensoredPairs;
use crate::estimators::{Diagnosis, Estimate, Estimator};
use crate::geometry::Window;
use crate::numeric::box_search::Bounds;
use crate::numeric::brent::root_between;
use crate::numeric::line_search::even_grid;
use crate::procedures::snapping::{Recorded, gather};
use crate::runtime::error::Result;
use crate::spatial::pairs::{PairCorrection, Weights, k_function};

/// The pilot's bandwidth, over the side of a square as large as the window.
const PILOT_SHARE: f64 = 0.2;
/// The narrowest bandwidth, likewise. Finer detail is left to the clusters.
const NARROWEST_SHARE: f64 = 0.05;
/// The widest, over the window's diagonal. Beyond it the estimate is almost flat.
const WIDEST_SHARE: f64 = 0.35;
/// A kernel under this many cluster ranges wide takes about a fifth off the range.
const SAFE_RANGES: f64 = 4.0;
/// The distances at which K is compared, spread over the far half of its reach.
const DISTANCES: usize = 16;
/// K that far out cannot see moves of this share of its reach, and fewer places make it quick.
const COARSENING: f64 = 0.1;
/// Up to this many places, K is quick without that.
const FEW_PLACES: usize = 1024;
/// In the logarithm of the bandwidth.
const TOLERANCE: f64 = 5e-3;

/// The choice, and what it rests on.
pub struct AutoKernel {
    /// A fixed kernel.
    pub kernel: Kernel,
    /// The clusters under a wide kernel, as an exponential LGCP; `None` if none can be measured.
    pub clusters: Option<Vec<f64>>,
}

/// A fixed kernel whose bandwidth allows for the clustering and the snapping.
pub fn auto_kernel(recorded: &Recorded, level: Level) -> Result<AutoKernel> {
    let pilot = pilot_fit(recorded)?;
    let clusters = measured(pilot.as_ref()).cloned();
    Ok(AutoKernel {
        kernel: fixed_kernel(choose_bandwidth(recorded, pilot, level)?, level),
        clusters,
    })
}

fn choose_bandwidth(recorded: &Recorded, pilot: Option<Estimate>, level: Level) -> Result<f64> {
    let window = recorded.pattern().window();
    let widest = WIDEST_SHARE * window.bounds().size().norm();
    let narrowest = (NARROWEST_SHARE * window.area().sqrt())
        .max(SAFE_RANGES * measured(pilot.as_ref()).map_or(0.0, |clusters| clusters[SCALE]))
        .max(recorded.resolution())
        .min(widest);
    let widest = match level {
        Level::Fixed => widest,
        Level::Free => (PILOT_SHARE * window.area().sqrt()).clamp(narrowest, widest),
    };

    // Clusters too weak to be significant still count here, or the kernel would be set to remove them.
    let balance = Balance::new(recorded.pattern(), pilot.map(|fit| fit.parameters), level);
    // The surplus need not rise steadily, so the first crossing counts.
    let mut below = None;
    for step in even_grid(narrowest.ln(), widest.ln(), 4) {
        if balance.surplus(step.exp())? >= 0.0 {
            let mut surplus = |at: f64| balance.surplus(at.exp()).unwrap_or(0.0);
            let root = below.map_or(step, |low| root_between(&mut surplus, low, step, TOLERANCE));
            return Ok(root.exp());
        }
        below = Some(step);
    }
    Ok(widest)
}

fn measured(pilot: Option<&Estimate>) -> Option<&Vec<f64>> {
    pilot.filter(|fit| fit.diagnosis != Diagnosis::NoClustering).map(|fit| &fit.parameters)
}

fn pilot_fit(recorded: &Recorded) -> Result<Option<Estimate>> {
    let window = recorded.pattern().window();
    let (bandwidth, rmax) = (PILOT_SHARE * window.area().sqrt(), reach(window));
    let pilot = CensoredPairs {
        model: Arc::new(Lgcp::Exponential),
        intensity: Intensity::Kernel(fixed_kernel(bandwidth, Level::Free)),
        rmax,
        bounds: Bounds {
            lower: vec![1e-4 * rmax.min(bandwidth), 1e-6],
            // Anything longer is trend to this kernel.
            upper: vec![0.5 * bandwidth, 50.0],
        },
    };
    match pilot.estimate(recorded) {
        Ok(fit) => Ok(Some(fit)),
        // The cells are too wide, or the places too few, to show any clusters.
        Err(error) if ["rmax", "pattern"].contains(&error.topic) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The default `rmax` of a fit. The fit's own is not used, so that it cannot change the trend.
fn reach(window: &Window) -> f64 {
    0.25 * window.bounds().size().x.min(window.bounds().size().y)
}

/// Under a wide kernel, Diggle's correction makes a flat intensity sag towards the corners, which
/// the censored estimator would take for clustering. A contrast keeps it, as in the paper: there
/// the balance offsets the sag, and the uniform correction makes more fits collapse.
fn fixed_kernel(bandwidth: f64, level: Level) -> Kernel {
    let edge = match level {
        Level::Fixed => KernelEdge::Diggle,
        Level::Free => KernelEdge::Uniform,
    };
    Kernel { bandwidth: Bandwidth::Given(bandwidth), smoothing: Smoothing::Fixed, edge }
}

/// Compares the inhomogeneous K at long distances with what the clusters alone would give.
struct Balance {
    coarse: Pattern,
    level: Level,
    r: Vec<f64>,
    wanted: Vec<f64>,
}

impl Balance {
    fn new(pattern: &Pattern, clusters: Option<Vec<f64>>, level: Level) -> Self {
        let (window, mut events) = (pattern.window(), pattern.events());
        let reach = reach(window);
        let is_moved = vec![pattern.locations().len() > FEW_PLACES; events.len()];
        gather(&mut events, &is_moved, window.bounds().min, COARSENING * reach);
        let r: Vec<f64> = even_grid(0.5 * reach, reach, DISTANCES).collect();
        let clusters = clusters.unwrap_or(vec![reach, 0.0]);
        Self {
            coarse: Pattern::unchecked(window.clone(), events),
            wanted: model_k(&Lgcp::Exponential, &clusters, &r),
            r,
            level,
        }
    }

    /// Positive if a kernel this wide leaves too many pairs. Fourth roots steady K, as in a fit.
    fn surplus(&self, bandwidth: f64) -> Result<f64> {
        let at_places = fixed_kernel(bandwidth, self.level).estimate(&self.coarse)?.at_locations();
        let weights =
            Weights::inhomogeneous(&self.coarse, &self.coarse.per_event(&at_places), true);
        let k = k_function(&self.coarse, &weights, &self.r, PairCorrection::Isotropic);
        let gaps = k.iter().zip(&self.wanted).map(|(k, wanted)| (k / wanted).powf(0.25) - 1.0);
        Ok(gaps.filter(|gap| gap.is_finite()).sum())
    }
}
