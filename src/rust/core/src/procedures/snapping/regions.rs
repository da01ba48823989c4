//! Polygons with an index that finds the one holding a point, usually in O(1).

use std::sync::Arc;

use foldhash::HashMap;

use super::voronoi::voronoi_cells;
use crate::geometry::{Pixels, Point, Rect, Window};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::Result;
use crate::runtime::memory::check_memory;

const BUCKETS_PER_REGION: f64 = 300.0;
const BYTES_PER_REGION: f64 = 2000.0;
const NO_REGION: u32 = u32::MAX;
/// Set on a bucket's entry when edges cross it; the other bits then start its list.
const MIXED: u32 = 1 << 31;

/// Cells of any shape. Where they overlap, the first counts.
#[derive(Debug)]
pub struct Regions {
    cells: Vec<Arc<Window>>,
    /// The points to snap to.
    pub(super) centres: Vec<Point>,
    claims: HashMap<[u64; 2], usize>,
    buckets: Pixels,
    entries: Vec<u32>,
    /// Lists of the regions that may hold part of a bucket, each ended by `NO_REGION`.
    lists: Vec<u32>,
}

impl Regions {
    /// Indexes `cells`, which must not be empty.
    pub fn new(cells: Vec<Arc<Window>>) -> Result<Self> {
        check_memory(BYTES_PER_REGION * cells.len() as f64, "Use fewer cells.")?;
        let bounds = Rect::around(cells.iter().flat_map(|cell| cell.bounds().corners()));
        let wanted = (BUCKETS_PER_REGION * cells.len() as f64).clamp(4e4, 2e6);
        let side = (bounds.area() / wanted).sqrt().max(bounds.size().norm() / wanted);
        let buckets = Pixels::with_side(bounds, side);
        let centres = cells.iter().map(|cell| cell.centroid()).collect();
        let (claims, entries, lists) = Default::default();
        let mut regions = Self { cells, centres, claims, buckets, entries, lists };
        regions.fill_buckets();
        Ok(regions)
    }

    /// The Dirichlet cells of the distinct `sites` within `bounds`, which must hold them.
    /// Events are snapped to the sites.
    pub fn nearest_to(sites: &[Point], bounds: Rect) -> Result<Self> {
        Self::within_reach(sites, bounds, |_| f64::INFINITY)
    }

    /// The same, each cut to a disc whose radius is the positive `reach` of its site.
    pub fn within_reach(
        sites: &[Point],
        bounds: Rect,
        reach: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Self> {
        check_memory(BYTES_PER_REGION * sites.len() as f64, "Use fewer snap points.")?;
        let cells = voronoi_cells(sites, bounds, reach)
            .into_iter()
            .map(|ring| Window::polygon(vec![ring]).map(Arc::new));
        Ok(Self { centres: sites.to_vec(), ..Self::new(cells.collect::<Result<_>>()?)? })
    }

    /// Events that are recorded at each of these places belong to the cell with that index,
    /// wherever the place is.
    pub fn with_claims(self, claims: impl IntoIterator<Item = (Point, usize)>) -> Self {
        Self { claims: claims.into_iter().map(|(p, cell)| (bits(p), cell)).collect(), ..self }
    }

    /// The index of the cell of an event that is recorded at `p`.
    pub(crate) fn owner(&self, p: Point) -> Option<usize> {
        self.claims.get(&bits(p)).copied().or_else(|| self.locate(p))
    }

    fn fill_buckets(&mut self) {
        let buckets = self.buckets;
        let mut entries = vec![NO_REGION; buckets.count()];
        let mut shared: Vec<(u32, u32)> = Vec::new();
        let mut crossed_by = vec![NO_REGION; buckets.count()];
        for (id, cell) in (0..).zip(&self.cells) {
            stop_if_cancelled();
            for edge in cell.edges() {
                mark_crossed(buckets, edge, &mut |bucket| crossed_by[bucket] = id);
            }
            let (columns, rows) = buckets.spanning(cell.bounds());
            for column in columns {
                // Between two crossed buckets, a run is all inside or all outside.
                let mut is_inside = None;
                for row in rows.clone() {
                    let bucket = column * buckets.rows + row;
                    if crossed_by[bucket] == id {
                        is_inside = None;
                        shared.push((bucket as u32, id));
                    } else if *is_inside
                        .get_or_insert_with(|| cell.contains(buckets.cell((column, row)).centre()))
                    {
                        entries[bucket] = entries[bucket].min(id);
                    }
                }
            }
        }
        shared.sort_unstable_by(|a, b| {
            stop_if_cancelled();
            a.cmp(b)
        });
        for group in shared.chunk_by(|a, b| a.0 == b.0) {
            let entry = &mut entries[group[0].0 as usize];
            let covering = std::mem::replace(entry, MIXED | self.lists.len() as u32);
            self.lists.extend(group.iter().map(|member| member.1).filter(|&id| id < covering));
            self.lists.extend([covering, NO_REGION]);
        }
        self.entries = entries;
    }

    /// The index of the cell that holds `p`, or has it on its boundary.
    #[inline]
    pub(crate) fn locate(&self, p: Point) -> Option<usize> {
        let (column, row) = self.buckets.locate(p);
        let entry = self.entries[column * self.buckets.rows + row];
        if entry & MIXED == 0 {
            // The outermost buckets are crossed, so one that is not never stands for the beyond.
            return Some(entry as usize);
        }
        if entry == NO_REGION {
            return None;
        }
        let list =
            self.lists[(entry & !MIXED) as usize..].iter().take_while(|&&id| id != NO_REGION);
        let mut candidates = list.map(|&id| id as usize);
        let strictly = candidates.clone().find(|&id| self.cells[id].contains(p));
        strictly.or_else(|| candidates.find(|&id| self.cells[id].covers(p)))
    }

    /// The cells.
    pub fn cells(&self) -> &[Arc<Window>] {
        &self.cells
    }
}

/// Adding 0 makes the two zeros alike.
fn bits(p: Point) -> [u64; 2] {
    [(p.x + 0.0).to_bits(), (p.y + 0.0).to_bits()]
}

/// Marks the buckets that an edge crosses, and a few more beside it.
fn mark_crossed(buckets: Pixels, [a, b]: [Point; 2], mark: &mut impl FnMut(usize)) {
    let margin = 1e-3 * buckets.size().x.min(buckets.size().y);
    let (columns, rows) = buckets.spanning(Rect::around([a, b]).grown(margin));
    if columns.clone().count().min(rows.clone().count()) > 2 {
        let middle = (a + b) * 0.5;
        mark_crossed(buckets, [a, middle], mark);
        return mark_crossed(buckets, [middle, b], mark);
    }
    columns.for_each(|column| rows.clone().for_each(|row| mark(column * buckets.rows + row)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{archipelago, scatter};

    #[test]
    fn finds_the_first_cell_that_a_scan_finds() {
        let square = Window::rectangle(Rect::new([2.0, 9.5], [-3.0, 0.0])).unwrap();
        let regions =
            Regions::new([archipelago(71), square, archipelago(72)].map(Arc::new).to_vec())
                .unwrap();
        for p in scatter(Rect::new([-9.0, 12.0], [-9.0, 9.0]), 20_000, 73) {
            assert_eq!(regions.locate(p), regions.cells.iter().position(|cell| cell.contains(p)));
        }
        assert!(regions.cells[2].edges().all(|[a, _]| regions.locate(a).is_some()));
    }

    #[test]
    fn dirichlet_cells_hold_the_points_nearest_to_their_sites() {
        let bounds = Rect::new([0.0, 30.0], [0.0, 10.0]);
        let lattice = (0..60).map(|i| Point::new(f64::from(i / 6), f64::from(i % 6))).collect();
        for sites in [scatter(bounds, 200, 74), lattice, vec![Point::new(1.0, 1.0)]] {
            let regions = Regions::nearest_to(&sites, bounds).unwrap();
            assert!(
                (regions.cells.iter().map(|cell| cell.area()).sum::<f64>() - 300.0).abs() < 1e-9
            );
            for p in scatter(bounds, 3000, 75) {
                let gap = |i: &usize| (sites[*i] - p).norm2();
                assert_eq!(
                    regions.locate(p),
                    (0..sites.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
                );
            }
        }
    }
}
