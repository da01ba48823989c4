//! K and the pair correlation of the true locations, without a model.
//!
//! The expected pairs in a table are linear in g, so a free and [`Smooth`] g can be fitted to them.
//! K then comes from the pairs themselves, by [`sharing`] each blurred one among its possible
//! distances. Both have [`errors`] on request.

mod errors;
mod sharing;

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::{Array1, Array2};

use crate::components::intensity::Intensity;
use crate::components::pair_table::{Bin, Layout, Members, PairTable, Pairs, Smooth, middle};
use crate::data::raster::Raster;
use crate::procedures::snapping::Recorded;
use crate::runtime::error::{Error, Result};
pub use errors::Errors;
pub(crate) use sharing::Sharing;
use sharing::interpolate;

/// Of a cell's side. It is about the mean distance between two events in one cell.
const RESOLVED_SHARE: f64 = 0.5;

/// The estimator with all its settings.
#[derive(Debug, Clone)]
pub struct FreeCurve {
    /// Increasing distances, the last above 0.
    pub r: Vec<f64>,
    /// K, or else the pair correlation.
    pub is_k: bool,
    /// Whether to find the errors, which takes several times as long.
    pub wants_errors: bool,
    /// One for a pattern's own curve; or one for each of its two types, for the curve between them.
    pub intensities: Vec<Intensity>,
}

/// Its result. Repeats at one place are no part of the `values`.
#[derive(Debug, Clone)]
pub struct Curve {
    /// At each distance. K is NaN from half the diagonal of the window's frame.
    pub values: Vec<f64>,
    /// If they were wanted.
    pub errors: Option<Errors>,
    /// What the repeats would add to K, at every distance.
    pub repeats: f64,
    /// Below this distance the cells hide the curve, and it is extrapolated.
    pub resolved: f64,
    /// Some distances, and K there with every recorded place taken as the true one.
    pub recorded: [Vec<f64>; 2],
}

impl FreeCurve {
    /// It is deterministic. Time follows the pairs of distinct places within the last distance.
    pub fn estimate(&self, recorded: &Recorded) -> Result<Curve> {
        let types = Vec::from_iter(
            (0..2).filter(|_| self.intensities.len() > 1).map(|own| recorded.of_type(own)),
        );
        let sets = if types.is_empty() { vec![recorded] } else { types.iter().collect() };
        let surface = |(set, intensity): (&&Recorded, &Intensity)| Ok(intensity.surface(set)?.0);
        let surfaces: Vec<Arc<Raster>> =
            sets.iter().zip(&self.intensities).map(surface).collect::<Result<_>>()?;
        let members = |k: usize| Members::new(sets[k], &surfaces[k]);
        let pairs = Pairs {
            layout: &Layout::covering(recorded, self.r[self.r.len() - 1]),
            first: members(0)?,
            other: (sets.len() > 1).then(|| members(1)).transpose()?,
        };
        self.of(&pairs, &mut PairTable::calibrated(&pairs)?)
    }

    fn of(&self, pairs: &Pairs, table: &mut PairTable) -> Result<Curve> {
        let exact = pairs.exact_pairs(if self.is_k { &self.r } else { &[0.0] });
        if !self.is_k && table.bins.iter().all(|bin| bin.observed == 0.0 || bin.holds_repeats()) {
            return Err(Error::new("rmax", "No two events are within `rmax`. Raise it."));
        }
        let smooth = table.smoothed(pairs, exact.repeats > 0.0)?;
        let sharing = Sharing::new(pairs, table, &smooth.correlations, smooth.repeats);
        // Ripley's estimate takes the weighted events to fill the window evenly. If they do not,
        // the exact pairs too are measured against those that the table expects.
        let is_levelled = pairs.first.is_levelled() && pairs.other.iter().all(Members::is_levelled);
        let is_shared = |bin: &Bin| !bin.label.is_exact || !(is_levelled || bin.holds_repeats());
        let counts = |is_counted: &dyn Fn(&Bin) -> bool| {
            Array1::from_iter(
                table.bins.iter().map(|bin| bin.observed * f64::from(is_counted(bin))),
            )
        };
        let (blurred, shared) = (counts(&|bin| !bin.label.is_exact), counts(&is_shared));
        let (edges, of_shared) =
            (table.edges_to_rmax(), (sharing.weights.dot(&shared) + &sharing.unseen).to_vec());
        let value = |(k, &r): (usize, &f64)| match self.is_k {
            true if is_levelled || exact.k[k].is_nan() => {
                exact.k[k] + interpolate(edges, &of_shared, r, 2)
            }
            true => interpolate(edges, &of_shared, r, 2),
            false => smooth.at(r),
        };
        let of_repeats = match is_levelled {
            true => exact.repeats,
            false => {
                exact.repeats * sharing.per_first_pair * pairs.total()
                    / pairs.first.recorded.pattern().window().area()
            }
        };
        Ok(Curve {
            values: self.r.iter().enumerate().map(value).collect(),
            errors: self.wants_errors.then(|| self.errors(pairs, table, &smooth, &sharing)),
            repeats: of_repeats + sharing.as_repeats.dot(&blurred),
            resolved: RESOLVED_SHARE * table.resolution,
            recorded: [edges.to_vec(), recorded_k(pairs, table)],
        })
    }

    /// They are found at the edges of the bands, and interpolated.
    fn errors(
        &self,
        pairs: &Pairs,
        table: &PairTable,
        smooth: &Smooth,
        sharing: &Sharing,
    ) -> Errors {
        let edges = table.edges_to_rmax();
        let mut gradients = Array2::zeros((edges.len(), smooth.coefficients.len()));
        if self.is_k {
            for (ring, ends) in edges.windows(2).enumerate() {
                let area = PI * (ends[1] * ends[1] - ends[0] * ends[0]);
                let row = smooth.gradient(middle(ends)) * area + gradients.row(ring);
                gradients.row_mut(ring + 1).assign(&row);
            }
            gradients -= &sharing.weights.dot(&smooth.jacobian);
        } else {
            (0..edges.len()).for_each(|k| gradients.row_mut(k).assign(&smooth.gradient(edges[k])));
        }
        let direct = self.is_k.then_some(&sharing.weights);
        let on_edges = errors::errors((pairs, table, smooth), &gradients, direct);
        let at_r = |values| self.r.iter().map(|&r| interpolate(edges, values, r, 1)).collect();
        Errors {
            standard: at_r(&on_edges.standard),
            freedom: at_r(&on_edges.freedom),
            cluster_shares: at_r(&on_edges.cluster_shares),
        }
    }
}

/// At the edges of the bands. Pairs that share a cell or a place are at distance 0.
fn recorded_k(pairs: &Pairs, table: &PairTable) -> Vec<f64> {
    let (edges, scale) = (table.edges_to_rmax(), pairs.distinct_share());
    let mut k = vec![0.0; edges.len()];
    for bin in &table.bins {
        let ring = bin.label.band.unwrap_or(0);
        let area = PI * (edges[ring + 1].powi(2) - edges[ring].powi(2));
        let added = bin.observed * area / (scale * table.exposures[ring]);
        k[ring + 1..].iter_mut().for_each(|k| *k += added);
    }
    k
}

/// How to share the pairs of a table among true distances, under the curve that they give.
pub(crate) fn fitted_sharing(pairs: &Pairs, table: &mut PairTable) -> Result<Sharing> {
    let smooth = table.smoothed(pairs, pairs.exact_pairs(&[0.0]).repeats > 0.0)?;
    Ok(Sharing::new(pairs, table, &smooth.correlations, smooth.repeats))
}
