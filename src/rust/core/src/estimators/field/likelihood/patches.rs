//! What the data say of the smooth field, pooled into hundreds of observations of its local mean.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use ndarray::Array1;

use super::counts::Counts;
use super::events::Events;
use super::rates::{Layer, VAGUE};
use super::sites::Sites;
use super::strata::Stratified;
use crate::estimators::field::ground::cover::{Cover, weighted_sum};
use crate::estimators::field::ground::grid::Grid;
use crate::numeric::order::sort_by_number;

/// Smaller ones gain little, and the square of their number is a cost of every step.
const PRECISION_PER_PATCH: f64 = 8.0;
const LEAST_PATCHES: f64 = 16.0;
/// For all strata together. Their own fields are smooth, and need fewer.
const OWN_PATCHES: f64 = 64.0;
/// Pixels that say little are thinned out, to leave about this many.
const MOST_PIXELS: f32 = 3000.0;

/// An observation of the field: one pixel's, one region's, or that of a group of them.
#[derive(Clone)]
pub(crate) struct Patch {
    /// The weights of the mean that it observes.
    pub cover: Cover,
    /// Without a nugget, this is about its events.
    pub precision: f64,
}

impl Patch {
    /// In a layer that has `stride` values for each stratum.
    pub fn stratum(&self, stride: usize) -> usize {
        self.cover[0].0 as usize / stride
    }

    /// The same tiles of another.
    pub fn in_stratum(mut self, stratum: usize, stride: usize) -> Self {
        for (pixel, _) in &mut self.cover {
            *pixel = (*pixel as usize % stride + stratum * stride) as u32;
        }
        self
    }
}

/// A patch, and where it is, in pixels.
type Placed = (Patch, [f64; 2]);

/// Those of one `layer`. `nugget` is the variance that is independent from pixel to pixel.
pub(crate) fn patches(
    layer: Layer,
    grid: Grid,
    counts: &Counts,
    sites: &Sites,
    nugget: f32,
) -> Vec<Patch> {
    let strata = counts.strata.iter().flat_map(|strata| strata.each.iter().enumerate());
    let strata = strata.filter(|(_, events)| events.total > 0.0);
    let of_risk = |(stratum, events): (usize, &Events)| {
        let Stratified { each, tiles, .. } = counts.stratified();
        let most = (OWN_PATCHES / each.len() as f64).max(LEAST_PATCHES);
        halved(grid, own_sources(events, counts, sites), [0.0, most]).into_iter().map(move |it| {
            Patch { cover: tiles.pooled(&it.cover), ..it }.in_stratum(stratum, tiles.stride())
        })
    };
    let of_logits = |(stratum, events): (usize, &Events)| {
        let is_vague = |region: &&(u32, f32)| counts.snapped[region.0 as usize].kind == VAGUE;
        let vague = events.snapped.iter().filter(is_vague).chain(&events.placed[VAGUE]);
        let share = (0.5 + vague.map(|it| f64::from(it.1)).sum::<f64>()) / (1.0 + events.total);
        let precision = events.total * share * (1.0 - share);
        let tiles = &counts.stratified().tiles;
        let total: f64 = tiles.weights.iter().sum();
        let cover = (0..).zip(tiles.weights.iter().map(|weight| (weight / total) as f32)).collect();
        Patch { cover, precision }.in_stratum(stratum, tiles.stride())
    };
    match layer {
        Layer::Risk => halved(
            grid,
            sources(counts, sites, nugget),
            [LEAST_PATCHES, most_patches(grid, nugget)],
        ),
        Layer::Precision => patches_of_cells(counts, sites),
        Layer::OwnRisk => strata.flat_map(of_risk).collect(),
        Layer::OwnPrecision => strata.map(of_logits).collect(),
    }
}

/// As many as cost about a fifth of a step. A nugget takes up the stiffness of single pixels, so
/// with one, more patches gain nothing.
fn most_patches(grid: Grid, nugget: f32) -> f64 {
    const COUNTS: [f64; 2] = [256.0, 1200.0];
    let affordable = if nugget > 0.0 { 0.0 } else { 5.3 * (grid.whole.count() as f64).sqrt() };
    affordable.clamp(COUNTS[0], COUNTS[1])
}

/// Keeps halving the group with the most precision, so patches are small where events are dense.
fn halved(grid: Grid, sources: Vec<Patch>, [least, most]: [f64; 2]) -> Vec<Patch> {
    let rows = grid.whole.rows as u32;
    let placed = |patch: Patch| {
        let mean = |of: &dyn Fn(u32) -> u32| {
            patch
                .cover
                .iter()
                .map(|&(pixel, weight)| f64::from(weight) * f64::from(of(pixel)))
                .sum()
        };
        let place = [mean(&|pixel| pixel / rows), mean(&|pixel| pixel % rows)];
        (patch, place)
    };
    let mut sources: Vec<Placed> = sources.into_iter().map(placed).collect();
    let wanted = (precision(&sources) / PRECISION_PER_PATCH).clamp(least, most);
    // A single source cannot be halved, so it comes last. The bits of positive numbers are in order.
    let entry = |part: &[Placed], start: usize| {
        (if part.len() > 1 { precision(part).to_bits() } else { 0 }, Reverse(start), part.len())
    };
    let mut heap = BinaryHeap::from([entry(&sources, 0)]);
    while heap.len() < (wanted as usize).min(sources.len()) {
        let (_, Reverse(start), length) = heap.pop().expect("it is never empty");
        let part = &mut sources[start..start + length];
        let middle = halve(part);
        heap.extend([entry(&part[..middle], start), entry(&part[middle..], start + middle)]);
    }
    heap.into_iter().map(|(_, Reverse(start), length)| pool(&sources[start..][..length])).collect()
}

/// What the data say of the log odds of being snapped. The busiest cells each make a patch, since
/// each has an effect, and the other pixels make one together.
fn patches_of_cells(counts: &Counts, sites: &Sites) -> Vec<Patch> {
    const MOST_CELLS: usize = 100;
    const LEAST_PRECISION: f32 = 1.0;
    let mut left = sites.of_logits.clone();
    let mut cells = Vec::from_iter(counts.cells.iter().map(|it| (it, weighted_sum(it, &left))));
    cells.retain(|cell| cell.1 > LEAST_PRECISION);
    sort_by_number(&mut cells, |cell| -f64::from(cell.1));
    let everywhere = Cover::from_iter((0..left.len() as u32).map(|pixel| (pixel, 1.0)));
    let take = |cell: &Cover| {
        let total = weighted_sum(cell, &left);
        let part =
            |&(pixel, _): &(u32, f32)| (pixel, std::mem::take(&mut left[pixel as usize]) / total);
        let cover = cell.iter().map(part).filter(|part| part.1 > 0.0).collect();
        (total > 0.0).then(|| Patch { cover, precision: total.into() })
    };
    cells.iter().take(MOST_CELLS).map(|cell| cell.0).chain([&everywhere]).filter_map(take).collect()
}

fn precision(part: &[Placed]) -> f64 {
    part.iter().map(|(patch, _)| patch.precision).sum()
}

/// Each pixel and each region. A nugget passes on only a share of what happens to the smooth field.
fn sources(counts: &Counts, sites: &Sites, nugget: f32) -> Vec<Patch> {
    let share = |pixel: usize| 1.0 / (1.0 + nugget * sites.precisions[pixel]);
    let of_pixel = |pixel: usize| {
        let share = share(pixel);
        share * (share * sites.own[pixel] + (1.0 - share) * sites.precisions[pixel])
    };
    let least = (0..sites.own.len()).map(of_pixel).sum::<f32>() / MOST_PIXELS;
    let (mut sources, mut carried) = (Vec::new(), 0.0);
    for pixel in 0..sites.own.len() {
        carried += of_pixel(pixel);
        if carried > least {
            let precision = std::mem::take(&mut carried).into();
            sources.push(Patch { cover: vec![(pixel as u32, 1.0)], precision });
        }
    }
    for region in &counts.snapped {
        let intensities = &sites.intensities[region.kind];
        let passed = |&(pixel, weight): &(u32, f32)| {
            (pixel, weight * intensities[pixel as usize] * share(pixel as usize))
        };
        let total: f32 = region.cover.iter().map(|part| passed(part).1).sum();
        let mean_share = total / weighted_sum(&region.cover, intensities);
        sources.push(Patch {
            cover: region.cover.iter().map(passed).map(|(pixel, x)| (pixel, x / total)).collect(),
            precision: (region.events * mean_share * mean_share).into(),
        });
    }
    sources
}

/// Each pixel and each region that has `events` of one stratum.
fn own_sources(events: &Events, counts: &Counts, sites: &Sites) -> Vec<Patch> {
    let of_pixel = |&(pixel, count): &(u32, f32)| (vec![(pixel, 1.0)], count);
    let of_region = |&(index, count): &(u32, f32)| {
        let region = &counts.snapped[index as usize];
        let intensities = &sites.intensities[region.kind];
        let total = weighted_sum(&region.cover, intensities);
        let chance = |&(pixel, x): &(u32, f32)| (pixel, x * intensities[pixel as usize] / total);
        (region.cover.iter().map(chance).collect(), count)
    };
    let pixels = events.placed.iter().flatten().map(of_pixel);
    let all = pixels.chain(events.snapped.iter().map(of_region));
    all.map(|(cover, count)| Patch { cover, precision: count.into() }).collect()
}

/// Sorts along the axis of greatest spread, and returns where half of the precision is passed.
fn halve(part: &mut [Placed]) -> usize {
    let spread =
        |axis: usize| part.iter().map(|source| source.1[axis]).collect::<Array1<f64>>().var(0.0);
    let axis = usize::from(spread(1) > spread(0));
    part.sort_unstable_by(|a, b| a.1[axis].total_cmp(&b.1[axis]));
    let mut left = 0.5 * precision(part);
    let is_before = |(patch, _): &&Placed| {
        left -= patch.precision;
        left + 0.5 * patch.precision > 0.0
    };
    part.iter().take_while(is_before).count().clamp(1, part.len() - 1)
}

fn pool(part: &[Placed]) -> Patch {
    let (precision, mut weights) = (precision(part), BTreeMap::new());
    for (patch, _) in part {
        for &(pixel, weight) in &patch.cover {
            *weights.entry(pixel).or_default() += weight * (patch.precision / precision) as f32;
        }
    }
    Patch { cover: weights.into_iter().collect(), precision }
}
