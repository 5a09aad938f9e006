//! Asks usvg what shows, where, and in which colour.
//!
//! usvg keeps neither source positions nor more than f32's digits. So it gets a scratch copy, in
//! which each shape is a small marker whose x is the number of its node.

use std::borrow::Cow;
use std::fmt::Write;

use elastify_drawing::Rgb;
use kurbo::{Affine, Size};
use roxmltree::{Node, NodeId};

use super::element::{FONT_SIZE, GEOMETRY, SHAPES, SVG, XLINK, attribute, name};
use super::links::{Links, Target};
use super::write::Escaped;
use crate::Error;

/// What depends on a shape's true outline must not hide its marker.
const OVERRIDES: &str = "* { clip-path: none !important; mask: none !important; \
    filter: none !important; marker: none !important; stroke-width: 1 !important; \
    stroke-dasharray: none !important }";

/// One placement that shows.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    /// To the root's user space, with f32's digits.
    pub(super) map: Affine,
    pub(super) stroke: Option<Rgb>,
    pub(super) fill: Option<Rgb>,
    /// The marker's height, which for text is the font size.
    pub(super) height: f64,
}

struct Scratch<'l, 'a, 'x> {
    links: &'l Links<'a, 'x>,
    text: String,
    /// Whether nothing picks an element by its id or its place: no style sheet, and no `use`.
    is_plain: bool,
    /// Shapes that are left out, each with the one that shows just as it does.
    twins: Vec<(NodeId, NodeId)>,
}

/// Whether two siblings are shapes that differ only in their id and their geometry.
fn are_twins(a: Node, b: Node) -> bool {
    fn looks<'a>(node: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
        let plain =
            node.attributes().filter(|a| a.namespace().is_none()).map(|a| (a.name(), a.value()));
        plain.filter(|(name, _)| *name != "id" && !GEOMETRY.contains(name))
    }
    name(a) == name(b) && SHAPES.contains(&name(a)) && looks(a).eq(looks(b))
}

/// Text has no outlines without fonts, so it becomes groups, which these selectors match.
fn with_text_selectors(css: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || "-_.#".contains(c);
    let mut out = String::new();
    for part in css.split_inclusive(|c| !is_word(c)) {
        let word = part.split(|c| !is_word(c) || c == '.' || c == '#').next().unwrap_or("");
        match word {
            "text" | "tspan" => out.extend(["[data-was=", word, "]", &part[word.len()..]]),
            _ => out.push_str(part),
        }
    }
    out
}

/// What the ids of gradients and patterns end in, so that no shape's id can be the same.
const PAINT: &str = "--paint";

/// A shape that names a paint is meant to show, even if that paint is broken or in another file.
fn with_sure_paints(css: &str) -> Cow<'_, str> {
    let Some((first, rest)) = css.split_once("url(") else { return css.into() };
    let sure = |part: &str| {
        let (link, after) = part.split_once(')').unwrap_or((part, ""));
        let id = link.rsplit('#').next().unwrap_or("").trim_matches([' ', '"', '\'']);
        format!(
            "url(#{id}{PAINT}) grey{}",
            &after[after.find([';', '}', '!']).unwrap_or(after.len())..]
        )
    };
    rest.split("url(").map(sure).fold(first.to_owned(), |all, part| all + &part).into()
}

impl Scratch<'_, '_, '_> {
    fn open(&mut self, node: Node, tag: &str, keep: impl Fn(&str) -> bool) -> std::fmt::Result {
        write!(self.text, "<{tag}")?;
        for a in node
            .attributes()
            .filter(|a| a.namespace().is_none() && a.name() != "href" && keep(a.name()))
        {
            let suffix = if a.name() == "id" && tag.ends_with("Gradient") { PAINT } else { "" };
            write!(
                self.text,
                " {}=\"{}{suffix}\"",
                a.name(),
                Escaped(&with_sure_paints(a.value()))
            )?;
        }
        Ok(())
    }

    fn close(&mut self, node: Node, tag: &str) -> std::fmt::Result {
        self.text.push('>');
        let mut last: Option<Node> = None;
        for child in node.children() {
            match last.filter(|&last| self.is_plain && tag != "switch" && are_twins(last, child)) {
                Some(twin) => self.twins.push((child.id(), twin.id())),
                None => {
                    self.node(child)?;
                    last = Some(child).filter(Node::is_element).or(last);
                }
            }
        }
        write!(self.text, "</{tag}>")
    }

    fn node(&mut self, node: Node) -> std::fmt::Result {
        let (tag, n) = (name(node), node.id().get());
        match tag {
            _ if node.is_text() && node.ancestors().any(|node| name(node) == "text") => {
                let style = "display:inline;visibility:inherit;fill:inherit;stroke:inherit";
                write!(self.text, "<line x1='{n}' x2='{}' y2='1em' style='{style}'/>", n + 1)
            }
            "" | "clipPath" | "mask" | "filter" | "marker" | "metadata" | "title" | "desc"
            | "script" | "foreignObject" => Ok(()),
            "style" if attribute(node, "type").is_some_and(|kind| kind != "text/css") => Ok(()),
            "style" => {
                let css: String =
                    node.children().filter(Node::is_text).filter_map(|c| c.text()).collect();
                write!(
                    self.text,
                    "<style>{}</style>",
                    Escaped(&with_text_selectors(&with_sure_paints(&css)))
                )
            }
            "pattern" => {
                self.open(node, "linearGradient", |name| name == "id")?;
                write!(self.text, "><stop stop-color='grey'/></linearGradient>")
            }
            "text" | "tspan" | "textPath" => {
                self.open(node, "g", |name| {
                    name != "data-was" && (name != "transform" || tag == "text")
                })?;
                write!(self.text, " data-was='{tag}'")?;
                self.close(node, "g")
            }
            "image" => {
                self.open(node, "rect", |name| !GEOMETRY.contains(&name) && name != "fill")?;
                write!(self.text, " x='{n}' width='1' height='1' fill='red'/>")
            }
            _ if SHAPES.contains(&tag) => {
                self.open(node, tag, |name| !GEOMETRY.contains(&name))?;
                let m = n + 1;
                match tag {
                    "path" => write!(self.text, " d='M{n} 0h1v1'/>"),
                    "rect" => write!(self.text, " x='{n}' width='1' height='1'/>"),
                    "line" => write!(self.text, " x1='{n}' x2='{m}' y2='1'/>"),
                    "circle" | "ellipse" => write!(self.text, " cx='{m}' r='1' rx='1' ry='1'/>"),
                    _ => write!(self.text, " points='{n} 0 {m} 0 {m} 1'/>"),
                }
            }
            _ => {
                self.open(node, tag, |_| true)?;
                let is_followed =
                    tag != "use" || matches!(self.links.target(node), Target::Element(_));
                let link = attribute(node, "href").or(node.attribute((XLINK, "href")));
                if let Some(link) = link.filter(|link| is_followed && link.trim().starts_with('#'))
                {
                    let suffix = if tag.ends_with("Gradient") { PAINT } else { "" };
                    write!(self.text, " href=\"{}{suffix}\"", Escaped(link.trim()))?;
                }
                self.close(node, tag)
            }
        }
    }

    /// The root gets a viewport that leaves its user space as it is.
    fn root(&mut self, root: Node, Size { width, height }: Size) -> std::fmt::Result {
        let is_placing =
            |name: &str| matches!(name, "viewBox" | "transform" | "preserveAspectRatio");
        self.open(root, "svg", |name| !GEOMETRY.contains(&name) && !is_placing(name))?;
        write!(
            self.text,
            " xmlns='{SVG}' width='{width}' height='{height}' viewBox='0 0 {width} {height}'"
        )?;
        self.close(root, "svg")
    }
}

fn colour(paint: &usvg::Paint) -> Rgb {
    let first = |stops: &[usvg::Stop]| stops.first().map(usvg::Stop::color);
    let colour = match paint {
        usvg::Paint::Color(colour) => Some(*colour),
        usvg::Paint::LinearGradient(gradient) => first(gradient.stops()),
        usvg::Paint::RadialGradient(gradient) => first(gradient.stops()),
        usvg::Paint::Pattern(_) => None,
    };
    colour.map_or([0; 3], |c| [c.red, c.green, c.blue])
}

fn collect(group: &usvg::Group, outer: Affine, sightings: &mut [Vec<Sighting>]) {
    let t = group.transform();
    let map = outer * Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from));
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => collect(inner, map, sightings),
            usvg::Node::Path(path) if path.is_visible() => {
                let bounds = path.data().bounds();
                let stroke = path.stroke().map(|stroke| colour(stroke.paint()));
                let fill = path.fill().map(|fill| colour(fill.paint()));
                if let Some(list) = sightings.get_mut(bounds.left().round() as usize) {
                    list.push(Sighting { map, stroke, fill, height: bounds.height().into() });
                }
            }
            _ => {}
        }
    }
}

/// For each node, by its id, where it shows, in the order of drawing.
pub(super) fn sightings(
    root: Node,
    links: &Links,
    viewport: Size,
) -> Result<Vec<Vec<Sighting>>, Error> {
    let failure = |error: &dyn std::fmt::Display| {
        Error::new(
            None,
            format!("The drawing cannot be laid out: {error}. Export it again as plain SVG."),
        )
    };
    let is_plain = root.descendants().all(|node| !matches!(name(node), "style" | "use"));
    let mut scratch = Scratch { links, text: String::new(), is_plain, twins: Vec::new() };
    scratch.root(root, viewport).map_err(|error| failure(&error))?;
    let options = usvg::Options {
        style_sheet: Some(OVERRIDES.into()),
        font_size: FONT_SIZE as f32,
        ..Default::default()
    };
    // The scratch copy names no image; even so, usvg is given no way to open one.
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let tree = usvg::Tree::from_str(&scratch.text, &options, &usvg::Resolvers { image_href });
    let mut sightings = vec![Vec::new(); root.document().descendants().len()];
    collect(tree.map_err(|error| failure(&error))?.root(), Affine::IDENTITY, &mut sightings);
    for (shape, twin) in scratch.twins {
        sightings[shape.get_usize()] = sightings[twin.get_usize()].clone();
    }
    Ok(sightings)
}
