//! The bins of recorded lag, and the true lags that each may hold.
//!
//! A lag is recorded between the middles of two periods. Every two grades of vagueness have their
//! own bins, which together hold all pairs.

use ndarray::{Array1, Array2};

use super::bands::Bands;
use super::kinds::kind_of;
use super::timeline::{GRADES, Timeline};
use crate::runtime::cancel::stop_if_cancelled;

/// Bins of vague lags are a third of a period wide, or else this share of the lag.
const GROWTH: f64 = 0.15;
/// The times in a period that stand for it.
const NODES: usize = 24;

pub(super) struct Column {
    pub grades: [usize; 2],
    /// The longest recorded lag. It is 0 for ties.
    pub end: f64,
}

pub(super) struct Columns {
    pub list: Vec<Column>,
    /// For each kind of two grades: its first column, and the bands of all.
    kinds: Vec<(usize, Bands)>,
}

/// The events of one class and grade: each time, and the events and the sum of times before it.
#[derive(Default, Clone)]
struct Series {
    times: Vec<f64>,
    before: Vec<[f64; 2]>,
}

impl Columns {
    /// `sharp_ends` run from 0 to the timeline's span.
    pub fn new(timeline: &Timeline, sharp_ends: &[f64]) -> Self {
        let (mut list, mut kinds) = (Vec::new(), Vec::new());
        for (b, a) in (0..GRADES).flat_map(|b| (0..=b).map(move |a| (b, a))) {
            let next = |&end: &f64| {
                let step = (timeline.widths[b] / 3.0).max(GROWTH * end).max(1e-4 * timeline.span());
                (end < timeline.span()).then_some(end + step)
            };
            let ends = match b {
                _ if timeline.sizes[a] * timeline.sizes[b] == 0.0 => Vec::new(),
                0 => sharp_ends.to_vec(),
                _ => std::iter::successors(Some(0.0), next).collect(),
            };
            let first = list.len();
            list.extend(ends.iter().map(|&end| Column { grades: [a, b], end }));
            kinds.push((first, Bands::new(&ends)));
        }
        Self { list, kinds }
    }

    #[inline(always)]
    pub fn index(&self, grades: [usize; 2], lag: f64) -> usize {
        let (first, bands) = &self.kinds[kind_of(grades[0], grades[1])];
        first + bands.find(lag)
    }

    /// The pairs at any distance, with a row for each kind of two classes; and each column's mean
    /// lag. `class_of` an event is `None` to leave it out. O(n) for each column.
    pub fn count(
        &self,
        timeline: &Timeline,
        classes: usize,
        class_of: &dyn Fn(usize) -> Option<usize>,
    ) -> (Array2<f64>, Array1<f64>) {
        let all = series(timeline, classes, class_of);
        let mut pairs = Array2::zeros((kind_of(0, classes), self.list.len()));
        let (mut totals, mut lags) = (vec![0.0; self.list.len()], vec![0.0; self.list.len()]);
        let present = || all.iter().enumerate().filter(|(_, own)| !own.times.is_empty());
        for ((a, later), (b, earlier)) in present().flat_map(|a| present().map(move |b| (a, b))) {
            let (first, bands) = &self.kinds[kind_of(a % GRADES, b % GRADES)];
            let (kind, mut so_far) = (kind_of(a / GRADES, b / GRADES), [0.0; 2]);
            for (column, &end) in (*first..).zip(bands.ends()) {
                stop_if_cancelled();
                let within = later.pairs_after(earlier, end, a == b);
                pairs[(kind, column)] += within[0] - so_far[0];
                totals[column] += within[0] - so_far[0];
                lags[column] += within[1] - so_far[1];
                so_far = within;
            }
        }
        (pairs, lags.iter().zip(totals).map(|(sum, pairs)| sum / pairs.max(1.0)).collect())
    }
}

/// Equally likely true lags, given the recorded `lag` between periods of these `widths`.
pub(super) fn true_lags(lag: f64, widths: [f64; 2]) -> impl Iterator<Item = f64> + Clone {
    let shifts = |width: f64| {
        let count = if width > 0.0 { NODES } else { 1 };
        (0..count).map(move |k| width * ((k as f64 + 0.5) / count as f64 - 0.5))
    };
    shifts(widths[0]).flat_map(move |a| shifts(widths[1]).map(move |b| (lag + a - b).abs()))
}

fn series(
    timeline: &Timeline,
    classes: usize,
    class_of: &dyn Fn(usize) -> Option<usize>,
) -> Vec<Series> {
    let mut all = vec![Series { times: vec![], before: vec![[0.0; 2]] }; classes * GRADES];
    for moment in &timeline.moments {
        let events = timeline.order[moment.events.clone()].iter();
        for class in events.filter_map(|&event| class_of(event as usize)) {
            let own = &mut all[class * GRADES + moment.grade];
            if own.times.last() != Some(&moment.middle) {
                own.times.push(moment.middle);
                own.before.push(own.before[own.before.len() - 1]);
            }
            let [events, sum] = own.before.last_mut().expect("it starts with one");
            (*events, *sum) = (*events + 1.0, *sum + moment.middle);
        }
    }
    all
}

impl Series {
    /// The pairs whose event here comes at most `lag` after the `earlier` one, and their summed
    /// lag. A tie counts half, since it is met from both sides.
    fn pairs_after(&self, earlier: &Self, lag: f64, is_itself: bool) -> [f64; 2] {
        let (mut first, mut tie, mut sums) = (0, 0, [0.0; 2]);
        for (k, &time) in self.times.iter().enumerate() {
            while earlier.times.get(first).is_some_and(|other| time - other > lag) {
                first += 1;
            }
            while earlier.times.get(tie).is_some_and(|&other| other < time) {
                tie += 1;
            }
            let [events, sum] =
                [0, 1].map(|part| earlier.before[tie][part] - earlier.before[first][part]);
            let tied = match earlier.times.get(tie) == Some(&time) {
                true => earlier.before[tie + 1][0] - earlier.before[tie][0] - f64::from(is_itself),
                false => 0.0,
            };
            let own = self.before[k + 1][0] - self.before[k][0];
            sums[0] += own * (events + 0.5 * tied);
            sums[1] += own * (events * time - sum);
        }
        sums
    }
}
