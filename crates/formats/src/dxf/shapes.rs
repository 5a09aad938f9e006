//! Lines, arcs, ellipses and polylines.

use std::f64::consts::TAU;

use elastify_drawing::{Arc, Rewrite, Span};
use kurbo::{Line, Point, Vec2};

use super::entity::{Content, Shape};
use super::fields::{Fields, Flaw, number};
use super::space::{Space, UP, V3, cross, norm, unit};

pub(super) fn xy([x, y, _]: V3) -> Point {
    Point::new(x, y)
}

/// The anticlockwise turn between two angles, in (0, 2π].
pub(super) fn sweep(from: f64, to: f64) -> f64 {
    let turn = (to - from).rem_euclid(TAU);
    // A whole turn is often written with too few digits of π.
    if (1e-9..TAU - 1e-9).contains(&turn) && ((to - from).abs() - TAU).abs() > 1e-5 {
        turn
    } else {
        TAU
    }
}

/// The spans through vertices, each with the bulge of the span that it starts.
pub(super) fn bulged(vertices: &[(Point, f64)], is_closed: bool) -> Vec<Span> {
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    let span = |(&(a, bulge), &(b, _)): (&(Point, f64), &(Point, f64))| {
        if bulge.abs() < 1e-9 {
            return Span::Line(Line::new(a, b));
        }
        let u = (a - b) / 2.0 + (a - b).turn_90() * ((1.0 / bulge - bulge) / 4.0);
        let sweep = 4.0 * libm::atan(bulge);
        Arc { centre: a - u, u, v: u.turn_90(), start: 0.0, sweep, ends: [a, b] }.into()
    };
    vertices.iter().zip(ends).filter(|(a, b)| a.0 != b.0).map(span).collect()
}

/// The vertices among these tags, with their bulges.
pub(super) fn vertices(fields: Fields) -> Result<Vec<(Point, f64)>, Flaw> {
    let mut vertices: Vec<_> = fields.points(10)?.into_iter().map(|p| (xy(p), 0.0)).collect();
    let mut seen = 0;
    for tag in fields.0 {
        match tag.code {
            10 => seen += 1,
            42 if seen > 0 => vertices[seen - 1].1 = number(tag)?,
            _ => {}
        }
    }
    Ok(vertices)
}

/// Straight lines in space, as seen from above.
pub(super) fn lines(points: impl IntoIterator<Item = V3>, is_closed: bool) -> Vec<Span> {
    bulged(&points.into_iter().map(|p| (xy(p), 0.0)).collect::<Vec<_>>(), is_closed)
}

pub(super) fn line(fields: Fields) -> Result<Shape, Flaw> {
    let points = [fields.point(10)?, fields.point(11)?];
    let (frame, _) = Space::through(&points);
    let [a, b] = points.map(|p| frame.flatten(p));
    Ok(Shape::plain(vec![Span::Line(Line::new(a, b))], frame))
}

/// An ARC, or a CIRCLE, which has no angles.
pub(super) fn arc(fields: Fields) -> Result<Shape, Flaw> {
    let (centre, radius) = (fields.point(10)?, fields.number(40)?.abs());
    let (from, to) = (fields.number(50)?.to_radians(), fields.number_or(51, 360.0)?.to_radians());
    let arc =
        Arc::new(xy(centre), Vec2::new(radius, 0.0), Vec2::new(0.0, radius), from, sweep(from, to));
    let spans = if radius > 0.0 && from != to { vec![arc.into()] } else { Vec::new() };
    Ok(Shape::plain(spans, fields.plane(centre[2])?))
}

pub(super) fn ellipse(fields: Fields) -> Result<Shape, Flaw> {
    let (centre, major, ratio) = (fields.point(10)?, fields.point(11)?, fields.number_or(40, 1.0)?);
    let across = unit(cross(unit(fields.point(210)?).unwrap_or(UP), major));
    let minor = across.ok_or("has no major axis")?.map(|x| x * norm(major) * ratio);
    let (plane, depth) = Space::through(&[[0.0; 3], major, minor]);
    let frame =
        Space { origin: if plane.is_level() { [0.0, 0.0, centre[2]] } else { centre }, ..plane };
    let [u, v] = [major, minor].map(|axis| plane.flatten(axis).to_vec2());
    let (from, to) = (fields.number(41)?, fields.number_or(42, TAU)?);
    let spans = vec![Arc::new(frame.flatten(centre), u, v, from, sweep(from, to)).into()];
    Ok(Shape { depth, rewrite: Rewrite::Whole, ..Shape::plain(spans, frame) })
}

fn with_width(shape: Shape, fields: Fields) -> Content {
    let is_wide =
        |tag: &super::tags::Tag| matches!(tag.code, 40 | 41 | 43) && tag.number() > Some(0.0);
    Content { unmodelled: fields.0.iter().any(is_wide).then_some("polyline width"), ..shape.into() }
}

pub(super) fn light_polyline(fields: Fields) -> Result<Content, Flaw> {
    let spans = bulged(&vertices(fields)?, fields.integer(70) & 1 != 0);
    Ok(with_width(Shape::plain(spans, fields.plane(fields.number(38)?)?), fields))
}

/// A POLYLINE with its VERTEX records.
pub(super) fn polyline(all: Fields) -> Result<Content, Flaw> {
    const CLOSED: i64 = 1;
    const SPLINE_FIT: i64 = 4;
    const SPATIAL: i64 = 8;
    const MESH: i64 = 16;
    const FACES: i64 = 64;
    /// The flag of a vertex that only steers a spline fit.
    const FRAME: i64 = 16;
    let mut records = all.0.chunk_by(|_, next| next.code != 0).map(Fields::own);
    let head = records.next().unwrap_or(all);
    let flags = head.integer(70);
    if flags & MESH != 0 {
        return Ok(Content { unmodelled: Some("polygon mesh"), ..Content::default() });
    }
    if flags & FACES != 0 {
        let (points, faces): (Vec<_>, Vec<_>) = records.partition(|v| v.integer(70) & FACES != 0);
        let points: Vec<V3> = points.iter().map(|v| v.point(10)).collect::<Result<_, _>>()?;
        let face = |face: &Fields| {
            let numbers =
                (71..=74).filter_map(|code| face.integer(code).unsigned_abs().checked_sub(1));
            Shape::picture(
                lines(numbers.filter_map(|i| points.get(i as usize).copied()), true),
                Space::WORLD,
            )
        };
        return Ok(Content { shapes: faces.iter().map(face).collect(), ..Content::default() });
    }
    let vertex = |v: Fields| Ok((xy(v.point(10)?), v.number(42)?));
    let drawn: Vec<_> =
        records.filter(|v| v.integer(70) & FRAME == 0).map(vertex).collect::<Result<_, Flaw>>()?;
    let frame = if flags & SPATIAL == 0 { head.plane(head.number(30)?)? } else { Space::WORLD };
    let content = with_width(Shape::plain(bulged(&drawn, flags & CLOSED != 0), frame), all);
    let what = "a spline-fit polyline, which is stored as short lines";
    Ok(Content { unmeasured: (flags & SPLINE_FIT != 0).then_some(what), ..content })
}

/// Three or four corners, in the order of their codes.
fn corners(fields: Fields, codes: [i32; 4]) -> Result<Vec<V3>, Flaw> {
    codes
        .into_iter()
        .filter(|&code| fields.tag(code).is_some())
        .map(|code| fields.point(code))
        .collect()
}

pub(super) fn solid(fields: Fields) -> Result<Shape, Flaw> {
    let spans = lines(corners(fields, [10, 11, 13, 12])?, true);
    Ok(Shape { is_filled: true, ..Shape::picture(spans, fields.plane(fields.number(30)?)?) })
}

pub(super) fn face(fields: Fields) -> Result<Shape, Flaw> {
    Ok(Shape::picture(lines(corners(fields, [10, 11, 12, 13])?, true), Space::WORLD))
}

pub(super) fn leader(fields: Fields) -> Result<Shape, Flaw> {
    Ok(Shape::picture(lines(fields.points(10)?, false), Space::WORLD))
}
