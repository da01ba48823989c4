//! What the selectors share: the events that they leave out, and what they find.

/// What cross-validation hides from the estimate at an event.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LeaveOut {
    /// Every event at its location.
    Location,
    /// That event only. Its duplicates then pull the bandwidth towards zero.
    Event,
}

/// A selected bandwidth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Choice {
    /// The bandwidth.
    pub bandwidth: f64,
    /// The range that was searched, if the best value is at one of its ends.
    pub stuck_in: Option<[f64; 2]>,
}
