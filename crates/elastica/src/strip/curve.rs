//! An arc of an exact elastica.

use kurbo::{Affine, CubicBez, ParamCurve, Point, Vec2};

use super::inspect::Inspection;
use super::series::{Law, State};
use crate::cubic::{angle_of, in_frame, turned, unit};
use crate::distance::distance_to;

/// The curve with θ′ = κ = κ0 + λ2·(x − x0) − λ1·(y − y0), x′ = cos θ and y′ = sin θ.
///
/// This form stays regular at lines and circles, where the elliptic functions' modulus does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elastica {
    /// (x0, y0).
    pub start: Point,
    /// θ at the start.
    pub angle: f64,
    /// κ0, the curvature at the start.
    pub curvature: f64,
    /// (λ1, λ2): the force along the strip over its bending stiffness.
    pub lambda: Vec2,
    /// The arc length.
    pub length: f64,
}

/// A place on an elastica.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Where it is.
    pub point: Point,
    /// θ, counting whole turns from the start.
    pub angle: f64,
    /// κ.
    pub curvature: f64,
}

impl Elastica {
    pub(crate) fn law(&self) -> Law<f64> {
        let lambda = in_frame(self.lambda, unit(self.angle));
        [self.curvature, lambda.x, lambda.y]
    }

    /// A bound on how much happens along the strip, in radians.
    pub(crate) fn activity(&self) -> f64 {
        let force = self.lambda.length();
        self.length * ((self.curvature * self.curvature + 4.0 * force).sqrt() + force.sqrt())
    }

    /// The number of steps that integrate the strip to about 1e-11 of its length.
    pub(crate) fn steps(&self) -> usize {
        // Under a strong force an early error grows on the way.
        let fineness =
            if self.lambda.length() * self.length * self.length > 40.0 { 8.0 } else { 4.0 };
        (fineness * self.activity()).clamp(3.0, 1e5) as usize + 1
    }

    /// The poses at both ends of `intervals` equal lengths.
    pub fn poses(&self, intervals: usize) -> Vec<Pose> {
        let (law, direction) = (self.law(), unit(self.angle));
        let between = self.steps().div_ceil(intervals.max(1));
        let h = self.length / (between * intervals) as f64;
        let mut state = State::start(0.0);
        let pose = |i: usize| {
            for _ in 0..if i == 0 { 0 } else { between } {
                state.advance(&law, h);
            }
            let point = self.start + turned(state.point.vec(), direction);
            Pose { point, angle: self.angle + state.angle, curvature: state.curvature(&law) }
        };
        (0..=intervals).map(pose).collect()
    }

    /// The pose at the far end.
    pub fn end(&self) -> Pose {
        self.poses(1)[1]
    }

    /// The paper's modulus k: below 1 with inflections, above 1 without. `None` for a line or a
    /// circle, which have none.
    pub fn modulus(&self) -> Option<f64> {
        let h = self.curvature * self.curvature / 2.0 - self.lambda.dot(unit(self.angle));
        let force = self.lambda.length();
        (force * self.length * self.length > 1e-9)
            .then(|| ((1.0 + h / force) / 2.0).max(0.0).sqrt())
    }

    pub(super) fn inspect(&self) -> Inspection<f64> {
        let (law, steps) = (self.law(), (8.0 * self.activity()).clamp(64.0, 1e5) as usize);
        let (mut state, h) = (State::start(0.0), self.length / steps as f64);
        let mut inspection = Inspection::new(law, 0.0);
        for i in 0..steps {
            state.advance(&law, h);
            inspection.visit(state, h, i == 0);
        }
        inspection
    }

    /// Whether a strip clamped at both ends keeps this shape, rather than snapping to another.
    pub fn is_stable(&self) -> bool {
        self.inspect().stable() == 1.0
    }

    /// The same arc, from its other end.
    pub(crate) fn reversed(&self) -> Elastica {
        let end = self.end();
        let (angle, curvature) = (angle_of(-unit(end.angle)), -end.curvature);
        Elastica { start: end.point, angle, curvature, lambda: -self.lambda, length: self.length }
    }

    /// The arc under a map that keeps shapes: it may move, turn, mirror and scale evenly.
    pub fn transformed(&self, similarity: Affine) -> Elastica {
        let [a, b, c, d, _, _] = similarity.as_coeffs();
        if [a, b, c, d] == [1.0, 0.0, 0.0, 1.0] {
            return Elastica { start: similarity * self.start, ..*self };
        }
        let linear = |v: Vec2| Vec2::new(a * v.x + c * v.y, b * v.x + d * v.y);
        let scale = similarity.determinant().abs().sqrt();
        Elastica {
            start: similarity * self.start,
            angle: angle_of(linear(unit(self.angle))),
            curvature: self.curvature * similarity.determinant().signum() / scale,
            lambda: linear(self.lambda) / (scale * scale * scale),
            length: self.length * scale,
        }
    }

    /// `count` cubics of equal length that join smoothly along the arc, and how far they stray.
    pub fn cubics(&self, count: usize) -> (Vec<CubicBez>, f64) {
        const CHECKS: usize = 8;
        let poses = self.poses(count * CHECKS);
        let mut error: f64 = 0.0;
        let draw = |i: usize| {
            let poses = &poses[i * CHECKS..=(i + 1) * CHECKS];
            let (from, to) = (poses[0], poses[CHECKS]);
            // Handles of a third of the length suit a line; a circle wants this little more.
            let quarter = ((to.angle - from.angle) / 4.0).abs().clamp(1e-9, 1.0);
            let handle = self.length / count as f64 / 3.0 * libm::tan(quarter) / quarter;
            let (p1, p2) = (unit(from.angle) * handle, unit(to.angle) * handle);
            let mut cubic = CubicBez::new(from.point, from.point + p1, to.point - p2, to.point);
            // Scale both handles so that the cubic meets the arc's middle, where that is well posed.
            let normal = unit(poses[CHECKS / 2].angle).turn_90();
            let lever = 0.375 * (p1 - p2).dot(normal);
            let gain = (poses[CHECKS / 2].point - cubic.eval(0.5)).dot(normal) / lever;
            if gain.abs() < 0.1 {
                (cubic.p1, cubic.p2) = (cubic.p1 + p1 * gain, cubic.p2 - p2 * gain);
            }
            let points: Vec<Point> = poses[1..].iter().map(|pose| pose.point).collect();
            error = error.max(distance_to(&points, &[cubic]));
            cubic
        };
        let cubics = (0..count).map(draw).collect();
        // The worst place may fall between two checks.
        (cubics, 1.2 * error)
    }
}
