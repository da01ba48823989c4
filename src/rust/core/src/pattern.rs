//! Events collapsed to distinct locations, so that later costs follow the locations.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use crate::cancel::checkpoint;
use crate::memory::check_memory;
use crate::{Error, Point, Result, Window};

/// Events in a window, as distinct locations with counts.
#[derive(Debug, Clone)]
pub struct Pattern {
    window: Arc<Window>,
    locations: Vec<Point>,
    counts: Vec<f64>,
    location_of_event: Vec<u32>,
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
            indices.into_par_iter().inspect(|_| checkpoint()).filter(is_lost).collect()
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
                checkpoint();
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
        Self { window, locations, counts, location_of_event }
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
    use crate::Rect;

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

    #[test]
    fn counts_the_events_outside() {
        let error = pattern(&[(0.0, 0.0), (2.0, 0.0), (2.0, 0.0), (f64::NAN, 0.0)]).unwrap_err();
        assert!(error.message.contains("Outside: 3, the first at (2, 0)"), "{error}");
    }
}
