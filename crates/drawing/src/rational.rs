//! Bézier curves with weights, or of a high degree.

use elastify_elastica::distance_to;
use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv, Point, Vec2};

use crate::Arc;
use crate::span::MOST_HALVINGS;

/// A Bézier curve of any degree from 1, with a positive weight for each point.
#[derive(Clone, Debug, PartialEq)]
pub struct Rational {
    /// The control points and their weights.
    pub points: Vec<(Point, f64)>,
}

/// How many points of a curve its cubic is fitted to.
const PROBES: usize = 15;

/// The cubic with the handle lengths that bring it nearest to the probes, by Gauss-Newton steps.
/// `places` follows its parameter beside each.
fn refitted(mut c: CubicBez, probes: &[Point; PROBES], places: &mut [f64; PROBES]) -> CubicBez {
    for _ in 0..6 {
        let (handles, velocity) = ([c.p1 - c.p0, c.p2 - c.p3], c.deriv());
        let (mut aa, mut ab, mut bb, mut pull) = (0.0, 0.0, 0.0, Vec2::ZERO);
        for (s, &probe) in places.iter_mut().zip(probes) {
            let v = velocity.eval(*s).to_vec2();
            *s = (*s + (probe - c.eval(*s)).dot(v) / v.hypot2()).clamp(1e-3, 0.999);
            let (s, along) = (*s, velocity.eval(*s).to_vec2().normalize());
            let [a, b] = [(1.0 - s) * handles[0], s * handles[1]]
                .map(|h| 3.0 * s * (1.0 - s) * along.cross(h));
            (aa, ab, bb) = (aa + a * a, ab + a * b, bb + b * b);
            pull += Vec2::new(a, b) * along.cross(probe - c.eval(s));
        }
        // One handle can nearly make up for the other, so the steps are damped and kept short.
        let (aa, bb) = (1.0001 * aa, 1.0001 * bb);
        let step =
            Vec2::new(bb * pull.x - ab * pull.y, aa * pull.y - ab * pull.x) / (aa * bb - ab * ab);
        if !step.is_finite() {
            break;
        }
        let step = step / (4.0 * step.length()).max(1.0);
        (c.p1, c.p2) = (c.p1 + handles[0] * step.x, c.p2 + handles[1] * step.y);
    }
    c
}

impl Rational {
    /// The point and the derivative at `t`.
    pub fn at(&self, t: f64) -> (Point, Vec2) {
        let [from_start, velocity, _] = self.derivatives(t);
        (self.points[0].0 + from_start, velocity)
    }

    /// The way from the first point to the one at `t`, and its first two derivatives.
    pub(crate) fn derivatives(&self, t: f64) -> [Vec2; 3] {
        let origin = self.points[0].0;
        let mut row: Vec<_> = self.points.iter().map(|&(p, w)| ((p - origin) * w, w)).collect();
        let mix = |a: (Vec2, f64), b: (Vec2, f64)| (a.0.lerp(b.0, t), a.1 + (b.1 - a.1) * t);
        let mut bend = (Vec2::ZERO, 0.0);
        for size in (2..row.len()).rev() {
            bend = (row[0].0 - 2.0 * row[1].0 + row[2].0, row[0].1 - 2.0 * row[1].1 + row[2].1);
            for i in 0..size {
                row[i] = mix(row[i], row[i + 1]);
            }
        }
        let (a, b) = (row[0], row[1]);
        let (sum, w) = mix(a, b);
        let degree = (row.len() - 1) as f64;
        let (point, velocity) = (sum / w, (b.0 * a.1 - a.0 * b.1) * (degree / (w * w)));
        let pull = (bend.0 - point * bend.1) * (degree - 1.0) - velocity * (2.0 * (b.1 - a.1));
        [point, velocity, pull * (degree / w)]
    }

    /// The circular arc that this is, to a millionth of its size, as CAD programs write one.
    pub fn as_arc(&self) -> Option<Arc> {
        let ends = [self.points[0].0, self.points[self.points.len() - 1].0];
        let (middle, chord) = (self.at(0.5).0 - ends[0], ends[1] - ends[0]);
        let across = (chord * middle.hypot2() - middle * chord.hypot2()).turn_90();
        let u = across / (2.0 * middle.cross(chord));
        let centre = ends[0] - u;
        let slack = 1e-6 * middle.length();
        let on_circle =
            |i: u8| (self.at(f64::from(i) / 12.0).0.distance(centre) - u.length()).abs();
        let is_arc = u.length() < 1e6 * middle.length() && (1..12).all(|i| on_circle(i) <= slack);
        let (first, second) = (middle, chord - middle);
        let sweep = 2.0 * libm::atan2(first.cross(second), first.dot(second));
        is_arc.then_some(Arc { centre, u, v: u.turn_90(), start: 0.0, sweep, ends })
    }

    /// Appends points between two parameters, each given with its derivative: 63 at even steps,
    /// and more wherever the curve turns quickly.
    fn sample(&self, ends: [(f64, Vec2); 2], depth: usize, out: &mut Vec<Point>) {
        let [(from, a), (to, b)] = ends;
        if depth < 6 || (to - from > 1e-5 && a.dot(b) < 0.99 * a.length() * b.length()) {
            let middle = (from + to) / 2.0;
            let (point, velocity) = self.at(middle);
            out.push(point);
            self.sample([ends[0], (middle, velocity)], depth + 1, out);
            self.sample([(middle, velocity), ends[1]], depth + 1, out);
        }
    }

    /// Appends cubics with the ends and end tangents of `from..to`, and returns their error.
    pub(crate) fn follow(
        &self,
        [from, to]: [f64; 2],
        accuracy: f64,
        out: &mut Vec<CubicBez>,
    ) -> f64 {
        let ((a, out_of), (b, into)) = (self.at(from), self.at(to));
        let b = if to == 1.0 { self.points[self.points.len() - 1].0 } else { b };
        let third = (to - from) / 3.0;
        let mut cubic = CubicBez::new(a, a + out_of * third, b - into * third, b);
        let mut places: [f64; PROBES] =
            std::array::from_fn(|i| (i + 1) as f64 / (PROBES + 1) as f64);
        let probes = places.map(|s| self.at(from + (to - from) * s).0);
        let is_narrowest = to - from <= 1.0 / (4 << MOST_HALVINGS) as f64;
        for is_refitted in [false, true] {
            if is_refitted {
                cubic = refitted(cubic, &probes, &mut places);
            }
            // Distances from the curve would not show a cubic that overshoots and comes back.
            let slack = accuracy.max(0.05 * a.distance(b));
            let is_beside =
                places.iter().zip(&probes).all(|(&s, &p)| cubic.eval(s).distance(p) <= slack);
            let gaps = [0.0].iter().chain(&places).zip(places.iter().chain(&[1.0]));
            let is_covered = gaps.into_iter().all(|(s, next)| (0.0..0.12).contains(&(next - s)));
            if is_narrowest
                || (is_beside && is_covered && distance_to(&probes, &[cubic]) <= accuracy)
            {
                // The worst place may fall between two checks.
                let mut checks = Vec::new();
                self.sample([(from, out_of), (to, into)], 0, &mut checks);
                let error = 1.1 * distance_to(&checks, &[cubic]);
                if is_narrowest || error <= accuracy {
                    out.push(cubic);
                    return error;
                }
            }
        }
        let middle = (from + to) / 2.0;
        let first = self.follow([from, middle], accuracy, out);
        first.max(self.follow([middle, to], accuracy, out))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use kurbo::ParamCurveNearest;

    use super::*;

    #[test]
    fn cubics_are_as_near_as_they_say() {
        let mut random = fastrand::Rng::with_seed(3);
        for case in 0..200 {
            let point = |i: u32| {
                (
                    Point::new(f64::from(i) + 2.0 * random.f64(), 2.0 * random.f64()),
                    0.3 + 2.0 * random.f64(),
                )
            };
            let curve = Rational { points: (0..3 + case % 4).map(point).collect() };
            let (accuracy, mut cubics) = ([1e-2, 1e-3, 1e-4][case as usize % 3], Vec::new());
            let error = curve.follow([0.0, 1.0], accuracy, &mut cubics);
            let points: Vec<_> = (0..=1000).map(|i| curve.at(f64::from(i) / 1000.0).0).collect();
            let distance = |&p: &Point| {
                cubics.iter().map(|c| c.nearest(p, 1e-12).distance_sq).fold(f64::INFINITY, f64::min)
            };
            let found = points.iter().map(distance).fold(0.0, f64::max).sqrt();
            assert!(found <= error && error <= accuracy, "{found} and {error} for {curve:?}");
        }
    }

    #[test]
    fn only_the_right_weight_makes_a_circular_arc() {
        let conic = |w: f64| Rational {
            points: vec![
                ((3.0, 0.0).into(), 1.0),
                ((3.0, 1.0).into(), w),
                ((2.0, 1.0).into(), 1.0),
            ],
        };
        let arc = conic(0.5f64.sqrt()).as_arc().unwrap();
        assert!(
            arc.centre.distance((2.0, 0.0).into()) < 1e-12 && (arc.sweep - PI / 2.0).abs() < 1e-12
        );
        assert_eq!(conic(0.7).as_arc(), None);
    }
}
