//! Writes a new R2010 drawing in mm with the `dxf` crate.

use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

use ::dxf::entities::{self as typed, Entity, EntityType};
use ::dxf::enums::{AcadVersion, DrawingUnits, HorizontalTextJustification, Units};
use ::dxf::{Color, LwPolylineVertex, Vector, tables};
use elastify_drawing::{Anchor, Arc, Axes, Drawing, Nurbs, Rgb, Span, Style, Tally, Text};
use kurbo::{Affine, Point, Rect, Vec2};

use super::colour::nearest;
use super::repair::repaired;
use crate::{Error, Written, is_closed, placed};

/// The crate takes a true colour of 0 for none, and has none for layers.
type Paint = (u8, Option<Rgb>);

fn point(p: Point) -> ::dxf::Point {
    ::dxf::Point::new(p.x, p.y, 0.0)
}

fn degrees(v: Vec2) -> f64 {
    libm::atan2(v.y, v.x).to_degrees().rem_euclid(360.0)
}

/// The turn of an arc as it looks, where anticlockwise is positive.
fn turn(arc: &Arc) -> f64 {
    arc.sweep * arc.u.cross(arc.v).signum()
}

fn circular(span: &Span) -> Option<(&Arc, f64)> {
    match span {
        Span::Arc(arc) => arc.radius(1e-7).map(|radius| (&**arc, radius)),
        _ => None,
    }
}

fn polyline(spans: &[Span]) -> EntityType {
    let vertex =
        |p: Point, bulge: f64| LwPolylineVertex { x: p.x, y: p.y, bulge, ..Default::default() };
    let bulge = |span: &Span| circular(span).map_or(0.0, |(arc, _)| libm::tan(turn(arc) / 4.0));
    let mut vertices: Vec<_> = spans.iter().map(|span| vertex(span.start(), bulge(span))).collect();
    let is_closed = is_closed(spans);
    vertices.extend(spans.last().filter(|_| !is_closed).map(|span| vertex(span.end(), 0.0)));
    EntityType::LwPolyline(typed::LwPolyline {
        flags: is_closed.into(),
        vertices,
        ..Default::default()
    })
}

fn spline(spline: Nurbs, is_closed: bool) -> EntityType {
    let (rational, planar) = (4 * i32::from(!spline.weights.is_empty()), 8);
    EntityType::Spline(typed::Spline {
        flags: i32::from(is_closed) | rational | planar,
        degree_of_curve: spline.degree as i32,
        knot_values: spline.knots,
        weight_values: spline.weights,
        control_points: spline.points.into_iter().map(point).collect(),
        ..Default::default()
    })
}

fn ellipse(arc: &Arc) -> EntityType {
    let mut arc = arc.principal();
    if arc.u.cross(arc.v) < 0.0 {
        (arc.v, arc.start) = (-arc.v, -arc.start - arc.sweep);
    }
    let start = if arc.sweep < TAU - 1e-9 { arc.start.rem_euclid(TAU) } else { 0.0 };
    let end = start + arc.sweep;
    EntityType::Ellipse(typed::Ellipse {
        center: point(arc.centre),
        major_axis: Vector::new(arc.u.x, arc.u.y, 0.0),
        minor_axis_ratio: (arc.v.length() / arc.u.length()).clamp(1e-6, 1.0),
        start_parameter: start,
        end_parameter: if end > TAU + 1e-9 { end - TAU } else { end },
        ..Default::default()
    })
}

/// The entity for spans of one kind.
fn entity(spans: &[Span]) -> EntityType {
    let whole = spans.iter().map(circular).collect::<Option<Vec<_>>>().filter(|arcs| {
        let is_concentric =
            arcs.iter().all(|(arc, r)| arc.centre.distance(arcs[0].0.centre) <= 1e-9 * r);
        is_concentric
            && (arcs.iter().map(|(arc, _)| turn(arc)).sum::<f64>().abs() - TAU).abs() < 1e-9
    });
    match (spans, circular(&spans[0])) {
        (_, Some((arc, radius))) if whole.is_some() => {
            EntityType::Circle(typed::Circle::new(point(arc.centre), radius))
        }
        ([_], Some((arc, radius))) => {
            let [a, b] = arc.ends.map(|p| degrees(p - arc.centre));
            let (start, end) = if turn(arc) > 0.0 { (a, b) } else { (b, a) };
            EntityType::Arc(typed::Arc::new(point(arc.centre), radius, start, end))
        }
        ([Span::Line(line)], _) => {
            EntityType::Line(typed::Line::new(point(line.p0), point(line.p1)))
        }
        ([Span::Arc(arc)], _) => ellipse(arc),
        ([Span::Rational(curve)], _) => {
            let (points, weights): (Vec<_>, Vec<_>) = curve.points.iter().copied().unzip();
            let knots = [0.0, 1.0].iter().flat_map(|&knot| vec![knot; points.len()]).collect();
            spline(Nurbs { degree: points.len() - 1, knots, points, weights }, false)
        }
        ([Span::Cubic(_), ..], _) => {
            let cubics: Vec<_> = spans.iter().flat_map(|span| span.cubics(0.0).0).collect();
            spline(Nurbs::joining(&cubics), is_closed(spans))
        }
        _ => polyline(spans),
    }
}

/// Whether two neighbouring spans can be in one entity.
fn are_kin(a: &Span, b: &Span) -> bool {
    let is_plain = |span: &Span| {
        matches!(span, Span::Line(_))
            || circular(span).is_some_and(|(arc, _)| arc.sweep.abs() < 6.2)
    };
    matches!((a, b), (Span::Cubic(_), Span::Cubic(_))) || (is_plain(a) && is_plain(b))
}

fn lettering(text: &Text, flip: Affine) -> EntityType {
    let [a, b, c, d, x, y] = (flip * text.frame).as_coeffs();
    let (along, up) = (Vec2::new(a, b), Vec2::new(c, d));
    let height = along.normalize().cross(up);
    EntityType::Text(typed::Text {
        location: point(Point::new(x, y)),
        second_alignment_point: point(Point::new(x, y)),
        text_height: height.abs(),
        value: text.content.replace(char::is_control, " ").replace("%%", "%%%%%%"),
        rotation: degrees(along),
        relative_x_scale_factor: along.length() / height.abs(),
        text_generation_flags: if height < 0.0 { 4 } else { 0 },
        horizontal_text_justification: match text.anchor {
            Anchor::Start => HorizontalTextJustification::Left,
            Anchor::Middle => HorizontalTextJustification::Center,
            Anchor::End => HorizontalTextJustification::Right,
        },
        ..Default::default()
    })
}

/// A name for each layer that CAD programs accept, and that differs from the others.
fn layer_names(drawing: &Drawing) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |layer: &elastify_drawing::Layer| {
        let is_barred = |c: char| c.is_control() || "<>/\\\":;?*|=`,".contains(c);
        let name: String = layer.name.trim().replace(is_barred, "_").chars().take(240).collect();
        let name = if name.is_empty() { "0".to_owned() } else { name };
        let numbered = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name} {n}") });
        numbered.into_iter().find(|name| taken.insert(name.to_lowercase())).unwrap_or(name.clone())
    };
    drawing.layers.iter().map(name).collect()
}

pub(crate) fn write(drawing: &Drawing) -> Result<Written, Error> {
    let bounds = drawing.bounds().unwrap_or(Rect::ZERO);
    let flip = match drawing.axes {
        Axes::YUp => Affine::IDENTITY,
        Axes::YDown => Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, drawing.page.unwrap_or(bounds).y1]),
    };
    let extents = flip.transform_rect_bbox(bounds);
    let mut out = ::dxf::Drawing::new();
    out.header.version = AcadVersion::R2010;
    (out.header.default_drawing_units, out.header.drawing_units) =
        (Units::Millimeters, DrawingUnits::Metric);
    out.header.minimum_drawing_extents = point(Point::new(extents.x0, extents.y0));
    out.header.maximum_drawing_extents = point(Point::new(extents.x1, extents.y1));
    // The crate's sheet is 12 by 9, meant in inches. This is A3.
    out.header.paperspace_maximum_drawing_limits = point(Point::new(420.0, 297.0));
    out.header.maximum_drawing_limits = point(Point::new(420.0, 297.0));
    for view in out.view_ports_mut() {
        view.view_center = point(extents.center());
        view.view_height = 1.1 * extents.size().max_side().max(1.0);
    }

    let mut paints: HashMap<Option<Rgb>, Paint> = HashMap::new();
    let mut paint = |colour| *paints.entry(colour).or_insert_with(|| nearest(colour));
    let names = layer_names(drawing);
    if names.iter().any(|name| name == "0") {
        out.remove_layer(0);
    }
    for (name, layer) in names.iter().zip(&drawing.layers) {
        let color = Color::from_index(paint(layer.colour).0);
        out.add_layer(tables::Layer { name: name.clone(), color, ..Default::default() });
    }
    let mut add = |specific: EntityType, style: &Style| {
        let mut entity = Entity::new(specific);
        entity.common.layer = names.get(style.layer).map_or("0", String::as_str).to_owned();
        let own = paint(style.colour);
        if own != (paint(drawing.layers.get(style.layer).and_then(|layer| layer.colour)).0, None) {
            entity.common.color = Color::from_index(own.0);
            entity.common.color_24_bit =
                own.1.map_or(0, |[r, g, b]| i32::from_be_bytes([0, r, g, b]));
        }
        out.add_entity(entity);
    };
    let mut lost = Tally::default();
    for curve in &drawing.curves {
        for placement in &curve.placements {
            lost.add("fill", usize::from(placement.style.filled));
            let spans = placed(curve, flip * placement.plan);
            spans.chunk_by(are_kin).for_each(|spans| add(entity(spans), &placement.style));
        }
    }
    drawing.texts.iter().for_each(|text| add(lettering(text, flip), &text.style));

    let mut bytes = Vec::new();
    out.save(&mut bytes)
        .map_err(|error| Error::new(None, format!("The DXF could not be made: {error}.")))?;
    Ok(Written { bytes: repaired(&bytes), lost })
}
