//! Which parts a field has, and their priors.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::model::parameters::{Data, Parameter, Prior};
use super::model::part::{Model, Part};
use super::parts::catalogue;

/// What the user has chosen of the field's parts. The default leaves everything to the data.
#[derive(Debug, Clone)]
pub struct Parts {
    /// By a part's name, whether the field has it. Otherwise it has one that is given a prior, or
    /// that suits the data.
    pub switches: BTreeMap<String, bool>,
    /// By a parameter's name, a prior in place of its default.
    pub priors: BTreeMap<String, Prior>,
    pub(super) candidates: Vec<Arc<dyn Part>>,
}

/// A parameter that a field may have, and what its part says of it.
pub struct Listed {
    /// The name of its part.
    pub part: String,
    /// The parameter.
    pub parameter: Parameter,
    /// The least range of the clusters, in pixels, that can be measured beside its part.
    pub resolved_range: f64,
}

impl Default for Parts {
    fn default() -> Self {
        Self { switches: BTreeMap::new(), priors: BTreeMap::new(), candidates: catalogue() }
    }
}

impl Parts {
    /// The parameters of every part, whether or not it is chosen.
    pub fn list(&self) -> Vec<Listed> {
        let of_part = |part: &Arc<dyn Part>| {
            Vec::from_iter(part.parameters().into_iter().map(|parameter| Listed {
                part: part.name().into(),
                parameter,
                resolved_range: part.resolved_range(),
            }))
        };
        self.candidates.iter().flat_map(of_part).collect()
    }

    pub(super) fn settle(&self, data: &Data) -> Model {
        let given = |parameter: &Parameter| self.priors.get(&parameter.name).copied();
        let is_chosen = |part: &&Arc<dyn Part>| match self.switches.get(part.name()) {
            Some(&is_on) => is_on,
            None => part.parameters().iter().any(|p| given(p).is_some()) || part.is_default(data),
        };
        let with_prior = |parameter: Parameter| {
            let prior = given(&parameter).unwrap_or_else(|| (parameter.default_prior)(data));
            (parameter, prior)
        };
        let parts = Vec::from_iter(self.candidates.iter().filter(is_chosen).cloned());
        let parameters =
            parts.iter().flat_map(|part| part.parameters_for(data)).map(with_prior).collect();
        Model { parts, parameters }
    }
}
