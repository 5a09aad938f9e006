//! SPLINE, and the spline edges of a hatch.

use elastify_drawing::{Caveat, FitEnds, Nurbs, Rewrite, through};

use super::entity::Shape;
use super::fields::{Fields, Flaw};
use super::space::{Space, V3, minus, norm, unit};

/// A spline as a file gives it, where anything but the points may be missing.
pub(super) struct Definition {
    /// 0 where it is missing.
    pub(super) degree: i64,
    pub(super) is_closed: bool,
    pub(super) weights: Vec<f64>,
}

impl Definition {
    /// The shape, from the knots, points and tangents among `fields`.
    ///
    /// Where there are control points, they are the curve, and any fit points only lie on it.
    pub(super) fn shape(self, fields: Fields) -> Result<Shape, Flaw> {
        let points = fields.points(10)?;
        if points.is_empty() {
            return self.fitted(&fields.points(11)?, [fields.point(12)?, fields.point(13)?]);
        }
        let (frame, depth) = Space::through(&points);
        let flat = points.iter().map(|&p| frame.flatten(p)).collect();
        let spans =
            self.completed(flat, fields.numbers(40)?).spans().map_err(|error| error.to_string())?;
        Ok(Shape { depth, rewrite: Rewrite::Whole, ..Shape::plain(spans, frame) })
    }

    fn fitted(&self, points: &[V3], tangents: [V3; 2]) -> Result<Shape, Flaw> {
        let tangents = tangents.map(unit);
        let mut hull = points.to_vec();
        if let [first, second, ..] = *points {
            let reach = norm(minus(second, first)) / 3.0;
            hull.extend(tangents.iter().flatten().map(|t| minus(first, t.map(|x| x * reach))));
        }
        let (frame, depth) = Space::through(&hull);
        let flat: Vec<_> = points.iter().map(|&p| frame.flatten(p)).collect();
        let is_held = tangents[0].is_some() && flat.first() == flat.last();
        let ends = if self.is_closed && !is_held {
            FitEnds::Periodic
        } else {
            let turned = Space { origin: [0.0; 3], ..frame };
            FitEnds::Open(tangents.map(|t| t.map(|t| turned.flatten(t).to_vec2())))
        };
        let doubt = match ends {
            FitEnds::Periodic => Some("a closed spline of fit points alone"),
            FitEnds::Open([Some(_), None] | [None, Some(_)]) => {
                Some("a spline of fit points with only one end tangent")
            }
            FitEnds::Open(_) => None,
        };
        let spans = through(&flat, ends).map_err(|error| error.to_string())?;
        Ok(Shape {
            depth,
            rewrite: Rewrite::Whole,
            caveat: doubt.map(Caveat::Ambiguous),
            ..Shape::plain(spans, frame)
        })
    }

    /// Supplies a missing degree from the counts, and missing knots as even ones.
    fn completed(mut self, mut points: Vec<kurbo::Point>, mut knots: Vec<f64>) -> Nurbs {
        let implied = knots.len().checked_sub(points.len() + 1).filter(|&degree| degree > 0);
        let stated = usize::try_from(self.degree).ok().filter(|&degree| degree > 0);
        let degree = stated.or(implied).unwrap_or(3.min(points.len() - 1).max(1));
        // Some programs give a periodic spline the knots of one period only. If they are even, it
        // makes no difference which goes with which point.
        let is_even = |k: &[f64]| k[0] < k[1] && ((k[2] - k[1]) / (k[1] - k[0]) - 1.0).abs() < 1e-9;
        let is_period =
            self.is_closed && knots.len() == points.len() + 1 && knots.windows(3).all(is_even);
        if (knots.is_empty() || is_period) && degree < points.len() {
            let wraps = is_period || (self.is_closed && points.first() != points.last());
            if is_period || (wraps && points[..degree] != points[points.len() - degree..]) {
                points.extend_from_within(..degree);
                self.weights.extend_from_within(..degree.min(self.weights.len()));
            }
            let n = points.len();
            knots = (0..=n + degree)
                .map(|i| if wraps { i } else { i.clamp(degree, n) } as f64)
                .collect();
        }
        // Weights that are all equal change nothing, however many there are.
        if self.weights.windows(2).all(|pair| pair[0] == pair[1])
            && self.weights.first() > Some(&0.0)
        {
            self.weights.clear();
        }
        Nurbs { degree, knots, points, weights: self.weights }
    }
}

pub(super) fn spline(fields: Fields) -> Result<Shape, Flaw> {
    let is_closed = fields.integer(70) & 3 != 0;
    Definition { degree: fields.integer(71), is_closed, weights: fields.numbers(41)? }.shape(fields)
}

/// The spline that a HELIX begins with, as seen from above.
pub(super) fn helix(fields: Fields) -> Result<Shape, Flaw> {
    let end = fields.0.iter().position(|tag| tag.bytes().trim_ascii() == b"AcDbHelix");
    from_above(Fields(&fields.0[..end.unwrap_or(fields.0.len())]))
}

/// A spline with its heights left out.
pub(super) fn from_above(fields: Fields) -> Result<Shape, Flaw> {
    let level: Vec<_> =
        fields.0.iter().filter(|tag| !(30..=33).contains(&tag.code)).cloned().collect();
    spline(Fields(&level))
}
