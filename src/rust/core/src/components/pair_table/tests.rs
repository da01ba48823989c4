//! The table beside sums over every event and every pixel, which share none of its code.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{LABELLINGS, Layout, Members, PairTable, Pairs};
use crate::data::marks::Marks;
use crate::data::pattern::Pattern;
use crate::data::raster::Raster;
use crate::geometry::{Pixels, Point, Rect, Window};
use crate::procedures::snapping::{Partition, Precision, Recorded};
use crate::testing::{assert_close, on_threads, scatter_in};

const SIDE: f64 = 2.0;
const RMAX: f64 = 5.0;

/// The classes, the lower first, and the band.
type Key = ([usize; 2], Option<usize>);

/// Events in an L with a sloping intensity. Three in five are snapped, everywhere alike.
struct Design {
    window: Arc<Window>,
    intensity: Raster,
    /// The recorded place and the class of each event.
    events: Vec<(Point, usize)>,
    mean_intensity: f64,
}

fn record(p: Point, class: usize) -> Point {
    let centre = |x: f64| ((x / SIDE).floor() + 0.5) * SIDE;
    if class == 0 { p } else { Point::new(centre(p.x), centre(p.y)) }
}

impl Design {
    fn new(count: usize) -> Self {
        let bounds = Rect::new([0.0, 12.0], [0.0, 12.0]);
        let window = Arc::new(Window::mask(bounds, 2, &[true, true, true, false]).unwrap());
        let pixels = Pixels::with_side(bounds, 0.25);
        let slope = |p: &Point| (0.12 * p.x - 0.05 * p.y).exp();
        let intensity = Raster::new(pixels, pixels.centres().iter().map(slope).collect());
        let classes = (0..).map(|k| usize::from(k % 5 < 3));
        let places = scatter_in(&window, count, 7).into_iter().zip(classes);
        let events: Vec<_> = places.map(|(p, class)| (record(p, class), class)).collect();
        let total: f64 = events.iter().map(|event| intensity.at(event.0)).sum();
        Self { window, intensity, events, mean_intensity: total / count as f64 }
    }

    /// Every third event is of type 0.
    fn recorded(&self) -> Recorded {
        let (places, classes): (Vec<Point>, Vec<usize>) = self.events.iter().copied().unzip();
        let cells = Partition::Lattice { origin: Point::default(), side: SIDE };
        let precisions = vec![Precision::Near(Some(0.0)), Precision::Cell(cells)];
        let types = Some((0..places.len()).map(|k| usize::from(k % 3 > 0)).collect());
        let pattern = Pattern::new(self.window.clone(), places).unwrap();
        let pattern = pattern.with_marks(Marks { types, times: None }).unwrap();
        Recorded::new(pattern, &classes, precisions)
    }

    fn table(&self, effort: f64) -> PairTable {
        let recorded = self.recorded();
        let first = Members::new(&recorded, &self.intensity).unwrap();
        let pairs = Pairs { layout: &Layout::new(&recorded, RMAX), first, other: None };
        PairTable::of(&pairs, effort).unwrap()
    }

    fn weight(&self, recorded: Point) -> f64 {
        self.mean_intensity / self.intensity.at(recorded)
    }
}

fn key(table: &PairTable, a: (Point, usize), b: (Point, usize)) -> Key {
    let distance = (a.0 - b.0).norm();
    let band = table.edges.partition_point(|&edge| edge <= distance) - 1;
    ([a.1.min(b.1), a.1.max(b.1)], Some(band).filter(|_| a != b))
}

#[test]
fn observed_pairs_are_those_of_a_double_loop() {
    let design = Design::new(400);
    let (table, mut counts) = (design.table(1.0), BTreeMap::<Key, f64>::new());
    for (i, &a) in design.events.iter().enumerate() {
        for (_, &b) in design.events.iter().enumerate().filter(|&(j, _)| j != i) {
            *counts.entry(key(&table, a, b)).or_default() +=
                design.weight(a.0) * design.weight(b.0);
        }
    }
    let mut take = |key: Key| counts.remove(&key).unwrap_or(0.0);
    let wanted: Vec<f64> =
        table.bins.iter().map(|b| take((b.label.classes, b.label.band))).collect();
    let observed: Vec<f64> = table.bins.iter().map(|bin| bin.observed).collect();
    assert_close(&observed, &wanted, 1e-11);

    let bands = table.edges_to_rmax().len() - 1;
    let left_out: f64 = counts.iter().filter(|(key, _)| key.1 < Some(bands)).map(|(_, n)| n).sum();
    assert!(left_out < 1e-3 * observed.iter().sum::<f64>(), "{left_out}");
}

#[test]
fn pairs_by_type_are_those_of_a_double_loop() {
    let design = Design::new(400);
    let (recorded, flat) = (design.recorded(), Raster::constant(design.window.bounds(), 1.0));
    let (layout, types) = (&Layout::new(&recorded, RMAX), [0, 1].map(|k| recorded.of_type(k)));
    let members = |recorded| Members::new(recorded, &flat).unwrap();
    let all = Pairs { layout, first: members(&recorded), other: None };
    let table = PairTable::of(&all, 1.0).unwrap();
    let count = |second_type: usize| -> Vec<f64> {
        let of_type = |wanted| {
            design.events.iter().enumerate().filter(move |(k, _)| usize::from(k % 3 > 0) == wanted)
        };
        let mut counts = BTreeMap::<Key, f64>::new();
        for (i, &a) in of_type(0) {
            for (_, &b) in of_type(second_type).filter(|&(j, _)| j != i) {
                *counts.entry(key(&table, a, b)).or_default() += 1.0;
            }
        }
        let of_bin = |key: Key| counts.get(&key).copied().unwrap_or(0.0);
        table.bins.iter().map(|bin| of_bin((bin.label.classes, bin.label.band))).collect()
    };
    let in_table =
        |sums: &dyn Fn(usize) -> f64| Vec::from_iter(table.bins.iter().map(|b| sums(b.index)));

    let between =
        Pairs { layout, first: members(&types[0]), other: Some(members(&types[1])) }.observed();
    assert_eq!(in_table(&|bin| between[bin]), count(1));

    let mut labels = vec![[0.0; LABELLINGS]; recorded.groups.len()];
    recorded.group_of_event.iter().step_by(3).for_each(|&group| labels[group as usize][5] += 1.0);
    let sums = all.labelled(&labels);
    assert_eq!(in_table(&|bin| sums[(bin, 0, 5)]), count(0));
    assert_eq!(in_table(&|bin| sums[(bin, 1, 5)] - sums[(bin, 0, 5)]), count(1));
}

/// For each key and ring, the sum over each event's possible places and all places of a second.
fn integrate_on_pixels(design: &Design, table: &PairTable) -> BTreeMap<Key, Vec<f64>> {
    let nodes = Pixels::with_side(design.window.bounds(), 0.125).centres_in(&design.window);
    // The weighted events of each class that are expected at each node.
    let seconds = [0, 1].map(|class| {
        let own = design.events.iter().filter(|event| event.1 == class);
        let observed: f64 = own.map(|event| design.weight(event.0)).sum();
        let density = |&p: &Point| design.intensity.at(p) * design.weight(record(p, class));
        let total: f64 = nodes.iter().map(density).sum();
        nodes.iter().map(|p| observed * density(p) / total).collect::<Vec<f64>>()
    });
    // The weight of first events at each place.
    let exact = design.events.iter().filter(|event| event.1 == 0);
    let mut firsts: Vec<_> = exact.map(|&(p, _)| (p, 0, design.weight(p))).collect();
    let coarse = Pixels::with_side(design.window.bounds(), 0.25).centres_in(&design.window);
    for &p in &coarse {
        let centre = record(p, 1);
        let events = design.events.iter().filter(|&&event| event == (centre, 1)).count() as f64;
        let cell = coarse.iter().filter(|&&q| record(q, 1) == centre);
        let chance = design.intensity.at(p) / cell.map(|&q| design.intensity.at(q)).sum::<f64>();
        firsts.push((p, 1, events * design.weight(centre) * chance));
    }

    let mut sums = BTreeMap::new();
    for (p, first_class, weight) in firsts {
        for (node, &q) in nodes.iter().enumerate() {
            let ring = table.edges.partition_point(|&edge| edge <= (p - q).norm()) - 1;
            for (class, events) in seconds.iter().enumerate() {
                let key =
                    key(table, (record(p, first_class), first_class), (record(q, class), class));
                sums.entry(key).or_insert_with(|| vec![0.0; table.edges.len()])[ring] +=
                    weight * events[node];
            }
        }
    }
    sums
}

#[test]
fn expected_pairs_are_those_of_a_double_integral() {
    let design = Design::new(2000);
    let (usual, precise) = (design.table(1.0), design.table(100.0));
    let integrals = integrate_on_pixels(&design, &usual);
    // With many draws only a wrong formula would show. The usual number adds a few per cent of noise.
    assert_matches(&precise, &integrals, 0.01);
    assert_matches(&usual, &integrals, 0.04);
}

fn assert_matches(table: &PairTable, integrals: &BTreeMap<Key, Vec<f64>>, tolerance: f64) {
    let pair_correlations: [fn(f64) -> f64; 3] =
        [|_| 1.0, |r| (2.0 * (-r / 1.5).exp()).exp(), |r| 1.0 - (-r * r).exp()];
    for g in pair_correlations {
        let in_rings: Vec<f64> = table.edges.windows(2).map(|e| g(0.5 * (e[0] + e[1]))).collect();
        // One bin is too noisy to tell much, so each kind is pooled to near, middling and far.
        let (mut ours, mut wanted) = ([0.0; 9], [0.0; 9]);
        for (bin, column) in table.bins.iter().zip(table.expected.columns()) {
            let pool = 3 * bin.censored as usize + (3.0 * bin.distance / RMAX) as usize;
            let rings = integrals.get(&(bin.label.classes, bin.label.band)).into_iter().flatten();
            ours[pool] += column.iter().zip(&in_rings).map(|(count, g)| count * g).sum::<f64>();
            wanted[pool] += rings.zip(&in_rings).map(|(count, g)| count * g).sum::<f64>();
        }
        assert_close(&ours, &wanted, tolerance);
    }
}

#[test]
fn is_identical_for_any_number_of_threads() {
    let design = Design::new(2000);
    let [one, five] = [1, 5].map(|threads| on_threads(threads, || design.table(1.0)));
    assert_eq!(one.expected, five.expected);
    assert!(one.bins.iter().zip(&five.bins).all(|(a, b)| a.observed == b.observed));
}

#[test]
fn a_sample_of_the_distant_pairs_gives_nearly_the_same_counts() {
    for (count, tolerance) in [(600, 0.0), (50_000, 0.01)] {
        let design = Design::new(count);
        let recorded = design.recorded();
        let first = Members::new(&recorded, &design.intensity).unwrap();
        let pairs = Pairs { layout: &Layout::new(&recorded, RMAX), first, other: None };
        let (sampled, exact) =
            (pairs.sampled(crate::spatial::pairs::Sampling::FINE), pairs.observed());
        assert_eq!(sampled == exact, tolerance == 0.0);
        // The test of clustering adds the bins up, as K does.
        let running = |counts: Vec<f64>| crate::numeric::random::running_totals(counts.into_iter());
        assert_close(&running(sampled), &running(exact), tolerance + 1e-15);
    }
}
