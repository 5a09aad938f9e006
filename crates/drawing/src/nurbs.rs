//! The splitter: from a B-spline to its Bézier spans, and from cubics back to one spline.

use kurbo::{CubicBez, Line, Point, QuadBez};

use crate::{Rational, Span};

/// The highest degree that is read. CAD programs stop at 25.
const MAX_DEGREE: usize = 32;

/// A B-spline, which is evaluated from `knots[degree]` to `knots[points.len()]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Nurbs {
    /// The degree.
    pub degree: usize,
    /// As many as the points, plus the degree, plus one.
    pub knots: Vec<f64>,
    /// The control points.
    pub points: Vec<Point>,
    /// One for each point, or none.
    pub weights: Vec<f64>,
}

/// What is wrong with a spline. Each message completes "the spline …".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SplineError {
    /// The degree is 0, or too high.
    #[error("has degree {0}, where 1 to {MAX_DEGREE} is possible")]
    Degree(usize),
    /// There are too few points.
    #[error("has {0} distinct points, and needs at least {1}")]
    Points(usize, usize),
    /// There are too few or too many knots.
    #[error("has {0} knots, where its degree and control points need {1}")]
    KnotCount(usize, usize),
    /// The knots fall, or leave no interval.
    #[error("has knots that do not rise")]
    KnotOrder,
    /// The weights are too few, too many or not positive.
    #[error("does not have one positive weight for each control point")]
    Weights,
}

type Weighted = (Point, f64);

/// The point at `t` from `a` to `b`, which is exactly `a` or `b` at the ends.
fn mix(a: Weighted, b: Weighted, t: f64) -> Weighted {
    let weight = a.1 + (b.1 - a.1) * t;
    if t == 1.0 { b } else { (a.0 + (b.0 - a.0) * (t * b.1 / weight), weight) }
}

impl Nurbs {
    fn validate(&self) -> Result<(), SplineError> {
        let (p, n) = (self.degree, self.points.len());
        let weighted = self.weights.len() == n && self.weights.iter().all(|&w| w > 0.0);
        if !(1..=MAX_DEGREE).contains(&p) {
            Err(SplineError::Degree(p))
        } else if n <= p {
            Err(SplineError::Points(n, p + 1))
        } else if self.knots.len() != n + p + 1 {
            Err(SplineError::KnotCount(self.knots.len(), n + p + 1))
        } else if !self.knots.is_sorted() || self.knots[p] >= self.knots[n] {
            Err(SplineError::KnotOrder)
        } else if !(weighted || self.weights.is_empty()) {
            Err(SplineError::Weights)
        } else {
            Ok(())
        }
    }

    /// The Bézier points of the interval that starts at knot `i`, by inserting both its ends.
    fn bezier(&self, i: usize, row: &mut Vec<Weighted>) {
        let (p, knots) = (self.degree, &self.knots);
        let (from, to) = (knots[i], knots[i + 1]);
        row.clear();
        row.extend((i - p..=i).map(|j| (self.points[j], *self.weights.get(j).unwrap_or(&1.0))));
        for level in 1..p {
            for j in 0..p - level {
                let (low, high) = (knots[i + j + level - p], knots[i + j + 1]);
                row[j] = mix(row[j], row[j + 1], (from - low) / (high - low));
            }
        }
        for level in 1..p {
            for j in (level + 1..=p).rev() {
                let high = knots[i + j + 1 - level];
                row[j] = mix(row[j - 1], row[j], (to - from) / (high - from));
            }
        }
    }

    /// One span for each knot interval, exactly. Clamped, unclamped and periodic splines are all
    /// read by their knots alone.
    pub fn spans(&self) -> Result<Vec<Span>, SplineError> {
        self.validate()?;
        let mut spans: Vec<Span> = Vec::with_capacity(self.points.len() - self.degree);
        let mut row = Vec::with_capacity(self.degree + 1);
        for i in (self.degree..self.points.len()).filter(|&i| self.knots[i] < self.knots[i + 1]) {
            self.bezier(i, &mut row);
            // Only a knot that is repeated more often than the degree can tear the curve.
            let is_torn = self.knots[i - self.degree] == self.knots[i];
            if let Some(before) = spans.last().filter(|_| !is_torn) {
                row[0].0 = before.end();
            }
            let is_plain = row.iter().all(|(_, w)| (w / row[0].1 - 1.0).abs() < 1e-12);
            spans.push(match row[..] {
                [a, b] => Span::Line(Line::new(a.0, b.0)),
                [a, b, c] if is_plain => Span::Cubic(QuadBez::new(a.0, b.0, c.0).raise()),
                [a, b, c, d] if is_plain => Span::Cubic(CubicBez::new(a.0, b.0, c.0, d.0)),
                _ => Rational { points: row.clone() }.into(),
            });
        }
        Ok(spans)
    }

    /// The clamped cubic spline that is this chain. It is C1 at each smooth joint, where
    /// neighbouring intervals are in the ratio of the two handles; a corner gets a triple knot.
    pub fn joining(chain: &[CubicBez]) -> Nurbs {
        // Intervals that drift further apart than this would lose digits; a triple knot is safer.
        const SPREAD: f64 = 1e3;
        let mut knots = Vec::with_capacity(2 * chain.len() + 6);
        let mut points = Vec::with_capacity(2 * chain.len() + 2);
        let (mut knot, mut interval, mut narrowest) = (0.0, 1.0, 1.0f64);
        for (i, c) in chain.iter().enumerate() {
            let before = i.checked_sub(1).map(|i| chain[i]).filter(|before| before.p3 == c.p0);
            let smooth = before.and_then(|b| {
                let (into, out) = (b.p2.distance(b.p3), c.p0.distance(c.p1));
                let next = (knot + interval * out / into) - knot;
                let implied = b.p2.lerp(c.p1, interval / (interval + next));
                let rounding = 8.0 * f64::EPSILON * c.p0.to_vec2().length();
                let holds = implied.distance(c.p0) <= 1e-9 * into.min(out) + rounding;
                (holds && (1.0 / SPREAD..SPREAD).contains(&next)).then_some(next)
            });
            match (before, smooth) {
                (_, Some(_)) => drop(points.pop()),
                (Some(_), None) => knots.push(knot),
                (None, None) => {
                    knots.extend([knot; 2]);
                    points.push(c.p0);
                }
            }
            knots.extend([knot; 2]);
            points.extend([c.p1, c.p2, c.p3]);
            interval = smooth.unwrap_or(1.0);
            narrowest = narrowest.min(interval);
            knot += interval;
        }
        knots.extend([knot; 4]);
        // Readers round knots to a fixed number of decimals. Doubling is exact.
        let mut scale = 1.0;
        while narrowest * scale < 0.5 {
            scale *= 2.0;
        }
        knots.iter_mut().for_each(|knot| *knot *= scale);
        Nurbs { degree: 3, knots, points, weights: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use kurbo::{ParamCurve, Vec2};

    use super::*;

    /// The Cox-de Boor recursion, which shares nothing with knot insertion.
    fn evaluate(spline: &Nurbs, t: f64) -> Point {
        fn basis(knots: &[f64], i: usize, p: usize, t: f64) -> f64 {
            if p == 0 {
                return f64::from(knots[i] <= t && t < knots[i + 1]);
            }
            let rise = |i: usize| {
                if knots[i + p] > knots[i] {
                    (t - knots[i]) / (knots[i + p] - knots[i])
                } else {
                    0.0
                }
            };
            rise(i) * basis(knots, i, p - 1, t)
                + (1.0 - rise(i + 1)) * basis(knots, i + 1, p - 1, t)
        }
        let (mut sum, mut total) = (Vec2::ZERO, 0.0);
        for (i, point) in spline.points.iter().enumerate() {
            let w =
                basis(&spline.knots, i, spline.degree, t) * spline.weights.get(i).unwrap_or(&1.0);
            (sum, total) = (sum + point.to_vec2() * w, total + w);
        }
        (sum / total).to_point()
    }

    fn assert_spans_agree(spline: &Nurbs) -> usize {
        let mut breaks = spline.knots[spline.degree..=spline.points.len()].to_vec();
        breaks.dedup();
        let spans = spline.spans().unwrap();
        assert_eq!(spans.len(), breaks.len() - 1);
        for (span, ends) in spans.iter().zip(breaks.windows(2)) {
            for t in [0.01, 0.3, 0.99] {
                let found = match span {
                    Span::Rational(curve) => curve.at(t).0,
                    Span::Line(_) if !spline.weights.is_empty() => continue,
                    _ => span.cubics(0.0).0[0].eval(t),
                };
                let expected = evaluate(spline, ends[0] + t * (ends[1] - ends[0]));
                assert!(found.distance(expected) < 1e-11, "{spline:?}");
            }
        }
        spans.len()
    }

    fn random_points(random: &mut fastrand::Rng, count: usize) -> Vec<Point> {
        (0..count).map(|_| Point::new(10.0 * random.f64(), 10.0 * random.f64())).collect()
    }

    #[test]
    fn six_points_on_uneven_knots_are_three_cubics() {
        let knots = vec![0.0, 0.0, 0.0, 0.0, 0.15, 0.575, 1.0, 1.0, 1.0, 1.0];
        let points = random_points(&mut fastrand::Rng::with_seed(1), 6);
        assert_eq!(assert_spans_agree(&Nurbs { degree: 3, knots, points, weights: vec![] }), 3);
    }

    #[test]
    fn any_degree_knots_and_weights_agree_with_the_basis_functions() {
        let mut random = fastrand::Rng::with_seed(2);
        for case in 0..300 {
            let (degree, count) = (1 + case % 6, 9);
            let mut knots: Vec<f64> =
                (0..=count + degree).map(|_| f64::from(random.u8(..12))).collect();
            knots.sort_by(f64::total_cmp);
            let weights = (0..count * (case / 6 % 2)).map(|_| 0.2 + random.f64()).collect();
            let spline =
                Nurbs { degree, knots, points: random_points(&mut random, count), weights };
            if spline.knots[degree] < spline.knots[count] {
                assert_spans_agree(&spline);
            }
        }
    }

    #[test]
    fn joining_gives_double_knots_where_smooth_and_keeps_corners_and_tears() {
        let chain = [
            CubicBez::new((0.0, 0.0), (1.0, 1.0), (2.0, 1.0), (3.0, 1.0)),
            CubicBez::new((3.0, 1.0), (3.25, 1.0), (5.0, 0.0), (6.0, 0.0)),
            CubicBez::new((6.0, 0.0), (6.0, 2.0), (7.0, 3.0), (8.0, 3.0)),
            CubicBez::new((9.0, 3.0), (9.0, 4.0), (9.0, 5.0), (8.0, 6.0)),
        ];
        let spline = Nurbs::joining(&chain);
        let runs: Vec<_> = spline.knots.chunk_by(|a, b| a == b).map(|k| (k[0], k.len())).collect();
        assert_eq!(runs, [(0.0, 4), (2.0, 2), (2.5, 3), (4.5, 4), (6.5, 4)]);
        assert_eq!(spline.spans().unwrap(), chain.map(Span::Cubic));
    }
}
