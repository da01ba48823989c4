//! Independent events, in the classes of a recorded pattern.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::data::raster::Raster;
use crate::geometry::{Point, Window, uniform_in};
use crate::numeric::random::{Random, choose};
use crate::procedures::snapping::{LocalShares, Recorded};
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
        let window = recorded.pattern().window();
        let totals = intensity.running_masses(window.bounds());
        let with_largest = |share: Raster| (share.max_over(window.bounds()), share);
        let shares = LocalShares::new(recorded).of_classes.into_iter().map(with_largest);
        Self { window, recorded, intensity, totals, shares: shares.collect() }
    }

    /// A place and a class for as many events as each class has.
    ///
    /// A pile multiplies its pairs with all its neighbours. So exact events keep the sizes of their
    /// piles, and those in cells get such sizes at random.
    pub fn events(&self, rng: &mut Random) -> Result<(Vec<Point>, Vec<usize>)> {
        let (recorded, mut places, mut classes) = (self.recorded, Vec::new(), Vec::new());
        let is_exact = Vec::from_iter((0..self.shares.len()).map(|class| recorded.is_exact(class)));
        let exact = recorded.groups.iter().filter(|group| is_exact[group.class]);
        let piles = Vec::from_iter(exact.map(|group| group.count as usize));
        for (class, &is_exact) in is_exact.iter().enumerate() {
            let own = recorded.groups.iter().filter(|group| group.class == class);
            let mut sizes = own.map(|group| group.count as usize);
            let end = places.len() + sizes.clone().sum::<usize>();
            while places.len() < end {
                let size = match recorded.cells(class) {
                    Some(_) => piles.choose(rng).copied(),
                    None => sizes.next().filter(|_| is_exact),
                };
                places.resize(end.min(places.len() + size.unwrap_or(1)), self.place(class, rng)?);
            }
            classes.resize(end, class);
        }
        Ok((places, classes))
    }

    fn place(&self, class: usize, rng: &mut Random) -> Result<Point> {
        const TRIES: usize = 1 << 20;
        stop_if_cancelled();
        let ((largest, share), cells) = (&self.shares[class], self.recorded.cells(class));
        let attempt = |_| {
            let pixel = choose(&self.totals, rng)?;
            let area = self.intensity.pixels().cell_at(pixel).intersection(self.window.bounds());
            let p = uniform_in(area, rng);
            let fullness = self.intensity.at(p) / self.intensity.values()[pixel];
            let is_kept = rng.random::<f64>() * largest < share.at(p) * fullness
                && self.window.contains(p)
                && cells.is_none_or(|cells| cells.locate(p).is_some());
            is_kept.then_some(p)
        };
        (0..TRIES).find_map(attempt).ok_or_else(|| {
            Error::new("lambda", "`lambda` is nearly zero where the events are. Check its place.")
        })
    }
}
