//! The eight bandwidth selectors that the paper compares.

mod bootstrap;
mod choice;
mod cross_validation;
mod cvl;
mod diggle;
mod integrals;
mod rules;

pub use choice::{Choice, LeaveOut};

use crate::data::pattern::Pattern;
use crate::geometry::nearest_distances;
use crate::numeric::brent::Probe;
use crate::numeric::line_search::{even_grid, refine_scan};
use crate::runtime::error::{Error, Result};
use crate::runtime::parallel::map_tasks;

/// A rule or a criterion for the standard deviation of a Gaussian kernel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Selector {
    /// Cronie and van Lieshout: the reciprocal intensities add up to the area.
    Cvl,
    /// Berman and Diggle's mean squared error.
    Diggle,
    /// The cross-validated Poisson likelihood of the intensity.
    PoissonLikelihood,
    /// Scott's rule of thumb.
    Scott,
    /// The smoothed bootstrap's mean integrated squared error.
    Bootstrap,
    /// The cross-validated likelihood of the density.
    DensityLikelihood,
    /// Least-squares cross-validation.
    LeastSquares,
    /// Terrell's maximal smoothing.
    Oversmoothing,
}

/// A selector with its settings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BandwidthSearch {
    /// The selector.
    pub selector: Selector,
    /// For the criteria that cross-validate.
    pub leave_out: LeaveOut,
    /// The bandwidths to search; by default from the data.
    pub range: Option<[f64; 2]>,
}

type Criterion<'a> = Box<dyn Fn(f64) -> f64 + Sync + 'a>;

impl BandwidthSearch {
    /// The best bandwidth for `pattern`.
    pub fn select(&self, pattern: &Pattern) -> Result<Choice> {
        let direct = match self.selector {
            Selector::Cvl => cvl::root(pattern),
            Selector::Scott => rules::scott(pattern)?,
            Selector::Oversmoothing => rules::oversmoothing(pattern)?,
            Selector::Diggle => {
                return Ok(diggle::select(pattern, self.leave_out, self.range_for(pattern)?));
            }
            _ => return Ok(minimise(&self.criterion(pattern)?, self.range_for(pattern)?)),
        };
        let bandwidth = self.range.map_or(direct, |[low, high]| direct.clamp(low, high));
        Ok(Choice { bandwidth, stuck_in: self.range.filter(|_| bandwidth != direct) })
    }

    /// The quantity that the selector minimises, at each of `bandwidths`.
    pub fn criterion_at(&self, pattern: &Pattern, bandwidths: &[f64]) -> Result<Vec<f64>> {
        bandwidths.iter().try_for_each(|&bandwidth| check_bandwidth(bandwidth, pattern))?;
        Ok(bandwidths.iter().copied().map(self.criterion(pattern)?).collect())
    }

    fn criterion<'a>(&self, pattern: &'a Pattern) -> Result<Criterion<'a>> {
        let leave_out = self.leave_out;
        let validation = || cross_validation::CrossValidation::new(pattern, leave_out);
        Ok(match self.selector {
            Selector::Cvl => {
                Box::new(|h| (cvl::reciprocal_sum(pattern, h) - pattern.window().area()).powi(2))
            }
            Selector::Diggle => Box::new(move |h| diggle::criterion(pattern, leave_out, h)),
            Selector::PoissonLikelihood => bind(validation()?, |v, h| -v.poisson_likelihood(h)),
            Selector::DensityLikelihood => bind(validation()?, |v, h| -v.density_likelihood(h)),
            Selector::LeastSquares => bind(validation()?, |v, h| v.least_squares(h)),
            Selector::Bootstrap => bind(bootstrap::Bootstrap::new(pattern)?, |b, h| b.error(h)),
            Selector::Scott | Selector::Oversmoothing => {
                return Err(Error::new(
                    "method",
                    "A rule of thumb has no criterion. Choose another `method`.",
                ));
            }
        })
    }

    /// The range to search: from well below the spacing of the locations to as far as the
    /// criterion makes sense.
    fn range_for(&self, pattern: &Pattern) -> Result<[f64; 2]> {
        if let Some(range) = self.range {
            range.iter().try_for_each(|&end| check_bandwidth(end, pattern))?;
            return Ok(range);
        }
        let size = pattern.window().bounds().size();
        let high = match self.selector {
            Selector::Diggle => size.x.min(size.y) / 16.0,
            // It aims at a reference density of this smoothness, which bounds it on both sides.
            Selector::Bootstrap => {
                return rules::oversmoothing(pattern).map(|eta| [0.1 * eta, 2.0 * eta]);
            }
            _ => 0.5 * size.norm(),
        };
        let mut spacings = nearest_distances(pattern.locations());
        let tenth = spacings.len() / 10;
        let close = *spacings.select_nth_unstable_by(tenth, f64::total_cmp).1;
        Ok([(0.5 * close).clamp(1e-5 * high, 0.1 * high), high])
    }
}

fn bind<'a, T: Sync + 'a>(state: T, criterion: fn(&T, f64) -> f64) -> Criterion<'a> {
    Box::new(move |bandwidth| criterion(&state, bandwidth))
}

fn minimise(criterion: &Criterion, range @ [low, high]: [f64; 2]) -> Choice {
    const SCAN_STEP: f64 = 0.45;
    let span = (high / low).ln();
    let value = |at: f64| criterion(low * at.exp()).min(f64::INFINITY);
    let grid: Vec<f64> = even_grid(0.0, span, (span / SCAN_STEP).ceil() as usize + 1).collect();
    let scan: Vec<Probe> = map_tasks(&grid, |&at| Probe { at, value: value(at) });
    let best = refine_scan(value, &scan, 5e-4).at;
    Choice {
        bandwidth: (low * best.exp()).min(high),
        stuck_in: (best.min(span - best) < 3e-3).then_some(range),
    }
}

pub(crate) fn check_bandwidth(bandwidth: f64, pattern: &Pattern) -> Result<()> {
    let diagonal = pattern.window().bounds().size().norm();
    if (1e-7..=1e7).contains(&(bandwidth / diagonal)) {
        return Ok(());
    }
    Err(Error::new(
        "bandwidth",
        format!(
            "A bandwidth must be within a factor of 1e7 of the window's diagonal, but is {:.1e} \
             times it. Give it in the unit of the coordinates.",
            bandwidth / diagonal
        ),
    ))
}
