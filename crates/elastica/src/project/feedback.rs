//! The paper's feedback projection.

use std::f64::consts::PI;

use kurbo::CubicBez;
use libm::exp;

use super::estimate::{Estimator, lowest};
use super::standard::{Frame, Handles, Standard};
use super::{aim, lerp};
use crate::distance::hausdorff;
use crate::residual::residual;
use crate::zone::{Polygon, SHORTEST_LEG};

/// The values of t in a scan, and the passes, are as many as in the authors' own program.
const STEPS: u32 = 20;
const PASSES: usize = 2;

/// The paper's fit to the best first leg of a non-inflectional curve.
///
/// The paper prints min(0.12, f) for max(0.12, f). Outside the angle constraints f grows without
/// bound, so it is capped as well.
fn terminal(a: f64, b: f64) -> f64 {
    let f = 0.000_014_75 * exp(10.39 * a - 10.48 * b)
        + 0.4574 * a * exp(1.711 * a - 2.535 * b)
        + 2.772 * b * exp(-0.085_04 * a - 0.9109 * b)
        - 0.2957 * a * b * exp(-0.6606 * a);
    f.clamp(0.12, 6.0)
}

struct Route<'a> {
    shape: &'a Standard,
    terminal: Handles,
    bounds: (f64, f64),
}

impl<'a> Route<'a> {
    fn new(shape: &'a Standard) -> Self {
        let polygon = Polygon::new(shape, shape.handles);
        let [t1, t2] = polygon.theta;
        let (s1, s2) = (t1.signum(), t2.signum());
        let terminal =
            [terminal(s1 * t1, s1 * t2), terminal(s2 * (s2 * PI - t2), s2 * (s2 * PI - t1))];
        Route { shape, terminal, bounds: polygon.leg_bounds() }
    }

    fn is_inflectional(&self, handles: Handles) -> bool {
        let middle = self.shape.middle_leg(handles);
        let [first, last] = self.shape.directions;
        // A retracted handle lies along the middle leg, and rounding must not pick a side for it.
        first.cross(middle) * last.cross(middle) <= 1e-9
    }

    /// The handles that one pass tries, in order.
    fn pass(&self, start: Handles) -> Vec<Handles> {
        let line =
            |from, to| (0..=STEPS).map(move |i| lerp(from, to, f64::from(i) / f64::from(STEPS)));
        let mut from = self.shape.uncrossed(start);
        let mut tried = vec![start];
        let adjusted = from.map(|l| l.clamp(SHORTEST_LEG, self.bounds.1));
        if self.is_inflectional(adjusted) {
            let mut scan = line(adjusted, [self.bounds.0; 2]);
            let turned = scan.find(|&handles| {
                tried.push(handles);
                !self.is_inflectional(handles)
            });
            let Some(turned) = turned else { return tried };
            from = turned;
        }
        tried.extend(line(from, self.terminal));
        tried
    }
}

/// Follows the paper's route until the residual is at most `threshold`, and otherwise gives the
/// lowest on the way. The result is never worse than `curve`.
pub fn feedback(curve: CubicBez, threshold: f64) -> CubicBez {
    let before = residual(curve);
    let Some(frame) = Frame::of(curve).filter(|_| before > threshold) else { return curve };
    let (estimator, route) = (Estimator::new(&frame), Route::new(&frame.shape));
    let aim = aim(threshold);
    let mut best = frame.shape.handles;
    for _ in 0..PASSES {
        let tried = route.pass(best);
        let values = estimator.residuals(&tried);
        for i in (1..tried.len()).filter(|&i| values[i] <= aim) {
            // The paper stops at the step; looking within it saves a needless part of the move.
            let fine: Vec<_> =
                (1..=16).map(|k| lerp(tried[i - 1], tried[i], f64::from(k) / 16.0)).collect();
            let reached = fine.iter().zip(estimator.residuals(&fine)).filter(|(_, e)| *e <= aim);
            let mut curves = reached.map(|(&handles, _)| frame.with(handles));
            if let Some(found) = curves.find(|&c| residual(c) <= threshold) {
                return found;
            }
        }
        best = tried[lowest(&values)];
    }
    Some(frame.with(best)).filter(|&c| residual(c) < before).unwrap_or(curve)
}

/// The lowest residual on the paper's route that moves the curve by no more than `limit`.
pub fn feedback_within(curve: CubicBez, limit: f64) -> CubicBez {
    let free = feedback(curve, 0.0);
    let near = |c: CubicBez| hausdorff(&[curve], &[c]) <= limit;
    let Some(frame) = Frame::of(curve).filter(|_| !near(free)) else { return free };
    let estimator = Estimator::new(&frame);
    let route = Route::new(&frame.shape).pass(frame.shape.handles);
    let tried: Vec<Handles> = (route.windows(2))
        .flat_map(|w| (1..=8).map(|k| lerp(w[0], w[1], f64::from(k) / 8.0)))
        .collect();
    let (values, moves) = (estimator.residuals(&tried), estimator.moves(&tried));
    let before = residual(curve);
    let mut order: Vec<usize> = (0..tried.len())
        .filter(|&i| values[i] < before && moves[i] * frame.chord() <= limit)
        .collect();
    order.sort_by(|&i, &j| values[i].total_cmp(&values[j]));
    let mut curves = order.into_iter().map(|i| frame.with(tried[i]));
    curves.find(|&c| near(c) && residual(c) < before).unwrap_or(curve)
}
