//! How far from a named place its events may have happened.
//!
//! A file shows only the places that had events. Their Dirichlet cells would swallow those of the
//! others, so each is cut to a *reach*.

use std::f64::consts::PI;

use crate::data::pattern::Pattern;
use crate::geometry::{NearestPoints, Point, nearest_distances};
use crate::numeric::order::middle_value;
use crate::runtime::parallel::map_with;

/// By default, no reach is more than this many times the usual distance from a pile to the next place,
/// which keeps towns from claiming a desert.
const MOST_SPACINGS: f64 = 2.5;

/// The reaches of the distinct locations of a pattern.
#[derive(Debug, Clone)]
pub struct Reaches {
    /// One for each location.
    pub reaches: Vec<f64>,
    /// About how many more places had no event.
    pub unseen: f64,
}

impl Reaches {
    /// For events that are all recorded at named places. A `limit` replaces the default one.
    pub fn infer(named: &Pattern, limit: Option<f64>) -> Self {
        let (places, counts) = (named.locations(), named.counts());
        let [once, twice] = [1.0, 2.0].map(|n| counts.iter().filter(|&&x| x == n).count() as f64);
        // Chao's estimate, for counts that vary as much as geometric ones.
        let unseen = once * (once - 1.0).max(0.0) / (twice + 1.0);
        let share_seen = places.len() as f64 / (places.len() as f64 + unseen);
        let radius = (named.window().area() * share_seen / places.len() as f64 / PI).sqrt();
        let of_piles = nearest_distances(places).into_iter().zip(counts).filter(|x| *x.1 > 1.0);
        let spacing = middle_value(of_piles.map(|x| x.0).filter(|x| x.is_finite()).collect());
        let most =
            if spacing > 0.0 { MOST_SPACINGS * spacing * share_seen.sqrt() } else { f64::INFINITY };
        // Around a busy place the others would have had events too, so fewer were missed.
        let reaches = counts
            .iter()
            .map(|count| (radius * count.powf(0.25)).min(limit.unwrap_or(most)))
            .collect();
        Self { reaches, unseen }
    }
}

/// For each of the `places`, the least reach at which its catchment has as large a share of the
/// population as the place has of the `events`; or else the reach that takes in all that it can.
///
/// With a shorter one, cutting the catchment would by itself make the place a hot spot. The
/// population is given as `masses` at points of the `ground`.
pub fn reaches_to_hold(
    places: &[Point],
    events: &[f64],
    ground: &[Point],
    masses: &[f64],
) -> Vec<f64> {
    let (index, mut nearest) = (NearestPoints::new(places), vec![Vec::new(); places.len()]);
    let found = map_with(ground, |(): &mut (), &p| index.from(p).next());
    for ((place, distance2), &mass) in found.into_iter().flatten().zip(masses) {
        nearest[place].push((distance2.sqrt(), mass));
    }
    let per_event = masses.iter().sum::<f64>() / events.iter().sum::<f64>();
    let reach = |(mut own, count): (Vec<(f64, f64)>, &f64)| {
        own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut held = 0.0;
        let needed = own.into_iter().take_while(|(_, mass)| {
            held += mass;
            held - mass < count * per_event
        });
        needed.last().map_or(0.0, |(distance, _)| distance)
    };
    nearest.into_iter().zip(events).map(reach).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Pixels, Rect, Window};

    const SQUARE: Rect = Rect::new([0.0, 100.0], [0.0, 100.0]);

    fn piles(places: &[(f64, f64, usize)]) -> Pattern {
        let events = places.iter().flat_map(|&(x, y, count)| vec![Point::new(x, y); count]);
        Pattern::new(Arc::new(Window::rectangle(SQUARE).unwrap()), events).unwrap()
    }

    #[test]
    fn a_catchment_grows_until_it_holds_its_share() {
        let places = [Point::new(25.0, 50.0), Point::new(75.0, 50.0)];
        let ground = Pixels::with_side(SQUARE, 0.25).centres();
        let reaches = reaches_to_hold(&places, &[1.0, 9.0], &ground, &vec![1.0; ground.len()]);
        // A disc with a tenth of the square, and the farthest corner of a half.
        for (reach, expected) in reaches.iter().zip([(1000.0 / PI).sqrt(), 25.0f64.hypot(50.0)]) {
            assert!((reach - expected).abs() < 0.3, "{reach} against {expected}");
        }
    }

    #[test]
    fn one_place_has_a_finite_reach() {
        let found = Reaches::infer(&piles(&[(25.0, 50.0, 16)]), None);
        assert!((found.reaches[0] - 2.0 * (1e4 / PI).sqrt()).abs() < 1e-9);
        assert_eq!(found.unseen, 0.0);
    }
}
