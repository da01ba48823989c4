//! Neyman-Scott patterns, exact however far the offspring scatter.
//!
//! Parents are never placed in a margin, which heavy tails would outreach. Each point of a
//! Poisson process in the frame proposes the family that it belongs to. A family with m members
//! in the frame is proposed m times too often, so it is kept with probability 1 / m.

use rand::Rng;
use rand_distr::Poisson;

use super::{Domain, Realisation, Simulator, check_size};
use crate::geometry::{Point, uniform_in};
use crate::numeric::random::{Random, Seed};
use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};

const MAX_FAMILY: f64 = 1e7;

pub(crate) struct ClusterSimulator<F> {
    domain: Domain,
    /// The highest mean intensity. Thinning brings it down to the mean.
    ceiling: f64,
    family_size: f64,
    offset: F,
}

impl<F: Fn(&mut Random) -> Point> ClusterSimulator<F> {
    pub fn new(domain: &Domain, kappa: f64, offset: F) -> Result<Self> {
        let ceiling = domain.mean.max_over(domain.window.bounds());
        check_size(ceiling * domain.window.bounds().area())?;
        if ceiling / kappa > MAX_FAMILY {
            return Err(Error::new(
                "limit",
                format!(
                    "A cluster can have at most {MAX_FAMILY:e} events on average. Raise `kappa`."
                ),
            ));
        }
        Ok(Self { domain: domain.clone(), ceiling, family_size: ceiling / kappa, offset })
    }

    /// The members in the frame of a proposed family, if it is kept.
    fn propose(&self, rng: &mut Random) -> Option<Vec<Point>> {
        stop_if_cancelled();
        let frame = self.domain.window.bounds();
        let mut members = vec![uniform_in(frame, rng)];
        let parent = members[0] - (self.offset)(rng);
        let most = 1.0 / rng.random::<f64>();
        for _ in 0..poisson(self.family_size, rng) {
            stop_if_cancelled();
            members
                .extend(Some(parent + (self.offset)(rng)).filter(|&p| frame.distance2(p) == 0.0));
            if members.len() as f64 > most {
                return None;
            }
        }
        Some(members)
    }
}

fn poisson(mean: f64, rng: &mut Random) -> u64 {
    Poisson::new(mean).map_or(0, |counts| rng.sample(counts) as u64)
}

impl<F: Fn(&mut Random) -> Point + Send + Sync> Simulator for ClusterSimulator<F> {
    fn simulate(&self, seed: Seed) -> Result<Realisation> {
        let (Domain { window, mean, .. }, mut rng) = (&self.domain, seed.named("events").rng());
        let proposals = poisson(self.ceiling * window.bounds().area(), &mut rng);
        let mut events: Vec<Point> =
            (0..proposals).filter_map(|_| self.propose(&mut rng)).flatten().collect();
        events.retain(|&p| {
            stop_if_cancelled();
            rng.random::<f64>() * self.ceiling < mean.at(p) && window.contains(p)
        });
        Ok(Realisation { events, field: None })
    }
}
