//! The exact pieces of a curve, and the cubics that stand for them.

use std::f64::consts::{FRAC_PI_2, PI};

use elastify_elastica::distance_to;
use kurbo::{Affine, CubicBez, Line, ParamCurve, ParamCurveExtrema, Point, Rect, Vec2};

/// One piece of a curve, exactly as the file defines it.
#[derive(Clone, Debug, PartialEq)]
pub enum Span {
    /// Written as a line.
    Line(Line),
    /// A cubic, or a quadratic raised to one.
    Cubic(CubicBez),
    /// Part of a circle or an ellipse.
    Arc(Box<Arc>),
    /// A Bézier with unequal weights, or of a degree above 3.
    Rational(Box<Rational>),
}

/// The points `centre + u·cos t + v·sin t`, for t from `start` to `start + sweep`.
///
/// `u` and `v` need not be square to each other, so any affine image of an arc is an arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    /// The centre.
    pub centre: Point,
    /// From the centre to the point at t = 0.
    pub u: Vec2,
    /// From the centre to the point at t = π/2.
    pub v: Vec2,
    /// The first t.
    pub start: f64,
    /// Of either sign, and at most 2π.
    pub sweep: f64,
    /// The first and last points, to the same bits as the neighbouring spans have them.
    pub ends: [Point; 2],
}

impl Arc {
    /// An arc whose ends are computed from its angles.
    pub fn new(centre: Point, u: Vec2, v: Vec2, start: f64, sweep: f64) -> Arc {
        let arc = Arc { centre, u, v, start, sweep, ends: [centre; 2] };
        let first = arc.at(start).0;
        let is_whole = (sweep.abs() - 2.0 * PI).abs() < 1e-12;
        Arc { ends: [first, if is_whole { first } else { arc.at(start + sweep).0 }], ..arc }
    }

    /// The point and the derivative at `t`.
    pub fn at(&self, t: f64) -> (Point, Vec2) {
        let (sin, cos) = libm::sincos(t);
        (self.centre + (self.u * cos + self.v * sin), self.v * cos - self.u * sin)
    }

    /// The same arc with `u` as its major axis and `v` as its minor, and with a positive sweep.
    pub fn principal(&self) -> Arc {
        let turn = libm::atan2(2.0 * self.u.dot(self.v), self.u.hypot2() - self.v.hypot2()) / 2.0;
        let (sin, cos) = libm::sincos(turn);
        let sense = self.sweep.signum();
        Arc {
            u: self.u * cos + self.v * sin,
            v: (self.v * cos - self.u * sin) * sense,
            start: (self.start - turn) * sense,
            sweep: self.sweep.abs(),
            ..*self
        }
    }

    /// The radius, if the two axes differ by no more than `share` of it.
    pub fn radius(&self, share: f64) -> Option<f64> {
        let (least, most) = stretch(Affine::new([self.u.x, self.u.y, self.v.x, self.v.y, 0., 0.]));
        (most - least <= share * most).then_some((least + most) / 2.0)
    }

    /// The image under `map`.
    pub fn transformed(&self, map: Affine) -> Arc {
        let linear = |v: Vec2| (map.with_translation(Vec2::ZERO) * v.to_point()).to_vec2();
        let ends = self.ends.map(|p| map * p);
        Arc { centre: map * self.centre, u: linear(self.u), v: linear(self.v), ends, ..*self }
    }

    /// The fewest equal parts, of a quarter turn at most. Its cubics are a multiple of these.
    pub fn quarters(&self) -> usize {
        ((self.sweep.abs() / FRAC_PI_2 - 1e-6).ceil() as usize).clamp(1, 4)
    }

    /// The usual cubics, at equal steps of t.
    fn cubics(&self, accuracy: f64) -> (Vec<CubicBez>, f64) {
        let size = self.principal().u.length();
        // The cubic for a circular arc of angle a is off by 2/27 · sin⁶(a/4) / cos²(a/4).
        let error = |count: usize| {
            let (sin, cos) = libm::sincos(self.sweep.abs() / count as f64 / 4.0);
            let cube = sin * sin * sin;
            size * 2.0 / 27.0 * cube * cube / (cos * cos)
        };
        let fewest = self.quarters();
        let mut counts = (0..=MOST_HALVINGS).map(|halvings| fewest << halvings);
        let count = counts.find(|&n| error(n) <= accuracy).unwrap_or(fewest << MOST_HALVINGS);
        let step = self.sweep / count as f64;
        let reach = 4.0 / 3.0 * libm::tan(step / 4.0);
        let knot = |i: usize| {
            let (point, direction) = self.at(self.start + step * i as f64);
            let point = [(0, self.ends[0]), (count, self.ends[1])]
                .iter()
                .find_map(|&(at, end)| (at == i).then_some(end))
                .unwrap_or(point);
            (point, direction * reach)
        };
        let cubic = |i: usize| {
            let ((a, out), (b, back)) = (knot(i), knot(i + 1));
            CubicBez::new(a, a + out, b - back, b)
        };
        ((0..count).map(cubic).collect(), error(count))
    }
}

/// A span is cut into no more than 2⁸ parts for each quarter turn, however fine the accuracy.
const MOST_HALVINGS: usize = 8;

/// A Bézier curve of any degree from 1, with a positive weight for each point.
#[derive(Clone, Debug, PartialEq)]
pub struct Rational {
    /// The control points and their weights.
    pub points: Vec<(Point, f64)>,
}

impl Rational {
    /// The point and the derivative at `t`.
    pub fn at(&self, t: f64) -> (Point, Vec2) {
        let origin = self.points[0].0;
        let mut row: Vec<_> = self.points.iter().map(|&(p, w)| ((p - origin) * w, w)).collect();
        let mix = |a: (Vec2, f64), b: (Vec2, f64)| (a.0.lerp(b.0, t), a.1 + (b.1 - a.1) * t);
        for size in (2..row.len()).rev() {
            for i in 0..size {
                row[i] = mix(row[i], row[i + 1]);
            }
        }
        let (a, b) = (row[0], row[1]);
        let (sum, w) = mix(a, b);
        let degree = (row.len() - 1) as f64;
        (origin + sum / w, (b.0 * a.1 - a.0 * b.1) * (degree / (w * w)))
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

    /// Appends cubics with the ends and end tangents of `from..to`, and returns their error.
    fn follow(&self, [from, to]: [f64; 2], accuracy: f64, out: &mut Vec<CubicBez>) -> f64 {
        const PROBES: usize = 15;
        let ((a, out_of), (b, into)) = (self.at(from), self.at(to));
        let b = if to == 1.0 { self.points[self.points.len() - 1].0 } else { b };
        let third = (to - from) / 3.0;
        let cubic = CubicBez::new(a, a + out_of * third, b - into * third, b);
        let shares = || (1..=PROBES).map(|i| i as f64 / (PROBES + 1) as f64);
        let probes: Vec<Point> = shares().map(|s| self.at(from + (to - from) * s).0).collect();
        // Probes can step over the worst point, and see only one side of the distance.
        let overshoots = shares()
            .zip(&probes)
            .any(|(s, p)| cubic.eval(s).distance(*p) > accuracy.max(0.05 * a.distance(b)));
        let error = 1.1 * distance_to(&probes, &[cubic]);
        let is_narrowest = to - from <= 1.0 / (4 << MOST_HALVINGS) as f64;
        if (error <= accuracy && !overshoots) || is_narrowest {
            out.push(cubic);
            return error;
        }
        let middle = (from + to) / 2.0;
        let first = self.follow([from, middle], accuracy, out);
        first.max(self.follow([middle, to], accuracy, out))
    }
}

impl Span {
    /// The first point.
    pub fn start(&self) -> Point {
        match self {
            Span::Line(line) => line.p0,
            Span::Cubic(cubic) => cubic.p0,
            Span::Arc(arc) => arc.ends[0],
            Span::Rational(curve) => curve.points[0].0,
        }
    }

    /// The last point.
    pub fn end(&self) -> Point {
        match self {
            Span::Line(line) => line.p1,
            Span::Cubic(cubic) => cubic.p3,
            Span::Arc(arc) => arc.ends[1],
            Span::Rational(curve) => curve.points[curve.points.len() - 1].0,
        }
    }

    /// The image under `map`.
    pub fn transformed(&self, map: Affine) -> Span {
        match self {
            Span::Line(line) => Span::Line(map * *line),
            Span::Cubic(cubic) => Span::Cubic(map * *cubic),
            Span::Arc(arc) => arc.transformed(map).into(),
            Span::Rational(curve) => {
                Rational { points: curve.points.iter().map(|&(p, w)| (map * p, w)).collect() }
                    .into()
            }
        }
    }

    /// A chain of cubics with the span's own ends and end tangents, and how far it is from the
    /// span: 0 for a line or a cubic, and otherwise within `accuracy` wherever 1,024 cubics are.
    pub fn cubics(&self, accuracy: f64) -> (Vec<CubicBez>, f64) {
        match self {
            Span::Line(Line { p0, p1 }) => {
                let third = (*p1 - *p0) / 3.0;
                (vec![CubicBez::new(*p0, *p0 + third, *p1 - third, *p1)], 0.0)
            }
            Span::Cubic(cubic) => (vec![*cubic], 0.0),
            Span::Arc(arc) => arc.cubics(accuracy),
            Span::Rational(curve) => {
                let mut cubics = Vec::new();
                let error = curve.follow([0.0, 1.0], accuracy, &mut cubics);
                (cubics, error)
            }
        }
    }

    /// A length of the order of the span's own, and cheap to find.
    pub fn size(&self) -> f64 {
        match self {
            Span::Line(line) => line.p0.distance(line.p1),
            Span::Cubic(c) => c.p0.distance(c.p1) + c.p1.distance(c.p2) + c.p2.distance(c.p3),
            Span::Arc(arc) => arc.sweep.abs() * (arc.u.length() + arc.v.length()) / 2.0,
            Span::Rational(c) => c.points.windows(2).map(|p| p[0].0.distance(p[1].0)).sum(),
        }
    }

    /// The box around the image under `map`, good to a millionth of the span's size.
    pub fn bounds(&self, map: Affine) -> Rect {
        let ends = Rect::from_points(map * self.start(), map * self.end());
        match self {
            Span::Line(_) => ends,
            Span::Cubic(cubic) => (map * *cubic).bounding_box(),
            _ => {
                let cubics = self.cubics(1e-6 * self.size()).0;
                cubics.iter().fold(ends, |all, &cubic| all.union((map * cubic).bounding_box()))
            }
        }
    }
}

impl From<Arc> for Span {
    fn from(arc: Arc) -> Span {
        Span::Arc(Box::new(arc))
    }
}

impl From<Rational> for Span {
    fn from(curve: Rational) -> Span {
        Span::Rational(Box::new(curve))
    }
}

/// The least and the most that `map` stretches any length by.
pub fn stretch(map: Affine) -> (f64, f64) {
    let [a, b, c, d, ..] = map.as_coeffs();
    let (turning, mirroring) = (Vec2::new(a + d, b - c).length(), Vec2::new(a - d, b + c).length());
    ((turning - mirroring).abs() / 2.0, (turning + mirroring) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(cubics: &[CubicBez]) -> impl Iterator<Item = Point> {
        cubics.iter().flat_map(|c| (0..=200).map(|i| c.eval(f64::from(i) / 200.0)))
    }

    #[test]
    fn cubics_stay_within_their_stated_error_of_a_circle() {
        let points = [((1.0, 0.0), 1.0), ((1.0, 1.0), 0.5f64.sqrt()), ((0.0, 1.0), 1.0)];
        let quarter = Rational { points: points.map(|(p, w)| (p.into(), w)).to_vec() };
        let arc = Arc::new(Point::ZERO, (1.0, 0.0).into(), (0.0, 1.0).into(), 0.3, -5.0);
        for span in [Span::from(quarter), Span::from(arc)] {
            for accuracy in [1e-2, 1e-4, 1e-8] {
                let (cubics, error) = span.cubics(accuracy);
                let off = samples(&cubics).map(|p| (p.to_vec2().length() - 1.0).abs());
                assert!(off.fold(0.0, f64::max) <= error + 1e-15 && error <= accuracy);
                assert_eq!((cubics[0].p0, cubics[cubics.len() - 1].p3), (span.start(), span.end()));
            }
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

    #[test]
    fn a_sheared_arc_keeps_its_points_on_principal_axes() {
        let arc = Arc::new((1.0, 2.0).into(), (3.0, 1.0).into(), (2.0, 2.0).into(), 0.4, -2.0);
        let principal = arc.principal();
        assert!(principal.u.dot(principal.v).abs() < 1e-12);
        assert!(principal.u.length() > principal.v.length() && arc.radius(1e-3).is_none());
        for share in [0.0, 0.3, 1.0] {
            let on = |a: Arc| a.at(a.start + share * a.sweep).0;
            assert!(on(arc).distance(on(principal)) < 1e-12);
        }
    }
}
