//! Builds the drawing from the elements and the places where they show.

use elastify_drawing::{
    Axes, Caveat, Code, Curve, Drawing, Finding, Place, Placement, Rewrite, Severity, Source, Span,
    Style, Text, stretch,
};
use kurbo::Affine;
use rayon::prelude::*;
use roxmltree::Node;

use super::element::{GEOMETRY, INKSCAPE, Lengths, SHAPES, SODIPODI, attribute, href, name};
use super::links::{Links, Target};
use super::page::Page;
use super::render::{Sighting, sightings};
use super::rewrite::Origin;
use super::shape::{Geometry, geometry};
use super::source::Lines;
use super::text::{self, CAP_HEIGHT};
use super::walk::{Seat, Walk, seated};
use crate::limits::{MAX_PLACED_SPANS, PLACED_SPANS, at_most, is_legible, is_placeable, weight};
use crate::{Error, UnitChoice, is_closed};

fn generated_by(node: Node) -> Option<&'static str> {
    let has = |name| node.has_attribute((INKSCAPE, name));
    match node.attribute((SODIPODI, "type")) {
        _ if has("path-effect") || has("original-d") => Some("an Inkscape path effect"),
        Some("spiral") => Some("an Inkscape spiral"),
        Some(_) => Some("an Inkscape shape"),
        None => has("connector-type").then_some("an Inkscape connector"),
    }
}

struct Builder<'b, 'a, 'x> {
    root: Node<'a, 'x>,
    lines: Lines,
    page: Page,
    seats: &'b [Vec<Seat>],
    sightings: &'b [Vec<Sighting>],
    /// See [`styled`].
    styled: Vec<&'static str>,
    /// Whether CSS that is not understood may change some shape.
    is_in_doubt: bool,
    drawing: Drawing,
    origins: Vec<Origin>,
}

impl Builder<'_, '_, '_> {
    fn find(&mut self, code: Code, node: Node, message: String) -> &mut Finding {
        let seats = &self.seats[node.id().get_usize()];
        // What lies on several layers belongs to none, so that leaving one cannot hide it.
        let layer = seats
            .first()
            .filter(|first| seats.iter().all(|seat| seat.layer == first.layer))
            .map_or(0, |seat| seat.layer);
        let layer =
            self.drawing.layer_name(&Style { layer, ..Style::default() }).map(str::to_owned);
        let (id, line) =
            (attribute(node, "id").map(str::to_owned), Some(self.lines.of(node.range().start)));
        self.drawing.findings.push(Finding::new(
            code,
            Place { id, layer, line, ..Place::default() },
            message,
        ));
        self.drawing.findings.last_mut().expect("one was just pushed")
    }

    fn placements(&self, node: Node) -> impl Iterator<Item = (Placement, &Sighting)> {
        let slot = node.id().get_usize();
        seated(&self.seats[slot], &self.sightings[slot]).map(|(map, layer, sighting)| {
            let colour = sighting.stroke.or(sighting.fill).filter(|&colour| colour != [0; 3]);
            let style = Style { layer, colour, filled: sighting.fill.is_some() };
            (Placement::flat(self.page.to_mm * map, style), sighting)
        })
    }

    fn shape(&mut self, node: Node, kind: &'static str, mut geometry: Geometry) {
        let placements: Vec<_> = self.placements(node).map(|(placement, _)| placement).collect();
        if placements.is_empty() {
            let is_seated = !self.seats[node.id().get_usize()].is_empty();
            let is_curved =
                geometry.contours.iter().flatten().any(|span| !matches!(span, Span::Line(_)));
            let reason =
                if is_seated { "hidden" } else { "in a definition, clip, marker or pattern" };
            self.drawing.skipped.add(reason, usize::from(is_curved));
            self.drawing.unmodelled.add("shape that is hidden", usize::from(is_seated));
            return;
        }
        if !geometry.contours.iter().all(|spans| is_placeable(spans, &placements)) {
            geometry = Geometry {
                contours: Vec::new(),
                flaw: Some("is placed too far away, or at a scale that makes no sense".into()),
            };
        }
        if let Some(flaw) = &geometry.flaw {
            let message = format!(
                "This {kind} {flaw}. It was left as it is, and was not measured from there on. Repair it, or draw it again."
            );
            self.find(Code::BrokenCurve, node, message);
            self.drawing.skipped.add("broken", 1);
        }
        let seats = &self.seats[node.id().get_usize()];
        let is_relative =
            node.attributes().any(|a| GEOMETRY.contains(&a.name()) && a.value().ends_with('%'));
        let varies = is_relative && seats.iter().any(|seat| seat.viewport != seats[0].viewport);
        let unseen = seats
            .iter()
            .filter(|_| seats.len() > placements.len())
            .map(|seat| stretch(self.page.to_mm * seat.map).1);
        let hidden_scale = unseen.fold(0.0, f64::max);
        if varies {
            let message = format!(
                "This {kind} is sized in percent of viewports that differ, and was measured and converted at the first only. Unlink its clones, or size it in user units."
            );
            self.find(Code::NotUnderstood, node, message);
        }
        let rewrite = match kind {
            _ if varies || self.is_in_doubt => Rewrite::Locked("its true shape is not known"),
            _ if geometry.flaw.is_some() => Rewrite::Locked("its path data has an error"),
            _ if node.range().start < self.root.range().start => {
                Rewrite::Locked("it is written inside an XML entity")
            }
            _ if self.styled.contains(&kind) => {
                Rewrite::Locked("it would have to become a path, and lose its style")
            }
            _ => Rewrite::Spans,
        };
        let (id, line) =
            (attribute(node, "id").map(str::to_owned), Some(self.lines.of(node.range().start)));
        let mut source = Source {
            kind,
            id,
            line,
            first_span: 0,
            caveat: generated_by(node).map(Caveat::Generated),
        };
        for spans in geometry.contours {
            let (count, closed) = (spans.len(), is_closed(&spans));
            let placements = placements.clone();
            self.drawing.curves.push(Curve {
                source: source.clone(),
                spans,
                closed,
                placements,
                hidden_scale,
                rewrite,
                ..Curve::default()
            });
            self.origins.push(Origin::of(node));
            source.first_span += count;
        }
        for effect in ["clip-path", "mask", "marker-start", "marker-end", "stroke-dasharray"] {
            let is_set =
                super::element::property(node, effect).is_some_and(|value| value != "none");
            self.drawing.unmodelled.add(effect, usize::from(is_set));
        }
    }

    fn text(&mut self, node: Node) {
        for line in text::lines(node, self.page.viewport) {
            let place = |(placement, sighting): (Placement, &Sighting)| {
                let height = CAP_HEIGHT * sighting.height;
                let frame = placement.plan
                    * Affine::new([height, 0.0, 0.0, -height, line.origin.x, line.origin.y]);
                let colour = sighting.fill.filter(|&colour| colour != [0; 3]);
                Text {
                    content: line.content.clone(),
                    frame,
                    anchor: line.anchor,
                    style: Style { colour, ..placement.style },
                }
            };
            let texts = self.placements(line.first).map(place);
            let texts: Vec<_> = texts.filter(is_legible).collect();
            self.drawing.texts.extend(texts);
        }
    }

    fn reference(&mut self, node: Node, target: Target) {
        let link: String = href(node).unwrap_or("").chars().take(80).collect();
        match target {
            Target::Element(_) => {}
            Target::Missing => {
                let message = format!(
                    "This `use` shows `{link}`, which does not exist. Delete it, or restore what it showed."
                );
                self.find(Code::BrokenReference, node, message).severity = Severity::Warning;
            }
            Target::Circular => {
                let message = format!(
                    "This `use` shows `{link}`, which contains it, so it was not followed. Delete it."
                );
                self.find(Code::BrokenReference, node, message);
            }
            Target::External => {
                let message = format!(
                    "This `use` shows `{link}`, in another file, which is not opened. Run on that file too, or unlink the clone."
                );
                self.find(Code::ExternalReference, node, message);
                self.drawing.unmodelled.add("external reference", 1);
            }
        }
    }
}

/// The shapes that a style sheet might treat differently if they were paths.
fn styled(root: Node) -> Vec<&'static str> {
    let sheets = root
        .descendants()
        .filter(|node| node.is_text() && node.parent().is_some_and(|p| name(p) == "style"));
    let css: String = sheets.filter_map(|node| node.text()).collect();
    let words: Vec<&str> = css.split(|c: char| c.is_whitespace() || ",>+~{}".contains(c)).collect();
    let is_named =
        |kind: &str| words.iter().any(|word| word.split(['.', '#', '[', ':']).next() == Some(kind));
    SHAPES[1..].iter().copied().filter(|kind| is_named(kind) || is_named("path")).collect()
}

/// The drawing, and the origin of each of its curves.
pub(super) fn build(
    document: &roxmltree::Document,
    units: UnitChoice,
) -> Result<(Drawing, Vec<Origin>), Error> {
    let (root, lines) = (document.root_element(), Lines::new(document.input_text()));
    let line = lines.of(root.range().start);
    if name(root) != "svg" {
        let message = format!(
            "This is not SVG: its root element is `{}`. Export the drawing as SVG.",
            root.tag_name().name()
        );
        return Err(Error::new(Some(line), message));
    }
    let page = Page::of(root, line, units)?;
    let links = Links::new(document)?;
    let shape = |node: Node| SHAPES.into_iter().find(|&kind| kind == name(node));
    let nodes: Vec<Node> = root.descendants().filter(Node::is_element).collect();
    let (sightings, (walk, geometries)) = rayon::join(
        || sightings(root, &links, page.viewport),
        || {
            let walk = Walk::new(root, &links, page.viewport);
            let read = |&node: &Node| {
                let viewport = walk.seats[node.id().get_usize()]
                    .first()
                    .map_or(page.viewport, |seat| seat.viewport);
                shape(node).map(|kind| (kind, geometry(Lengths { node, viewport })))
            };
            let geometries: Vec<_> = nodes.par_iter().with_min_len(256).map(read).collect();
            (walk, geometries)
        },
    );
    let (sightings, doubts) = sightings?;
    let placed = |(node, read): (&Node, &Option<(&str, Geometry)>)| {
        let spans =
            read.iter().flat_map(|(_, geometry)| &geometry.contours).map(|spans| weight(spans) + 3);
        let letters = if name(*node) == "text" { node.range().len() / 16 } else { 0 };
        let shown =
            node.descendants().take(2).map(|node| sightings[node.id().get_usize()].len()).max();
        (spans.sum::<usize>() + letters) * shown.unwrap_or(0)
    };
    at_most(nodes.iter().zip(&geometries).map(placed).sum(), MAX_PLACED_SPANS, PLACED_SPANS)?;

    let drawing = Drawing {
        axes: Axes::YDown,
        units: page.units.clone(),
        page: page.sheet,
        layers: walk.layers.list,
        ..Drawing::default()
    };
    let (seats, sightings, styled) = (&walk.seats[..], &sightings[..], styled(root));
    let mut builder = Builder {
        root,
        lines,
        page,
        seats,
        sightings,
        styled,
        is_in_doubt: doubts.shape.is_some(),
        drawing,
        origins: Vec::new(),
    };
    if let Some(css) = doubts.shape {
        let message = format!(
            "The CSS `{css}` changes a shape in a way that is not understood, so no measure here is sure, and nothing was mended. Save the drawing as plain SVG from an editor."
        );
        builder.find(Code::NotUnderstood, root, message);
    }
    if let Some(css) = doubts.place {
        let message = format!(
            "The CSS `{css}` is not applied, so positions in the report and in a conversion may be wrong. Save the drawing as plain SVG from an editor."
        );
        builder.find(Code::NotUnderstood, root, message).severity = Severity::Warning;
    }
    for node in walk.bad_transforms {
        let message = "This element's `transform` cannot be read, so it was ignored, as browsers ignore it. Repair it.";
        builder.find(Code::DamagedFile, node, message.into());
    }
    for (node, read) in nodes.into_iter().zip(geometries) {
        let slot = node.id().get_usize();
        match (name(node), read) {
            (_, Some((kind, geometry))) => builder.shape(node, kind, geometry),
            ("text", _) => builder.text(node),
            ("use", _) if !seats[slot].is_empty() => builder.reference(node, links.target(node)),
            ("image", _) => builder.drawing.unmodelled.add("image", sightings[slot].len()),
            ("flowRoot", _) => builder.drawing.unmodelled.add("flowed text", 1),
            ("foreignObject", _) if !node.has_attribute("requiredExtensions") => {
                builder.drawing.unmodelled.add("foreignObject", 1)
            }
            _ => {}
        }
    }
    Ok((builder.drawing, builder.origins))
}
