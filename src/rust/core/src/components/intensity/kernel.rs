//! Fixed and adaptive kernel estimates, as in the paper's appendix.

use crate::data::pattern::Pattern;
use crate::geometry::Point;
use crate::procedures::bandwidth::{BandwidthSearch, Choice, check_bandwidth};
use crate::runtime::error::Result;
use crate::spatial::smoothing::Mixture;

/// How to allow for the kernel mass that falls outside the window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum KernelEdge {
    /// Divide each kernel by its own mass inside, so that the estimate integrates to n.
    Diggle,
    /// Divide the sum by the mass of a kernel at the place of evaluation.
    Uniform,
    /// Leave the bias in.
    None,
}

/// Whether the bandwidth varies between events.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Smoothing {
    /// One bandwidth for all.
    Fixed,
    /// Abramson's rule: proportional to the inverse square root of a pilot estimate.
    Adaptive {
        /// The pilot's fixed bandwidth; by default the global one.
        pilot: Option<f64>,
        /// The largest bandwidth, as a multiple of the global one.
        trim: f64,
    },
}

/// A kernel's (global) standard deviation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bandwidth {
    /// This value.
    Given(f64),
    /// Selected for each pattern.
    Selected(BandwidthSearch),
}

/// A recipe for an intensity estimate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kernel {
    /// The bandwidth.
    pub bandwidth: Bandwidth,
    /// Fixed or adaptive.
    pub smoothing: Smoothing,
    /// The edge correction, which the pilot shares.
    pub edge: KernelEdge,
}

/// A [`Kernel`] applied to a pattern. Each event's own kernel is included at its location.
pub struct KernelEstimate<'a> {
    pattern: &'a Pattern,
    choice: Choice,
    edge: KernelEdge,
    bandwidths: Vec<f64>,
    weights: Vec<f64>,
    abramson: Option<Abramson<'a>>,
}

struct Abramson<'a> {
    pilot: Box<KernelEstimate<'a>>,
    /// The pilot's geometric mean over the events.
    typical: f64,
    max_factor: f64,
}

impl Abramson<'_> {
    fn factor(&self, pilot: f64) -> f64 {
        (self.typical / pilot).sqrt().min(self.max_factor)
    }
}

impl Kernel {
    /// Chooses the bandwidths for `pattern`, which must not be empty.
    pub fn estimate<'a>(&self, pattern: &'a Pattern) -> Result<KernelEstimate<'a>> {
        let choice = match self.bandwidth {
            Bandwidth::Given(bandwidth) => Choice { bandwidth, stuck_in: None },
            Bandwidth::Selected(search) => search.select(pattern)?,
        };
        let bandwidth = choice.bandwidth;
        check_bandwidth(bandwidth, pattern)?;
        let (centres, counts) = (pattern.locations(), pattern.counts());
        let mut bandwidths = vec![bandwidth; centres.len()];
        let mut abramson = None;
        if let Smoothing::Adaptive { pilot, trim } = self.smoothing {
            let fixed = Self {
                bandwidth: Bandwidth::Given(pilot.unwrap_or(bandwidth)),
                smoothing: Smoothing::Fixed,
                ..*self
            };
            let pilot = Box::new(fixed.estimate(pattern)?);
            let values = pilot.at_locations();
            let log_sum: f64 =
                values.iter().zip(counts).map(|(value, count)| count * value.ln()).sum();
            let typical = (log_sum / pattern.event_count() as f64).exp();
            // Far from all events the pilot vanishes, so even an untrimmed rule needs a cap.
            let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
            let max_factor = if trim.is_finite() { trim } else { (typical / lowest).sqrt() };
            let rule = abramson.insert(Abramson { pilot, typical, max_factor });
            bandwidths = values.iter().map(|&value| bandwidth * rule.factor(value)).collect();
        }
        let mut weights = counts.to_vec();
        if self.edge == KernelEdge::Diggle {
            divide(&mut weights, pattern.window().gaussian_masses(centres, &bandwidths));
        }
        Ok(KernelEstimate { pattern, choice, edge: self.edge, bandwidths, weights, abramson })
    }
}

impl KernelEstimate<'_> {
    /// The (global) bandwidth that was used.
    pub fn choice(&self) -> Choice {
        self.choice
    }

    /// The smallest bandwidth of any event.
    pub fn narrowest(&self) -> f64 {
        self.bandwidths.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The intensity at each of the pattern's distinct locations.
    pub fn at_locations(&self) -> Vec<f64> {
        self.at(self.pattern.locations())
    }

    /// The intensity at each of `targets`, which should lie in the window.
    pub fn at(&self, targets: &[Point]) -> Vec<f64> {
        let centres = self.pattern.locations();
        let mut values =
            Mixture { centres, weights: &self.weights, bandwidths: &self.bandwidths }.at(targets);
        if self.edge == KernelEdge::Uniform {
            let (window, global) = (self.pattern.window(), self.choice.bandwidth);
            let masses = match &self.abramson {
                Some(rule) => {
                    let pilots = rule.pilot.at(targets);
                    let bandwidths =
                        Vec::from_iter(pilots.iter().map(|&p| global * rule.factor(p)));
                    window.gaussian_masses(targets, &bandwidths)
                }
                None => window.gaussian_masses_of_width(targets, global),
            };
            divide(&mut values, masses);
        }
        values
    }
}

fn divide(values: &mut [f64], masses: Vec<f64>) {
    values.iter_mut().zip(masses).for_each(|(value, mass)| *value /= mass);
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Rect, Window};
    use crate::procedures::bandwidth::{LeaveOut, Selector};
    use crate::testing::events_with_piles;

    fn l_shaped_pattern() -> Pattern {
        let window =
            Window::mask(Rect::new([0.0, 10.0], [0.0, 10.0]), 2, &[true, true, true, false])
                .unwrap();
        let events = events_with_piles(&window, 90, 61);
        Pattern::new(Arc::new(window), events).unwrap()
    }

    #[test]
    fn diggle_estimates_integrate_to_the_number_of_events() {
        let pattern = l_shaped_pattern();
        let pixels: Vec<Point> = (0..250_000)
            .map(|i| Point::new(f64::from(i / 500) + 0.5, f64::from(i % 500) + 0.5) * 0.02)
            .filter(|&p| pattern.window().contains(p))
            .collect();
        for smoothing in [Smoothing::Fixed, Smoothing::Adaptive { pilot: None, trim: 5.0 }] {
            let kernel =
                Kernel { bandwidth: Bandwidth::Given(1.2), smoothing, edge: KernelEdge::Diggle };
            let total = kernel.estimate(&pattern).unwrap().at(&pixels).iter().sum::<f64>() * 0.0004;
            assert!((total / 90.0 - 1.0).abs() < 1e-5, "{total}");
        }
    }

    #[test]
    fn the_cvl_bandwidth_makes_reciprocal_intensities_sum_to_the_area() {
        let pattern = l_shaped_pattern();
        let search =
            BandwidthSearch { selector: Selector::Cvl, leave_out: LeaveOut::Location, range: None };
        let kernel = Kernel {
            bandwidth: Bandwidth::Selected(search),
            smoothing: Smoothing::Fixed,
            edge: KernelEdge::None,
        };
        let values = pattern.per_event(&kernel.estimate(&pattern).unwrap().at_locations());
        assert!((values.iter().map(|value| 1.0 / value).sum::<f64>() - 75.0).abs() < 1e-7);
    }
}
