//! A field is a list of named parts, whose values add up to the log intensity, or to the log odds
//! that an event is snapped.

use std::fmt::Debug;
use std::sync::Arc;

use super::normal_effects::Variances;
use super::parameters::{Data, Parameter, Prior, Values};
use super::term::Term;
use crate::estimators::field::ground::baseline::Surface;
use crate::estimators::field::ground::grid::Grid;
use crate::estimators::field::ground::pieces::Pieces;
use crate::estimators::field::likelihood::counts::Counts;
use crate::estimators::field::likelihood::rates::Layer;
use crate::numeric::random::Random;

/// The least range, in pixels, whose estimate does not depend on the pixels, unless a part says so.
const RESOLVED_RANGE: f64 = 1.0;

/// One kind of variation in the log intensity.
pub(crate) trait Part: Debug + Send + Sync {
    /// The name by which it is switched on or off.
    fn name(&self) -> &str;

    fn layer(&self) -> Layer {
        Layer::Risk
    }

    /// Those that it has whatever the data.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// All of them.
    fn parameters_for(&self, _data: &Data) -> Vec<Parameter> {
        self.parameters()
    }

    /// Whether a field of these data has it, if the user neither switches it nor gives it a prior.
    fn is_default(&self, data: &Data) -> bool;

    /// What it adds to the posterior and to its gradient.
    fn form(&self, setting: &Setting) -> Form;

    /// How to draw it from its prior on these `pieces`, if it is new in a new field.
    fn drawer(&self, _pieces: &Pieces) -> Option<Drawer> {
        None
    }

    /// Whether its coordinates hold pixels at a value, so that the level cannot be integrated out.
    fn needs_sampled_level(&self) -> bool {
        false
    }

    /// The least range of the clusters, in pixels, that can be measured beside it.
    fn resolved_range(&self) -> f64 {
        RESOLVED_RANGE
    }
}

/// Adds a draw, given the part's parameters, to a field on the whole grid.
pub(crate) type Drawer = Box<dyn Fn(&Values, &mut Random, &mut [f32]) + Send + Sync>;

/// What a part is built on, for one fit.
pub(crate) struct Setting<'a> {
    pub grid: Grid,
    pub surface: &'a Surface<'a>,
    pub counts: &'a Arc<Counts>,
}

/// How a part enters the posterior.
pub(crate) enum Form {
    /// As variances of the spectral coefficients. All such parts share those, and one transform.
    Spectrum(Box<dyn Variances>),
    /// With effects of its own.
    Term(Box<dyn Term>),
}

/// The parts that one field has.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub parts: Vec<Arc<dyn Part>>,
    /// Those of all the parts, with the priors in use. Lengths are in the pattern's unit.
    pub parameters: Vec<(Parameter, Prior)>,
}

impl Model {
    pub fn resolved_range(&self) -> f64 {
        self.parts.iter().map(|part| part.resolved_range()).fold(RESOLVED_RANGE, f64::max)
    }
}
