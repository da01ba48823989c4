//! The bins of recorded distance, and the true distances that each may hold.
//!
//! A pair of exact events goes straight to its band. Any other goes to a bin of a [`PairTable`],
//! and is shared among the bands by the pair correlation of all dates together.

use ndarray::Array2;

use super::bands::{Bands, band_of, extended};
use super::kinds::kind_of;
use crate::components::intensity::Intensity;
use crate::components::pair_table::{Layout, Member, Members, PairTable, Pairs, Smooth};
use crate::procedures::snapping::Recorded;
use crate::runtime::error::Result;

pub(super) struct Rows {
    /// What was recorded of each group.
    pub sites: Vec<Member>,
    /// The upper ends of the bands of true distance. The first is 0, for repeats at one place.
    pub ends: Vec<f64>,
    /// No row has a pair that was recorded farther apart.
    pub reach: f64,
    /// For each row: the kind of its two classes, and the share of its pairs in each band.
    pub kinds: Vec<usize>,
    pub sharing: Array2<f64>,
    /// The rows of exact pairs come first.
    pub exact_rows: usize,
    /// For each kind, its first row if it is exact.
    firsts: Vec<Option<usize>>,
    /// The bands within reach, by squared distance.
    squares: Bands,
    /// With the row of each of its bins.
    layout: Option<(Layout, Vec<Option<u32>>)>,
}

impl Rows {
    /// Snapping mixes in pairs from beyond the last of the `ends`, so more bands follow it, each
    /// longer by this `factor`.
    pub fn new(recorded: &Recorded, ends: &[f64], factor: f64) -> Result<Self> {
        let surface = Intensity::Constant.surface(recorded)?.0;
        let first = Members::new(recorded, &surface)?;
        let (sites, rmax) = (first.of_groups.clone(), ends[ends.len() - 1]);
        let is_exact =
            Vec::from_iter((0..recorded.precisions().len()).map(|k| recorded.is_exact(k)));
        let is_blurred = sites.iter().any(|site| !is_exact[site.class]);
        let layout = is_blurred.then(|| Layout::covering(recorded, rmax));
        let blurred = layout.as_ref().map(|layout| lasting(&Pairs { layout, first, other: None }));
        let blurred = blurred.transpose()?;
        let longest =
            blurred.as_ref().map_or(rmax, |(table, _)| table.edges[table.edges.len() - 1]);
        let (ends, reach) = (
            extended(ends.to_vec(), factor, longest),
            layout.as_ref().map_or(rmax, |own| own.rmax),
        );
        let squares = Vec::from_iter(ends.iter().filter(|&&end| end <= reach).map(largest_square));

        let (mut kinds, mut shares, mut firsts) = (vec![], vec![], vec![]);
        for (b, a) in (0..is_exact.len()).flat_map(|b| (0..=b).map(move |a| (b, a))) {
            firsts.push((is_exact[a] && is_exact[b]).then_some(kinds.len()));
            for band in (0..squares.len()).filter(|_| is_exact[a] && is_exact[b]) {
                kinds.push(kind_of(a, b));
                shares.extend((0..ends.len()).map(|other| f64::from(other == band)));
            }
        }
        let exact_rows = kinds.len();
        let layout = layout.zip(blurred).map(|(layout, (table, smooth))| {
            let mut rows = vec![None; layout.bin_count()];
            for (k, bin) in table.bins.iter().enumerate().filter(|(_, bin)| !bin.label.is_exact) {
                rows[bin.index] = Some(kinds.len() as u32);
                kinds.push(kind_of(bin.label.classes[0], bin.label.classes[1]));
                shares.extend(shares_of_bin(&table, k, &smooth, &ends));
            }
            (layout, rows)
        });
        let sharing = Array2::from_shape_vec((kinds.len(), ends.len()), shares).expect("by row");
        let squares = Bands::new(&squares);
        Ok(Self { sites, ends, reach, kinds, sharing, exact_rows, firsts, squares, layout })
    }

    #[inline(always)]
    pub fn index(&self, a: &Member, b: &Member) -> Option<usize> {
        let Some(first) = self.firsts[kind_of(a.class, b.class)] else {
            let (layout, rows) = self.layout.as_ref()?;
            return rows[layout.bin(a, b)?].map(|row| row as usize);
        };
        let band = self.squares.find((a.centre - b.centre).norm2());
        (band < self.squares.ends().len()).then_some(first + band)
    }

    /// Whether a row has the pairs of exact events at one place.
    pub fn holds_repeats(&self, row: usize) -> bool {
        row < self.exact_rows && self.sharing[(row, 0)] > 0.0
    }
}

fn lasting(pairs: &Pairs) -> Result<(PairTable, Smooth)> {
    let mut table = PairTable::calibrated(pairs)?;
    let smooth = table.smoothed(pairs, pairs.exact_pairs(&[0.0]).repeats > 0.0)?;
    Ok((table, smooth))
}

/// A ring is divided among the bands by area.
fn shares_of_bin(table: &PairTable, bin: usize, smooth: &Smooth, ends: &[f64]) -> Vec<f64> {
    let mut pairs = vec![0.0; ends.len()];
    pairs[0] = table.expected[(0, bin)] * smooth.repeats;
    for (ring, edges) in table.edges.windows(2).enumerate() {
        let density = table.expected[(ring, bin)] * smooth.correlations[ring]
            / (edges[1].powi(2) - edges[0].powi(2));
        for band in band_of(ends, edges[0]).max(1)..=band_of(ends, edges[1]) {
            let overlap = ends[band].min(edges[1]).powi(2) - ends[band - 1].max(edges[0]).powi(2);
            pairs[band] += density * overlap.max(0.0);
        }
    }
    let total = pairs.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    pairs.into_iter().map(|pairs| pairs / total).collect()
}

/// On a lattice, many distances are exactly at the end of a band, and squaring it could lose them.
fn largest_square(&end: &f64) -> f64 {
    let above = (0..4).fold(end * end, |square, _| libm::nextafter(square, f64::INFINITY));
    let mut squares =
        std::iter::successors(Some(above), |&square| Some(libm::nextafter(square, f64::MIN)));
    squares.find(|square| square.sqrt() <= end).unwrap_or(0.0)
}
