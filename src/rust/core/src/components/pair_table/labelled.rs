//! The pairs of one pattern by type, under many labellings of its events at once.

use ndarray::Array3;

use super::pairs::Pairs;
use crate::geometry::{Neighbours, Point, PointGrid};
use crate::numeric::simd::single::vectorised;
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::parallel::sum_vectors;

/// The labellings that one pass over the pairs counts.
pub(crate) const LABELLINGS: usize = 64;

/// For each labelling, the events of a group that have the first of two types.
pub(crate) type Labels = [f32; LABELLINGS];

impl Pairs<'_> {
    /// For each bin and labelling, the ordered pairs whose events are both of the first type, and
    /// those whose first event is. Events have no weights here. `labels` has an entry for each group.
    pub fn labelled(&self, labels: &[Labels]) -> Array3<f64> {
        let (members, bins) = (&self.first, self.layout.bin_count());
        let centres: Vec<Point> = members.of_groups.iter().map(|member| member.centre).collect();
        let grid = PointGrid::new(&centres, self.layout.rmax);
        let entry = |k: usize| (members.of_groups[k], members.recorded.groups[k].count, labels[k]);
        let sorted = Vec::from_iter(grid.original_indices().map(entry));
        let sums = sum_vectors(0..sorted.len(), 512, &|range| {
            let (mut sums, mut later) = (vec![0.0; bins * 2 * LABELLINGS], Neighbours::default());
            // For each bin, one group's neighbours of any type and of the first.
            let mut near = vec![(0.0, [0.0; LABELLINGS]); bins];
            for position in range {
                stop_if_cancelled();
                grid.find_later(position, &mut later);
                let (member, count, labels) = &sorted[position];
                vectorised(
                    #[inline(always)]
                    || {
                        for (other, count, labels) in later.positions().map(|j| &sorted[j]) {
                            let Some(bin) = self.layout.bin(member, other) else { continue };
                            near[bin].0 += count;
                            near[bin].1.iter_mut().zip(labels).for_each(|(sum, x)| *sum += x);
                        }
                    },
                );
                let own_bin = self.layout.bin(member, member);
                for (bin, near) in near.iter_mut().enumerate() {
                    let own = f64::from(own_bin == Some(bin));
                    if near.0 + own == 0.0 {
                        continue;
                    }
                    let (any, of_first) = std::mem::replace(near, (0.0, [0.0; LABELLINGS]));
                    let (both, first) = sums[bin * 2 * LABELLINGS..].split_at_mut(LABELLINGS);
                    for k in 0..LABELLINGS {
                        let (here, there) = (f64::from(labels[k]), f64::from(of_first[k]));
                        both[k] += here * (2.0 * there + own * (here - 1.0));
                        first[k] += here * (any + own * (count - 1.0)) + count * there;
                    }
                }
            }
            sums
        });
        Array3::from_shape_vec((bins, 2, LABELLINGS), sums).expect("two sums for each")
    }
}
