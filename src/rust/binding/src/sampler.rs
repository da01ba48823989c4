//! How long to sample, and whether chains have converged.

use extendr_api::prelude::*;
use spatmmc_core::numeric::sampler::{Convergence, Run};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, numbers, read, tagged};

impl FromR for Run {
    const TYPE: &'static str = "run";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            chains: fields.scalar("chains")?,
            effective_size: fields.scalar("ess")?,
            most_iterations: fields.scalar("max_iter")?,
        })
    }
}

// Each column of the matrix `draws` is one quantity, chain by chain.
#[extendr]
fn rs_convergence(draws: Robj, run: Robj) -> Robj {
    guard(|| {
        let (columns, run) = (numbers(&draws, "draws")?.chunks(draws.nrows()), read::<Run>(&run)?);
        let states =
            compute(|| Vec::from_iter(columns.map(|column| Convergence::new(column, run.chains))));
        Ok(tagged!(
            "convergence",
            rhat = states.iter().map(|state| state.rhat).collect_robj(),
            ess = states.iter().map(|state| state.bulk_size).collect_robj(),
            ess_tail = states.iter().map(|state| state.tail_size).collect_robj(),
            has_converged = states.iter().map(|&state| run.has_converged(state)).collect_robj(),
            rhat_limit = Run::CONVERGED_RHAT,
            least_ess = run.converged_size()
        ))
    })
}

extendr_module! {
    mod sampler;
    fn rs_convergence;
}
