//! The pairs by row and column: as observed, with the times shuffled, and without each block.

use ndarray::{Array1, Array2, ArrayView2};
use rand::seq::SliceRandom;

use super::blocks::{Blocks, MOST_BLOCKS};
use super::columns::Columns;
use super::rows::Rows;
use super::sweep::{Placement, Scratch, Sweep};
use super::timeline::Timeline;
use crate::geometry::{Neighbours, PointGrid};
use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use crate::runtime::parallel::{map_each, sum_vectors};

/// One pass is cut into this many, for the threads, if it has enough events.
const PIECES: usize = 16;
const LEAST_PIECE: usize = 2048;
/// For the orders, the groups and the entries of a pass.
const BYTES_PER_EVENT: f64 = 120.0;

/// Shuffles of the times among the events of each class of precision.
#[derive(Debug, Clone, Copy)]
pub struct Shuffles {
    /// How many.
    pub count: usize,
    /// It decides them.
    pub seed: Seed,
}

/// Unordered pairs.
pub(super) struct Counts {
    /// By row and column. It is 0 in the columns that are not counted.
    pub close: Array2<f64>,
    /// By row, at any lag.
    pub by_row: Array1<f64>,
    /// For each kind of two classes, the share of all its pairs in each column.
    pub lag_shares: Array2<f64>,
}

pub(super) struct Table<'a> {
    recorded: &'a Recorded,
    pub rows: Rows,
    pub columns: Columns,
    pub timeline: Timeline,
    sweep: Sweep,
    /// In order of time.
    groups: Vec<u32>,
    /// For each column, 1 if it is within reach, and else 0.
    pub counted: Array1<f64>,
}

/// The times of a pattern, if they differ.
pub(super) fn timeline_of(recorded: &Recorded, tick: f64) -> Result<Timeline> {
    let times = recorded.pattern().marks().times.as_deref().unwrap_or_default();
    let passes = rayon::current_num_threads() as f64 + 1.0;
    check_memory(BYTES_PER_EVENT * passes * times.len() as f64, "Use fewer threads.")?;
    let timeline = Timeline::new(times, tick);
    if times.is_empty() || timeline.span() == 0.0 {
        return Err(Error::new("time", "All events have the same time. Give a longer period."));
    }
    Ok(timeline)
}

impl<'a> Table<'a> {
    /// Pairs are counted to a true lag of `lag_max`; `lag_ends` are the bins of sharp lags.
    pub fn new(
        recorded: &'a Recorded,
        rows: Rows,
        timeline: Timeline,
        lag_ends: &[f64],
        lag_max: f64,
    ) -> Result<Self> {
        let columns = Columns::new(&timeline, lag_ends);
        let copies = (MOST_BLOCKS + 1) * (rayon::current_num_threads() + 4);
        let bins = rows.kinds.len() * columns.list.len();
        check_memory(8.0 * (copies * bins) as f64, "Use fewer classes of precision.")?;
        let blur = timeline.common_widths().last().filter(|&width| width > timeline.widths[0]);
        let reach = lag_max + 1.5 * blur.unwrap_or(0.0);
        Ok(Self {
            sweep: Sweep::new(recorded, &rows, reach),
            groups: timeline
                .order
                .iter()
                .map(|&event| recorded.group_of_event[event as usize])
                .collect(),
            counted: columns.list.iter().map(|column| f64::from(column.end <= reach)).collect(),
            recorded,
            rows,
            columns,
            timeline,
        })
    }

    fn shape(&self) -> (usize, usize) {
        (self.rows.kinds.len(), self.columns.list.len())
    }

    fn class_of(&self, event: usize) -> usize {
        self.recorded.groups[self.recorded.group_of_event[event] as usize].class
    }

    /// The mean recorded lag of each column.
    pub fn mean_lags(&self) -> Array1<f64> {
        self.columns.count(&self.timeline, 1, &|_| Some(0)).1
    }

    /// The pairs of each row in each column, if place and time were unrelated.
    pub fn expected(&self, counts: &Counts) -> Array2<f64> {
        let shares = |(row, column)| counts.lag_shares[(self.rows.kinds[row], column)];
        Array2::from_shape_fn(self.shape(), |at| {
            counts.by_row[at.0] * shares(at) * self.counted[at.1]
        })
    }

    /// The counts without each of the `blocks`, and last those of all events.
    pub fn counts(&self, blocks: &Blocks) -> Vec<Counts> {
        let (close, by_row) = (self.close_by_block(blocks), self.rows_by_block(blocks));
        let without = |sums: &[f64], block: usize| {
            let length = sums.len() / (blocks.count + 1);
            let (all, own) = (&sums[blocks.count * length..], &sums[block * length..]);
            let taken = f64::from(block < blocks.count);
            Vec::from_iter(all.iter().zip(own).map(|(all, own)| all - taken * own))
        };
        let counts = |block: usize| {
            let class_of =
                |event: usize| (blocks.of(event) != Some(block)).then(|| self.class_of(event));
            let classes = self.recorded.precisions().len();
            let mut lag_shares = self.columns.count(&self.timeline, classes, &class_of).0;
            for mut pairs in lag_shares.rows_mut() {
                let total = pairs.sum().max(1.0);
                pairs.iter_mut().for_each(|pairs| *pairs /= total);
            }
            let close = Array2::from_shape_vec(self.shape(), without(&close, block));
            Counts {
                close: close.expect("by row"),
                by_row: without(&by_row, block).into(),
                lag_shares,
            }
        };
        map_each(0..=blocks.count, counts)
    }

    /// A table for the pairs that touch each block, and last one for all.
    fn close_by_block(&self, blocks: &Blocks) -> Vec<f64> {
        let (width, length) = (self.shape().1, self.shape().0 * self.shape().1);
        let order = self.timeline.order.iter();
        let labels =
            Vec::from_iter(order.filter_map(|&event| blocks.labels.get(event as usize).copied()));
        let (placement, moments) =
            (Placement { groups: &self.groups, blocks: &labels }, self.timeline.moments.len());
        let pieces = (self.groups.len() / LEAST_PIECE).clamp(1, PIECES);
        sum_vectors(0..moments, moments.div_ceil(pieces), &|range| {
            let mut sums = vec![0.0; (blocks.count + 1) * length];
            let parts = (&self.rows, &self.columns, &self.timeline);
            self.sweep.visit(
                parts,
                (placement, range),
                &mut Scratch::default(),
                |[row, column], labels, pairs| {
                    blocks.add(
                        &mut sums[row * width + column..],
                        length,
                        labels,
                        pairs * self.counted[column],
                    );
                },
            );
            sums
        })
    }

    /// Likewise for the rows alone. Time follows the pairs of places within reach.
    fn rows_by_block(&self, blocks: &Blocks) -> Vec<f64> {
        let (parts, length) = (blocks.divide(self.recorded), self.shape().0);
        let centres = Vec::from_iter(parts.iter().map(|part| self.rows.sites[part.group].centre));
        let grid = PointGrid::new(&centres, self.rows.reach);
        let entry = |k: usize| (self.rows.sites[parts[k].group], parts[k].count, parts[k].block);
        let sorted = Vec::from_iter(grid.original_indices().map(entry));
        sum_vectors(0..sorted.len(), 512, &|range| {
            let (mut sums, mut later) =
                (vec![0.0; (blocks.count + 1) * length], Neighbours::default());
            for position in range {
                stop_if_cancelled();
                grid.find_later(position, &mut later);
                let (site, count, block) = sorted[position];
                let itself = (site, 0.5 * (count - 1.0), block);
                for (other, events, label) in later.positions().map(|k| &sorted[k]).chain([&itself])
                {
                    if let Some(row) = self.rows.index(&site, other) {
                        blocks.add(&mut sums[row..], length, [block, *label], count * events);
                    }
                }
            }
            sums
        })
    }

    /// Adds up what `judge` makes of the close pairs of each shuffle, in `length` sums. Only the
    /// columns that end within `reach` are sure to be whole.
    pub fn sum_over_shuffles(
        &self,
        shuffles: Shuffles,
        reach: f64,
        length: usize,
        judge: &(dyn Fn(ArrayView2<f64>, &mut [f64]) + Sync),
    ) -> Vec<f64> {
        let mut positions = vec![Vec::new(); self.recorded.precisions().len()];
        for (position, &event) in self.timeline.order.iter().enumerate() {
            positions[self.class_of(event as usize)].push(position as u32);
        }
        let (width, sweep) = (self.shape().1, self.sweep.within(reach));
        sum_vectors(0..shuffles.count, (shuffles.count / 64).max(1), &|range| {
            let (mut sums, mut scratch) = (vec![0.0; length], Scratch::default());
            let (mut groups, mut close) = (self.groups.clone(), vec![0.0; self.shape().0 * width]);
            for index in range {
                let mut rng = shuffles.seed.child(index as u64).rng();
                for own in &positions {
                    let mut shuffled = own.clone();
                    shuffled.shuffle(&mut rng);
                    for (&to, from) in own.iter().zip(shuffled) {
                        groups[to as usize] = self.groups[from as usize];
                    }
                }
                close.fill(0.0);
                let all =
                    (Placement { groups: &groups, blocks: &[] }, 0..self.timeline.moments.len());
                let parts = (&self.rows, &self.columns, &self.timeline);
                sweep.visit(parts, all, &mut scratch, |[row, column], _, pairs| {
                    close[row * width + column] += pairs
                });
                close
                    .iter_mut()
                    .zip(self.counted.iter().cycle())
                    .for_each(|(pairs, counted)| *pairs *= counted);
                judge(ArrayView2::from_shape(self.shape(), &close).expect("by row"), &mut sums);
            }
            sums
        })
    }
}
