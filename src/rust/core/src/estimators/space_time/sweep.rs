//! The pairs that are close in both space and time.
//!
//! Events are taken in order of time. Each looks back along the list of its square of a grid, and
//! then joins the lists of the nine squares around it, which takes no branch to mispredict. Time
//! goes as the events plus those pairs, and memory as the events.

use std::ops::Range;

use super::columns::Columns;
use super::rows::Rows;
use super::timeline::{Moment, Timeline};
use crate::components::pair_table::Member;
use crate::geometry::Rect;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;

/// The events of one group at one moment.
#[derive(Clone, Copy, Default)]
struct Entry {
    site: Member,
    time: f64,
    count: f32,
    grade: u8,
    block: u8,
}

/// Shuffling the times moves no event to another square, so one grid serves every shuffle.
#[derive(Clone)]
pub(super) struct Sweep {
    /// The longest recorded lag that is counted.
    reach: f64,
    /// The square of the longest distance, with room for rounding.
    reach2: f64,
    /// For each group.
    squares: Vec<u32>,
    /// The squares in a line of the grid, which has an empty border.
    width: usize,
    /// Where the list of each square starts; and last, the room for all.
    starts: Vec<u32>,
}

/// Room for one pass.
#[derive(Default)]
pub(super) struct Scratch {
    /// In order of time. The first is a blank, with which every list starts.
    entries: Vec<Entry>,
    lists: Vec<u32>,
    /// Where each square's list ends so far.
    ends: Vec<u32>,
    counts: Vec<u32>,
    near: Vec<u32>,
}

/// For each position in the order of time, the group of its event, and its block if there are any.
#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    pub groups: &'a [u32],
    pub blocks: &'a [u8],
}

impl Sweep {
    pub fn new(recorded: &Recorded, rows: &Rows, reach: f64) -> Self {
        let bounds = Rect::around(rows.sites.iter().map(|site| site.centre));
        let (size, most) = (bounds.size(), rows.sites.len() as f64);
        let side = (rows.reach + 1e-9 * (rows.reach + size.norm()))
            .max((bounds.area() / most).sqrt())
            .max(size.norm() / most)
            .max(1e-300);
        let [width, height] = [size.x, size.y].map(|length| (length / side) as usize + 3);
        let square = |site: &Member| {
            let local = site.centre - bounds.min;
            (((local.y / side) as usize + 1) * width + (local.x / side) as usize + 1) as u32
        };
        let squares = Vec::from_iter(rows.sites.iter().map(square));
        let mut starts = vec![1; width * height + 1];
        for (group, &square) in recorded.groups.iter().zip(&squares) {
            around(square as usize, width)
                .into_iter()
                .flatten()
                .for_each(|at| starts[at] += group.count as u32);
        }
        starts.iter_mut().fold(0, |next, length| next + std::mem::replace(length, next));
        Self { reach, reach2: (rows.reach * (1.0 + 1e-9)).powi(2), squares, width, starts }
    }

    /// The same, for no lags beyond `reach`.
    pub fn within(&self, reach: f64) -> Self {
        Self { reach: self.reach.min(reach), ..self.clone() }
    }

    /// Calls `add` with the row, the column, the two blocks and the number of the pairs whose later
    /// event is among these `moments`.
    pub fn visit(
        &self,
        (rows, columns, timeline): (&Rows, &Columns, &Timeline),
        (placement, moments): (Placement, Range<usize>),
        Scratch { entries, lists, ends, counts, near }: &mut Scratch,
        mut add: impl FnMut([usize; 2], [u8; 2], f64),
    ) {
        entries.resize(placement.groups.len() + 1, Entry::default());
        lists.resize(self.starts[self.starts.len() - 1] as usize, 0);
        ends.clone_from(&self.starts);
        counts.resize(self.squares.len(), 0);
        near.resize(entries.len() + 1, 0);
        let (entries, lists, ends, near) =
            (&mut entries[..], &mut lists[..], &mut ends[..], &mut near[..]);
        let is_past =
            |early: &Moment| timeline.moments[moments.start].middle - early.middle > self.reach;
        let (first, mut oldest, mut own) = (timeline.moments.partition_point(is_past), 1, 1);
        for (index, moment) in (first..).zip(&timeline.moments[first..moments.end]) {
            let (time, groups) = (moment.middle, &placement.groups[moment.events.clone()]);
            while oldest < own && time - entries[oldest as usize].time > self.reach {
                oldest += 1;
            }
            groups.iter().for_each(|&group| counts[group as usize] += 1);
            for (position, &group) in moment.events.clone().zip(groups) {
                let count = std::mem::take(&mut counts[group as usize]);
                if count == 0 {
                    continue;
                }
                stop_if_cancelled();
                let (site, square) =
                    (rows.sites[group as usize], self.squares[group as usize] as usize);
                let (grade, block) =
                    (moment.grade, placement.blocks.get(position).copied().unwrap_or(0));
                entries[own as usize] =
                    Entry { site, time, count: count as f32, grade: grade as u8, block };
                if index >= moments.start {
                    near[0] = own;
                    let mut found = usize::from(count > 1);
                    for &at in
                        lists[..=ends[square] as usize].iter().rev().take_while(|&&at| at >= oldest)
                    {
                        // A branch here would be mispredicted a third of the time.
                        near[found] = at;
                        found += usize::from(
                            (site.centre - entries[at as usize].site.centre).norm2() <= self.reach2,
                        );
                    }
                    for &at in &near[..found] {
                        let other = &entries[at as usize];
                        let Some(row) = rows.index(&site, &other.site) else { continue };
                        let column =
                            columns.index([grade, other.grade as usize], time - other.time);
                        let others =
                            if at == own { 0.5 * (other.count - 1.0) } else { other.count };
                        add(
                            [row, column],
                            [block, other.block],
                            f64::from(count) * f64::from(others),
                        );
                    }
                }
                for line in around(square, self.width) {
                    for end in &mut ends[line] {
                        *end += 1;
                        lists[*end as usize] = own;
                    }
                }
                own += 1;
            }
        }
    }
}

/// Three lines of three squares.
#[inline(always)]
fn around(square: usize, width: usize) -> [Range<usize>; 3] {
    [
        square - width - 1..square - width + 2,
        square - 1..square + 2,
        square + width - 1..square + width + 2,
    ]
}
