//! The lasting map of a fit: a kernel estimate from its events, as a mixture to draw from.
//!
//! Exact repeats, such as at one address or in one town, stay points of the map. Each part of the
//! mixture keeps the class of its events, so the shares of the classes vary as the data's do.

use rand::Rng;
use rand_distr::StandardNormal;
use rand_distr::weighted::WeightedAliasIndex;

use super::matching::Margin;
use crate::geometry::{NearestPoints, Point, Window};
use crate::numeric::random::{Random, Seed};
use crate::procedures::snapping::{Recorded, Selection, jitter, redistribute};
use crate::runtime::parallel::map_with;

/// A kernel reaches at least this many other places, so that no lone event becomes a hot spot.
const NEIGHBOURS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Kernel {
    centre: Point,
    /// It is 0 for repeats.
    bandwidth: f64,
    pub class: usize,
}

impl Kernel {
    /// The caller must drop a place that is outside the window.
    #[inline]
    pub fn draw(&self, rng: &mut Random) -> Point {
        let offset = Point::new(rng.sample(StandardNormal), rng.sample(StandardNormal));
        self.centre + offset * self.bandwidth
    }
}

/// Each kernel has the number of events that it stands for.
type Mixture = Vec<(Kernel, f64)>;

pub(super) struct LastingMap {
    kernels: Vec<Kernel>,
    chances: WeightedAliasIndex<f64>,
}

impl LastingMap {
    /// `places` are from [`plausible_places`], and `inflation` is that of a [`Margin`].
    pub fn new(
        recorded: &Recorded,
        places: &[Point],
        phi: f64,
        inflation: f64,
        seed: Seed,
    ) -> Self {
        let window = recorded.pattern().window();
        let (spread, repeats) = divide_events(recorded, places, window);
        let widened = |least: f64| {
            let widen = |&(kernel, weight): &(Kernel, f64)| {
                (Kernel { bandwidth: kernel.bandwidth.max(least), ..kernel }, weight)
            };
            with_edge_correction(spread.iter().map(widen).collect(), window)
        };
        let points = Vec::from_iter(spread.iter().map(|(kernel, weight)| (kernel.centre, *weight)));
        let bandwidth =
            Margin { points: &points, scale: phi, inflation }.bandwidth(|least, count| {
                let (map, mut rng) = (Self::mixing(widened(least)), seed.rng());
                let drawn = std::iter::repeat_with(|| map.choose_kernel(&mut rng).draw(&mut rng));
                drawn.filter(|&p| window.covers(p)).take(count).collect()
            });
        Self::mixing([widened(bandwidth), repeats].concat())
    }

    fn mixing(parts: Mixture) -> Self {
        let (kernels, weights) = parts.into_iter().unzip();
        Self { kernels, chances: WeightedAliasIndex::new(weights).expect("they are positive") }
    }

    #[inline]
    pub fn choose_kernel(&self, rng: &mut Random) -> Kernel {
        self.kernels[rng.sample(&self.chances)]
    }
}

/// For each event, a random place among those where it may have happened.
pub(super) fn plausible_places(recorded: &Recorded, seed: Seed) -> Vec<Point> {
    let mut places = recorded.pattern().events();
    for class in (0..recorded.precisions().len()).filter(|&class| !recorded.is_exact(class)) {
        let is_member = |(event, own): (usize, usize)| (own == class).then_some(event);
        let members = Vec::from_iter(recorded.classes().enumerate().filter_map(is_member));
        // Only piles are moved, so each event is given a twin.
        let (piles, seed) =
            (recorded.pattern().select(&members.repeat(2)), seed.child(class as u64));
        let moved = match recorded.cells(class) {
            Some(cells) => redistribute(&piles, cells, Selection::WholePile, seed),
            None => jitter(&piles, recorded.radius(class), Selection::WholePile, seed),
        };
        members.into_iter().zip(moved.events).for_each(|(event, place)| places[event] = place);
    }
    places
}

/// The narrowest kernels, and the repeats.
fn divide_events(recorded: &Recorded, places: &[Point], window: &Window) -> (Mixture, Mixture) {
    let (mut spread, mut repeats) = (Vec::new(), Vec::new());
    let is_exact = Vec::from_iter((0..recorded.precisions().len()).map(|k| recorded.is_exact(k)));
    let at = |centre: Point, class: usize| Kernel { centre, bandwidth: 0.0, class };
    for group in recorded.groups.iter().filter(|group| is_exact[group.class]) {
        // A Poisson count with this mean has as many pairs as the pile, on average.
        let kept = (group.count * (group.count - 1.0)).sqrt();
        repeats.extend((kept > 0.0).then_some((at(group.recorded, group.class), kept)));
        spread.push((at(group.recorded, group.class), group.count - kept));
    }
    let blurred = places.iter().zip(recorded.classes()).filter(|(_, class)| !is_exact[*class]);
    spread.extend(blurred.map(|(&place, class)| (at(place, class), 1.0)));

    let index = NearestPoints::new(&Vec::from_iter(spread.iter().map(|part| part.0.centre)));
    let with_bandwidth = |(): &mut (), &(kernel, weight): &(Kernel, f64)| {
        let others = index.from(kernel.centre).map(|found| found.1).filter(|&square| square > 0.0);
        let square = others.take(NEIGHBOURS).last().unwrap_or(window.area());
        (Kernel { bandwidth: square.sqrt(), ..kernel }, weight)
    };
    (map_with(&spread, with_bandwidth), repeats)
}

/// Diggle's correction: each kernel keeps its weight within the window.
fn with_edge_correction(parts: Mixture, window: &Window) -> Mixture {
    let (centres, bandwidths): (Vec<Point>, Vec<f64>) =
        parts.iter().map(|(kernel, _)| (kernel.centre, kernel.bandwidth)).unzip();
    let masses = window.gaussian_masses(&centres, &bandwidths);
    let correct =
        |((kernel, weight), mass): ((Kernel, f64), f64)| (kernel, weight / mass.max(1e-6));
    parts.into_iter().zip(masses).map(correct).collect()
}
