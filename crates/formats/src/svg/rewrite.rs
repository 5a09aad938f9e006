//! Replaces the commands of mended segments, and nothing else of a path.

use std::ops::Range;

use elastify_drawing::{Curve, Drawing, Edit, Replacement, Span};
use rayon::prelude::*;
use roxmltree::{Attribute, Node};

use super::SourceMap;
use super::data::Data;
use super::element::{GEOMETRY, SODIPODI, name};
use super::path::Commands;
use crate::Error;
use crate::encoding::{Splice, splice};

/// Where a shape is written.
pub(super) struct Origin {
    element: Range<usize>,
    /// Its attributes that hold geometry, each from its name to its closing quote.
    geometry: Vec<Range<usize>>,
    node_types: Option<Range<usize>>,
    /// The path data, where the file spells it with references such as `&#10;`.
    expanded: Option<String>,
}

impl Origin {
    pub(super) fn of(node: Node) -> Origin {
        let is_geometry = |a: &Attribute| {
            a.namespace().is_none()
                && if name(node) == "path" { a.name() == "d" } else { GEOMETRY.contains(&a.name()) }
        };
        let text = node.document().input_text().as_bytes();
        let is_spelt =
            |a: &Attribute| a.name() == "d" && memchr::memchr(b'&', &text[a.range()]).is_some();
        Origin {
            element: node.range(),
            geometry: node.attributes().filter(is_geometry).map(|a| a.range()).collect(),
            node_types: node.attribute_node((SODIPODI, "nodetypes")).map(|a| a.range()),
            expanded: node
                .attributes()
                .filter(is_geometry)
                .find(is_spelt)
                .map(|a| a.value().to_owned()),
        }
    }
}

/// What stands between an attribute's quotes.
fn value(text: &str, attribute: &Range<usize>) -> Range<usize> {
    attribute.start + text[attribute.clone()].find(['"', '\'']).unwrap_or(0) + 1..attribute.end - 1
}

/// The splices in path data that make the replacements, whose spans are counted through the whole
/// path; and where the path gains nodes (or loses them), by the number of the node before.
fn path_splices(
    data: &str,
    replacements: &[(Range<usize>, &Replacement)],
) -> (Vec<Splice>, Vec<(Range<usize>, usize)>) {
    let (mut splices, mut nodes): (Vec<Splice>, _) = (Vec::new(), Vec::new());
    let mut todo = replacements.iter().peekable();
    let (mut span, mut node, mut follows_change) = (0, 0, false);
    for command in Commands::new(data) {
        let mut new = Data::default();
        let current =
            todo.peek().filter(|(spans, _)| command.span.is_some() && spans.contains(&span));
        let is_replaced = current.is_some();
        match (current, command.kind(), &command.span) {
            (Some((spans, replacement)), ..) if spans.start == span => {
                new.cubics(&replacement.cubics);
                nodes.push((node..node + spans.len() - 1, replacement.cubics.len() - 1));
            }
            (Some(_), ..) => {}
            // These borrow a handle from the command before, so they now need their own.
            (None, b'S', Some(Span::Cubic(c))) if follows_change => new.cubics(&[*c]),
            (None, b'T', Some(Span::Cubic(c))) if follows_change => {
                new.command(b'Q', &[command.control, c.p3])
            }
            _ if !command.has_letter
                && splices
                    .last()
                    .is_some_and(|(last, _)| is_blank(&data[last.end..command.range.start])) =>
            {
                splices.push((command.range.start..command.range.start, vec![command.letter]));
            }
            _ => {}
        }
        if is_replaced || !new.0.is_empty() {
            // A comma may stand between the numbers of two commands, but not before a letter.
            let before = data[..command.range.start]
                .trim_end_matches(|c: char| c == ',' || c.is_ascii_whitespace());
            let start = if data[before.len()..command.range.start].contains(',') {
                before.len()
            } else {
                command.range.start
            };
            splices.push((start..command.range.end, new.0));
        }
        follows_change = is_replaced;
        span += usize::from(command.span.is_some());
        node += usize::from(command.span.is_some() || command.kind() == b'M');
        todo.next_if(|(spans, _)| spans.end <= span);
    }
    // The same goes for a letter that was put in.
    for (range, _) in splices.iter_mut().filter(|(range, _)| Range::is_empty(range)) {
        let before = data[..range.start].trim_end();
        range.start = before.strip_suffix(',').map_or(range.start, str::len);
    }
    (splices, nodes)
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte == b',' || byte.is_ascii_whitespace())
}

/// Inkscape keeps a letter for each node. Those inside a replacement are all smooth.
fn node_types(old: &str, changes: &[(Range<usize>, usize)]) -> Option<Vec<u8>> {
    let fits = old.bytes().all(|byte| byte.is_ascii_lowercase())
        && changes.iter().all(|(nodes, _)| nodes.end < old.len());
    let splices: Vec<Splice> =
        changes.iter().map(|(nodes, count)| (nodes.clone(), vec![b's'; *count])).collect();
    fits.then(|| splice(old.as_bytes(), &splices))
}

fn path(text: &str, origin: &Origin, replacements: &[(Range<usize>, &Replacement)]) -> Vec<Splice> {
    let Some(range) = origin.geometry.first().map(|attribute| value(text, attribute)) else {
        return Vec::new();
    };
    let (mut splices, nodes) =
        path_splices(origin.expanded.as_deref().unwrap_or(&text[range.clone()]), replacements);
    match &origin.expanded {
        Some(data) => splices = vec![(range, splice(data.as_bytes(), &splices))],
        None => splices
            .iter_mut()
            .for_each(|(at, _)| *at = range.start + at.start..range.start + at.end),
    }
    let types = origin.node_types.as_ref().map(|attribute| value(text, attribute));
    splices
        .extend(types.and_then(|range| Some((range.clone(), node_types(&text[range], &nodes)?))));
    splices
}

/// Only a path can hold cubics, so an ellipse or a rounded rectangle becomes one.
fn into_path(text: &str, origin: &Origin, curve: &Curve, edit: &Edit) -> Vec<Splice> {
    let mut data = Data(b"d=\"".to_vec());
    data.command(b'M', &[curve.spans[0].start()]);
    for (i, span) in curve.spans.iter().enumerate() {
        match edit.replacements.iter().find(|replacement| replacement.spans.contains(&i)) {
            Some(replacement) if replacement.spans.start == i => data.cubics(&replacement.cubics),
            Some(_) => {}
            None => data.span(span, 0.0),
        }
    }
    data.0.extend(b"Z\"");
    let (element, kind) = (&text[origin.element.clone()], curve.source.kind);
    let closing = element.rfind(kind).filter(|_| !element.ends_with("/>"));
    let name_end = element.find(char::is_whitespace).unwrap_or(kind.len());
    let renamed =
        [name_end - kind.len()].into_iter().chain(closing).map(|at| origin.element.start + at);
    let mut splices: Vec<Splice> =
        renamed.map(|at| (at..at + kind.len(), b"path".to_vec())).collect();
    for (i, attribute) in origin.geometry.iter().enumerate() {
        let start = if i == 0 { attribute.start } else { text[..attribute.start].trim_end().len() };
        splices.push((start..attribute.end, std::mem::take(&mut data.0)));
    }
    splices
}

pub(crate) fn rewrite(
    map: &SourceMap,
    drawing: &Drawing,
    edits: &[Edit],
) -> Result<Vec<u8>, Error> {
    let text = &*map.source.text;
    let by_element: Vec<&[Edit]> = edits
        .chunk_by(|a, b| map.origins[a.curve].element == map.origins[b.curve].element)
        .collect();
    let element = |edits: &&[Edit]| {
        let (origin, curve) = (&map.origins[edits[0].curve], &drawing.curves[edits[0].curve]);
        if curve.source.kind != "path" {
            return into_path(text, origin, curve, &edits[0]);
        }
        let counted = edits.iter().flat_map(|edit| {
            let first = drawing.curves[edit.curve].source.first_span;
            edit.replacements.iter().map(move |r| (first + r.spans.start..first + r.spans.end, r))
        });
        path(text, origin, &counted.collect::<Vec<_>>())
    };
    let mut splices: Vec<Splice> =
        by_element.par_iter().with_min_len(64).flat_map_iter(element).collect();
    splices.sort_by_key(|(range, _)| range.start);
    map.source.spliced(splices)
}
