//! The bins of recorded pairs, and the rings of true distance.

use crate::{Point, Recorded};

/// Bands of distance up to rmax: four to an octave, down to rmax / 1024.
pub(super) const BANDS: usize = 41;
/// Classes of the cells' combined area, an octave apart.
const SIZES: usize = 6;
/// Each size has the bands, and a last bin for pairs that share a cell or a place.
const SLOTS: usize = BANDS + 1;

/// What is recorded of an event.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub class: usize,
    /// Its place, or the centre of its cell.
    pub centre: Point,
    /// The area of its cell; 0 if it has none.
    pub area: f64,
}

/// What a bin holds.
pub(super) struct BinLabel {
    pub classes: [usize; 2],
    /// `None` for pairs that share a cell or a place.
    pub band: Option<usize>,
}

pub(super) struct Layout {
    classes: usize,
    per_rmax2: f64,
    /// For each ordered pair of classes.
    kinds: Vec<Kind>,
    pub radii: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Kind {
    first_bin: usize,
    per_typical_area: f64,
    /// Squared distances up to this count as sharing a place. Gathering events at places moves
    /// pairs about within this distance, but hardly across it.
    shared2: f64,
}

impl Layout {
    pub fn new(recorded: &Recorded, rmax: f64) -> Self {
        let classes = recorded.precisions().len();
        let radii: Vec<f64> = (0..classes).map(|class| recorded.radius(class)).collect();
        let areas: Vec<f64> =
            (0..classes).map(|class| recorded.typical_side(class).powi(2)).collect();
        let kind = |(a, b): (usize, usize)| Kind {
            first_bin: (a.max(b) * (a.max(b) + 1) / 2 + a.min(b)) * SIZES * SLOTS,
            // The odd factor keeps equal cells away from the edge of a size class.
            per_typical_area: 11.3 / (areas[a] + areas[b]).max(f64::MIN_POSITIVE),
            shared2: match (recorded.cells(a), recorded.cells(b)) {
                (None, None) if radii[a] + radii[b] > 0.0 => (1.5 * (radii[a] + radii[b])).powi(2),
                _ if a == b && recorded.cells(a).is_some() => 0.0,
                _ => -1.0,
            },
        };
        let kinds =
            (0..classes).flat_map(|a| (0..classes).map(move |b| (a, b))).map(kind).collect();
        // Slightly short of rmax, so that no distance on a lattice falls on the edge of a band.
        Self { classes, per_rmax2: 1.000_271_8 / (rmax * rmax), kinds, radii }
    }

    pub fn bin_count(&self) -> usize {
        self.classes * (self.classes + 1) / 2 * SIZES * SLOTS
    }

    /// The bin of a pair, unless it is too far apart.
    #[inline]
    pub fn bin(&self, a: &Record, b: &Record) -> Option<usize> {
        let kind = &self.kinds[a.class * self.classes + b.class];
        let distance2 = (a.centre - b.centre).norm2();
        // The leading bits of a float are a piecewise linear logarithm.
        let half_octaves = ((distance2 * self.per_rmax2).to_bits() >> 51) as i64 - 2 * 1023;
        let band = (half_octaves + BANDS as i64).max(0) as usize;
        let octaves = (((a.area + b.area) * kind.per_typical_area).to_bits() >> 52) as i64 - 1023;
        let slot = if distance2 <= kind.shared2 { BANDS } else { band };
        (band < BANDS)
            .then(|| kind.first_bin + octaves.clamp(0, SIZES as i64 - 1) as usize * SLOTS + slot)
    }

    pub fn label(&self, bin: usize) -> BinLabel {
        let at = self
            .kinds
            .iter()
            .position(|kind| kind.first_bin == bin - bin % (SIZES * SLOTS))
            .expect("a bin of this layout");
        BinLabel {
            classes: [at / self.classes, at % self.classes],
            band: Some(bin % SLOTS).filter(|&band| band < BANDS),
        }
    }

    /// The inner edge of a band. Beyond the last band the same edges go on, as rings.
    pub fn edge(&self, band: usize) -> f64 {
        let bits = ((band as i64 - BANDS as i64 + 2 * 1023) as u64) << 51;
        if band == 0 { 0.0 } else { (f64::from_bits(bits) / self.per_rmax2).sqrt() }
    }
}
