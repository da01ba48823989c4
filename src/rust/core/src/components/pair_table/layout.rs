//! The bins of recorded pairs, and the rings of true distance.
//!
//! Pairs share a bin if snapping has blurred them alike. A bin has three parts:
//!
//! 1. the *kind*: the two classes of precision, in either order;
//! 2. the *size* of their cells, since large cells blur more than small ones;
//! 3. the *slot*: a band of recorded distance, or else the sharing of a cell or a place.
//!
//! Sizes and bands grow geometrically, so one layout serves any range of clustering. Their
//! logarithms are read off the bits of a float, since this runs for every pair.

use crate::geometry::Point;
use crate::procedures::snapping::Recorded;

/// Bands of distance up to rmax: four to an octave, down to rmax / 1024, and one below that.
pub(super) const BANDS: usize = 41;
/// The slot of the pairs that share a cell or a place.
const SHARED: usize = BANDS;
const SLOTS: usize = BANDS + 1;
/// Classes of the cells' combined area, an octave apart.
const SIZES: usize = 6;
/// About 2^3.5: two typical cells fall in the middle of size 3, and not on an edge.
const TYPICAL_SIZE: f64 = 11.3;
/// Squared distances are stretched by this, so that none on a lattice is on the edge of a band.
const OFF_LATTICE: f64 = 1.000_271_8;
/// Events that are known to within radii share a place if they are within this many times the
/// radii's sum. Gathering events at places moves pairs about within it, but hardly across it.
const SHARED_RADII: f64 = 1.5;

/// What is recorded of one event of a pair.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Member {
    pub class: usize,
    /// Its place, or the centre of its cell.
    pub centre: Point,
    /// The area of its cell; 0 if it has none.
    pub area: f64,
}

/// What a bin holds, apart from the size of its cells.
pub(crate) struct BinLabel {
    /// The lower first.
    pub classes: [usize; 2],
    /// The class of the cells' combined area.
    pub size: usize,
    /// `None` for pairs that share a cell or a place.
    pub band: Option<usize>,
    /// Whether the recorded distances are the true ones.
    pub is_exact: bool,
}

#[derive(Clone)]
pub(crate) struct Layout {
    classes: usize,
    per_rmax2: f64,
    /// For each ordered pair of classes.
    kinds: Vec<Kind>,
    pub rmax: f64,
}

#[derive(Clone, Copy)]
struct Kind {
    first_bin: usize,
    /// Turns the combined area of two cells into the number whose octave is their size.
    per_area: f64,
    /// Squared distances up to this count as shared. It is negative if none do.
    shared2: f64,
    is_exact: bool,
}

impl Layout {
    pub fn new(recorded: &Recorded, rmax: f64) -> Self {
        let classes = recorded.precisions().len();
        let radii = recorded.radii();
        let areas: Vec<f64> =
            (0..classes).map(|class| recorded.typical_side(class).powi(2)).collect();
        let kind = |(a, b): (usize, usize)| Kind {
            first_bin: (unordered_pairs(a.max(b)) + a.min(b)) * SIZES * SLOTS,
            per_area: TYPICAL_SIZE / (areas[a] + areas[b]).max(f64::MIN_POSITIVE),
            shared2: match (recorded.cells(a), recorded.cells(b), radii[a] + radii[b]) {
                (None, None, radius) if radius > 0.0 => (SHARED_RADII * radius).powi(2),
                (Some(_), _, _) if a == b => 0.0,
                _ => -1.0,
            },
            is_exact: recorded.is_exact(a) && recorded.is_exact(b),
        };
        let kinds =
            (0..classes).flat_map(|a| (0..classes).map(move |b| (a, b))).map(kind).collect();
        Self { classes, per_rmax2: OFF_LATTICE / (rmax * rmax), kinds, rmax }
    }

    /// Bins for true distances up to `rmax`. Snapping moves some of those pairs beyond it, and it
    /// takes a few bands of cells to see a slope.
    pub fn covering(recorded: &Recorded, rmax: f64) -> Self {
        const LEAST_CELLS: f64 = 4.0;
        let sides =
            Vec::from_iter((0..recorded.precisions().len()).map(|k| recorded.typical_side(k)));
        let events = recorded.pattern().event_count() as f64;
        let mean_side = recorded.classes().map(|class| sides[class]).sum::<f64>() / events;
        Self::new(recorded, (1.01 * rmax + mean_side).max(LEAST_CELLS * recorded.resolution()))
    }

    pub fn bin_count(&self) -> usize {
        unordered_pairs(self.classes) * SIZES * SLOTS
    }

    /// The bin of a pair, unless it is beyond rmax.
    #[inline(always)]
    pub fn bin(&self, a: &Member, b: &Member) -> Option<usize> {
        let (bin, is_within) = self.bin_if_within(a, b);
        is_within.then_some(bin)
    }

    /// The same, as a number that means something only if the flag is set.
    #[inline(always)]
    pub(super) fn bin_if_within(&self, a: &Member, b: &Member) -> (usize, bool) {
        let kind = &self.kinds[a.class * self.classes + b.class];
        let distance2 = (a.centre - b.centre).norm2();
        let band = self.ring(distance2);
        let size = octaves((a.area + b.area) * kind.per_area).clamp(0, SIZES as i64 - 1) as usize;
        let slot = if distance2 <= kind.shared2 { SHARED } else { band };
        (kind.first_bin + size * SLOTS + slot, band < BANDS)
    }

    /// The band of a squared distance, or beyond the last band its ring.
    #[inline]
    pub(super) fn ring(&self, distance2: f64) -> usize {
        // Half an octave of the square is a quarter of one of the distance.
        (half_octaves(distance2 * self.per_rmax2) + BANDS as i64).max(0) as usize
    }

    pub fn label(&self, bin: usize) -> BinLabel {
        let first_bin = bin - bin % (SIZES * SLOTS);
        let at = self.kinds.iter().position(|kind| kind.first_bin == first_bin);
        let at = at.expect("a bin of this layout");
        BinLabel {
            classes: [at / self.classes, at % self.classes],
            size: bin / SLOTS % SIZES,
            band: Some(bin % SLOTS).filter(|&slot| slot != SHARED),
            is_exact: self.kinds[at].is_exact,
        }
    }

    /// The inner edge of a band. Beyond the last band the same edges go on, as rings.
    pub fn edge(&self, band: usize) -> f64 {
        let share2 = from_half_octaves(band as i64 - BANDS as i64);
        if band == 0 { 0.0 } else { (share2 / self.per_rmax2).sqrt() }
    }
}

/// Including that of each class with itself.
fn unordered_pairs(classes: usize) -> usize {
    classes * (classes + 1) / 2
}

const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i64 = f64::MAX_EXP as i64 - 1;

/// The logarithm to base 2, rounded down: a float's exponent.
#[inline]
fn octaves(x: f64) -> i64 {
    (x.to_bits() >> MANTISSA_BITS) as i64 - EXPONENT_BIAS
}

/// Twice that, plus the first bit of the mantissa. The steps are at 1, 1.5, 2, 3, 4, 6, ...
#[inline]
fn half_octaves(x: f64) -> i64 {
    (x.to_bits() >> (MANTISSA_BITS - 1)) as i64 - 2 * EXPONENT_BIAS
}

/// The smallest number with this many [`half_octaves`].
fn from_half_octaves(count: i64) -> f64 {
    f64::from_bits(((count + 2 * EXPONENT_BIAS) as u64) << (MANTISSA_BITS - 1))
}
