//! Simulation studies.

use extendr_api::prelude::*;
use spatmmc_core::{Method, Precision, Result, Scheme, Study, Treatment};

use crate::boundary::{compute, guard};
use crate::convert::{Fields, mismatch, numbers};
use crate::fitting::{diagnosis_name, minimum_contrast};
use crate::simulation::process;
use crate::snapping::{partition, shares};

fn method(fields: &Fields) -> Result<Method> {
    Ok(match fields.scalar::<String>("method")?.as_str() {
        "MC" | "MMC" => Method::Contrast { delta: fields.scalar("delta")? },
        "MC-I" => Method::Delete,
        "MC-II" => Method::Jitter { radius: fields.scalar("radius")? },
        "MC-III" => Method::Redistribute,
        "MC-exact" => Method::ExactOnly,
        "snapped" => Method::Censored { infers_classes: false },
        "snapped-inferred" => Method::Censored { infers_classes: true },
        _ => return Err(mismatch("method")),
    })
}

#[extendr]
fn rs_study(spec: Robj, replicates: Robj) -> List {
    guard(|| {
        let spec = Fields::new(&spec)?;
        let (domain, simulator) = process(&spec.child("process")?)?;
        let partitions = spec.each("partitions", partition)?;
        let treatments = spec.each("treatments", |fields| {
            let cells = fields
                .indices("partitions")?
                .into_iter()
                .map(|index| Precision::Cell(partitions[index].clone()));
            let precisions = std::iter::once(Precision::Near(None)).chain(cells).collect();
            Ok(Treatment {
                name: fields.scalar("name")?,
                scheme: Scheme { precisions, shares: shares(fields)? },
                estimator: minimum_contrast(&fields.child("estimator")?)?,
                methods: fields.each("methods", method)?,
            })
        })?;
        let seed = spec.seed()?.named(&spec.scalar::<String>("name")?);
        let replicates: Vec<u64> =
            numbers(&replicates, "replicates")?.iter().map(|&k| k as u64).collect();
        let outcomes = compute(|| Study { domain, simulator, treatments }.run(seed, &replicates))?;

        let fits = || outcomes.iter().map(|outcome| outcome.fit.as_ref());
        let estimates = || fits().map(|fit| fit.ok().map(|fit| fit.0));
        Ok(list!(
            n = outcomes.iter().map(|outcome| outcome.events as i32).collect_robj(),
            scale =
                estimates().map(|estimate| estimate.map(|estimate| estimate.scale)).collect_robj(),
            strength = estimates()
                .map(|estimate| estimate.map(|estimate| estimate.strength))
                .collect_robj(),
            diagnosis =
                fits().map(|fit| fit.map_or("failed", |fit| diagnosis_name(fit.1))).collect_robj(),
            reason = fits().map(|fit| fit.err().map_or("", |error| &error.message)).collect_robj()
        ))
    })
}

extendr_module! {
    mod study;
    fn rs_study;
}
