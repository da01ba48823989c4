//! A pattern together with how each of its events was recorded.

use foldhash::HashMap;

use super::smoothing::Smoothing;
use super::{CellId, Partition};
use crate::data::pattern::Pattern;
use crate::geometry::{Point, nearest_distances};
use crate::numeric::order::middle_value;
use crate::runtime::cancel::stop_if_cancelled;

/// How precisely a class of events is known.
#[derive(Debug, Clone)]
pub enum Precision {
    /// To within this distance of the recorded place; 0 is exact. `None` is exact unless the
    /// class has piles, and then follows from their size and the spacing of its places.
    Near(Option<f64>),
    /// Only to the cell that holds the recorded place.
    Cell(Partition),
}

/// Where an event really happened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Whereabouts {
    Around(Point),
    Cell(CellId),
}

/// The events of one class whose whereabouts are the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Group {
    pub class: usize,
    pub whereabouts: Whereabouts,
    /// Where the first of them was recorded.
    pub recorded: Point,
    pub count: f64,
}

/// Events in classes of precision. Class 0 must be [`Precision::Near`].
#[derive(Debug, Clone)]
pub struct Recorded {
    pattern: Pattern,
    precisions: Vec<Precision>,
    pub(crate) groups: Vec<Group>,
    pub(crate) group_of_event: Vec<u32>,
    /// That of the local shares of the classes, if it need not be chosen.
    pub(crate) share_smoothing: Option<Smoothing>,
}

impl Recorded {
    /// `classes` has an index into `precisions` for each event. An event that lies in no cell
    /// of its class joins class 0.
    pub fn new(pattern: Pattern, classes: &[usize], precisions: Vec<Precision>) -> Self {
        let (mut groups, mut index) = (Vec::new(), HashMap::default());
        let mut group_of = |(location, &class): (usize, &usize)| {
            stop_if_cancelled();
            let recorded = pattern.locations()[location];
            let around = (Whereabouts::Around(recorded), CellId(location as i64, 0));
            let (class, (whereabouts, key)) = match &precisions[class] {
                Precision::Near(_) => (class, around),
                Precision::Cell(cells) => cells
                    .locate_in(recorded, pattern.window())
                    .map_or((0, around), |cell| (class, (Whereabouts::Cell(cell), cell))),
            };
            let group = *index.entry((class, key)).or_insert_with(|| {
                groups.push(Group { class, whereabouts, recorded, count: 0.0 });
                groups.len() - 1
            });
            groups[group].count += 1.0;
            group as u32
        };
        let group_of_event = pattern.location_of_events().zip(classes).map(&mut group_of).collect();
        Self { pattern, precisions, groups, group_of_event, share_smoothing: None }
    }

    /// Takes every recorded place as the true one.
    pub fn as_exact(pattern: Pattern) -> Self {
        let classes = vec![0; pattern.event_count()];
        Self::new(pattern, &classes, vec![Precision::Near(Some(0.0))])
    }

    /// The pattern.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// The precision of each class.
    pub fn precisions(&self) -> &[Precision] {
        &self.precisions
    }

    /// The class of each event.
    pub fn classes(&self) -> impl Iterator<Item = usize> {
        self.group_of_event.iter().map(|&group| self.groups[group as usize].class)
    }

    /// The radius of a class that is known to a distance; 0 for one that is known to a cell.
    pub fn radius(&self, class: usize) -> f64 {
        let members = || self.groups.iter().filter(|group| group.class == class);
        match self.precisions[class] {
            Precision::Near(Some(radius)) => radius,
            Precision::Near(None) if members().any(|group| group.count > 1.0) => {
                let places: Vec<Point> = members().map(|group| group.recorded).collect();
                let of_piles = members()
                    .zip(nearest_distances(&places))
                    .filter(|(group, _)| group.count > 1.0);
                let median = middle_value(of_piles.map(|(_, spacing)| spacing).collect());
                // A class with few places is sparse, not vague.
                let spacing = median.min(
                    (self.pattern.window().area() / self.pattern.locations().len() as f64).sqrt(),
                );
                // The radius of a catchment that would make this share of extra copies. It
                // reaches no farther than the next place.
                let extra =
                    1.0 - places.len() as f64 / members().map(|group| group.count).sum::<f64>();
                spacing * (1.7 * extra.sqrt()).min(1.0)
            }
            _ => 0.0,
        }
    }

    /// [`Self::radius`] for each class.
    pub fn radii(&self) -> Vec<f64> {
        (0..self.precisions.len()).map(|class| self.radius(class)).collect()
    }

    /// The side of a square as large as the median occupied cell of a class; 0 if it has none.
    pub(crate) fn typical_side(&self, class: usize) -> f64 {
        let area = |group: &Group| match group.whereabouts {
            Whereabouts::Cell(cell) if group.class == class => {
                self.cells(class).map(|cells| cells.area(cell))
            }
            _ => None,
        };
        middle_value(self.groups.iter().filter_map(area).collect()).sqrt()
    }

    pub(crate) fn events_in(&self, class: usize) -> f64 {
        self.groups.iter().filter(|group| group.class == class).map(|group| group.count).sum()
    }

    /// The width to which the most precise class with a tenth of the events is known.
    pub(crate) fn resolution(&self) -> f64 {
        let classes = (0..self.precisions.len())
            .filter(|&class| 10.0 * self.events_in(class) >= self.group_of_event.len() as f64);
        classes
            .map(|class| self.typical_side(class).max(2.0 * self.radius(class)))
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// The cells of a class, if it is known only to a cell.
    #[inline]
    pub fn cells(&self, class: usize) -> Option<&Partition> {
        match &self.precisions[class] {
            Precision::Cell(cells) => Some(cells),
            Precision::Near(_) => None,
        }
    }

    /// Whether the events of a class are known only to a cell, other than by being at named places.
    pub fn is_snapped(&self, class: usize) -> bool {
        self.cells(class).is_some() && !self.is_named(class)
    }

    /// Whether the events of a class are recorded at named places.
    pub(crate) fn is_named(&self, class: usize) -> bool {
        matches!(self.cells(class), Some(Partition::Places { .. }))
    }

    /// Whether the events of a class happened at their recorded places.
    pub(crate) fn is_exact(&self, class: usize) -> bool {
        self.cells(class).is_none() && self.radius(class) == 0.0
    }

    /// The events of one type, in the same classes.
    pub fn of_type(&self, wanted: usize) -> Self {
        let types = self.pattern.marks().types.as_deref().unwrap_or_default();
        self.select(&|event| types.get(event) == Some(&wanted))
    }

    /// For each group, its events of one type.
    pub(crate) fn counts_of_type(&self, wanted: usize) -> Vec<f64> {
        let mut counts = vec![0.0; self.groups.len()];
        let types = self.pattern.marks().types.as_deref().unwrap_or_default();
        for (&group, _) in self.group_of_event.iter().zip(types).filter(|it| *it.1 == wanted) {
            counts[group as usize] += 1.0;
        }
        counts
    }

    /// The events whose index `is_kept`, in the same classes.
    pub(crate) fn select(&self, is_kept: &dyn Fn(usize) -> bool) -> Self {
        let (events, classes): (Vec<usize>, Vec<usize>) =
            self.classes().enumerate().filter(|&(event, _)| is_kept(event)).unzip();
        Self::new(self.pattern.select(&events), &classes, self.precisions.clone())
    }

    /// One place where a group's events may have happened: the recorded one, unless their cell has
    /// claimed that from another.
    pub(crate) fn home(&self, group: &Group) -> Point {
        let elsewhere = |&(cells, cell): &(&Partition, CellId)| {
            cells.regions().is_some() && cells.locate(group.recorded) != Some(cell)
        };
        (self.cell_of(group).filter(elsewhere))
            .and_then(|(cells, cell)| cells.anchor(cell, self.pattern.window()))
            .unwrap_or(group.recorded)
    }

    /// The cell of a group, if it is known only to one.
    #[inline]
    pub(crate) fn cell_of(&self, group: &Group) -> Option<(&Partition, CellId)> {
        match group.whereabouts {
            Whereabouts::Cell(cell) => Some((self.cells(group.class)?, cell)),
            Whereabouts::Around(_) => None,
        }
    }
}
