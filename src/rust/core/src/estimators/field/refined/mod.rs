//! The maps, refined within their busy pixels.
//!
//! Events crowd into districts that are smaller than a pixel. The field gives each pixel's total,
//! and a second stage shares that among the squares of a [`tree`], by where the pixel's own events
//! were ([`shares`]). It is worked out when it is needed, always with the same seed.

mod quarters;
mod shares;
mod tree;

use std::sync::Arc;

use foldhash::HashMap;

use super::ground::detail::Part;
use super::likelihood::regions::region_of;
use super::maps::Maps;
use super::parts::clusters::log_share_in_pixel;
use crate::geometry::{Point, Rect, Window};
use crate::numeric::random::{Random, Seed, choose, running_totals};
use crate::procedures::snapping::{Group, Recorded};
use crate::runtime::parallel::{map_tasks, map_with};
use shares::{Shares, Vague};
use tree::{Spot, Tree};

const SEED: Seed = Seed(1);
/// Only a firm prior holds the clusters' variance below this, and it says to follow the baseline.
const NO_VARIANCE: f64 = 0.01;

/// Maps that may vary within their pixels by more than the baseline does.
pub struct Refined {
    pub(super) maps: Maps,
    /// That of the field's clusters, if the maps are refined.
    pub(super) variance: f64,
    tree: Arc<Tree>,
    /// For each map, each square's intensity over that of its pixel.
    factors: Arc<[Vec<f32>]>,
}

/// A [`Part`], with where its intensity is found.
pub(super) struct Patch {
    pub part: Part,
    /// Its pixel's row in the maps.
    pub row: usize,
    square: Option<usize>,
}

impl From<Maps> for Refined {
    /// Not refined at all.
    fn from(maps: Maps) -> Self {
        Self { maps, variance: 0.0, tree: Arc::default(), factors: Arc::default() }
    }
}

impl Refined {
    /// `maps` were fitted to `recorded`, and their clusters have this `range` and `variance`.
    pub fn new(maps: Maps, recorded: &Recorded, range: f64, variance: f64) -> Self {
        let (mut refined, window) = (Self { variance, ..maps.into() }, recorded.pattern().window());
        if variance < NO_VARIANCE {
            return refined;
        }
        refined.tree = Tree::new(&refined.maps, window, refined.spots(recorded)).into();
        if refined.tree.squares.is_empty() {
            return refined;
        }
        let (Self { maps, tree, .. }, radii) = (&refined, recorded.radii());
        let is_exact =
            |group: &&Group| recorded.cell_of(group).is_none() && radii[group.class] == 0.0;
        let (placed, vague): (Vec<&Group>, Vec<&Group>) =
            recorded.groups.iter().partition(is_exact);
        let mut exact = vec![0.0; tree.squares.len()];
        for group in placed {
            let root = maps.row_of(maps.pixels().index(group.recorded)).and_then(|k| tree.root(k));
            let leaf = root.map(|(root, _)| tree.leaf_at(root, group.recorded));
            for leaf in leaf.into_iter().filter(|&leaf| tree.squares[leaf].mass > 0.0) {
                exact[leaf] += group.count;
            }
        }
        let vague = map_with(&vague, |(): &mut (), group| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            refined.as_vague(group.count, refined.patches(window, bounds, &holds))
        });
        let kept = |depth: usize| {
            log_share_in_pixel(range / maps.pixels().size().x * (depth as f64).exp2())[0].exp()
        };
        let variances = std::array::from_fn(|depth| variance * (kept(depth + 1) - kept(depth)));
        let vague = vague.into_iter().filter(|group| !group.squares.is_empty()).collect();
        let factors = Shares { maps, tree, exact, vague, variances }.draw(SEED.named("shares"));
        Self { factors: factors.into(), ..refined }
    }

    /// The same within each pixel, for the `maps` of some strata.
    pub fn showing(&self, maps: Maps) -> Self {
        Self {
            maps,
            variance: self.variance,
            tree: self.tree.clone(),
            factors: self.factors.clone(),
        }
    }

    /// The number of draws.
    pub fn count(&self) -> usize {
        self.maps.count()
    }

    /// The exact places, and some plausible ones for each other group.
    fn spots(&self, recorded: &Recorded) -> Vec<Spot> {
        const MOST: f64 = 256.0;
        let (radii, means) = (recorded.radii(), self.maps.means());
        let of_group = |(): &mut (), &(index, group): &(usize, &Group)| {
            let (bounds, holds) = region_of(recorded, group, &radii);
            let patches = self.patches(recorded.pattern().window(), bounds, &holds);
            if patches.is_empty() {
                let place = recorded.home(group);
                return vec![Spot { place, events: group.count, worth: group.count }];
            }
            let totals = running_totals(patches.iter().map(|it| it.part.weight * means[it.row]));
            let (count, mut rng) = (group.count.min(MOST), SEED.child(index as u64).rng());
            let places =
                (0..count as usize).filter_map(|_| self.place(&patches, &totals, &holds, &mut rng));
            places.map(|place| Spot { place, events: group.count / count, worth: 1.0 }).collect()
        };
        map_with(&Vec::from_iter(recorded.groups.iter().enumerate()), of_group).concat()
    }

    /// A square that lies wholly in a region says all that its events do of its quarters. Putting
    /// them in those would only slow the sampler.
    fn as_vague(&self, events: f64, patches: Vec<Patch>) -> Vague {
        let mut vague = Vague { events, squares: Vec::new(), pixels: Vec::new() };
        for patches in patches.chunk_by(|a, b| a.row == b.row) {
            let Some((root, _)) = self.tree.root(patches[0].row) else {
                vague.pixels.push((patches[0].row, patches.iter().map(|it| it.part.weight).sum()));
                continue;
            };
            let mut masses = HashMap::default();
            for patch in patches {
                *masses.entry(patch.square).or_insert(0.0) += patch.part.weight;
            }
            self.gather(root, &masses, &mut vague.squares);
        }
        vague
    }

    /// Adds to `squares` what a region has of one, from its `masses` in the uncut ones.
    fn gather(
        &self,
        index: usize,
        masses: &HashMap<Option<usize>, f64>,
        squares: &mut Vec<(usize, f64)>,
    ) {
        let (square, start) = (&self.tree.squares[index], squares.len());
        square.quarters.clone().for_each(|quarter| self.gather(quarter, masses, squares));
        let own = masses.get(&Some(index)).copied().unwrap_or(0.0);
        let mass = own + squares[start..].iter().map(|found| found.1).sum::<f64>();
        if square.mass > 0.0 && (own > 0.0 || mass > (1.0 - 1e-9) * square.mass) {
            squares.truncate(start);
            squares.push((index, mass));
        }
    }

    /// The patches of the region of `window` that `holds`, within `bounds`, pixel by pixel.
    pub(super) fn patches(
        &self,
        window: &Window,
        bounds: Rect,
        holds: &dyn Fn(Point) -> bool,
    ) -> Vec<Patch> {
        let mut patches = Vec::new();
        for pixel in self.maps.pixels().meeting(bounds) {
            let Some(row) = self.maps.row_of(pixel) else { continue };
            let mut add = |bounds: Rect, square: Option<usize>, factor: f64| {
                for mut part in self.maps.detail.parts(window, pixel, bounds, holds) {
                    part.weight *= factor;
                    patches.push(Patch { part, row, square });
                }
            };
            match self.tree.root(row) {
                Some((root, factor)) => self.tree.leaves(root, bounds).into_iter().for_each(|k| {
                    add(self.tree.squares[k].bounds.intersection(bounds), Some(k), factor)
                }),
                None => add(bounds, None, 1.0),
            }
        }
        patches
    }

    /// A patch's expected events in one map.
    pub(super) fn expected(&self, patch: &Patch, draw: usize) -> f64 {
        let factor = patch.square.map_or(1.0, |square| self.factors[draw][square]);
        patch.part.weight * f64::from(factor) * self.maps.intensity(patch.row, draw)
    }

    /// A place in the region that `holds`, given the running `totals` of its patches' weights.
    pub(super) fn place(
        &self,
        patches: &[Patch],
        totals: &[f64],
        holds: &dyn Fn(Point) -> bool,
        rng: &mut Random,
    ) -> Option<Point> {
        self.maps.detail.place_in(&patches[choose(totals, rng)?].part, holds, rng)
    }

    /// For each region, integrals over its part of the window: of the `mean`, of the `baseline`,
    /// and then of each draw. Both have a value for each pixel inside. Regions may overlap.
    pub fn integrals(
        &self,
        regions: &[Arc<Window>],
        window: &Window,
        [mean, baseline]: [&[f64]; 2],
    ) -> Vec<Vec<f64>> {
        map_tasks(regions, |region| {
            let mut sums = vec![0.0; 2 + self.maps.count()];
            let patches = self.patches(window, region.bounds(), &|p| region.contains(p));
            for patches in patches.chunk_by(|a, b| a.row == b.row) {
                let (row, mut total, mut own) = (patches[0].row, 0.0, 0.0);
                let weight: f64 = patches.iter().map(|patch| patch.part.weight).sum();
                for (draw, sum) in sums[2..].iter_mut().enumerate() {
                    let of_patch = |patch: &Patch| {
                        patch.part.weight
                            * patch.square.map_or(1.0, |k| self.factors[draw][k].into())
                    };
                    let refined =
                        patches[0].square.map_or(weight, |_| patches.iter().map(of_patch).sum());
                    let intensity = self.maps.intensity(row, draw);
                    *sum += refined * intensity;
                    (total, own) = (total + intensity, own + refined * intensity);
                }
                sums[0] += mean[row] * own / total;
                sums[1] += baseline[row] * weight;
            }
            sums
        })
    }
}
