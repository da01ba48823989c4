//! What the parts add up to on the pixels, and the intensities that follow.

use crate::numeric::simd::single::{Aligned, zeros};

/// What a part adds to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layer {
    /// The log intensity, η.
    Risk,
    /// The log odds that an event is snapped.
    Precision,
    /// What each stratum adds to η.
    OwnRisk,
    /// And to the log odds.
    OwnPrecision,
}

/// The two kinds of event, as indices: those that are exact or near a place, and the snapped ones.
pub(crate) const FINE: usize = 0;
pub(crate) const VAGUE: usize = 1;

/// A value for each pixel of the whole grid, in each layer that the model has.
#[derive(Clone)]
pub(crate) struct Layers {
    pub eta: Aligned,
    /// Empty unless the precision is modelled.
    pub logits: Aligned,
    /// Stratum by stratum.
    pub own: Aligned,
    /// A block for each stratum, whose first value is added to all its logits.
    pub own_logits: Aligned,
}

impl Layers {
    pub fn of(&mut self, layer: Layer) -> &mut Aligned {
        match layer {
            Layer::Risk => &mut self.eta,
            Layer::Precision => &mut self.logits,
            Layer::OwnRisk => &mut self.own,
            Layer::OwnPrecision => &mut self.own_logits,
        }
    }
}

/// Each vector is on the whole grid.
pub(crate) struct Rates {
    pub layers: Layers,
    pub intensities: Aligned,
    /// If the precision is modelled, the chance of each kind of event, and its intensity.
    pub chances: [Aligned; 2],
    pub thinned: [Aligned; 2],
    /// Those of each stratum. The rest then has only what they share.
    pub strata: Vec<Rates>,
}

impl Rates {
    pub fn new(layers: Layers) -> Self {
        let pair = || [(); 2].map(|()| zeros(layers.logits.len()));
        let shared = || Layers {
            eta: layers.eta.clone(),
            logits: layers.logits.clone(),
            own: zeros(0),
            own_logits: zeros(0),
        };
        let strata = layers.own.chunks(layers.eta.len()).map(|_| Self::new(shared())).collect();
        let intensities = zeros(layers.eta.len());
        Self { intensities, chances: pair(), thinned: pair(), strata, layers }
    }

    pub fn has_precision(&self) -> bool {
        !self.layers.logits.is_empty()
    }

    /// The intensity of one kind of event, up to a factor that is constant in each of its cells.
    pub fn of_kind(&self, kind: usize) -> &[f32] {
        if self.has_precision() { &self.thinned[kind] } else { &self.intensities }
    }
}
