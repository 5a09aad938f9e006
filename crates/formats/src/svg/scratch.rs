//! The copy of a document that usvg gets.
//!
//! usvg keeps neither source positions nor more than f32's digits. So in the copy, each shape is a
//! small marker whose x is the number of its node.

use std::fmt::Write;

use kurbo::Size;
use roxmltree::{Node, NodeId};

use super::css::{Doubts, PAINT, paint};
use super::element::{GEOMETRY, SHAPES, SVG, XLINK, attribute, name};
use super::links::{Links, Target};
use super::write::Escaped;

#[derive(Default)]
pub(super) struct StandIn {
    pub(super) text: String,
    /// The shapes that it leaves out, each with one that shows just as it does.
    pub(super) twins: Vec<(NodeId, NodeId)>,
    pub(super) doubts: Doubts,
}

struct Scratch<'l, 'a, 'x> {
    links: &'l Links<'a, 'x>,
    /// Whether nothing picks an element by its id or its place: no style sheet, and no `use`.
    is_plain: bool,
    copy: StandIn,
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

impl Scratch<'_, '_, '_> {
    fn open(&mut self, node: Node, tag: &str, keep: impl Fn(&str) -> bool) -> std::fmt::Result {
        write!(self.copy.text, "<{tag}")?;
        for a in node
            .attributes()
            .filter(|a| a.namespace().is_none() && a.name() != "href" && keep(a.name()))
        {
            let value = match a.name() {
                "id" if tag.ends_with("Gradient") => format!("{}{PAINT}", a.value()),
                "style" => self.copy.doubts.style(a.value()),
                "fill" | "stroke" => paint(a.value().trim()),
                _ => a.value().to_owned(),
            };
            write!(self.copy.text, " {}=\"{}\"", a.name(), Escaped(&value))?;
        }
        Ok(())
    }

    fn close(&mut self, node: Node, tag: &str) -> std::fmt::Result {
        self.copy.text.push('>');
        let mut last: Option<Node> = None;
        for child in node.children() {
            match last.filter(|&last| self.is_plain && tag != "switch" && are_twins(last, child)) {
                Some(twin) => self.copy.twins.push((child.id(), twin.id())),
                None => {
                    self.node(child)?;
                    last = Some(child).filter(Node::is_element).or(last);
                }
            }
        }
        write!(self.copy.text, "</{tag}>")
    }

    fn node(&mut self, node: Node) -> std::fmt::Result {
        let (tag, n) = (name(node), node.id().get());
        match tag {
            _ if node.is_text() && node.ancestors().any(|node| name(node) == "text") => {
                let style = "display:inline;visibility:inherit;fill:inherit;stroke:inherit";
                write!(self.copy.text, "<line x1='{n}' x2='{}' y2='1em' style='{style}'/>", n + 1)
            }
            "" | "clipPath" | "mask" | "filter" | "marker" | "metadata" | "title" | "desc"
            | "script" | "foreignObject" => Ok(()),
            "style" if attribute(node, "type").is_some_and(|kind| kind != "text/css") => Ok(()),
            "style" => {
                let css: String =
                    node.children().filter(Node::is_text).filter_map(|c| c.text()).collect();
                let sheet = self.copy.doubts.sheet(&css);
                write!(self.copy.text, "<style>{}</style>", Escaped(&sheet))
            }
            "pattern" => {
                self.open(node, "linearGradient", |name| name == "id")?;
                write!(self.copy.text, "><stop stop-color='grey'/></linearGradient>")
            }
            "text" | "tspan" | "textPath" => {
                self.open(node, "g", |name| {
                    name != "data-was" && (name != "transform" || tag == "text")
                })?;
                write!(self.copy.text, " data-was='{tag}'")?;
                self.close(node, "g")
            }
            "image" => {
                self.open(node, "rect", |name| !GEOMETRY.contains(&name) && name != "fill")?;
                write!(self.copy.text, " x='{n}' width='1' height='1' fill='red'/>")
            }
            _ if SHAPES.contains(&tag) => {
                self.open(node, tag, |name| !GEOMETRY.contains(&name))?;
                let m = n + 1;
                match tag {
                    "path" => write!(self.copy.text, " d='M{n} 0h1v1'/>"),
                    "rect" => write!(self.copy.text, " x='{n}' width='1' height='1'/>"),
                    "line" => write!(self.copy.text, " x1='{n}' x2='{m}' y2='1'/>"),
                    "circle" | "ellipse" => {
                        write!(self.copy.text, " cx='{m}' r='1' rx='1' ry='1'/>")
                    }
                    _ => write!(self.copy.text, " points='{n} 0 {m} 0 {m} 1'/>"),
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
                    write!(self.copy.text, " href=\"{}{suffix}\"", Escaped(link.trim()))?;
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
            self.copy.text,
            " xmlns='{SVG}' width='{width}' height='{height}' viewBox='0 0 {width} {height}'"
        )?;
        self.close(root, "svg")
    }
}

pub(super) fn copy(root: Node, links: &Links, viewport: Size) -> Result<StandIn, std::fmt::Error> {
    let is_plain = root.descendants().all(|node| !matches!(name(node), "style" | "use"));
    let mut scratch = Scratch { links, is_plain, copy: StandIn::default() };
    // A style sheet in another file is never opened, and may paint any shape.
    let links_sheet = |node: Node| node.pi().is_some_and(|pi| pi.target == "xml-stylesheet");
    scratch.copy.doubts.paint = root.prev_siblings().any(links_sheet);
    scratch.root(root, viewport)?;
    Ok(scratch.copy)
}
