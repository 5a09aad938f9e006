//! The boundaries of a HATCH.

use std::f64::consts::TAU;

use elastify_drawing::{Arc, Rewrite, Span};
use kurbo::Vec2;

use super::entity::{Content, Shape};
use super::fields::{Fields, Flaw};
use super::shapes::{bulged, lines, sweep, vertices, xy};
use super::space::Space;
use super::spline::Definition;
use super::tags::Tag;

/// The flag of a boundary that is a polyline rather than a list of edges.
const POLYLINE: i64 = 2;

/// An arc or ellipse edge. Its angles are true ones, and count clockwise if it runs clockwise.
fn arc(edge: Fields, u: Vec2, ratio: f64) -> Result<Vec<Span>, Flaw> {
    let sense = if edge.tag(73).is_some() && edge.integer(73) == 0 { -1.0 } else { 1.0 };
    let parameter = |degrees: f64| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        libm::atan2(sin, ratio * cos)
    };
    let (from, to) = (edge.number(50)?, edge.number_or(51, 360.0)?);
    let is_whole = sweep(from.to_radians(), to.to_radians()) == TAU;
    let turn = if is_whole { TAU } else { sweep(parameter(from), parameter(to)) };
    let arc = Arc::new(
        xy(edge.point(10)?),
        u,
        u.turn_90() * ratio,
        sense * parameter(from),
        sense * turn,
    );
    Ok(if u == Vec2::ZERO { Vec::new() } else { vec![arc.into()] })
}

fn edge(tags: &[Tag], frame: Space) -> Result<Shape, Flaw> {
    let fields = Fields(tags);
    let curve = |spans| {
        let edge = Some(tags[0].range.start..tags[tags.len() - 1].range.end);
        Shape { rewrite: Rewrite::Whole, edge, ..Shape::plain(spans, frame) }
    };
    Ok(match fields.integer(72) {
        1 => Shape::picture(lines([fields.point(10)?, fields.point(11)?], false), frame),
        2 => Shape::picture(arc(fields, Vec2::new(fields.number(40)?, 0.0), 1.0)?, frame),
        3 => curve(arc(fields, xy(fields.point(11)?).to_vec2(), fields.number_or(40, 1.0)?)?),
        4 => {
            let (degree, is_closed) = (fields.integer(94), fields.integer(74) != 0);
            curve(
                Definition { degree, is_closed, weights: fields.numbers(42)? }.shape(fields)?.spans,
            )
        }
        other => return Err(format!("has a boundary edge of the unknown type {other}")),
    })
}

/// Lines and arcs that follow on from each other become one shape.
fn push_joined(shapes: &mut Vec<Shape>, mut next: Shape) {
    let is_plain = next.edge.is_none();
    let last = shapes.last_mut().filter(|last| is_plain && last.edge.is_none());
    match (last.as_ref().and_then(|last| last.spans.last()), next.spans.first_mut()) {
        (Some(before), Some(span)) if before.end().distance(span.start()) <= 1e-9 * span.size() => {
            match span {
                Span::Line(line) => line.p0 = before.end(),
                Span::Arc(arc) => arc.ends[0] = before.end(),
                _ => {}
            }
            last.into_iter().for_each(|last| last.spans.append(&mut next.spans));
        }
        _ => shapes.push(next),
    }
}

pub(super) fn hatch(fields: Fields) -> Result<Content, Flaw> {
    let frame = fields.plane(fields.number(30)?)?;
    let start = fields.0.iter().position(|tag| tag.code == 91).map_or(fields.0.len(), |at| at + 1);
    let rest = &fields.0[start..];
    let paths =
        &rest[..rest.iter().position(|tag| matches!(tag.code, 75 | 76 | 98)).unwrap_or(rest.len())];
    let mut shapes = Vec::new();
    for path in paths.chunk_by(|_, next| next.code != 92) {
        if Fields(path).integer(92) & POLYLINE != 0 {
            shapes.push(Shape::picture(bulged(&vertices(Fields(path))?, true), frame));
            continue;
        }
        // A path ends with a count of its source objects, under the code that counts fit points too.
        let last = path.iter().rposition(|tag| tag.code == 97);
        let end = last.filter(|&at| path[at + 1..].iter().all(|tag| tag.code == 330));
        let edges = path[..end.unwrap_or(path.len())].chunk_by(|_, next| next.code != 72);
        let mut joined = Vec::new();
        for tags in edges.filter(|tags| tags[0].code == 72) {
            push_joined(&mut joined, edge(tags, frame)?);
        }
        shapes.append(&mut joined);
    }
    Ok(Content { shapes, unmodelled: Some("HATCH fill"), ..Content::default() })
}
