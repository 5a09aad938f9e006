//! The copy of a document that usvg gets.
//!
//! usvg keeps neither source positions nor more than f32's digits. So in the copy, each shape is a
//! small marker whose x is the number of its node.

use std::borrow::Cow;
use std::fmt::Write;

use kurbo::Size;
use roxmltree::{Node, NodeId};

use super::element::{GEOMETRY, SHAPES, SVG, XLINK, attribute, name};
use super::links::{Links, Target};
use super::write::Escaped;

struct Scratch<'l, 'a, 'x> {
    links: &'l Links<'a, 'x>,
    text: String,
    /// Whether nothing picks an element by its id or its place: no style sheet, and no `use`.
    is_plain: bool,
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

/// The copy's text; and the shapes that it leaves out, each with one that shows just as it does.
pub(super) fn copy(
    root: Node,
    links: &Links,
    viewport: Size,
) -> Result<(String, Vec<(NodeId, NodeId)>), std::fmt::Error> {
    let is_plain = root.descendants().all(|node| !matches!(name(node), "style" | "use"));
    let mut scratch = Scratch { links, text: String::new(), is_plain, twins: Vec::new() };
    scratch.root(root, viewport)?;
    Ok((scratch.text, scratch.twins))
}
