//! The pixels where each group of events may have happened.
//!
//! Every region is measured by the same points as the window. Were the regions' parts of a pixel to
//! add up to more than the pixel, the likelihood would reward a spike there.

use foldhash::HashMap;

use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::{Cover, SAMPLES, samples_in};
use crate::geometry::{Point, Rect};
use crate::procedures::snapping::{Group, Recorded, Whereabouts};
use crate::runtime::parallel::map_with;

/// A region under this share of a pixel counts as its recorded place. That keeps the regions fewer
/// than a few for each pixel, however many events there are.
const SMALLEST_REGION: f64 = 0.25;

/// A box around the places where a group's events may have happened, and a test for those places.
pub(crate) fn region_of<'a>(
    recorded: &'a Recorded,
    group: &'a Group,
    radii: &[f64],
) -> (Rect, impl Fn(Point) -> bool + 'a) {
    let (window, radius) = (recorded.pattern().window(), radii[group.class]);
    let cell = recorded.cell_of(group);
    let disc = Rect { min: group.recorded, max: group.recorded }.grown(radius);
    let bounds = cell.map_or(disc, |(cells, cell)| cells.bounds(cell));
    let holds = move |p: Point| match cell {
        Some((cells, cell)) => cells.holds(cell, window, p),
        None => (p - group.recorded).norm() <= radius && window.contains(p),
    };
    (bounds.intersection(window.bounds()), holds)
}

/// For each group, whether it is as good as exact on pixels of this area.
pub(crate) fn are_placed(recorded: &Recorded, pixel_area: f64) -> Vec<bool> {
    let radii = recorded.radii();
    let area = |group: &Group| match recorded.cell_of(group) {
        Some((cells, cell)) => cells.area(cell),
        None => std::f64::consts::PI * radii[group.class].powi(2),
    };
    recorded.groups.iter().map(|group| area(group) < SMALLEST_REGION * pixel_area).collect()
}

/// For each group, the baseline's mass in its part of each pixel; none if it is as good as exact.
pub(crate) fn group_covers(recorded: &Recorded, surface: &Surface) -> Vec<Cover> {
    let (pixels, window, radii) =
        (surface.pieces.pixels, recorded.pattern().window(), recorded.radii());
    let placed = are_placed(recorded, pixels.cell_at(0).area());
    let weight = |p: Point| (surface.value_at(p) / SAMPLES as f64) as f32;

    let mut covers = map_with(
        &Vec::from_iter(recorded.groups.iter().zip(&placed)),
        |(): &mut (), &(group, &is_placed)| {
            if is_placed || matches!(group.whereabouts, Whereabouts::Cell(_)) {
                return Vec::new();
            }
            let (bounds, holds) = region_of(recorded, group, &radii);
            let part = |pixel: usize| {
                let points = samples_in(window, pixels.cell_at(pixel)).into_iter();
                (pixel as u32, points.filter(|&p| holds(p)).map(weight).sum::<f32>())
            };
            pixels.meeting(bounds).map(part).filter(|part| part.1 > 0.0).collect::<Cover>()
        },
    );

    for class in 0..radii.len() {
        let Some(cells) = recorded.cells(class) else { continue };
        // A small zone's people may be in another pixel than its recorded place.
        let is_spread = |index: usize| !placed[index] || surface.pieces.zones.is_some();
        let occupied = recorded.groups.iter().enumerate().filter_map(|(index, group)| match group
            .whereabouts
        {
            Whereabouts::Cell(cell) if group.class == class && is_spread(index) => {
                Some((cell, index))
            }
            _ => None,
        });
        let occupied: HashMap<_, usize> = occupied.collect();
        let all = Vec::from_iter((0..pixels.count()).filter(|_| !occupied.is_empty()));
        let parts = map_with(&all, |(): &mut (), &pixel| {
            let mut parts: Vec<(usize, f32)> = Vec::new();
            for p in samples_in(window, pixels.cell_at(pixel)) {
                let Some(&group) = cells.locate(p).and_then(|cell| occupied.get(&cell)) else {
                    continue;
                };
                match parts.iter_mut().find(|part| part.0 == group) {
                    Some(part) => part.1 += weight(p),
                    None => parts.push((group, weight(p))),
                }
            }
            parts
        });
        for (pixel, parts) in (0..).zip(parts) {
            parts.into_iter().for_each(|(group, mass)| covers[group].push((pixel, mass)));
        }
    }
    covers
}
