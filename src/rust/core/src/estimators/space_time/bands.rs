//! Bands of distance or of lag, each with its upper end.

/// Of a float's mantissa. They cut an octave into more steps than it has bands.
const LEADING_BITS: u32 = 6;

/// Finds a band from the leading bits of a number, since a search would take most of a pair's time.
pub(super) struct Bands {
    /// And then infinity.
    ends: Vec<f64>,
    /// For each step from the `lowest`, the band in which it starts.
    starts: Vec<u16>,
    lowest: u64,
}

fn step_of(x: f64) -> u64 {
    x.to_bits() >> (f64::MANTISSA_DIGITS - 1 - LEADING_BITS)
}

impl Bands {
    /// The `ends` increase from 0.
    pub fn new(ends: &[f64]) -> Self {
        let step = |end: Option<&f64>| step_of(end.copied().unwrap_or(1.0));
        let (lowest, highest) =
            (step(ends.get(1)) - 1, step(ends.last().filter(|&&end| end > 0.0)));
        let start = |step: u64| ends.partition_point(|&end| step_of(end) < step) as u16;
        Self {
            starts: (lowest..=highest + 1).map(start).collect(),
            ends: ends.iter().copied().chain([f64::INFINITY]).collect(),
            lowest,
        }
    }

    pub fn ends(&self) -> &[f64] {
        &self.ends[..self.ends.len() - 1]
    }

    /// As [`band_of`], for an `x` that is not negative.
    #[inline(always)]
    pub fn find(&self, x: f64) -> usize {
        let step = (step_of(x).saturating_sub(self.lowest) as usize).min(self.starts.len() - 1);
        let mut band = self.starts[step] as usize - usize::from(x == 0.0);
        band += usize::from(x > self.ends[band]);
        while x > self.ends[band] {
            band += 1;
        }
        band
    }
}

/// `ends`, and then more that grow by this `factor`, until one reaches `last`.
pub(super) fn extended(mut ends: Vec<f64>, factor: f64, last: f64) -> Vec<f64> {
    while let Some(&end) = ends.last().filter(|&&end| end < last) {
        ends.push(if end > 0.0 { end * factor } else { last });
    }
    ends
}

/// The band of `x`, among those with these upper `ends`, which belong to them.
pub(super) fn band_of(ends: &[f64], x: f64) -> usize {
    ends.partition_point(|&end| end < x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_band_is_that_of_a_search_even_at_an_end() {
        for ends in [&[0.0f64][..], &[0.0, 0.3], &[0.0, 1e-9, 7.0, 7.001, 7.002, 8.0, 1e12]] {
            let near_ends =
                ends.iter().flat_map(|&end| [end, libm::nextafter(end, f64::MAX), 0.999 * end]);
            for x in near_ends.chain((0..400).map(|k| 1e-12 * 1.2f64.powi(k))) {
                assert_eq!(Bands::new(ends).find(x), band_of(ends, x), "{x}");
            }
        }
    }
}
