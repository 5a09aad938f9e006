//! The mathematics alone, on one core.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use elastify_elastica::{Width, clamped_fits, feedback, optimal, residuals};
use kurbo::CubicBez;

use super::inputs::{cubics, splines};
use crate::sample::{curves, meets_constraints};
use crate::shell::Targets;

/// The microseconds that each curve takes, in the quickest of five runs.
fn each<T>(curves: &[CubicBez], work: impl Fn(&[CubicBez]) -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work(black_box(curves)));
        start.elapsed().as_secs_f64() * 1e6 / curves.len() as f64
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

pub(super) fn run(targets: &mut Targets) -> Result<()> {
    let segments = splines(1, 4000, 8).iter().map(cubics).collect::<Result<Vec<_>>>()?.concat();
    println!("The standard drawing's segments, on one core");
    let mut times = Vec::new();
    for width in Width::available() {
        width.select();
        let (residual, strip) = (each(&segments, residuals), each(&segments[..4000], clamped_fits));
        println!(
            "  {:<8} residual {:>5.0} ns, clamped strip {strip:>5.1} µs",
            width.name(),
            1e3 * residual
        );
        times.push(residual);
    }
    Width::available().take(1).for_each(Width::select);
    targets.at_least(
        "Batch residual: scalar time over the widest's",
        times[times.len() - 1] / times[0],
        3.0,
    );

    println!("The paper's random curves, on one core");
    let sample: Vec<_> = curves(1).filter(meets_constraints).take(2000).collect();
    let projecting = |project: &dyn Fn(CubicBez) -> CubicBez| {
        each(&sample, |all| all.iter().map(|&c| project(c)).collect::<Vec<_>>())
    };
    targets.at_most("feedback at E = 0, µs a curve", projecting(&|c| feedback(c, 0.0)), 10.0);
    for threshold in [0.0, 0.22, 0.4] {
        targets.at_most(
            &format!("optimal at E = {threshold}, µs a curve"),
            projecting(&|c| optimal(c, threshold, f64::INFINITY)),
            100.0,
        );
    }
    Ok(())
}
