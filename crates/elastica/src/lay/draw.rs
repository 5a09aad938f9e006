//! Draws a strip with cubics, and measures it against the run in earnest.

use kurbo::CubicBez;

use super::Rules;
use super::relax::Joint;
use super::run::Run;
use crate::cubic::{is_straight, length, unit};
use crate::distance::{hausdorff, nearest_on, portion};
use crate::residual::residual;
use crate::strip::{Clamped, Elastica};

/// The share of a limit that the cubics may stray from their strip.
pub(super) const DRAWING_SHARE: f64 = 0.02;

/// The most that |λ|·L² may be. An error at one clamp grows like exp(√|λ|·s) along a strip under
/// tension, in the shop as in a program that integrates it again.
const MOST_FORCE: f64 = 100.0;

/// A strip that has been checked.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) from: Joint,
    pub(super) to: Joint,
    pub(super) strip: Elastica,
    pub(super) cubics: Vec<CubicBez>,
    pub(super) gap: f64,
    /// For each cubic of the run that it passes: the index, the move, and the length beside it.
    pub(super) passes: Vec<(usize, f64, f64)>,
}

fn draw(strip: &Elastica, to: Joint, accuracy: f64, rules: &Rules) -> Option<(Vec<CubicBez>, f64)> {
    let counts = std::iter::successors(Some(1), |n| Some(n + 1 + n / 4)).take_while(|&n| n <= 256);
    counts.map(|count| strip.cubics(count)).find_map(|(mut cubics, gap)| {
        // The strip ends in its clamp to nine digits; the drawing must end there exactly.
        let last = cubics.last_mut()?;
        (last.p2, last.p3) = (to.point - unit(to.angle) * last.p2.distance(last.p3), to.point);
        let passes =
            |&c: &CubicBez| is_straight(c, rules.straight) || residual(c) <= rules.threshold;
        (gap <= accuracy && cubics.iter().all(passes)).then_some((cubics, gap))
    })
}

/// `None` unless the strip is stable, and both it and its cubics keep within every limit.
pub(super) fn check(
    run: &Run,
    strip: Elastica,
    from: Joint,
    to: Joint,
    rules: &Rules,
) -> Option<Piece> {
    let (start, end) = (run.place(from.s), run.place(to.s));
    let first = ((start + 1e-9) as usize).min(run.cubics.len() - 1);
    let last = ((end - 1e-9) as usize).clamp(first, run.cubics.len() - 1);
    let tightest = run.limits[first..=last].iter().copied().fold(f64::INFINITY, f64::min);
    let lands = strip.end().point.distance(to.point) <= 1e-7 * strip.length;
    let is_taut = strip.lambda.length() * strip.length * strip.length > MOST_FORCE;
    if !lands || is_taut || strip.length > rules.max_length {
        return None;
    }
    let Clamped { stable, max_curvature, .. } = Clamped::new(strip, 0.0);
    // The last digits must not tip a strip over, and it cannot follow a run with no room to spare.
    let is_too_tight = max_curvature * rules.min_radius > 1.0 - 1e-6
        && run.max_curvature(from.s, to.s) * rules.min_radius < 0.999;
    if !stable || is_too_tight {
        return None;
    }
    let (cubics, gap) = draw(&strip, to, DRAWING_SHARE * tightest, rules)?;
    let count = cubics.len() as f64;
    let mut cut = 0.0;
    let mut passes = Vec::with_capacity(last + 1 - first);
    for i in first..=last {
        // Cut beside each knot, looking only where its distance along the run puts it.
        let next = if i == last {
            count
        } else {
            let expected = count * (run.start_of(i + 1) - from.s) / (to.s - from.s);
            let low = ((expected - 0.25).max(0.0) as usize).min(cubics.len() - 1);
            let high = ((expected + 0.25) as usize).clamp(low, cubics.len() - 1);
            (low as f64 + nearest_on(&cubics[low..=high], run.cubics[i].p3)).max(cut)
        };
        let drawn = portion(&run.cubics, start.max(i as f64), end.min(i as f64 + 1.0));
        let beside = portion(&cubics, cut, next);
        let moved = hausdorff(&drawn, &beside);
        if moved + gap > run.limits[i] {
            return None;
        }
        passes.push((i, moved, beside.into_iter().map(length).sum()));
        cut = next;
    }
    Some(Piece { from, to, strip, cubics, gap, passes })
}
