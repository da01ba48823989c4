//! Detecting that coordinates were rounded to a lattice.

use crate::geometry::{Point, nearest_distances};
use crate::runtime::cancel::{ascending, stop_if_cancelled};

/// How far from a node, in steps, a coordinate may be. It allows for a lattice of arc-minutes
/// that was printed to a few decimals.
const TOLERANCE: f64 = 0.02;
const MIN_SHARE: f64 = 0.75;

/// A lattice on which most of some places lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rounding {
    /// The spacing along each axis.
    pub step: Point,
    /// One node.
    pub node: Point,
    /// The share of the places that are on a node.
    pub share: f64,
    /// About the probability that unrounded places would line up as well.
    pub chance: f64,
    /// The share of the places with another at most three steps away. Near 0, the lattice is
    /// only the last printed digit, too fine to have made events coincide.
    pub crowding: f64,
    /// The share with another on an adjacent node. It is high if the rounding made most piles.
    pub adjacency: f64,
}

#[derive(Clone, Copy)]
struct Axis {
    step: f64,
    node: f64,
    chance: f64,
}

impl Axis {
    fn holds(self, value: f64) -> bool {
        is_whole((value - self.node) / self.step)
    }
}

fn is_whole(steps: f64) -> bool {
    (steps - steps.round()).abs() < TOLERANCE
}

/// The coarsest lattice that holds most of the distinct `places`, if chance cannot explain it.
pub fn detect_rounding(places: &[Point]) -> Option<Rounding> {
    let x = detect_axis(places.iter().map(|p| p.x).collect())?;
    let y = detect_axis(places.iter().map(|p| p.y).collect())?;
    let share_of = |count: usize| count as f64 / places.len() as f64;
    let share = share_of(places.iter().filter(|p| x.holds(p.x) && y.holds(p.y)).count());
    let chance = x.chance * y.chance;
    (share >= MIN_SHARE && chance < 0.01).then(|| {
        let in_steps: Vec<Point> =
            places.iter().map(|p| Point::new(p.x / x.step, p.y / y.step)).collect();
        let gaps = nearest_distances(&in_steps);
        let [crowding, adjacency] =
            [3.1, 1.1].map(|most| share_of(gaps.iter().filter(|&&gap| gap < most).count()));
        Rounding {
            step: Point::new(x.step, y.step),
            node: Point::new(x.node, y.node),
            share,
            chance,
            crowding,
            adjacency,
        }
    })
}

fn detect_axis(mut values: Vec<f64>) -> Option<Axis> {
    values.sort_unstable_by(ascending);
    let noise = 1e-9 * values.first()?.abs().max(values.last()?.abs());
    let mut gaps: Vec<f64> =
        values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > noise).collect();
    gaps.sort_unstable_by(ascending);
    // On a lattice, the shorter gaps between coordinates are one step or a few.
    let typical =
        [0.0, 0.1, 0.3, 0.5, 0.8].map(|share| gaps.get((share * gaps.len() as f64) as usize));
    let guesses = typical
        .into_iter()
        .flatten()
        .flat_map(|gap| (1..=3).map(move |parts| gap / f64::from(parts)));
    guesses
        .filter(|&guess| guess > 100.0 * noise)
        .filter_map(|guess| try_step(&values, &gaps, guess))
        .max_by(|a, b| a.step.total_cmp(&b.step))
}

fn try_step(values: &[f64], gaps: &[f64], guess: f64) -> Option<Axis> {
    stop_if_cancelled();
    let whole = gaps.iter().filter(|&gap| is_whole(gap / guess) && gap / guess > 0.5);
    let (length, steps) = whole
        .fold((0.0, 0.0), |(length, steps), gap| (length + gap, steps + (gap / guess).round()));
    let count_on = |axis: &Axis| {
        stop_if_cancelled();
        values.iter().filter(|&&value| axis.holds(value)).count()
    };
    let nodes = values.iter().step_by(values.len() / 7 + 1);
    let axis =
        nodes.map(|&node| Axis { step: length / steps, node, chance: 1.0 }).max_by_key(count_on)?;
    if (count_on(&axis) as f64) < MIN_SHARE * values.len() as f64 {
        return None;
    }
    let mut lines: Vec<f64> = values
        .iter()
        .map(|value| (value - axis.node) / axis.step)
        .filter(|&k| is_whole(k))
        .map(f64::round)
        .collect();
    lines.dedup();
    // Two lines define a lattice, and each further one is a coincidence.
    Some(Axis { chance: (3.0 * (2.0 * TOLERANCE).powi(lines.len() as i32 - 2)).min(1.0), ..axis })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rect;
    use crate::testing::{assert_close, scatter};

    #[test]
    fn finds_arc_minutes_printed_to_four_decimals_among_strays() {
        let mut places = scatter(Rect::new([61.0, 65.0], [30.0, 33.0]), 2000, 91);
        let minute = |degrees: f64| ((degrees * 60.0).round() / 60.0 * 1e4).round() / 1e4;
        places[40..].iter_mut().for_each(|p| *p = Point::new(minute(p.x), minute(p.y)));
        let found = detect_rounding(&places).unwrap();
        assert_close(
            &[found.step.x, found.step.y, found.share],
            &[1.0 / 60.0, 1.0 / 60.0, 0.98],
            1e-3,
        );
    }

    #[test]
    fn rarely_finds_a_lattice_in_unrounded_places() {
        let unit = Rect::new([0.0, 1.0], [0.0, 1.0]);
        for count in [0, 1, 3, 4, 6, 50, 2000] {
            let found =
                (0..200).filter(|&seed| detect_rounding(&scatter(unit, count, seed)).is_some());
            assert!(found.count() <= 8, "{count} places");
        }
    }
}
