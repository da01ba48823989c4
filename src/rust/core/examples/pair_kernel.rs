//! Nanoseconds per pair of the K-function, beside a bare SIMD distance loop, on one thread.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use pulp::Simd;
use spatmmc_core::data::pattern::Pattern;
use spatmmc_core::geometry::{Rect, Window, uniform_points};
use spatmmc_core::numeric::random::Seed;
use spatmmc_core::spatial::pairs::{PairCorrection, Weights, k_function};

/// Adds up the distances from each point to every point.
#[pulp::with_simd(sum_distances = pulp::Arch::new())]
#[inline(always)]
fn sum_distances_on<'a, S: Simd>(simd: S, x: &'a [f64], y: &'a [f64]) -> f64 {
    let mut sum = simd.splat_f64s(0.0);
    for (&from_x, &from_y) in x.iter().zip(y) {
        for (&x, &y) in S::as_simd_f64s(x).0.iter().zip(S::as_simd_f64s(y).0) {
            let (dx, dy) = (
                simd.sub_f64s(x, simd.splat_f64s(from_x)),
                simd.sub_f64s(y, simd.splat_f64s(from_y)),
            );
            sum = simd
                .add_f64s(sum, simd.sqrt_f64s(simd.mul_add_e_f64s(dx, dx, simd.mul_f64s(dy, dy))));
        }
    }
    simd.reduce_sum_f64s(sum)
}

fn least_nanoseconds<T>(job: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(job());
        start.elapsed().as_secs_f64() * 1e9
    };
    (0..20).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let window = Arc::new(Window::rectangle(Rect::new([0.0, 1.0], [0.0, 1.0]))?);
    let points = uniform_points(&window, 20_000, Seed(1));
    let (x, y): (Vec<f64>, Vec<f64>) = points[..2000].iter().map(|p| (p.x, p.y)).unzip();
    println!(
        "bare distance loop: {:.2} ns per pair",
        least_nanoseconds(|| sum_distances(&x, &y)) / 4e6
    );

    let pattern = Pattern::new(window, points)?;
    let (weights, r): (_, Vec<f64>) =
        (Weights::homogeneous(&pattern), (0..=512).map(|k| f64::from(k) / 4096.0).collect());
    let pairs =
        k_function(&pattern, &weights, &r, PairCorrection::None)[512] * 20_000.0 * 19_999.0 / 2.0;
    for correction in [PairCorrection::None, PairCorrection::Isotropic] {
        let time = least_nanoseconds(|| k_function(&pattern, &weights, &r, correction));
        println!("K, {correction:?}: {:.2} ns per pair within rmax", time / pairs);
    }
    Ok(())
}
