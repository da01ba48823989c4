//! Concentric circles in order of radius.

use crate::numeric::simd::Column;

/// The circles that can meet the boundary, in order of radius, with O(1) ranks.
#[derive(Default)]
pub(super) struct SortedCircles {
    /// Followed by an infinite one, which ends every scan.
    pub radii2: Column,
    pub inverse_radii: Column,
    /// Where each came from in the caller's order.
    pub sources: Vec<u32>,
    unsorted: Vec<u32>,
    bucket_starts: Vec<u32>,
    low: f64,
    buckets_per_unit: f64,
}

impl SortedCircles {
    /// A bucket sort of the squared radii in (`low`, `high`].
    pub fn sort(&mut self, radii2: &[f64], low: f64, high: f64) {
        self.unsorted.resize(radii2.len(), 0);
        let mut count = 0;
        for (k, &radius2) in radii2.iter().enumerate() {
            self.unsorted[count] = k as u32;
            count += usize::from((radius2 > low) & (radius2 <= high));
        }
        self.sources.resize(count, 0);
        if count == 0 {
            return;
        }
        let buckets = 4 * count;
        (self.low, self.buckets_per_unit) = (low, buckets as f64 / (high - low));
        self.bucket_starts.clear();
        self.bucket_starts.resize(buckets + 2, 0);
        for &k in &self.unsorted[..count] {
            let bucket = self.bucket(radii2[k as usize]);
            self.bucket_starts[bucket] += 1;
        }
        let mut total = 0;
        for start in &mut self.bucket_starts {
            total += *start;
            *start = total;
        }
        for &k in &self.unsorted[..count] {
            let bucket = self.bucket(radii2[k as usize]);
            self.bucket_starts[bucket] -= 1;
            self.sources[self.bucket_starts[bucket] as usize] = k;
        }
        let radius2 = |k: &u32| radii2[*k as usize];
        for k in 1..count {
            if radius2(&self.sources[k]) < radius2(&self.sources[k - 1]) {
                let members = self.members(radius2(&self.sources[k]));
                self.sources[members].sort_unstable_by_key(|k| radius2(k).to_bits());
            }
        }
        self.radii2.set_len(count + 1);
        self.radii2.iter_mut().zip(&self.sources).for_each(|(sorted, k)| *sorted = radius2(k));
        self.radii2[count] = f64::INFINITY;
        self.inverse_radii.set_len(count);
        for (inverse, radius2) in self.inverse_radii.iter_mut().zip(self.radii2.iter()) {
            *inverse = 1.0 / radius2.sqrt();
        }
    }

    #[inline]
    fn bucket(&self, radius2: f64) -> usize {
        let bucket = ((radius2 - self.low) * self.buckets_per_unit) as u32;
        (bucket as usize).min(self.bucket_starts.len() - 2)
    }

    fn members(&self, radius2: f64) -> std::ops::Range<usize> {
        let bucket = self.bucket(radius2);
        self.bucket_starts[bucket] as usize..self.bucket_starts[bucket + 1] as usize
    }

    /// How many circles do not have a point at this squared distance strictly inside.
    #[inline]
    pub fn rank(&self, distance2: f64) -> usize {
        let mut rank = self.bucket_starts[self.bucket(distance2)] as usize;
        // Few buckets hold two circles, so after one branch-free step the loop is rarely entered.
        rank += usize::from(self.radii2[rank] <= distance2);
        while self.radii2[rank] <= distance2 {
            rank += 1;
        }
        rank
    }
}
