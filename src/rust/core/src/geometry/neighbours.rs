//! A spatial index that returns neighbours as a few contiguous runs, ready for vector code.

use std::f64::consts::PI;
use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::{Point, Rect};
use crate::numeric::simd::{Column, Lanes, arch, steps, width};

/// Points sorted into cells, row by row. Building takes O(n) time and memory.
pub(crate) struct PointGrid {
    pub x: Column,
    pub y: Column,
    /// The caller's index of the point at each position.
    order: Vec<u32>,
    cell_starts: Vec<u32>,
    origin: Point,
    cell: Point,
    columns: usize,
    rows: usize,
    /// The search radius, widened so that rounding loses no neighbour.
    reach: f64,
}

/// Every point within the radius of a centre, and some a little beyond.
#[derive(Default)]
pub(crate) struct Neighbours {
    runs: Vec<Range<usize>>,
}

impl PointGrid {
    /// An index of `points`, which must not be empty, for searches within `radius`.
    pub fn new(points: &[Point], radius: f64) -> Self {
        let bounds = Rect::around(points.iter().copied());
        let (size, count) = (bounds.size(), points.len() as f64);
        // Thin rows follow the circle closely, but each costs a run.
        let neighbours = count * (PI * radius * radius / bounds.area()).min(1.0);
        let rows_per_radius = (0.2 * neighbours.sqrt()).clamp(1.0, 16.0);
        let wanted = radius / rows_per_radius;
        let height =
            wanted.max((bounds.area() / count).sqrt()).max(size.x.max(size.y) / count).max(1e-300);
        let cell = Point::new(0.25 * height, height);
        let mut grid = Self {
            x: Column::default(),
            y: Column::default(),
            order: vec![0; points.len()],
            cell_starts: Vec::new(),
            origin: bounds.min,
            cell,
            columns: (size.x / cell.x) as usize + 1,
            rows: (size.y / cell.y) as usize + 1,
            reach: radius + 1e-9 * (radius + size.norm()),
        };
        grid.fill(points);
        grid
    }

    fn fill(&mut self, points: &[Point]) {
        let cells: Vec<usize> = points
            .iter()
            .map(|&p| {
                self.row(p.y - self.origin.y) * self.columns + self.column(p.x - self.origin.x)
            })
            .collect();
        self.cell_starts = vec![0; self.rows * self.columns + 1];
        cells.iter().for_each(|&cell| self.cell_starts[cell] += 1);
        for cell in 1..self.cell_starts.len() {
            self.cell_starts[cell] += self.cell_starts[cell - 1];
        }
        for (index, &cell) in cells.iter().enumerate().rev() {
            self.cell_starts[cell] -= 1;
            self.order[self.cell_starts[cell] as usize] = index as u32;
        }
        self.x = self.order.iter().map(|&i| points[i as usize].x).collect();
        self.y = self.order.iter().map(|&i| points[i as usize].y).collect();
    }

    fn row(&self, y: f64) -> usize {
        ((y * (1.0 / self.cell.y)) as u32 as usize).min(self.rows - 1)
    }

    fn column(&self, x: f64) -> usize {
        ((x * (1.0 / self.cell.x)) as u32 as usize).min(self.columns - 1)
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn point(&self, position: usize) -> Point {
        Point::new(self.x[position], self.y[position])
    }

    /// The caller's index of the point at each position.
    pub fn original_indices(&self) -> impl Iterator<Item = usize> {
        self.order.iter().map(|&index| index as usize)
    }

    /// Puts a value per point into the grid's order.
    pub fn arrange(&self, values: &[f64]) -> Column {
        self.original_indices().map(|index| values[index]).collect()
    }

    /// Finds the neighbours of any `centre`.
    pub fn find(&self, centre: Point, found: &mut Neighbours) {
        let local = centre - self.origin;
        self.find_in_rows(local, self.row(local.y - self.reach), found);
    }

    /// Finds the neighbours of the point at `position`, without itself.
    pub fn find_others(&self, position: usize, found: &mut Neighbours) {
        self.find(self.point(position), found);
        let own = found.runs.iter_mut().find(|run| run.contains(&position));
        let end = std::mem::replace(&mut own.expect("it is its own neighbour").end, position);
        found.runs.push(position + 1..end);
    }

    /// Finds the neighbours that come after `position`, which meets each pair once.
    pub fn find_later(&self, position: usize, found: &mut Neighbours) {
        let local = self.point(position) - self.origin;
        self.find_in_rows(local, self.row(local.y), found);
        found.runs[0].start = position + 1;
    }

    fn find_in_rows(&self, local: Point, first_row: usize, found: &mut Neighbours) {
        found.runs.clear();
        found.runs.extend((first_row..self.row(local.y + self.reach) + 1).map(|row| {
            let below = row as f64 * self.cell.y - local.y;
            let gap = below.max(-below - self.cell.y).max(0.0);
            let half_chord = (self.reach * self.reach - gap * gap).max(0.0).sqrt();
            let starts = &self.cell_starts[row * self.columns..];
            starts[self.column(local.x - half_chord)] as usize
                ..starts[self.column(local.x + half_chord) + 1] as usize
        }));
    }
}

impl Neighbours {
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.len()).sum()
    }

    /// Their positions in the grid.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten()
    }

    /// Collects their squared distances from `centre`, and their entries of each column, which is
    /// in the grid's order, times `factor`. The copies are padded with zeros.
    pub fn load<'a, const N: usize>(
        &self,
        grid: &PointGrid,
        centre: Point,
        distances2: &mut Column,
        factor: f64,
        mut columns: [(&'a Column, &'a mut Column); N],
    ) {
        let len = self.len();
        distances2.set_len(len);
        columns.iter_mut().for_each(|(_, copy)| copy.set_len(len));
        let runs = &self.runs;
        arch().dispatch(Load { runs, grid, centre, distances2, factor, columns: &mut columns });
        columns.iter_mut().for_each(|(_, copy)| copy.zero_padding());
    }
}

/// One pass does it all, since the end of each run costs a mispredicted branch.
struct Load<'a, 'b, const N: usize> {
    runs: &'a [Range<usize>],
    grid: &'a PointGrid,
    centre: Point,
    distances2: &'a mut Column,
    factor: f64,
    columns: &'a mut [(&'b Column, &'b mut Column); N],
}

impl<const N: usize> WithSimd for Load<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (x, y, centre) = (self.grid.x.padded(), self.grid.y.padded(), self.centre);
        let distances2 = self.distances2.padded_mut();
        let mut columns =
            self.columns.each_mut().map(|(source, copy)| (source.padded(), copy.padded_mut()));
        let mut filled = 0;
        for run in self.runs {
            // Slices of one length leave the inner loop a single check of bounds.
            let len = run.len().next_multiple_of(width::<S>());
            let (x, y) = (&x[run.start..][..len], &y[run.start..][..len]);
            let distances2 = &mut distances2[filled..][..len];
            let mut columns = columns
                .each_mut()
                .map(|(source, copy)| (&source[run.start..][..len], &mut copy[filled..][..len]));
            for at in steps::<S>(0..len) {
                let dx = Lanes::read(simd, &x[at..]) - centre.x;
                let dy = Lanes::read(simd, &y[at..]) - centre.y;
                (dx * dx + dy * dy).write(&mut distances2[at..]);
                for (source, copy) in &mut columns {
                    (Lanes::read(simd, &source[at..]) * self.factor).write(&mut copy[at..]);
                }
            }
            filled += run.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::scatter;

    #[test]
    fn finds_each_neighbour_once_in_any_layout() {
        let cloud = scatter(Rect::new([0.0, 30.0], [0.0, 10.0]), 400, 31);
        let row = cloud.iter().map(|p| Point::new(p.x, 2.0)).collect();
        let column = cloud.iter().map(|p| Point::new(2.0, p.y)).collect();
        let lattice = (0..400).map(|i| Point::new(f64::from(i % 20), f64::from(i / 20))).collect();
        for points in [cloud, row, column, lattice, vec![Point::default()]] {
            for radius in [0.0, 0.3, 1.0, 5.0, 1e3] {
                let (grid, mut found) = (PointGrid::new(&points, radius), Neighbours::default());
                for i in 0..grid.len() {
                    let is_near = |j: &usize| (grid.point(i) - grid.point(*j)).norm() <= radius;
                    let expected: Vec<usize> =
                        (0..grid.len()).filter(|&j| j != i).filter(is_near).collect();
                    grid.find_others(i, &mut found);
                    let mut others: Vec<usize> = found.positions().filter(is_near).collect();
                    others.sort_unstable();
                    assert_eq!(others, expected);
                    grid.find_later(i, &mut found);
                    assert!(
                        found
                            .positions()
                            .filter(is_near)
                            .eq(expected.into_iter().filter(|&j| j > i))
                    );
                }
            }
        }
    }
}
