//! The exact geometry of a shape element.

use std::f64::consts::{FRAC_PI_2, TAU};

use elastify_drawing::{Arc, Span};
use kurbo::{Line, Point, Vec2};

use super::element::{Lengths, attribute, name};
use super::path::Commands;
use crate::limits::is_sane;

/// A shape's contours, as far as they could be read.
#[derive(Default)]
pub(super) struct Geometry {
    pub(super) contours: Vec<Vec<Span>>,
    /// What is wrong with it, to complete "it …".
    pub(super) flaw: Option<String>,
}

fn path(data: &str, what: &str) -> Geometry {
    let mut commands = Commands::new(if data.trim() == "none" { "" } else { data });
    let (mut contours, mut contour) = (Vec::new(), Vec::new());
    for command in &mut commands {
        let is_break = matches!(command.kind(), b'M' | b'Z');
        contour.extend(command.span);
        if is_break && !contour.is_empty() {
            contours.push(std::mem::take(&mut contour));
        }
    }
    contours.extend(Some(contour).filter(|contour| !contour.is_empty()));
    let flaw = commands.error.map(|at| {
        let near: String = data.get(at..).unwrap_or("").chars().take(24).collect();
        format!("has an error in its {what}, at `{}`", near.replace(char::is_whitespace, " "))
    });
    Geometry { contours, flaw }
}

/// A missing radius is the other one.
fn radii(lengths: Lengths) -> Result<Vec2, String> {
    let (x, y) = (lengths.get("rx")?, lengths.get("ry")?);
    Ok(Vec2::new(x.or(y).unwrap_or(0.0).max(0.0), y.or(x).unwrap_or(0.0).max(0.0)))
}

fn rectangle(origin: Point, size: Vec2, radii: Vec2) -> Vec<Span> {
    let is_round = radii.x > 0.0 && radii.y > 0.0;
    let r = if is_round {
        Vec2::new(radii.x.min(size.x / 2.0), radii.y.min(size.y / 2.0))
    } else {
        Vec2::ZERO
    };
    let (near, far) = (origin + r, origin + (size - r));
    let centres = [Point::new(far.x, near.y), far, Point::new(near.x, far.y), near];
    let (u, v) = (Vec2::new(r.x, 0.0), Vec2::new(0.0, r.y));
    let arms = [-v, u, v, -u, -v];
    let side = |i: usize| {
        let (centre, start) = (centres[i], (i as f64 - 1.0) * FRAC_PI_2);
        let ends = [centre + arms[i], centre + arms[i + 1]];
        let line = Span::Line(Line::new(centres[(i + 3) % 4] + arms[i], ends[0]));
        [line, Arc { centre, u, v, start, sweep: FRAC_PI_2, ends }.into()]
    };
    (0..4).flat_map(side).filter(|span| span.size() > 0.0).collect()
}

fn basic(lengths: Lengths) -> Result<Vec<Span>, String> {
    let get = |name| lengths.get(name).map(|length| length.unwrap_or(0.0));
    let pair = |x, y| Ok::<_, String>(Vec2::new(get(x)?, get(y)?));
    let is_solid = |size: &Vec2| size.x > 0.0 && size.y > 0.0;
    let round = |r: Vec2| {
        let whole = Arc::new(
            pair("cx", "cy")?.to_point(),
            Vec2::new(r.x, 0.0),
            Vec2::new(0.0, r.y),
            0.0,
            TAU,
        );
        Ok(if is_solid(&r) { vec![whole.into()] } else { Vec::new() })
    };
    match name(lengths.node) {
        "circle" => round(pair("r", "r")?),
        "ellipse" => round(radii(lengths)?),
        "line" => Ok(vec![Span::Line(Line::new(
            pair("x1", "y1")?.to_point(),
            pair("x2", "y2")?.to_point(),
        ))]),
        _ => match Some(pair("width", "height")?).filter(is_solid) {
            Some(size) => Ok(rectangle(pair("x", "y")?.to_point(), size, radii(lengths)?)),
            None => Ok(Vec::new()),
        },
    }
}

pub(super) fn geometry(lengths: Lengths) -> Geometry {
    let text = |name| attribute(lengths.node, name).unwrap_or("");
    let geometry = match name(lengths.node) {
        "path" => path(text("d"), "path data"),
        "polyline" | "polygon" if text("points").trim().is_empty() => Geometry::default(),
        "polyline" => path(&format!("M{}", text("points")), "points"),
        "polygon" => path(&format!("M{}Z", text("points")), "points"),
        _ => match basic(lengths) {
            Ok(spans) if spans.is_empty() => Geometry::default(),
            Ok(spans) => Geometry { contours: vec![spans], flaw: None },
            Err(flaw) => Geometry { contours: Vec::new(), flaw: Some(flaw) },
        },
    };
    if geometry.contours.iter().flatten().all(is_sane) {
        return geometry;
    }
    Geometry { contours: Vec::new(), flaw: Some("reaches too far to be measured".into()) }
}
