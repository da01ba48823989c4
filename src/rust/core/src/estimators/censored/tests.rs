//! The likelihood on tables whose counts are exactly those that a model expects.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::likelihood::fit;
use crate::components::models::Lgcp;
use crate::components::pair_table::PairTable;
use crate::data::pattern::Pattern;
use crate::data::raster::Raster;
use crate::estimators::Diagnosis;
use crate::geometry::Point;
use crate::numeric::box_search::Bounds;
use crate::numeric::random::Seed;
use crate::procedures::snapping::{Partition, Precision, Scheme, Shares};
use crate::testing::{FreePower, archipelago, assert_close, scatter_in};

/// The mean of `g` over each ring is taken by the midpoint rule, and not from a model's K.
fn ideal_table(share_snapped: f64, g: impl Fn(f64) -> f64) -> PairTable {
    let window = Arc::new(archipelago(21));
    let exact = Pattern::new(window.clone(), scatter_in(&window, 1500, 22)).unwrap();
    let cells = Partition::Lattice { origin: Point::default(), side: 0.8 };
    let scheme = Scheme {
        precisions: vec![Precision::Near(Some(0.0)), Precision::Cell(cells)],
        shares: Shares::Overall(vec![share_snapped]),
    };
    let flat = Raster::constant(window.bounds(), 1.0);
    let mut table = PairTable::new(&scheme.apply(&exact, Seed(23)), &flat, 3.0, 1.0).unwrap();
    let ring_mean = |edge: &[f64]| {
        let radii = (0..400).map(|k| edge[0] + (edge[1] - edge[0]) * (f64::from(k) + 0.5) / 400.0);
        radii.clone().map(|r| TAU * r * g(r)).sum::<f64>() / radii.map(|r| TAU * r).sum::<f64>()
    };
    let in_rings: Vec<f64> = table.edges.windows(2).map(ring_mean).collect();
    for (bin, column) in table.bins.iter_mut().zip(table.expected.columns()) {
        bin.observed = column.iter().zip(&in_rings).map(|(count, g)| count * g).sum();
    }
    table
}

fn lgcp(phi: f64, sigma2: f64, power: f64) -> impl Fn(f64) -> f64 {
    move |r| (sigma2 * (-(r / phi).powf(power)).exp()).exp()
}

fn wide_bounds() -> Bounds {
    Bounds { lower: vec![3e-4, 1e-6], upper: vec![3e3, 50.0] }
}

#[test]
fn recovers_the_parameters_however_many_events_are_snapped() {
    for share in [0.0, 0.6, 1.0] {
        for truth @ [phi, sigma2] in [[0.4, 2.0], [0.25, 3.0], [1.5, 0.5]] {
            let table = ideal_table(share, lgcp(phi, sigma2, 1.0));
            let found = fit(&Lgcp::Exponential, &table, &wide_bounds(), false, 1e-6).estimate;
            assert_close(&found.parameters, &truth, 1e-4);
            assert_eq!(found.diagnosis, Diagnosis::Sound);
        }
    }
}

#[test]
fn only_a_free_level_ignores_a_constant_factor() {
    let table = ideal_table(0.6, |r| 0.7 * lgcp(0.4, 2.0, 1.0)(r));
    let [fixed, free] = [false, true].map(|is_free| {
        fit(&Lgcp::Exponential, &table, &wide_bounds(), is_free, 1e-6).estimate.parameters
    });
    assert_close(&free, &[0.4, 2.0], 1e-4);
    assert!(fixed[0] < 0.3, "{fixed:?}");
}

#[test]
fn fits_a_model_with_three_parameters() {
    let bounds = Bounds { lower: vec![3e-4, 1e-6, 0.2], upper: vec![3e3, 50.0, 2.0] };
    let found = fit(&FreePower, &ideal_table(0.6, lgcp(0.4, 2.0, 1.3)), &bounds, false, 1e-6);
    assert_close(&found.estimate.parameters, &[0.4, 2.0, 1.3], 1e-4);
}

#[test]
fn names_what_went_wrong() {
    let diagnose = |table: PairTable| {
        fit(&Lgcp::Exponential, &table, &wide_bounds(), false, 1e-6).estimate.diagnosis
    };
    assert_eq!(diagnose(ideal_table(0.6, |_| 1.0)), Diagnosis::NoClustering);
    assert_eq!(diagnose(ideal_table(1.0, lgcp(0.02, 9.0, 1.0))), Diagnosis::Unresolved);
    assert_eq!(diagnose(ideal_table(0.6, |_| 2.0)), Diagnosis::OnBound);
}
