//! A term for any effects that are independent and normal, with variances that follow parameters.
//!
//! Effect k is `centre + amplitude × u`, which is called partial centring. The centre is near the
//! posterior mean, so a change of the parameters leaves the well-known peaks where they are. The
//! amplitude is the prior's standard deviation where the data say little; where they say much, it
//! hardly follows the parameters.

use std::sync::Arc;

use super::parameters::Values;
use super::term::{Basis, Guide, Term};
use crate::numeric::simd::single::{
    Aligned, BLOCK, Block, blocks, blocks_mut, dot, each, sum_logs, vectorised, zeros,
};
use crate::spatial::gaussian_field::cosine::CosineScratch;

/// No variance is below this, so that each can be divided by.
const FLOOR: f32 = 1e-8;

/// One source of prior variance for the effects. Those of several add up.
pub(crate) trait Variances: Send + Sync {
    /// Adds its variance of each effect to `totals`, and writes down its `derivatives`.
    fn add(&self, values: &Values, totals: &mut [f32], derivatives: &mut Derivatives);

    /// An effect whose prior is flat, and the value at which it starts. Its variance then only
    /// scales it for the sampler.
    fn flat_effect(&self) -> Option<(usize, f32)> {
        None
    }
}

/// For each parameter of one source, the derivative of each variance in the parameter's log.
#[derive(Clone, Default)]
pub(crate) struct Derivatives(Vec<(String, Aligned)>);

impl Derivatives {
    /// Room for the first `length` effects, in whole blocks. Beyond those the derivatives are 0.
    /// The room may hold old values, and the `names` must be the same each time.
    pub fn of<const N: usize>(&mut self, names: [&str; N], length: usize) -> [&mut [f32]; N] {
        if self.0.is_empty() {
            self.0.extend(names.map(|name| (name.into(), zeros(0))));
        }
        let mut rooms = self.0.iter_mut();
        names.map(|_| {
            let (_, room) = rooms.next().expect("each name has one");
            room.resize(length, 0.0);
            &mut room[..]
        })
    }
}

/// What gives u its meaning.
struct Centring {
    centres: Aligned,
    /// About what the data add to the precision. These two are shared as the variances are.
    information: Aligned,
    /// At the typical parameters, leaves each amplitude to the prior and the hidden information.
    gains: Aligned,
}

impl Centring {
    /// A prior variance is the posterior's plus the square of the mean, so the centres show what
    /// share of it the data have taken. That share is pooled over each of the `bands`.
    /// A band that has lost less than `least_taken` is centred on 0.
    fn new(
        centres: &[f32],
        variances: &[f32],
        hidden: &[f32],
        bands: &[Vec<usize>],
        least_taken: f32,
        sharing: &[usize],
    ) -> Self {
        const MOST_TAKEN: f32 = 0.9;
        let shared = |k: usize| sharing[k / BLOCK] * BLOCK + k % BLOCK;
        let mut centres = Aligned::from_slice(0, centres);
        let mut known = zeros(variances.len());
        hidden.iter().enumerate().for_each(|(k, &precision)| known[shared(k)] = precision);
        let mut information = known.clone();
        for band in bands {
            let taken =
                band.iter().map(|&k| centres[k].powi(2) / variances[shared(k)]).sum::<f32>();
            let taken = (taken / band.len() as f32).min(MOST_TAKEN);
            if taken < least_taken {
                band.iter().for_each(|&k| centres[k] = 0.0);
                continue;
            }
            for k in band.iter().map(|&k| shared(k)) {
                information[k] = known[k].max(taken / (1.0 - taken) / variances[k]);
            }
        }
        let gain =
            |k: usize| (1.0 + information[k] * variances[k]) / (1.0 + known[k] * variances[k]);
        let gains = Aligned::from_iter(0, (0..variances.len()).map(|k| gain(k).sqrt()));
        Self { centres, information, gains }
    }
}

/// What the parameters make of a block of effects.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Scales {
    amplitude: Block,
    /// 1 / variance.
    precision: Block,
    /// The share of the variance that the information leaves.
    freedom: Block,
}

#[derive(Clone)]
pub(crate) struct NormalEffects {
    basis: Arc<dyn Basis>,
    sources: Arc<[Box<dyn Variances>]>,
    bands: Arc<[Vec<usize>]>,
    least_taken: f32,
    centring: Arc<Centring>,
    effects: Aligned,
    /// For each block of effects, the block of variances and of scales that it has.
    sharing: Arc<[usize]>,
    scales: Vec<Scales>,
    derivatives: Vec<Derivatives>,
    /// Room for the variances, and then for the gradient in them.
    room: Aligned,
    scratch: CosineScratch,
}

impl NormalEffects {
    /// Each of the `bands` lists effects of which the data say about as much. An effect in none of
    /// them is taken to be unknown.
    pub fn new(
        basis: Arc<dyn Basis>,
        sources: Vec<Box<dyn Variances>>,
        bands: Vec<Vec<usize>>,
    ) -> Self {
        let size = basis.size();
        Self {
            basis,
            derivatives: vec![Derivatives::default(); sources.len()],
            sources: sources.into(),
            bands: bands.into(),
            least_taken: 0.0,
            centring: Arc::new(Centring {
                centres: zeros(0),
                information: zeros(0),
                gains: zeros(0),
            }),
            effects: zeros(size),
            sharing: Arc::default(),
            scales: Vec::new(),
            room: zeros(0),
            scratch: CosineScratch::default(),
        }
        .shared((0..size / BLOCK).collect())
    }

    /// For sources that give fewer variances than there are effects. `sharing` has the block of
    /// them for each block of effects, and its last is the highest.
    pub fn shared(self, sharing: Vec<usize>) -> Self {
        let count = sharing.last().map_or(0, |last| last + 1);
        let (room, none) = (zeros(count * BLOCK), &self.effects);
        Self {
            centring: Arc::new(Centring::new(none, &room, none, &[], 0.0, &sharing)),
            sharing: sharing.into(),
            scales: vec![Scales::default(); count],
            room,
            ..self
        }
    }

    /// Those of each block of effects.
    fn all_scales(&self) -> impl Iterator<Item = &Scales> {
        self.sharing.iter().map(|&k| &self.scales[k])
    }

    /// For variances that may be anything down to 0. Centres that are mostly noise would hold them
    /// up, so only the bands of which the data say much keep theirs.
    pub fn able_to_vanish(self) -> Self {
        Self { least_taken: 0.25, ..self }
    }

    fn add_up_variances(&mut self, values: &Values) {
        let totals = blocks_mut(&mut self.room);
        vectorised(
            #[inline(always)]
            || totals.fill([FLOOR; BLOCK]),
        );
        for (source, derivatives) in self.sources.iter().zip(&mut self.derivatives) {
            source.add(values, &mut self.room, derivatives);
        }
    }
}

impl Term for NormalEffects {
    fn tune(&mut self, centres: &[f32], guide: &Guide) {
        self.add_up_variances(guide.values);
        let hidden = self.basis.hidden_information(guide.patches, guide.sites.own.len());
        self.centring = Arc::new(Centring::new(
            centres,
            &self.room,
            &hidden,
            &self.bands,
            self.least_taken,
            &self.sharing,
        ));
    }

    fn set(&mut self, values: &Values, u: &[f32], eta: &mut [f32]) {
        self.add_up_variances(values);
        let Centring { centres, information, gains } = self.centring.as_ref();
        let [variances, centres, information, gains, u] =
            [&self.room[..], centres, information, gains, u].map(blocks);
        let (effects, scales) = (blocks_mut(&mut self.effects), &mut self.scales[..]);
        let sharing = &self.sharing[..];
        vectorised(
            #[inline(always)]
            || {
                for (k, scales) in scales.iter_mut().enumerate() {
                    let (variance, information, gain) = (variances[k], information[k], gains[k]);
                    let pull = each(|lane| 1.0 + information[lane] * variance[lane]);
                    // One division serves for both reciprocals.
                    let both = each(|lane| 1.0 / (pull[lane] * variance[lane]));
                    let precision = each(|lane| both[lane] * pull[lane]);
                    let freedom = each(|lane| both[lane] * variance[lane]);
                    let amplitude =
                        each(|lane| gain[lane] * (variance[lane] * freedom[lane]).sqrt());
                    *scales = Scales { amplitude, precision, freedom };
                }
                for (k, &shared) in sharing.iter().enumerate() {
                    let (centre, amplitude, u) = (centres[k], scales[shared].amplitude, u[k]);
                    effects[k] = each(|lane| centre[lane] + amplitude[lane] * u[lane]);
                }
            },
        );
        for (k, _) in self.sources.iter().filter_map(|source| source.flat_effect()) {
            self.scales[k / BLOCK].precision[k % BLOCK] = 0.0;
        }
        self.basis.predict(&self.effects, eta, &mut self.scratch);
    }

    fn differentiate(
        &mut self,
        u: &[f32],
        by_eta: &mut [f32],
        by_u: &mut [f32],
        by_logs: &mut Values,
    ) {
        self.basis.attribute(by_eta, by_u, &mut self.scratch);
        let ([u, effects], scales) = ([u, &self.effects].map(blocks), &self.scales[..]);
        let [gradient, by_variances] = [by_u, &mut self.room].map(blocks_mut);
        let sharing = &self.sharing[..];
        vectorised(
            #[inline(always)]
            || {
                by_variances.fill([0.0; BLOCK]);
                for (k, &shared) in sharing.iter().enumerate() {
                    let (scales, sum) = (&scales[shared], by_variances[shared]);
                    let (z, u, given) = (effects[k], u[k], gradient[k]);
                    let pull = each(|lane| z[lane] * scales.precision[lane]);
                    let by_u = each(|lane| scales.amplitude[lane] * (given[lane] - pull[lane]));
                    let by_variance = each(|lane| {
                        let moved = scales.freedom[lane] * (by_u[lane] * u[lane] + 1.0);
                        sum[lane]
                            + 0.5 * (moved - 1.0 + z[lane] * pull[lane]) * scales.precision[lane]
                    });
                    (gradient[k], by_variances[shared]) = (by_u, by_variance);
                }
            },
        );
        for (name, derivatives) in self.derivatives.iter().flat_map(|source| &source.0) {
            by_logs[name] += dot(derivatives, &self.room);
        }
    }

    fn log_density(&self) -> f64 {
        let square = |(scales, z): (&Scales, &Block)| {
            f64::from(
                z.iter().zip(scales.precision).map(|(z, precision)| z * z * precision).sum::<f32>(),
            )
        };
        let squares: f64 = self.all_scales().zip(blocks(&self.effects)).map(square).sum();
        0.5 * (sum_logs(self.all_scales().map(|scales| scales.freedom)) - squares)
    }

    fn effects(&self) -> &[f32] {
        &self.effects
    }

    fn amplitudes(&self) -> Vec<f32> {
        self.all_scales().flat_map(|scales| scales.amplitude).collect()
    }

    fn basis(&self) -> Option<Arc<dyn Basis>> {
        Some(self.basis.clone())
    }

    fn start(&self) -> Vec<f32> {
        let mut effects = vec![0.0; self.effects.len()];
        for (k, start) in self.sources.iter().filter_map(|source| source.flat_effect()) {
            effects[k] = start;
        }
        effects
    }
}
