//! How the expected pairs in each bin depend on the pair correlation.
//!
//! Given an event, another lies at offset s with intensity λ g(|s|). If g is taken as constant on
//! thin rings, a bin's expected count is a sum over the rings of g times a number that is free of
//! any model. Those numbers are computed once, by following imagined pairs through the snapping:
//!
//! 1. Pick an observed event, by its weight, and a place at which it may really have happened.
//! 2. Put a second event in each ring about that place.
//! 3. Record the second as each class would, and find the bin of the pair.
//! 4. Add the weighted number of events of that class that the ring would hold.
//!
//! Every choice follows a sequence that spreads more evenly than random draws do, and is the same
//! every time. Time goes as draws × rings × classes, whatever the number of pairs.

use std::f64::consts::{PI, TAU};

use ndarray::{Array2, ArrayView2, Axis, s};

use super::layout::Member;
use super::members::Members;
use super::pairs::Pairs;
use super::patches::Patches;
use crate::geometry::{Point, evenly_spread};
use crate::numeric::order::sort_by_number;
use crate::procedures::snapping::{CellId, Group};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::sum_vectors;

/// First events that are drawn, for up to `BASE_EVENTS` events. It grows as the root of their
/// number, which keeps its error below that of the counts, and at most by `MOST_GROWTH`.
const BASE_DRAWS: f64 = 2048.0;
const BASE_EVENTS: f64 = 1000.0;
const MOST_GROWTH: f64 = 32.0;
/// A second event may then weigh far more, or far less, than is usual in its cell.
const PATCHY_EFFORT: f64 = 4.0;
/// Each task has its own sums, which would outweigh the work of fewer draws.
const DRAWS_PER_TASK: usize = 512;
/// Places in the window over which the intensity is averaged, and the tries at finding them.
const WINDOW_PLACES: usize = 8192;
const WINDOW_TRIES: usize = 1 << 22;
/// Places in a cell among which the intensity chooses a true one, and the tries at finding them.
const CELL_PLACES: usize = 4;
const CELL_TRIES: usize = 200;
/// A prime, so that one draw's tries are not those of the next.
const TRY_STRIDE: usize = 7919;

/// The integrals for every bin of a layout.
pub(super) struct Expected {
    /// A row for each bin, and last the pairs beyond rmax; a column for each ring, and last the
    /// hits.
    sums: Array2<f64>,
}

impl Expected {
    /// `edges` are those of the rings, from 0. `effort` multiplies the number of draws.
    pub fn new(pairs: &Pairs, edges: &[f64], effort: f64) -> Self {
        let (beyond, width) = (pairs.layout.bin_count(), edges.len());
        let shape = (beyond + 1, width);
        let sums = Integral::new(pairs, edges, effort).sum(shape.0 * width, |sums, pair| {
            let row = pair.bin.unwrap_or(beyond) * width;
            sums[row + pair.ring] += pair.value;
            sums[row + width - 1] += f64::from(pair.value > 0.0);
        });
        Self { sums: Array2::from_shape_vec(shape, sums).expect("a row for each bin") }
    }

    /// The expected count in a bin, if g is 1 in this ring and 0 elsewhere.
    pub fn count(&self, bin: usize, ring: usize) -> f64 {
        self.sums[(bin, ring)]
    }

    /// Those counts: a row for each bin and last for the pairs beyond, and a column for each ring.
    pub fn counts(&self) -> ArrayView2<'_, f64> {
        self.sums.slice(s![.., ..-1])
    }

    /// A bin that they bring into being is known too poorly to be kept.
    pub fn set_counts(&mut self, counts: &Array2<f64>) {
        self.sums.slice_mut(s![.., ..-1]).assign(counts);
        for (hits, total) in
            self.sums.slice_mut(s![.., -1]).iter_mut().zip(counts.sum_axis(Axis(1)))
        {
            *hits = hits.max(f64::from(total > 0.0));
        }
    }

    /// How many of the imagined pairs fell in a bin, which tells how well it is known.
    pub fn hits(&self, bin: usize) -> f64 {
        self.sums[(bin, self.sums.ncols() - 1)]
    }
}

/// A pair that the integral tries.
pub(super) struct Imagined<'a> {
    pub first: &'a Member,
    pub second: Member,
    pub ring: usize,
    pub bin: Option<usize>,
    /// The weighted pairs that it stands for, if g is 1.
    pub value: f64,
}

pub(super) struct Integral<'a> {
    pairs: &'a Pairs<'a>,
    edges: &'a [f64],
    /// For each class, the factor that makes the intensity predict its events' total weight.
    levels: Vec<f64>,
    /// Each group, with the weight of the events up to and including it.
    cumulative: Vec<(usize, f64)>,
    /// Where the draws start in their sequences.
    first_index: usize,
    draws: usize,
    /// The weight of events for which one draw stands.
    per_draw: f64,
}

impl<'a> Integral<'a> {
    pub fn new(pairs: &'a Pairs<'a>, edges: &'a [f64], effort: f64) -> Self {
        let (members, recorded, mut total) = (&pairs.first, pairs.first.recorded, 0.0);
        let (mut order, mut first_index) = (Vec::from_iter(0..recorded.groups.len()), 0);
        if effort < 1.0 {
            // With few draws, each class must get its exact share of them; and patterns must not
            // all have the same error, which would bias their mean.
            sort_by_number(&mut order, |&group| recorded.groups[group].class as f64);
            first_index = recorded.groups.len() * recorded.pattern().event_count() % TRY_STRIDE;
        }
        let add = |group: usize| {
            total += recorded.groups[group].count * members.weights[group];
            (group, total)
        };
        let cumulative = order.into_iter().map(add).collect();
        let growth = (recorded.pattern().event_count() as f64 / BASE_EVENTS).sqrt();
        let effort = effort * if pairs.second().patches.is_some() { PATCHY_EFFORT } else { 1.0 };
        let draws = (effort * BASE_DRAWS * growth.clamp(1.0, MOST_GROWTH)) as usize;
        let levels = pairs.second().levels();
        let per_draw = total / draws as f64;
        Self { pairs, edges, levels, cumulative, first_index, draws, per_draw }
    }

    /// Calls `add` on `length` sums for every imagined pair.
    pub fn sum(&self, length: usize, add: impl Fn(&mut [f64], &Imagined) + Sync) -> Vec<f64> {
        sum_vectors(0..self.draws, DRAWS_PER_TASK, &|range| {
            let mut sums = vec![0.0; length];
            let (mut places, mut pairs) = (Places::default(), Vec::new());
            for draw in range {
                self.follow(draw, &mut places, &mut pairs);
                pairs.iter().for_each(|pair| add(&mut sums, pair));
            }
            sums
        })
    }

    /// The draws are evenly spaced along the events' summed weights.
    fn group_of(&self, draw: usize) -> usize {
        let position = (draw as f64 + 0.5) * self.per_draw;
        let at = self.cumulative.partition_point(|&(_, sum)| sum < position);
        self.cumulative[at.min(self.cumulative.len() - 1)].0
    }

    /// Sets `pairs` to those of one draw. `places` is scratch space.
    fn follow(&self, draw: usize, places: &mut Places, pairs: &mut Vec<Imagined<'a>>) {
        stop_if_cancelled();
        places.clear();
        pairs.clear();
        let (firsts, members, group) =
            (&self.pairs.first, self.pairs.second(), self.group_of(draw));
        let (first, window) = (&firsts.of_groups[group], firsts.recorded.pattern().window());
        let draw = self.first_index + draw;
        let origin = firsts.true_place(&firsts.recorded.groups[group], draw);
        // Rings nearer than the boundary need no test, which is slow on a detailed one.
        let reach = self.edges[self.edges.len() - 1];
        let clear = f64::from(window.contains(origin)) * window.boundary_distance(origin, reach);
        let mut spiral = Spiral::new(draw);
        for (ring, edge) in self.edges.windows(2).enumerate() {
            let span2 = edge[1] * edge[1] - edge[0] * edge[0];
            let place = origin + spiral.next_offset(edge[0] * edge[0], span2);
            if edge[1] < clear || window.contains(place) {
                let events = self.per_draw * PI * span2 * members.intensity.at(place);
                places.push(members, (ring, place, events));
            }
        }
        for (class, level) in self.levels.iter().enumerate().filter(|(_, level)| **level > 0.0) {
            for ((ring, place, events), cell, share) in places.of_class(class) {
                let Some(second) = members.in_cell(place, class, cell, draw * (ring + 2)) else {
                    continue;
                };
                let value = events * level * share * members.weight(&second);
                let bin = self.pairs.layout.bin(first, &second);
                pairs.push(Imagined { first, second, ring, bin, value });
            }
        }
    }
}

/// Some places, each with a number and an amount, and what every class makes of them. Finding their
/// cells is most of an integral's work, so it is done once.
#[derive(Default)]
struct Places {
    list: Vec<(usize, Point, f64)>,
    /// These two go by place, and then by class.
    cells: Vec<Option<CellId>>,
    shares: Vec<f64>,
}

impl Places {
    fn clear(&mut self) {
        self.list.clear();
        self.cells.clear();
        self.shares.clear();
    }

    #[inline(always)]
    fn push(&mut self, members: &Members, place: (usize, Point, f64)) {
        let (p, start, classes) = (place.1, self.cells.len(), 0..members.radii.len());
        self.list.push(place);
        self.cells.extend(classes.map(|class| members.recorded.cells(class)?.locate(p)));
        self.shares.resize(self.cells.len(), 0.0);
        members.shares().at(p, |class, _| self.cells[start + class], &mut self.shares[start..]);
    }

    /// Each place, with its cell and its share in one class.
    #[inline(always)]
    fn of_class(
        &self,
        class: usize,
    ) -> impl Iterator<Item = ((usize, Point, f64), Option<CellId>, f64)> {
        let classes = self.cells.len() / self.list.len().max(1);
        let at = (class..).step_by(classes.max(1));
        self.list.iter().zip(at).map(|(&place, at)| (place, self.cells[at], self.shares[at]))
    }
}

/// A point in each ring in turn. Its steps are unrelated irrational numbers, so that directions
/// and depths fill their ranges evenly, both from ring to ring and from draw to draw.
struct Spiral {
    heading: Point,
    /// The share of the ring's area that lies nearer to the centre.
    depth: f64,
}

impl Spiral {
    /// From draw to draw: the golden ratio less 1, in turns, and √2 - 1.
    const FIRST_HEADING_STEP: f64 = 0.618_033_988_749_895;
    const FIRST_DEPTH_STEP: f64 = 0.414_213_562_373_095;
    /// From ring to ring: the golden angle, and √3 - 1, which is 2 - √3 backwards.
    const TURN_COS: f64 = -0.737_368_878_078_32;
    const TURN_SIN: f64 = 0.675_490_294_261_524;
    const DEPTH_STEP: f64 = 0.732_051;
    const DEPTH_STEP_BACK: f64 = 0.267_949;

    fn new(draw: usize) -> Self {
        let along = |step: f64| (draw as f64 * step).fract();
        Self {
            heading: unit(along(Self::FIRST_HEADING_STEP)),
            depth: along(Self::FIRST_DEPTH_STEP),
        }
    }

    /// For the ring whose squared radii run from `inner2` over `span2`.
    #[inline(always)]
    fn next_offset(&mut self, inner2: f64, span2: f64) -> Point {
        let Self { heading, depth } = *self;
        self.heading = Point::new(
            heading.dot(Point::new(Self::TURN_COS, -Self::TURN_SIN)),
            heading.dot(Point::new(Self::TURN_SIN, Self::TURN_COS)),
        );
        let would_wrap = depth >= Self::DEPTH_STEP_BACK;
        self.depth += if would_wrap { -Self::DEPTH_STEP_BACK } else { Self::DEPTH_STEP };
        heading * (inner2 + depth * span2).sqrt()
    }
}

impl Members<'_> {
    /// For each class, its events' total weight over the total that the intensity predicts.
    fn levels(&self) -> Vec<f64> {
        let (window, shares) = (self.recorded.pattern().window(), &self.shares().of_classes);
        let is_flat = self.intensity.is_constant() && shares[0].is_constant();
        let mut places = Places::default();
        for (p, mass) in self.masses(&self.window_places(if is_flat { 1 } else { WINDOW_PLACES })) {
            places.push(self, (0, p, mass));
        }
        let level = |class: usize| {
            let observed = self.moment(Some(class), 1);
            let density = |((_, p, mass), cell, share): ((usize, Point, f64), _, f64)| {
                let weight = || self.in_cell(p, class, cell, 0).map_or(0.0, |it| self.weight(&it));
                mass * share * if is_flat { 1.0 } else { weight() }
            };
            let total: f64 = places.of_class(class).map(density).sum();
            let predicted = window.area() * total / places.list.len() as f64;
            if observed > 0.0 && predicted > 0.0 { observed / predicted } else { 0.0 }
        };
        (0..shares.len()).map(level).collect()
    }

    /// Places over which to average, each with the intensity for which it stands. Places that fill
    /// the window `evenly` serve, unless they would miss the peaks of a patchy intensity.
    pub(super) fn masses(&self, evenly: &[Point]) -> Vec<(Point, f64)> {
        match &self.patches {
            Some(patches) => patches.places().map(|p| (p, patches.mean_in_window)).collect(),
            None => evenly.iter().map(|&p| (p, self.intensity.at(p))).collect(),
        }
    }

    /// At most `count` places that fill the window evenly.
    pub(super) fn window_places(&self, count: usize) -> Vec<Point> {
        let window = self.recorded.pattern().window();
        (0..WINDOW_TRIES)
            .map(|index| window.bounds().at(evenly_spread(index)))
            .inspect(|_| stop_if_cancelled())
            .filter(|&p| window.contains(p))
            .take(count)
            .collect()
    }

    /// A place at which one of the group's events may have happened.
    ///
    /// In a cell, each of a few places replaces the choice so far with a probability of its share
    /// of their summed intensity. That picks one of them in proportion to the intensity.
    fn true_place(&self, group: &Group, draw: usize) -> Point {
        let window = self.recorded.pattern().window();
        let Some((cells, cell)) = self.recorded.cell_of(group) else {
            let place = group.recorded + in_disc(self.radii[group.class], draw);
            return if window.contains(place) { place } else { group.recorded };
        };
        let among_patches =
            |patches: &Patches| patches.place_in(group.class, cells.centre(cell), draw);
        if let Some(place) = self.patches.as_deref().and_then(among_patches) {
            return place;
        }
        let area = cells.bounds(cell).intersection(window.bounds());
        let places = (0..CELL_TRIES)
            .map(|attempt| area.at(evenly_spread(draw + attempt * TRY_STRIDE)))
            .filter(|&p| cells.holds(cell, window, p))
            .take(if self.intensity.is_constant() { 1 } else { CELL_PLACES });
        let (mut chosen, mut total) = (group.recorded, 0.0);
        for (k, p) in places.enumerate() {
            // The roots of 3, 7, 11 and 15 give each place its own sequence over the draws.
            let chance = (draw as f64 * (3.0 + 4.0 * k as f64).sqrt()).fract();
            total += self.intensity.at(p);
            if chance * total < self.intensity.at(p) {
                chosen = p;
            }
        }
        chosen
    }

    /// What would be recorded of an event of this class at `place`; `None` if it is in no cell.
    /// Where the class has a radius, `index` picks the shift.
    #[inline(always)]
    pub(super) fn as_recorded(&self, place: Point, class: usize, index: usize) -> Option<Member> {
        let cell = self.recorded.cells(class).and_then(|cells| cells.locate(place));
        self.in_cell(place, class, cell, index)
    }

    /// The same, if the `cell` has been looked for.
    #[inline(always)]
    fn in_cell(
        &self,
        place: Point,
        class: usize,
        cell: Option<CellId>,
        index: usize,
    ) -> Option<Member> {
        Some(match self.recorded.cells(class) {
            Some(cells) => Member { class, centre: cells.centre(cell?), area: cells.area(cell?) },
            None => Member { class, centre: place + in_disc(self.radii[class], index), area: 0.0 },
        })
    }
}

fn unit(turns: f64) -> Point {
    let (sin, cos) = (TAU * turns).sin_cos();
    Point::new(cos, sin)
}

#[inline]
fn in_disc(radius: f64, index: usize) -> Point {
    if radius == 0.0 { Point::default() } else { in_unit_disc(index) * radius }
}

/// Inlined, its sine and cosine would be computed even for a radius of 0.
#[inline(never)]
fn in_unit_disc(index: usize) -> Point {
    let shares = evenly_spread(index);
    unit(shares.x) * shares.y.sqrt()
}
