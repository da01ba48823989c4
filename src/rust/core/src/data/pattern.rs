//! Events collapsed to distinct locations, so that later costs follow the locations.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::marks::Marks;
use crate::geometry::{Point, Window};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;

/// Events in a window, as distinct locations with counts. Each event keeps its own marks.
#[derive(Debug, Clone)]
pub struct Pattern {
    window: Arc<Window>,
    locations: Vec<Point>,
    counts: Vec<f64>,
    location_of_event: Vec<u32>,
    marks: Marks,
}

impl Pattern {
    /// Up to this many events, [`Self::new`] is brief and needs no thread pool.
    pub const FEW_EVENTS: usize = 4096;

    /// Collapses events with identical coordinates, in one pass. All must be in the window.
    pub fn new(window: Arc<Window>, events: impl IntoIterator<Item = Point>) -> Result<Self> {
        let events = events.into_iter();
        // At worst all are distinct. This also covers the sums over them that follow.
        check_memory(200.0 * events.size_hint().0 as f64, "Use fewer events.")?;
        let pattern = Self::unchecked(window, events);
        let is_lost = |&i: &usize| !pattern.window.covers(pattern.locations[i]);
        let indices = 0..pattern.locations.len();
        let lost: Vec<usize> = if indices.len() <= Self::FEW_EVENTS {
            indices.filter(is_lost).collect()
        } else {
            indices.into_par_iter().inspect(|_| stop_if_cancelled()).filter(is_lost).collect()
        };
        let Some(&first) = lost.first() else { return Ok(pattern) };
        let count: f64 = lost.iter().map(|&i| pattern.counts[i]).sum();
        let Point { x, y } = pattern.locations[first];
        Err(Error::new(
            "pattern",
            format!(
                "Every event of `X` must lie in its window. Outside: {count}, the first at \
                 ({x}, {y}). Enlarge the window, or drop them with `X[Window(X)]`."
            ),
        ))
    }

    /// For events that are known to be in the window.
    pub(crate) fn unchecked(window: Arc<Window>, events: impl IntoIterator<Item = Point>) -> Self {
        let events = events.into_iter();
        let (mut locations, mut counts) = (Vec::new(), Vec::new());
        let mut seen = HashMap::with_capacity(events.size_hint().0.min(1 << 16));
        let location_of_event = events
            .map(|event| {
                stop_if_cancelled();
                // Adding zero turns -0.0 into 0.0.
                let key = ((event.x + 0.0).to_bits(), (event.y + 0.0).to_bits());
                let location = *seen.entry(key).or_insert_with(|| {
                    locations.push(event);
                    counts.push(0.0);
                    (locations.len() - 1) as u32
                });
                counts[location as usize] += 1.0;
                location
            })
            .collect();
        Self { window, locations, counts, location_of_event, marks: Marks::default() }
    }

    /// Gives the events their types and times.
    pub fn with_marks(self, marks: Marks) -> Result<Self> {
        marks.check(self.event_count())?;
        Ok(Self { marks, ..self })
    }

    /// The same events at other places, which must be in the window.
    pub(crate) fn moved_to(&self, places: Vec<Point>) -> Self {
        assert_eq!(places.len(), self.event_count(), "one place per event");
        Self { marks: self.marks.clone(), ..Self::unchecked(self.window.clone(), places) }
    }

    /// The events with these indices.
    pub fn select(&self, events: &[usize]) -> Self {
        let place = |&event: &usize| self.locations[self.location_of_event[event] as usize];
        let part = Self::unchecked(self.window.clone(), events.iter().map(place));
        Self { marks: self.marks.select(events), ..part }
    }

    /// The first event at each location.
    pub(crate) fn without_duplicates(&self) -> Self {
        let mut firsts = Vec::with_capacity(self.locations.len());
        for (event, location) in self.location_of_events().enumerate() {
            firsts.extend((location == firsts.len()).then_some(event));
        }
        self.select(&firsts)
    }

    /// Fails unless there is a distance between events to learn from.
    pub(crate) fn check_has_pairs(&self) -> Result<()> {
        if self.locations.len() < 2 {
            return Err(Error::new("pattern", "The pattern has under two distinct locations."));
        }
        Ok(())
    }

    /// The types and the times.
    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    /// The window.
    pub fn window(&self) -> &Arc<Window> {
        &self.window
    }

    /// The distinct locations, in order of first appearance.
    pub fn locations(&self) -> &[Point] {
        &self.locations
    }

    /// The number of events at each location.
    pub fn counts(&self) -> &[f64] {
        &self.counts
    }

    /// The number of events of one type at each location. Without types, all are of type 0.
    pub fn counts_of_type(&self, wanted: usize) -> Vec<f64> {
        let mut counts = vec![0.0; self.locations.len()];
        for (event, location) in self.location_of_events().enumerate() {
            let own = self.marks.types.as_ref().map_or(0, |types| types[event]);
            counts[location] += f64::from(own == wanted);
        }
        counts
    }

    /// The number of events.
    pub fn event_count(&self) -> usize {
        self.location_of_event.len()
    }

    /// For each event, the index of its location.
    pub fn location_of_events(&self) -> impl ExactSizeIterator<Item = usize> {
        self.location_of_event.iter().map(|&location| location as usize)
    }

    /// The events, in their order.
    pub fn events(&self) -> Vec<Point> {
        self.per_event(&self.locations)
    }

    /// Turns a value per location into a value per event.
    pub fn per_event<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.location_of_events().map(|location| values[location]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::marks::Period;
    use crate::geometry::Rect;

    fn pattern(events: &[(f64, f64)]) -> Result<Pattern> {
        let window = Window::rectangle(Rect::new([-1.0, 1.0], [-1.0, 1.0]))?;
        Pattern::new(Arc::new(window), events.iter().map(|&(x, y)| Point::new(x, y)))
    }

    #[test]
    fn collapses_equal_coordinates_only() {
        let pattern = pattern(&[(0.0, 0.5), (1.0, 1.0), (-0.0, 0.5), (1e-300, 0.5)]).unwrap();
        assert_eq!(pattern.counts(), [2.0, 1.0, 1.0]);
        assert_eq!(pattern.per_event(&['a', 'b', 'c']), ['a', 'b', 'a', 'c']);
    }

    fn days(starts: &[f64]) -> Option<Vec<Period>> {
        Some(starts.iter().map(|&start| Period { start, end: start + 1.0 }).collect())
    }

    #[test]
    fn events_at_one_location_keep_their_own_types_and_times() {
        let marks = Marks { types: Some(vec![1, 0, 0, 1]), times: days(&[7.0, 8.0, 9.0, 3.0]) };
        let plain = pattern(&[(0.0, 0.5), (0.0, 0.5), (1.0, 1.0), (0.0, 0.5)]).unwrap();
        assert_eq!(plain.counts_of_type(0), plain.counts());
        let marked = plain.with_marks(marks.clone()).unwrap();
        assert_eq!(marked.counts(), [3.0, 1.0]);
        assert_eq!([0, 1].map(|kind| marked.counts_of_type(kind)), [[1.0, 1.0], [2.0, 0.0]]);

        let piled = marked.moved_to(vec![Point::default(); 4]);
        assert_eq!((piled.counts(), piled.marks()), (&[4.0][..], &marks));
        let firsts = Marks { types: Some(vec![1, 0]), times: days(&[7.0, 9.0]) };
        assert_eq!(marked.without_duplicates().marks(), &firsts);
        assert_eq!(marked.without_duplicates().events(), marked.locations());
    }

    #[test]
    fn refuses_marks_that_do_not_describe_the_events() {
        let topic = |marks| pattern(&[(0.0, 0.0)]).unwrap().with_marks(marks).unwrap_err().topic;
        assert_eq!(topic(Marks { types: Some(vec![0, 0]), times: None }), "marks");
        assert_eq!(topic(Marks { types: None, times: days(&[f64::NAN]) }), "time");
    }

    #[test]
    fn counts_the_events_outside() {
        let error = pattern(&[(0.0, 0.0), (2.0, 0.0), (2.0, 0.0), (f64::NAN, 0.0)]).unwrap_err();
        assert!(error.message.contains("Outside: 3, the first at (2, 0)"), "{error}");
    }
}
