//! `text` elements, as lines of plain text.

use elastify_drawing::Anchor;
use kurbo::{Point, Size};
use roxmltree::Node;

use super::element::{Lengths, attribute, name, property};

/// The height of the capitals over the font size, in the usual sans-serif fonts.
pub(super) const CAP_HEIGHT: f64 = 0.72;

pub(super) struct TextLine<'a, 'x> {
    /// The first run of characters, whose size and colour the line takes.
    pub(super) first: Node<'a, 'x>,
    pub(super) content: String,
    pub(super) origin: Point,
    pub(super) anchor: Anchor,
}

/// A new line starts wherever a part is given a place of its own.
pub(super) fn lines<'a, 'x>(text: Node<'a, 'x>, viewport: Size) -> Vec<TextLine<'a, 'x>> {
    let mut lines: Vec<TextLine> = Vec::new();
    let (mut pen, mut is_new) = (Point::ZERO, true);
    for node in text.descendants() {
        // Each of these may be a list, with one entry for each character.
        let first = |name| {
            let entry = attribute(node, name)?.split([' ', ',']).find(|entry| !entry.is_empty())?;
            Lengths { node, viewport }.resolve(name, entry)
        };
        let moved = Point::new(
            first("x").unwrap_or(pen.x)
                + first("dx").filter(|_| is_new || first("x").is_some()).unwrap_or(0.0),
            first("y").unwrap_or(pen.y) + first("dy").unwrap_or(0.0),
        );
        (is_new, pen) = (is_new || moved != pen, moved);
        let is_shown = node.is_text()
            && node.parent().is_some_and(|parent| !matches!(name(parent), "title" | "desc"));
        let Some(run) = node.text().filter(|_| is_shown) else { continue };
        match lines.last_mut() {
            Some(line) if !is_new => line.content.push_str(run),
            _ if run.trim().is_empty() => {}
            _ => {
                let anchor = match node.ancestors().find_map(|node| property(node, "text-anchor")) {
                    Some("middle") => Anchor::Middle,
                    Some("end") => Anchor::End,
                    _ => Anchor::Start,
                };
                lines.push(TextLine { first: node, content: run.to_owned(), origin: pen, anchor });
                is_new = false;
            }
        }
    }
    for line in &mut lines {
        line.content = line.content.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    lines
}
