//! What a map says within the catchment of a named place.
//!
//! The data give only a catchment's total. The field shapes the rest from the neighbours' totals,
//! and is far too sure of that shape, since real events gather towards the place. So in half of the
//! draws, a catchment's events are laid out afresh by the distance from the place.
//!
//! Nor is an event always named after the nearest place. That makes neighbouring totals differ, and
//! the field takes it for clusters that are smaller than a catchment. The more it does so, the more
//! the draw is blurred. Neither step changes a parameter.

use foldhash::HashSet;
use ndarray::{Array2, Axis, Slice};
use rand::Rng;
use rand_distr::Exp1;

use super::ground::baseline::Surface;
use super::likelihood::regions::group_covers;
use super::model::parameters::Values;
use super::parts::clusters::{RANGE, VARIANCE};
use crate::numeric::random::Random;
use crate::procedures::snapping::{Group, Recorded};

/// The mean fall of the log intensity over a catchment's width, in standard deviations of the
/// clusters. Independent events thus stay evenly spread. It was set on attacks in Iraq whose true
/// places are known.
const PULL: f64 = 1.5;
/// In widths of a catchment: the blur's standard deviation, and the range at which half of a draw is
/// blurred.
const BLUR: f64 = 0.3;
const DOUBTFUL_RANGE: f64 = 0.5;

/// Those that cover several pixels.
#[derive(Default)]
pub(crate) struct Catchments {
    all: Vec<Vec<Portion>>,
    /// Of the events that are known at least as finely, the share at named places.
    share: f64,
    /// That of a typical one, in pixels.
    width: f64,
    /// The baseline's mass in each pixel of the frame, by column and row.
    masses: Array2<f64>,
    /// Those over their blurred values.
    sharpness: Array2<f64>,
}

/// What a catchment has of one pixel.
struct Portion {
    pixel: usize,
    /// The baseline's mass, and the share of the pixel's that this is.
    mass: f64,
    share: f64,
    /// From the place, in widths of a typical catchment.
    distance: f64,
}

impl Catchments {
    pub fn new(recorded: &Recorded, surface: &Surface) -> Self {
        let is_named = |group: &Group| recorded.is_named(group.class);
        let Some(first) = recorded.groups.iter().find(|group| is_named(group)) else {
            return Self::default();
        };
        let (width, pixels) = (recorded.typical_side(first.class), surface.pieces.pixels);
        let (mut all, mut places, mut events) = (Vec::new(), HashSet::default(), [0.0; 2]);
        for (group, cover) in recorded.groups.iter().zip(group_covers(recorded, surface)) {
            if !recorded.is_snapped(group.class) {
                events[usize::from(is_named(group))] += group.count;
            }
            let place = [group.recorded.x, group.recorded.y].map(f64::to_bits);
            if is_named(group) && cover.len() > 1 && places.insert(place) {
                // One that has grown to hold its share of the people must not be drawn in again.
                let width = width.max(0.5 * (cover.len() as f64).sqrt() * pixels.size().x);
                all.push(Vec::from_iter(cover.into_iter().map(|(pixel, mass)| {
                    let (pixel, mass) = (pixel as usize, f64::from(mass));
                    let distance = (pixels.cell_at(pixel).centre() - group.recorded).norm() / width;
                    let share = mass / (surface.shares[pixel] * surface.means[pixel]);
                    Portion { pixel, mass, share: share.min(1.0), distance }
                })));
            }
        }
        let mass = |pixel: usize| surface.shares[pixel] * surface.means[pixel];
        let masses = Array2::from_shape_fn((pixels.columns, pixels.rows), |(column, row)| {
            mass(column * pixels.rows + row)
        });
        let (share, width) = (events[1] / (events[0] + events[1]), width / pixels.size().x);
        let sharpness = &masses / blurred(&masses, BLUR * width);
        Self { all, share, width, masses, sharpness }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// For each pixel of the frame, what one draw's `intensities` are to be multiplied by.
    pub fn factors(&self, intensities: &[f64], values: &Values, rng: &mut Random) -> Vec<f64> {
        let mut factors = self.pulled(intensities, values[VARIANCE], rng);
        let events = Array2::from_shape_fn(self.masses.dim(), |(column, row)| {
            let pixel = column * self.masses.ncols() + row;
            self.masses[(column, row)] * intensities[pixel] * factors[pixel]
        });
        let smooth = (blurred(&events, BLUR * self.width) * &self.sharpness)
            .mapv(|events| if events.is_finite() { events } else { 0.0 });
        let weight = self.share / (1.0 + (values[RANGE] / (DOUBTFUL_RANGE * self.width)).powi(2));
        let level = events.sum() / smooth.sum();
        for ((factor, &own), smooth) in factors.iter_mut().zip(&events).zip(smooth) {
            *factor *= if own > 0.0 { 1.0 - weight + weight * level * smooth / own } else { 1.0 };
        }
        factors
    }

    fn pulled(&self, intensities: &[f64], sigma2: f64, rng: &mut Random) -> Vec<f64> {
        /// The catchments of two classes can overlap, and must not empty a pixel between them.
        const LEAST: f64 = 1e-3;
        let (mut factors, mut pulls) = (vec![1.0; intensities.len()], Vec::new());
        for portions in &self.all {
            if rng.random() {
                continue;
            }
            let rate = PULL * sigma2.sqrt() * rng.sample::<f64, _>(Exp1);
            pulls.clear();
            pulls.extend(portions.iter().map(|it| (-rate * it.distance).exp()));
            let total: f64 = portions.iter().map(|it| it.mass * intensities[it.pixel]).sum();
            let pulled: f64 = portions.iter().zip(&pulls).map(|(it, pull)| it.mass * pull).sum();
            for (portion, pull) in portions.iter().zip(&pulls) {
                let ratio = total * pull / (pulled * intensities[portion.pixel]);
                if ratio.is_finite() {
                    factors[portion.pixel] += self.share * portion.share * (ratio - 1.0);
                }
            }
        }
        factors.iter_mut().for_each(|factor| *factor = factor.max(LEAST));
        factors
    }
}

/// By a Gaussian kernel with this standard deviation in pixels, up to a constant.
fn blurred(values: &Array2<f64>, spread: f64) -> Array2<f64> {
    let along = |values: &Array2<f64>, axis: Axis| {
        let (mut sums, length) = (values.clone(), values.len_of(axis));
        for shift in 1..length.min((3.0 * spread).ceil() as usize + 1) {
            let weight = (-0.5 * (shift as f64 / spread).powi(2)).exp();
            let [early, late] = [0..length - shift, shift..length].map(Slice::from);
            sums.slice_axis_mut(axis, early).scaled_add(weight, &values.slice_axis(axis, late));
            sums.slice_axis_mut(axis, late).scaled_add(weight, &values.slice_axis(axis, early));
        }
        sums
    };
    along(&along(values, Axis(0)), Axis(1))
}
