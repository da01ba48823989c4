use rand::Rng;

use super::bands::extended;
use super::blocks::Blocks;
use super::knox::Knox;
use super::rows::Rows;
use super::table::{Shuffles, Table, timeline_of};
use crate::data::marks::{Marks, Period};
use crate::data::pattern::Pattern;
use crate::geometry::{Point, Rect, Window};
use crate::numeric::random::Seed;
use crate::procedures::snapping::{Partition, Precision, Recorded};
use crate::testing::assert_close;

/// Events on a lattice and on whole days, so that many pairs are tied or at the end of a band.
fn events(count: usize, is_blurred: bool) -> (Vec<Point>, Vec<Period>, Recorded) {
    let mut rng = Seed(count as u64).rng();
    let mut whole = |limit: u32| f64::from(rng.random_range(0..limit));
    let places = Vec::from_iter((0..count).map(|_| Point::new(0.1 * whole(60), 0.1 * whole(40))));
    let period = |k: usize| {
        let (start, width) = (whole(200), if is_blurred { [1.0, 1.0, 30.0][k % 3] } else { 1.0 });
        Period { start, end: start + width }
    };
    let times = Vec::from_iter((0..count).map(period));
    let window = Window::rectangle(Rect::new([0.0, 6.0], [0.0, 4.0])).unwrap();
    let marks = Marks { types: None, times: Some(times.clone()) };
    let pattern =
        Pattern::unchecked(window.into(), places.iter().copied()).with_marks(marks).unwrap();
    let cells = Precision::Cell(Partition::Lattice { origin: Point::default(), side: 0.5 });
    let classes = Vec::from_iter((0..count).map(|k| if is_blurred { k % 2 } else { 0 }));
    (places, times, Recorded::new(pattern, &classes, vec![Precision::Near(Some(0.0)), cells]))
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|i| (0..i).map(move |j| (i, j)))
}

#[test]
fn the_table_of_exact_events_is_that_of_a_double_loop() {
    let (distances, lags) = (vec![0.0, 0.3, 0.5], vec![0.0, 7.0, 20.0]);
    let shuffles = Shuffles { count: 0, seed: Seed(1) };
    let knox = Knox { distances: distances.clone(), lags: lags.clone(), tick: 1.0, shuffles };
    // The larger is counted in several pieces.
    for count in [300, 4500] {
        let (places, times, recorded) = events(count, false);
        let mut cells = [[0.0; 4]; 4];
        for (i, j) in pairs(count) {
            let band = |ends: &[f64], x: f64| ends.iter().filter(|&&end| x > end).count();
            let distance = (places[i] - places[j]).norm2().sqrt();
            cells[band(&distances, distance)]
                [band(&lags, (times[i].start - times[j].start).abs())] += 1.0;
        }
        let table = knox.estimate(&recorded).unwrap();
        let total = pairs(count).count() as f64;
        let by_chance = |k: usize| {
            cells[k / 3].iter().sum::<f64>() * cells.iter().map(|row| row[k % 3]).sum::<f64>()
                / total
        };
        assert_close(&table.expected, &Vec::from_iter((0..9).map(by_chance)), 1e-10);
        for k in 0..9 {
            assert!((table.expected[k] + table.excess[k] - cells[k / 3][k % 3]).abs() < 1e-6);
        }
    }
}

#[test]
fn the_counts_without_a_block_are_those_of_a_double_loop() {
    let (_, times, recorded) = events(700, true);
    // Stretches, and then tiles.
    for stretch in [1.0, 100.0] {
        let timeline = timeline_of(&recorded, 1.0).unwrap();
        let blocks =
            |table: &Table| Blocks::new(&recorded, &table.rows.sites, &table.timeline, stretch);
        let (rows, ends) = (
            Rows::new(&recorded, &[0.0, 0.4, 1.0], 1.5).unwrap(),
            extended(vec![0.0, 7.0], 1.5, 300.0),
        );
        let table = Table::new(&recorded, rows, timeline, &ends, 14.0).unwrap();
        let (blocks, site) =
            (blocks(&table), |k: usize| &table.rows.sites[recorded.group_of_event[k] as usize]);
        assert!(blocks.count >= 16);
        for (block, found) in table.counts(&blocks).iter().enumerate().step_by(4) {
            let (mut close, mut by_row) = (&found.close * 0.0, &found.by_row * 0.0);
            let mut by_lag = &found.lag_shares * 0.0;
            for (i, j) in
                pairs(700).filter(|&(i, j)| ![i, j].map(|k| blocks.of(k)).contains(&Some(block)))
            {
                let [a, b] = [i, j].map(|k| times[k]);
                let grades = [a, b].map(|time| if time.end - time.start > 1.0 { 3 } else { 0 });
                let column =
                    table.columns.index(grades, 0.5 * (a.start + a.end - b.start - b.end).abs());
                by_lag[(site(i).class + site(j).class, column)] += 1.0;
                if let Some(row) = table.rows.index(site(i), site(j)) {
                    by_row[row] += 1.0;
                    close[(row, column)] += table.counted[column];
                }
            }
            assert_eq!((&found.close, &found.by_row), (&close, &by_row));
            for (pairs, shares) in by_lag.rows().into_iter().zip(found.lag_shares.rows()) {
                assert_eq!(&pairs / pairs.sum(), shares);
            }
        }
    }
}

#[test]
fn shuffles_with_a_shorter_reach_count_the_same_pairs_within_it() {
    let (_, _, recorded) = events(700, true);
    let (rows, ends) = (
        Rows::new(&recorded, &[0.0, 0.4, 1.0], 1.5).unwrap(),
        extended(vec![0.0, 7.0], 1.5, 300.0),
    );
    let table =
        Table::new(&recorded, rows, timeline_of(&recorded, 1.0).unwrap(), &ends, 60.0).unwrap();
    let columns = &table.columns.list;
    let [short, long] = [ends[2], f64::INFINITY].map(|reach| {
        let shuffles = Shuffles { count: 3, seed: Seed(2) };
        table.sum_over_shuffles(shuffles, reach, columns.len(), &|close, sums| {
            close.indexed_iter().for_each(|((_, column), pairs)| sums[column] += pairs)
        })
    });
    let within = Vec::from_iter((0..columns.len()).filter(|&k| columns[k].end <= ends[2]));
    assert!(within.len() > 3 && within.iter().all(|&k| short[k] == long[k]));
    assert!((0.1..0.5).contains(&(short.iter().sum::<f64>() / long.iter().sum::<f64>())));
}
