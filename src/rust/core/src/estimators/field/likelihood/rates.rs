//! What the parts add up to on the pixels, and the intensities that follow.

use std::ops::Range;

use crate::numeric::simd::single::{Aligned, zeros};

/// What a part adds to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layer {
    /// The log intensity, η.
    Risk,
    /// The log odds that an event is snapped.
    Precision,
    /// What each stratum adds to η, on its tiles.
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
    /// These two are for each tile instead, stratum by stratum.
    pub own: Aligned,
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

    /// In a gradient that is being worked out, the room for that in [`Rates::of_kind`].
    pub(super) fn of_kind(&mut self, kind: usize) -> &mut [f32] {
        if kind == VAGUE && !self.logits.is_empty() { &mut self.logits } else { &mut self.eta }
    }
}

/// Each vector is on the whole grid.
pub(crate) struct Rates {
    pub layers: Layers,
    pub intensities: Aligned,
    /// If the precision is modelled, the chance of each kind of event, and its intensity.
    pub chances: [Aligned; 2],
    pub thinned: [Aligned; 2],
    /// If there are strata, the above is what they share. Its sums over their tiles, and each
    /// stratum's factors on those, for each of the [`Self::kinds`].
    pub sums: Vec<f32>,
    pub factors: [Aligned; 2],
    /// And what each multiplies the odds of being snapped by.
    pub odds: Aligned,
}

impl Rates {
    pub fn new(layers: Layers) -> Self {
        let pair = || [(); 2].map(|()| zeros(layers.logits.len()));
        let factors = [(); 2].map(|()| zeros(layers.own.len()));
        let intensities = zeros(layers.eta.len());
        let (chances, thinned, odds) = (pair(), pair(), zeros(layers.own_logits.len()));
        Self { intensities, chances, thinned, sums: Vec::new(), factors, odds, layers }
    }

    /// The kinds of event that have rates of their own. Without a precision, all count as fine.
    pub fn kinds(&self) -> Range<usize> {
        FINE..self.told_apart(VAGUE) + 1
    }

    /// The one of those that an event of this `kind` counts as.
    pub fn told_apart(&self, kind: usize) -> usize {
        if self.has_precision() { kind } else { FINE }
    }

    pub fn has_precision(&self) -> bool {
        !self.layers.logits.is_empty()
    }

    /// The intensity of one kind of event, up to a factor that is constant in each of its cells.
    pub fn of_kind(&self, kind: usize) -> &[f32] {
        if self.has_precision() { &self.thinned[kind] } else { &self.intensities }
    }
}
