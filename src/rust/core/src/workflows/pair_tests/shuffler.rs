//! Random labellings that keep the number of each type in each class.

use rand::seq::SliceRandom;

use crate::components::pair_table::{LABELLINGS, Labels};
use crate::numeric::random::Seed;
use crate::procedures::snapping::Recorded;
use crate::runtime::cancel::stop_if_cancelled;

/// For each class, the group of each of its events, with those of type 0 first; and their number.
pub(super) struct Shuffler {
    classes: Vec<(Vec<u32>, usize)>,
    groups: usize,
}

impl Shuffler {
    pub fn new(recorded: &Recorded) -> Self {
        let types = recorded.pattern().marks().types.as_deref().unwrap_or_default();
        let of_class = |class: usize| {
            let of_type = |wanted: usize| {
                let events = recorded.group_of_event.iter().zip(recorded.classes().zip(types));
                events.filter(move |(_, own)| *own == (class, &wanted)).map(|(&group, _)| group)
            };
            (of_type(0).chain(of_type(1)).collect(), of_type(0).count())
        };
        let classes = (0..recorded.precisions().len()).map(of_class).collect();
        Self { classes, groups: recorded.groups.len() }
    }

    /// The events of each type.
    pub fn sizes(&self) -> [f64; 2] {
        let add = |[a, b]: [usize; 2], (all, first): &(Vec<u32>, usize)| {
            [a + first, b + all.len() - first]
        };
        self.classes.iter().fold([0, 0], add).map(|count| count as f64)
    }

    /// The labellings from number `start` on. Number 0 is the data's own.
    pub fn labels(&self, start: usize, seed: Seed) -> Vec<Labels> {
        let mut labels = vec![[0.0; LABELLINGS]; self.groups];
        for (k, number) in (start..start + LABELLINGS).enumerate() {
            let mut rng = seed.child(number as u64).rng();
            for (groups, first) in &self.classes {
                stop_if_cancelled();
                let mut groups = groups.clone();
                if number > 0 {
                    groups.shuffle(&mut rng);
                }
                groups[..*first].iter().for_each(|&group| labels[group as usize][k] += 1.0);
            }
        }
        labels
    }
}
