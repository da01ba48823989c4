//! The pixels where each group of events may have happened.
//!
//! Every region is measured by the same points as the window. Were the regions' parts of a pixel to
//! add up to more than the pixel, the likelihood would reward a spike there.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::rates::{FINE, VAGUE};
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::cover::{Cover, SAMPLES, samples_in};
use crate::estimators::field::ground::pieces::Pieces;
use crate::geometry::{Pixels, Point, Rect};
use crate::procedures::snapping::{CellId, Group, Recorded, Whereabouts};
use crate::runtime::parallel::map_with;

/// A region under this share of a pixel counts as its recorded place. That keeps the regions fewer
/// than a few for each pixel, however many events there are.
const SMALLEST_REGION: f64 = 0.25;

/// The events at a named place beyond this many, and beyond this share of all, are spread over its
/// catchment as the baseline is. A capital's pile would otherwise be explained by a spike in any one
/// of its pixels, and the chains could not move from one spike to another.
const LARGEST_PILE: f64 = 100.0;
const LARGEST_SHARE: f64 = 0.02;

/// For each kind of event, a share in each pixel of the frame.
pub(crate) type Shares = [Vec<f64>; 2];

/// Where the likelihood takes a group's events to be.
pub(super) struct Region {
    /// On the frame.
    pub cover: Cover,
    /// [`FINE`] or [`VAGUE`].
    pub kind: usize,
    /// The share of its events that may be anywhere in it. The rest are spread as the cover is.
    pub free: f64,
}

pub(crate) fn kind_of(recorded: &Recorded, class: usize) -> usize {
    if recorded.is_snapped(class) { VAGUE } else { FINE }
}

/// Those of all events, if this share of them is snapped everywhere.
pub(crate) fn overall([fine, vague]: &Shares, snapped: f64) -> Vec<f64> {
    fine.iter().zip(vague).map(|(fine, vague)| fine + snapped * (vague - fine)).collect()
}

/// For each group. Any pixel that must hold events gets some area, and is `kept`.
pub(super) fn regions_of(
    recorded: &Recorded,
    surface: &mut Surface,
    kept: &mut Shares,
) -> Vec<Region> {
    let largest = LARGEST_PILE.max(LARGEST_SHARE * recorded.pattern().event_count() as f64);
    let covers = group_covers(recorded, surface);
    let region = |(group, mut cover): (&Group, Cover)| {
        let kind = kind_of(recorded, group.class);
        cover.retain(|&(pixel, _)| kept[kind][pixel as usize] > 0.0);
        if cover.len() > 1 {
            let most = if recorded.is_named(group.class) { largest } else { f64::INFINITY };
            return Region { cover, kind, free: (most / group.count).min(1.0) };
        }
        let home = || surface.pieces.pixels.index(recorded.home(group));
        let pixel = cover.first().map_or_else(home, |only| only.0 as usize);
        surface.admit(pixel);
        kept[kind][pixel] = kept[kind][pixel].max(0.5 / SAMPLES as f64);
        Region { cover: vec![(pixel as u32, 1.0)], kind, free: 0.0 }
    };
    recorded.groups.iter().zip(covers).map(region).collect()
}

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
    let weight = |p: Point| (surface.value_at(p) / SAMPLES as f64) as f32;
    covers_by(recorded, surface.pieces, &|pixel, p| (pixel as u32, weight(p)))
}

/// For each group, the area of its part of each piece. One that is as good as exact has only the
/// piece of its place, with an area of 1; or none, if its pixel has no pieces.
pub(crate) fn piece_covers(recorded: &Recorded, pieces: &Pieces) -> Vec<Cover> {
    let area = (pieces.pixels.cell_at(0).area() / SAMPLES as f64) as f32;
    let entry = |_, p: Point| pieces.locate(p).map_or((0, 0.0), |piece| (piece as u32, area));
    let mut covers = covers_by(recorded, pieces, &entry);
    for (cover, group) in covers.iter_mut().zip(&recorded.groups).filter(|it| it.0.is_empty()) {
        let home = recorded.home(group);
        let piece =
            pieces.locate(home).or_else(|| pieces.in_pixel(pieces.pixels.index(home)).next());
        cover.extend(piece.map(|piece| (piece as u32, 1.0)));
    }
    covers
}

/// The pixels in each cell of the class with the most snapped events. A pixel is in only one.
pub(crate) fn main_cells(recorded: &Recorded, pixels: Pixels) -> Vec<Cover> {
    let classes = (0..recorded.precisions().len()).filter(|&class| recorded.is_snapped(class));
    let main = classes.max_by_key(|&class| recorded.events_in(class) as usize);
    let Some(partition) = main.and_then(|class| recorded.cells(class)) else { return Vec::new() };
    let found = map_with(&Vec::from_iter(0..pixels.count()), |(): &mut (), &pixel| {
        let inside = samples_in(recorded.pattern().window(), pixels.cell_at(pixel));
        (!inside.is_empty()).then(|| partition.locate(Point::mean(&inside))).flatten()
    });
    let mut cells = BTreeMap::<CellId, Cover>::new();
    for (pixel, cell) in (0..).zip(found) {
        cell.into_iter().for_each(|cell| cells.entry(cell).or_default().push((pixel, 1.0)));
    }
    cells.into_values().collect()
}

/// Adds to the weight of a key, among a few.
pub(crate) fn add_weight<K: PartialEq>(weights: &mut Vec<(K, f32)>, key: K, weight: f32) {
    match weights.iter_mut().rfind(|entry| entry.0 == key) {
        Some(entry) => entry.1 += weight,
        None if weight > 0.0 => weights.push((key, weight)),
        None => {}
    }
}

/// `entry` takes a pixel and one of its samples, and gives what that adds to a cover.
fn covers_by(
    recorded: &Recorded,
    pieces: &Pieces,
    entry: &(dyn Fn(usize, Point) -> (u32, f32) + Sync),
) -> Vec<Cover> {
    let (pixels, window, radii) = (pieces.pixels, recorded.pattern().window(), recorded.radii());
    let placed = are_placed(recorded, pixels.cell_at(0).area());

    let mut covers = map_with(
        &Vec::from_iter(recorded.groups.iter().zip(&placed)),
        |(): &mut (), &(group, &is_placed)| {
            if is_placed || matches!(group.whereabouts, Whereabouts::Cell(_)) {
                return Vec::new();
            }
            let (bounds, holds) = region_of(recorded, group, &radii);
            let part = |pixel: usize| {
                let (mut cover, points) = (Cover::new(), samples_in(window, pixels.cell_at(pixel)));
                for (key, weight) in
                    points.into_iter().filter(|&p| holds(p)).map(|p| entry(pixel, p))
                {
                    add_weight(&mut cover, key, weight);
                }
                cover
            };
            pixels.meeting(bounds).flat_map(part).collect::<Cover>()
        },
    );

    for class in 0..radii.len() {
        let Some(cells) = recorded.cells(class) else { continue };
        // A small zone's people may be in another pixel than its recorded place.
        let is_spread = |index: usize| !placed[index] || pieces.zones.is_some();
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
            let mut parts: Vec<((usize, u32), f32)> = Vec::new();
            for p in samples_in(window, pixels.cell_at(pixel)) {
                let Some(&group) = cells.locate(p).and_then(|cell| occupied.get(&cell)) else {
                    continue;
                };
                let (key, weight) = entry(pixel, p);
                add_weight(&mut parts, (group, key), weight);
            }
            parts
        });
        for ((group, key), weight) in parts.into_iter().flatten() {
            covers[group].push((key, weight));
        }
    }
    covers
}
