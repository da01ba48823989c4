//! Independent events, in the classes of a recorded pattern.

use rand::Rng;

use crate::data::raster::Raster;
use crate::geometry::{Point, Window, uniform_in};
use crate::numeric::random::{Random, choose, running_totals};
use crate::procedures::snapping::{Recorded, local_shares};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};

/// Draws true places for the events of each class, by rejection within the intensity's pixels.
pub(super) struct Scatter<'a> {
    window: &'a Window,
    recorded: &'a Recorded,
    intensity: &'a Raster,
    /// The intensity, summed up to each pixel.
    totals: Vec<f64>,
    /// For each class, its largest share, and its share at each place.
    shares: Vec<(f64, Raster)>,
}

impl<'a> Scatter<'a> {
    pub fn new(recorded: &'a Recorded, intensity: &'a Raster) -> Self {
        let (window, pixels) = (recorded.pattern().window(), intensity.pixels());
        let mass = |(pixel, value): (usize, &f64)| {
            let size = pixels.cell_at(pixel).intersection(window.bounds()).size();
            value * size.x.max(0.0) * size.y.max(0.0)
        };
        let totals = running_totals(intensity.values().iter().enumerate().map(mass));
        let with_largest = |share: Raster| (share.max_over(window.bounds()), share);
        let shares = local_shares(recorded).into_iter().map(with_largest);
        Self { window, recorded, intensity, totals, shares: shares.collect() }
    }

    pub fn place(&self, class: usize, rng: &mut Random) -> Result<Point> {
        const TRIES: usize = 1 << 20;
        stop_if_cancelled();
        let ((largest, share), cells) = (&self.shares[class], self.recorded.cells(class));
        let attempt = |_| {
            let pixel = self.intensity.pixels().cell_at(choose(&self.totals, rng)?);
            let p = uniform_in(pixel.intersection(self.window.bounds()), rng);
            let is_kept = rng.random::<f64>() * largest < share.at(p)
                && self.window.contains(p)
                && cells.is_none_or(|cells| cells.locate(p).is_some());
            is_kept.then_some(p)
        };
        (0..TRIES).find_map(attempt).ok_or_else(|| {
            Error::new("lambda", "`lambda` is nearly zero where the events are. Check its place.")
        })
    }
}
