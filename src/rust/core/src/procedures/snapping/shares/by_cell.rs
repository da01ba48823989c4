//! Shares that differ from cell to cell, or between groups of cells too small for a kernel.
//!
//! Where geocoding is better, exact events have exact neighbours, and would pass for clusters. But
//! the events in a cell can be counted whatever their class, so its share can be seen. The expected
//! pairs stay unbiased if they use the mean of that share given all the classes, an event's own
//! included. So each cell's share is drawn towards its neighbours' as a beta prior would draw it.
//!
//! A class cannot show what happens within its own cells. So the classes are taken in turn, the
//! coarsest first, each as a share of itself and those still to come.

use std::f64::consts::PI;
use std::sync::Arc;

use foldhash::HashMap;

use crate::data::raster::{Detail, Raster};
use crate::geometry::{Pixels, Point, Rect};
use crate::numeric::counts::dirichlet_likelihood;
use crate::procedures::snapping::smoothing::CellPrior;
use crate::procedures::snapping::{CellId, Partition, Recorded};
use crate::spatial::smoothing::smooth;

/// In log-likelihood: how much better a share that varies must do than one that does not.
pub(super) const CLEARLY: f64 = 4.0;
/// The events for which a prior may count.
const STRENGTHS: [f64; 11] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 128.0, 512.0];
/// However full a cell is, it tells its neighbours no more than this many events would.
const MOST_SAY: f64 = 8.0;

#[derive(Debug)]
pub(super) struct Refined {
    smooth: Vec<Raster>,
    steps: Vec<Step>,
}

impl Refined {
    /// The `smooth` shares, refined wherever the cells stray from them. `None` if none clearly do.
    /// Priors that were `kept` from a like pattern settle which do.
    pub fn new(
        recorded: &Recorded,
        smooth: &[Raster],
        kept: Option<&[Option<CellPrior>]>,
    ) -> Option<Self> {
        if kept.is_some_and(|priors| priors.iter().all(Option::is_none)) {
            return None;
        }
        let step = |turn: Turn| {
            let shares = match kept {
                Some(priors) => {
                    priors[turn.class].map(|it| CellShares::new(recorded, &turn, Some(it)))
                }
                None => turn.strays(recorded).then(|| CellShares::new(recorded, &turn, None)),
            };
            Step { shares, class: turn.class, rest: turn.rest }
        };
        let steps = Vec::from_iter(turns(recorded, smooth).into_iter().map(step));
        steps
            .iter()
            .any(|step| step.shares.is_some())
            .then(|| Self { smooth: smooth.to_vec(), steps })
    }

    /// For each class.
    pub fn priors(&self) -> Vec<Option<CellPrior>> {
        let of_class = |class: usize| {
            Some(self.steps.iter().find(|step| step.class == class)?.shares.as_ref()?.prior)
        };
        (0..self.smooth.len()).map(of_class).collect()
    }

    pub fn rasters(self: &Arc<Self>, bounds: Rect) -> Vec<Raster> {
        let of_class =
            |class| Raster::constant(bounds, 1.0).over(OfClass { all: self.clone(), class });
        (0..self.smooth.len()).map(of_class).collect()
    }

    /// Each class in turn, with its share at `p`.
    #[inline]
    pub fn at(
        &self,
        p: Point,
        cell_of: impl Fn(usize, &Partition) -> Option<CellId>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let (last, mut left) = (&self.steps[self.steps.len() - 1].rest[1..], 1.0);
        self.steps[0].rest.iter().enumerate().map(move |(turn, &class)| {
            let Some(step) = self.steps.get(turn) else {
                return (class, left * share_among(&self.smooth, class, last, p));
            };
            let share = match &step.shares {
                Some(shares) => shares.at(p, cell_of(class, &shares.cells)),
                None => share_among(&self.smooth, class, &step.rest, p),
            };
            let own = left * share;
            left *= 1.0 - share;
            (class, own)
        })
    }
}

/// The events of one cell, or of one square.
#[derive(Clone, Copy, Default)]
struct Count {
    centre: Point,
    /// Those of the class in turn, and those with the classes still to come.
    own: f64,
    all: f64,
    /// What the smooth shares expect of the first.
    expected: f64,
}

/// A class with cells, against the finer ones.
struct Turn<'a> {
    class: usize,
    /// It, and those still to come.
    rest: Vec<usize>,
    cells: &'a Partition,
    side: f64,
    counts: Vec<(CellId, Count)>,
}

fn turns<'a>(recorded: &'a Recorded, smooth: &[Raster]) -> Vec<Turn<'a>> {
    let sides = Vec::from_iter((0..smooth.len()).map(|class| recorded.typical_side(class)));
    let mut order = Vec::from_iter(0..smooth.len());
    order.sort_by(|&a, &b| sides[b].total_cmp(&sides[a]));
    let turn = |(at, &class): (usize, &usize)| {
        let (cells, rest) = (recorded.cells(class).filter(|_| sides[class] > 0.0)?, &order[at..]);
        let groups = recorded.groups.iter().filter(|group| rest.contains(&group.class));
        let counts = pooled(groups.filter_map(|group| {
            let own = recorded.cell_of(group).filter(|_| group.class == class).map(|own| own.1);
            let cell =
                own.or_else(|| cells.locate_in(group.recorded, recorded.pattern().window()))?;
            let (centre, all) = (cells.centre(cell), group.count);
            let expected = all * share_among(smooth, class, rest, centre);
            Some((cell, Count { centre, own: all * f64::from(own.is_some()), all, expected }))
        }));
        Some(Turn { class, rest: rest.to_vec(), cells, side: sides[class], counts })
    };
    order.iter().enumerate().filter_map(turn).collect()
}

fn share_among(shares: &[Raster], class: usize, among: &[usize], p: Point) -> f64 {
    let total: f64 = among.iter().map(|&other| shares[other].at(p)).sum();
    shares[class].at(p) / total.max(f64::MIN_POSITIVE)
}

/// In the order of their first appearance, so that sums do not depend on the hashing.
fn pooled(counts: impl Iterator<Item = (CellId, Count)>) -> Vec<(CellId, Count)> {
    let (mut pools, mut index) = (Vec::new(), HashMap::default());
    for (cell, count) in counts {
        let at = *index.entry(cell).or_insert_with(|| {
            pools.push((cell, Count { centre: count.centre, ..Count::default() }));
            pools.len() - 1
        });
        let pool = &mut pools[at].1;
        pool.own += count.own;
        pool.all += count.all;
        pool.expected += count.expected;
    }
    pools
}

impl Count {
    /// The log-likelihood of a share that is drawn from a beta prior with this `mean` and
    /// `strength`, less that of a share of exactly `mean`.
    fn gain(&self, mean: f64, strength: f64) -> f64 {
        if self.all < 2.0 {
            return 0.0;
        }
        let mean = mean.clamp(1e-9, 1.0 - 1e-9);
        let (counts, means) = ([self.own, self.all - self.own], [mean, 1.0 - mean]);
        dirichlet_likelihood(&counts, &means, strength)
            - dirichlet_likelihood(&counts, &means, f64::INFINITY)
    }
}

impl Turn<'_> {
    /// The distance from one occupied cell to the next.
    fn spacing(&self, recorded: &Recorded) -> f64 {
        self.side.max(0.5 * (recorded.pattern().window().area() / self.counts.len() as f64).sqrt())
    }

    /// Whether the cells, or squares of a few of them, vary more than the smooth shares allow.
    fn strays(&self, recorded: &Recorded) -> bool {
        let window = recorded.pattern().window();
        let in_squares = |side: f64| {
            let squares = Partition::Lattice { origin: window.bounds().min, side };
            pooled(self.counts.iter().filter_map(|(_, n)| Some((squares.locate(n.centre)?, *n))))
        };
        let sides = (1..).map(|doublings| self.spacing(recorded) * 2f64.powi(doublings));
        let mut sides = sides.take_while(|&side| side <= window.area().sqrt() / 8.0);
        is_overdispersed(&self.counts) || sides.any(|side| is_overdispersed(&in_squares(side)))
    }
}

fn is_overdispersed(counts: &[(CellId, Count)]) -> bool {
    // Tarone's score test is far cheaper, and a clear gain needs a score of about 3.
    let (mut excess, mut variance) = (0.0, 0.0);
    for (_, Count { own, all, expected, .. }) in counts.iter().filter(|(_, count)| count.all > 1.0)
    {
        let share = (expected / all).clamp(1e-9, 1.0 - 1e-9);
        excess += (own - expected).powi(2) / (share * (1.0 - share)) - all;
        variance += 2.0 * all * (all - 1.0);
    }
    if excess <= f64::sqrt(variance) {
        return false;
    }
    let gain = |strength: f64| -> f64 {
        counts.iter().map(|(_, count)| count.gain(count.expected / count.all, strength)).sum()
    };
    // The gain has one peak, and it is beyond the first strength that does worse than none.
    let gains = STRENGTHS.into_iter().rev().map(gain);
    gains.take_while(|&gain| gain > -CLEARLY).any(|gain| gain > CLEARLY)
}

/// The share of a class in each of its cells.
#[derive(Debug)]
struct CellShares {
    cells: Partition,
    occupied: HashMap<CellId, f64>,
    /// For the others.
    nearby: Raster,
    prior: CellPrior,
}

impl CellShares {
    /// The prior's mean is a kernel regression on the other cells. Its bandwidth and the prior's
    /// strength are those that best predict each cell's events, unless they were `kept`.
    fn new(recorded: &Recorded, turn: &Turn, kept: Option<CellPrior>) -> Self {
        let (window, counts) = (recorded.pattern().window(), &turn.counts);
        let centres = Vec::from_iter(counts.iter().map(|(_, count)| count.centre));
        let say = Vec::from_iter(counts.iter().map(|(_, n)| n.all / (1.0 + n.all / MOST_SAY)));
        let own = Vec::from_iter(counts.iter().zip(&say).map(|((_, n), say)| say * n.own / n.all));
        let overall = own.iter().sum::<f64>() / say.iter().sum::<f64>();
        // With two events' worth of the overall share.
        let nearby = |h: f64, targets: &[Point]| {
            [(&own, overall), (&say, 1.0)].map(|(amounts, share)| {
                let sums = smooth(&centres, amounts, h, targets);
                Vec::from_iter(sums.iter().map(|sum| sum * 2.0 * PI * h * h + 2.0 * share))
            })
        };
        let means_of_others = |h: f64| {
            let [above, below] = nearby(h, &centres);
            let mean =
                |k: usize| ((above[k] - own[k]) / (below[k] - say[k])).clamp(1e-9, 1.0 - 1e-9);
            Vec::from_iter((0..counts.len()).map(mean))
        };
        let try_bandwidth = |bandwidth: f64| {
            let means = means_of_others(bandwidth);
            let score = |strength: f64| -> f64 {
                let of_cell = |((_, n), &mean): (&(CellId, Count), &f64)| {
                    n.own * mean.ln() + (n.all - n.own) * (1.0 - mean).ln() + n.gain(mean, strength)
                };
                counts.iter().zip(&means).map(of_cell).sum()
            };
            let (score, strength) = highest(STRENGTHS.into_iter().map(|x| (score(x), x)));
            (score, CellPrior { bandwidth, strength })
        };
        let narrowest = 0.5 * turn.spacing(recorded);
        let wider = (1..).map(|k| narrowest * 1.5f64.powi(k)).take_while(|h| h * h < window.area());
        let prior = kept
            .unwrap_or_else(|| highest([narrowest].into_iter().chain(wider).map(try_bandwidth)).1);
        let (h, strength) = (prior.bandwidth, prior.strength);

        let posterior = |(&(cell, n), mean): (&(CellId, Count), f64)| {
            (cell, (n.own + strength * mean) / (n.all + strength))
        };
        let bounds = window.bounds();
        let pixels = Pixels::with_side(bounds, (0.5 * h).max(bounds.size().norm() / 512.0));
        let [above, below] = nearby(h, &pixels.centres());
        Self {
            cells: turn.cells.clone(),
            occupied: counts.iter().zip(means_of_others(h)).map(posterior).collect(),
            nearby: Raster::new(pixels, above.iter().zip(below).map(|(a, b)| a / b).collect()),
            prior,
        }
    }

    #[inline]
    fn at(&self, p: Point, cell: Option<CellId>) -> f64 {
        let of_cell = |cell| self.occupied.get(&cell).copied().unwrap_or_else(|| self.nearby.at(p));
        cell.map_or(0.0, of_cell)
    }
}

fn highest<T>(scored: impl Iterator<Item = (f64, T)>) -> (f64, T) {
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a candidate")
}

/// What is kept of a [`Turn`].
#[derive(Debug)]
struct Step {
    class: usize,
    rest: Vec<usize>,
    /// Unless the smooth ones will do.
    shares: Option<CellShares>,
}

#[derive(Debug)]
struct OfClass {
    all: Arc<Refined>,
    class: usize,
}

impl Detail for OfClass {
    fn at(&self, p: Point) -> f64 {
        let mut shares = self.all.at(p, |_, cells| cells.locate(p));
        shares.find(|&(class, _)| class == self.class).expect("each class has a turn").1
    }
}
