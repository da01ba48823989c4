//! Searches along a line.

use super::brent::{Probe, minimum_between};
use super::order::sort_by_number;
use crate::runtime::cancel::stop_if_cancelled;

/// The minimum of `f` on [`low`, `high`] that lies downhill of `start`. It may be an end.
pub(crate) fn minimum_near(
    mut f: impl FnMut(f64) -> f64,
    start: f64,
    (low, high): (f64, f64),
    mut step: f64,
    tolerance: f64,
) -> Probe {
    let mut probe = |at: f64| {
        let at = at.clamp(low, high);
        Probe { at, value: f(at) }
    };
    let mut best = probe(start);
    let mut ahead = probe(best.at + step);
    if ahead.at != best.at && ahead.value == best.value {
        // A plateau, or an overflow, shows no way down, so the whole range is sampled.
        let samples = even_grid(low, high, (high - low) as usize + 2).map(&mut probe);
        best = samples.fold(best, Probe::or_lower);
        ahead = probe(best.at + step);
    }
    let mut behind = ahead;
    if ahead.value >= best.value {
        step = -step;
        ahead = probe(best.at + step);
    } else {
        behind = best;
    }
    while ahead.value < best.value {
        (behind, best) = (best, ahead);
        step *= 2.0;
        ahead = probe(best.at + step);
    }
    let (left, right) = (behind.at.min(ahead.at), behind.at.max(ahead.at));
    let settled = if best.at == left || best.at == right {
        let inward = if best.at == left { tolerance } else { -tolerance };
        Some(best).filter(|_| probe(best.at + inward).value > best.value)
    } else {
        follow_parabolas(probe, [behind, best, ahead], tolerance)
    };
    settled.unwrap_or_else(|| best.or_lower(minimum_between(&mut f, left, right, tolerance)))
}

/// The minimum in a bracket, if parabolas through the three lowest probes describe `f` well.
///
/// On a smooth dip this takes half the probes of Brent's solver, which cannot be handed the three
/// that are already known.
fn follow_parabolas(
    mut probe: impl FnMut(f64) -> Probe,
    mut lowest: [Probe; 3],
    tolerance: f64,
) -> Option<Probe> {
    let ends = [lowest[0].at, lowest[2].at];
    for _ in 0..8 {
        stop_if_cancelled();
        sort_by_number(&mut lowest, |probe| probe.value);
        let [a, b, c] = lowest;
        let slope = |to: Probe| (to.value - a.value) / (to.at - a.at);
        let curvature = (slope(c) - slope(b)) / (c.at - b.at);
        let at = 0.5 * (a.at + b.at - slope(b) / curvature);
        if !(curvature > 0.0 && (at - ends[0]) * (at - ends[1]) < 0.0) {
            return None;
        }
        lowest[2] = probe(at);
        // A parabola's vertex is off by about the product of two distances to its nodes, unless
        // there is a kink between them, which spoils its prediction of the value too.
        let step = (at - a.at).abs();
        let surprise = (lowest[2].value - a.value + curvature * step * step).abs();
        if ((at - b.at) * (at - c.at)).abs() < tolerance
            && surprise <= curvature * tolerance * step + 1e-13 * a.value.abs()
        {
            return Some(a.or_lower(lowest[2]));
        }
    }
    None
}

/// The lowest minimum of `f`, from its values on a grid in increasing order: every dip
/// that comes close to the best is refined. A bound wins over a point that is no better.
pub(crate) fn refine_scan(mut f: impl FnMut(f64) -> f64, scan: &[Probe], tolerance: f64) -> Probe {
    const MAX_DIPS: usize = 3;
    const ROUNDING: f64 = 1e-11;
    let last = scan.len() - 1;
    let neighbours = |i: usize| (scan[i.saturating_sub(1)], scan[(i + 1).min(last)]);
    let mut dips: Vec<usize> = (0..=last)
        .filter(|&i| scan[i].value <= neighbours(i).0.value.min(neighbours(i).1.value))
        .collect();
    // A smooth dip goes no further below its sample than its sides rise above it.
    let depth = |i: usize| 2.0 * scan[i].value - neighbours(i).0.value.max(neighbours(i).1.value);
    // After the lowest, the most promising: a plateau's ripples must not crowd out a real dip.
    sort_by_number(&mut dips, |&dip| scan[dip].value);
    if let Some(others) = dips.get_mut(1..) {
        sort_by_number(others, |&dip| depth(dip));
    }

    let mut best = Probe { at: scan[0].at, value: f64::INFINITY };
    for &dip in dips.iter().take(MAX_DIPS) {
        if depth(dip) >= best.value {
            continue;
        }
        let (left, right) = neighbours(dip);
        let bottom = if dip == 0 || dip == last {
            Probe { at: scan[dip].at, value: f(scan[dip].at) }
        } else {
            scan[dip]
        };
        best =
            best.or_lower(bottom).or_lower(minimum_between(&mut f, left.at, right.at, tolerance));
    }
    for end in [scan[0], scan[last]] {
        if end.value <= best.value + 1e-3 * best.value.abs() {
            let value = f(end.at);
            if value <= best.value + ROUNDING * best.value.abs() {
                return Probe { at: end.at, value };
            }
        }
    }
    best
}

/// `count` even values from `low` to `high`, both hit exactly.
pub(crate) fn even_grid(low: f64, high: f64, count: usize) -> impl DoubleEndedIterator<Item = f64> {
    (0..count).map(move |i| {
        if i + 1 == count { high } else { low + (high - low) * i as f64 / (count - 1) as f64 }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walks_to_a_distant_minimum_or_stops_at_the_bound() {
        let f = |x: f64| (x - 7.0).powi(2);
        assert!((minimum_near(f, 0.0, (-9.0, 9.0), 0.1, 1e-9).at - 7.0).abs() < 1e-7);
        assert!((minimum_near(f, 9.0, (-9.0, 9.0), 0.1, 1e-9).at - 7.0).abs() < 1e-7);
        assert_eq!(minimum_near(f, 0.0, (-9.0, 3.0), 0.1, 1e-9).at, 3.0);
        assert_eq!(minimum_near(f, 0.0, (2.0, 2.0), 0.1, 1e-9).at, 2.0);
    }

    #[test]
    fn leaves_a_plateau_or_an_overflow() {
        let f = |x: f64| (1e3 * x.exp().powi(4) - 1e3).powi(2);
        for start in [-150.0, 150.0] {
            assert!(minimum_near(f, start, (-200.0, 200.0), 0.1, 1e-9).at.abs() < 1e-7);
        }
    }

    #[test]
    fn finds_the_deeper_dip_when_the_scan_favours_the_other() {
        let f = |x: f64| ((x - 2.0).powi(2) + 0.1).min((x - 6.5).powi(2));
        let scan: Vec<_> = even_grid(0.0, 9.0, 10).map(|at| Probe { at, value: f(at) }).collect();
        assert!((refine_scan(f, &scan, 1e-9).at - 6.5).abs() < 1e-7);
    }

    #[test]
    fn finds_a_dip_beside_a_rippled_plateau() {
        let f = |x: f64| if x < 12.0 { 0.1 + 1e-9 * (3.0 * x).sin() } else { (x - 14.5).powi(2) };
        let scan: Vec<_> = even_grid(0.0, 17.0, 18).map(|at| Probe { at, value: f(at) }).collect();
        assert!((refine_scan(f, &scan, 1e-9).at - 14.5).abs() < 1e-7);
    }

    #[test]
    fn is_as_exact_on_a_skewed_dip_or_a_kink() {
        let shapes: [fn(f64) -> f64; 4] = [
            |x| (5.0 * x).exp() - 5.0 * x,
            |x| 1.0 + x.abs(),
            |x| x.max(-30.0 * x) + x * x,
            |x| 1e-4 * x.abs() + x * x * (1.0 + 0.1 * x),
        ];
        for (k, f) in shapes.into_iter().enumerate() {
            for start in even_grid(-1.0, 1.03, 101) {
                let found = minimum_near(f, start, (-3.0, 3.0), 0.03, 1e-8);
                assert!(found.at.abs() < 1e-7, "shape {k} from {start}: {found:?}");
            }
        }
    }
}
