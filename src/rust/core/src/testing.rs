//! Seeded inputs and slow, plain oracles for the tests.

use std::f64::consts::TAU;

use rand::Rng;

use crate::components::models::{Lgcp, Model};
use crate::geometry::{Point, Rect, Window, uniform_in, uniform_points};
use crate::numeric::random::{Random, Seed};
use crate::numeric::simd::Column;
use crate::procedures::simulation::{Domain, Simulator};
use crate::runtime::error::Result;

pub fn rng(seed: u64) -> Random {
    Seed(seed).rng()
}

pub fn scatter(bounds: Rect, count: usize, seed: u64) -> Vec<Point> {
    let mut rng = rng(seed);
    (0..count).map(|_| uniform_in(bounds, &mut rng)).collect()
}

pub fn scatter_in(window: &Window, count: usize, seed: u64) -> Vec<Point> {
    uniform_points(window, count, Seed(seed))
}

/// Uniform events, every third of which repeats an earlier one.
pub fn events_with_piles(window: &Window, count: usize, seed: u64) -> Vec<Point> {
    let mut events = scatter_in(window, count, seed);
    for i in (3..count).step_by(3) {
        events[i] = events[i % 20];
    }
    events
}

/// A jagged mainland with a lake, and two islands.
pub fn archipelago(seed: u64) -> Window {
    let mut rng = rng(seed);
    let mut star = |x: f64, y: f64, radius: f64, vertices: u32| -> Vec<Point> {
        let directions = (0..vertices).map(|k| TAU * f64::from(k) / f64::from(vertices));
        directions
            .map(|angle| Point::new(x, y) + unit(angle) * (radius * rng.random_range(0.6..1.0)))
            .collect()
    };
    let mut lake = star(0.5, 0.0, 1.5, 12);
    lake.reverse();
    Window::polygon(vec![
        star(0.0, 0.0, 6.0, 90),
        lake,
        star(8.0, 1.0, 1.5, 20),
        star(-5.0, 6.0, 1.0, 5),
    ])
    .unwrap()
}

pub fn subdivided(ring: &[Point], pieces: usize) -> Vec<Point> {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    edges
        .flat_map(|(&a, &b)| (0..pieces).map(move |k| a + (b - a) * (k as f64 / pieces as f64)))
        .collect()
}

fn unit(angle: f64) -> Point {
    Point::new(angle.cos(), angle.sin())
}

pub fn crossing_test(edges: &[[Point; 2]], p: Point) -> bool {
    let crosses = |[a, b]: &&[Point; 2]| {
        (a.y > p.y) != (b.y > p.y) && p.x < a.x + (b.x - a.x) * (p.y - a.y) / (b.y - a.y)
    };
    edges.iter().filter(crosses).count() % 2 == 1
}

/// Cuts the circle wherever it meets an edge, and tests a point of each arc.
pub fn circle_share(window: &Window, centre: Point, radius: f64) -> f64 {
    let edges: Vec<_> = window.edges().collect();
    let mut cuts = vec![0.0, TAU];
    for &[a, b] in &edges {
        let (start, along) = (a - centre, b - a);
        let foot = -start.dot(along) / along.norm2();
        let half = ((radius * radius - (start + along * foot).norm2()) / along.norm2()).sqrt();
        for t in [foot - half, foot + half].into_iter().filter(|t| (-1e-9..1.0 + 1e-9).contains(t))
        {
            let at = start + along * t;
            cuts.push(at.y.atan2(at.x).rem_euclid(TAU));
        }
    }
    cuts.sort_by(f64::total_cmp);
    let is_inside = |arc: &&[f64]| {
        crossing_test(&edges, centre + unit(arc[0] + 0.437 * (arc[1] - arc[0])) * radius)
    };
    cuts.windows(2).filter(is_inside).map(|arc| (arc[1] - arc[0]) / TAU).sum()
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (i, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!(
            (a - e).abs() <= tolerance * e.abs() || (a.is_nan() && e.is_nan()),
            "at {i}: {a} for {e}"
        );
    }
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// An LGCP whose third parameter is the power of its stable covariance.
pub struct FreePower;

impl Model for FreePower {
    fn parameter_count(&self) -> usize {
        3
    }

    fn shape(&self, parameters: &[f64], lags: &Column, shape: &mut Column) {
        Lgcp::Stable { alpha: parameters[2] }.shape(parameters, lags, shape);
    }

    fn excess(&self, parameters: &[f64], shape: &Column, excess: &mut Column) {
        Lgcp::Exponential.excess(parameters, shape, excess);
    }

    fn simulator(&self, parameters: &[f64], domain: &Domain) -> Result<Box<dyn Simulator>> {
        Lgcp::Stable { alpha: parameters[2] }.simulator(parameters, domain)
    }
}
