//! Simulation studies.

use extendr_api::prelude::*;
use spatmmc_core::procedures::snapping::{Partition, Precision, Scheme};
use spatmmc_core::runtime::error::Result;
use spatmmc_core::workflows::study::{Method, Outcome, Study, Treatment};

use crate::boundary::{compute, guard};
use crate::estimators::diagnosis_name;
use crate::lists::{Fields, FromR, list_to_r, mismatch, numbers, seed, tagged};
use crate::simulation::Process;

impl FromR for Method {
    const TYPE: &'static str = "method";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(match fields.variant() {
            "contrast" => Self::Contrast { delta: fields.scalar("delta")? },
            "delete" => Self::Delete,
            "jitter" => Self::Jitter { radius: fields.scalar("radius")? },
            "redistribute" => Self::Redistribute,
            "exact_only" => Self::ExactOnly,
            "censored" => Self::Censored { infers_classes: fields.scalar("infers_classes")? },
            "field" => Self::Field(fields.child("run")?),
            _ => return fields.unknown_variant(),
        })
    }
}

/// It names its partitions by their place in the study's, so that each is indexed once.
fn treatment(list: &Robj, partitions: &[Partition]) -> Result<Treatment> {
    let fields = Fields::new(list, "treatment")?;
    let cells = fields.indices("partitions")?.into_iter().map(|index| partitions[index].clone());
    let precisions = std::iter::once(Precision::Near(None)).chain(cells.map(Precision::Cell));
    Ok(Treatment {
        name: fields.scalar("name")?,
        scheme: Scheme { precisions: precisions.collect(), shares: fields.child("shares")? },
        estimator: fields.child("estimator")?,
        methods: fields.children("methods")?,
    })
}

/// As columns, with one for each parameter.
fn outcomes_to_r(outcomes: &[Outcome], parameter_count: usize) -> Result<Robj> {
    let fits = || outcomes.iter().map(|outcome| outcome.fit.as_ref());
    let column = |k: usize| fits().map(|fit| fit.ok().map(|fit| fit.parameters[k])).collect_robj();
    let diagnoses = fits().map(|fit| fit.map_or("failed", |fit| diagnosis_name(fit.diagnosis)));
    Ok(tagged!(
        "outcomes",
        n = outcomes.iter().map(|outcome| outcome.events as i32).collect_robj(),
        parameters = list_to_r((0..parameter_count).collect(), column)?,
        diagnosis = diagnoses.collect_robj(),
        reason = fits().map(|fit| fit.err().map_or("", |error| &error.message)).collect_robj()
    ))
}

#[extendr]
fn rs_study(study: Robj, replicates: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&study, "study")?;
        let Process { window, simulator, parameter_count } = fields.child("process")?;
        let partitions = fields.children("partitions")?;
        let lists = fields.get("treatments")?.as_list().ok_or_else(|| mismatch("treatments"))?;
        let treatments = lists.values().map(|list| treatment(&list, &partitions));
        let study = Study { window, simulator, treatments: treatments.collect::<Result<_>>()? };
        let seed = seed(fields.scalar("seed")?).named(&fields.scalar::<String>("name")?);
        let replicates: Vec<u64> =
            numbers(&replicates, "replicates")?.iter().map(|&k| k as u64).collect();
        outcomes_to_r(&compute(|| study.run(seed, &replicates))?, parameter_count)
    })
}

extendr_module! {
    mod study;
    fn rs_study;
}
