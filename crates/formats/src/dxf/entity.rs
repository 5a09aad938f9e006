//! One entity, read into shapes, text and placements of blocks, in the coordinates of its block.

use std::ops::Range;

use elastify_drawing::{Caveat, Rewrite, Role, Span};

use super::colour::Colour;
use super::fields::{Fields, Flaw};
use super::index::Index;
use super::records::Record;
use super::space::{Space, unit};
use super::text::Label;
use super::{hatch, shapes, spline, text};
use crate::limits::is_sane;

/// A contour in the xy plane of `frame`.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub(super) spans: Vec<Span>,
    pub(super) frame: Space,
    /// How far it really leaves that plane.
    pub(super) depth: f64,
    pub(super) role: Role,
    pub(super) rewrite: Rewrite,
    pub(super) caveat: Option<Caveat>,
    pub(super) is_filled: bool,
    /// For an edge of a hatch that can be rewritten, its bytes.
    pub(super) edge: Option<Range<usize>>,
}

impl Shape {
    /// A shape of lines and arcs.
    pub(super) fn plain(spans: Vec<Span>, frame: Space) -> Shape {
        let rewrite = Rewrite::Locked("it is a circular arc in a block that is stretched unevenly");
        Shape {
            spans,
            frame,
            depth: 0.0,
            role: Role::Shape,
            rewrite,
            caveat: None,
            is_filled: false,
            edge: None,
        }
    }

    pub(super) fn picture(spans: Vec<Span>, frame: Space) -> Shape {
        Shape { role: Role::Picture, ..Shape::plain(spans, frame) }
    }
}

/// Placements of a block.
#[derive(Clone, Debug)]
pub(super) struct Insert {
    pub(super) name: String,
    /// To the first placement's turned but unscaled frame, in which the array is spaced.
    pub(super) frame: Space,
    pub(super) scale: [f64; 3],
    /// The count and the spacing of the columns, and of the rows.
    pub(super) array: [(usize, f64); 2],
    /// Whether the block only draws a dimension or a table.
    pub(super) is_picture: bool,
}

impl Insert {
    pub(super) fn count(&self) -> usize {
        self.array[0].0.saturating_mul(self.array[1].0)
    }
}

/// What an entity shows.
#[derive(Clone, Debug, Default)]
pub(super) struct Content {
    pub(super) shapes: Vec<Shape>,
    pub(super) labels: Vec<Label>,
    pub(super) insert: Option<Box<Insert>>,
    /// A part of it that the model has no place for.
    pub(super) unmodelled: Option<&'static str>,
    /// What it is, if it is a curve that is not measured.
    pub(super) unmeasured: Option<&'static str>,
}

impl From<Shape> for Content {
    fn from(shape: Shape) -> Content {
        Content { shapes: vec![shape], ..Content::default() }
    }
}

pub(super) struct Entity<'a> {
    /// `None` for a kind that is not read.
    pub(super) kind: Option<&'static str>,
    pub(super) handle: &'a [u8],
    pub(super) layer: &'a [u8],
    pub(super) colour: Colour,
    pub(super) is_dashed: Option<bool>,
    pub(super) is_invisible: bool,
    pub(super) is_on_paper: bool,
    pub(super) content: Result<Content, Flaw>,
}

type Reader = fn(Fields, &Index) -> Result<Content, Flaw>;

const READERS: [(&str, Reader); 23] = [
    ("SPLINE", |fields, _| spline::spline(fields).map(Content::from)),
    ("LINE", |fields, _| shapes::line(fields).map(Content::from)),
    ("ARC", |fields, _| shapes::arc(fields).map(Content::from)),
    ("CIRCLE", |fields, _| shapes::arc(fields).map(Content::from)),
    ("ELLIPSE", |fields, _| shapes::ellipse(fields).map(Content::from)),
    ("LWPOLYLINE", |fields, _| shapes::light_polyline(fields)),
    ("POLYLINE", |fields, _| shapes::polyline(fields)),
    ("HATCH", |fields, _| hatch::hatch(fields)),
    ("INSERT", insert),
    ("TEXT", |fields, index| text::text(fields, index.strings, 73)),
    ("ATTRIB", |fields, index| text::attribute(fields, index.strings)),
    ("ATTDEF", |fields, index| text::attribute(fields, index.strings)),
    ("MTEXT", |fields, index| text::paragraphs(fields, index.strings)),
    ("DIMENSION", dimension),
    ("ARC_DIMENSION", dimension),
    ("LARGE_RADIAL_DIMENSION", dimension),
    ("ACAD_TABLE", table),
    ("SOLID", |fields, _| shapes::solid(fields).map(Content::from)),
    ("TRACE", |fields, _| shapes::solid(fields).map(Content::from)),
    ("3DFACE", |fields, _| shapes::face(fields).map(Content::from)),
    ("LEADER", |fields, _| shapes::leader(fields).map(Content::from)),
    ("MULTILEADER", |fields, index| text::multileader(fields, index.strings)),
    ("HELIX", |fields, _| {
        let shape = Shape { role: Role::Picture, ..spline::helix(fields)? };
        Ok(Content { unmeasured: Some("a helix"), ..shape.into() })
    }),
];

/// The entities whose edges are stored in the closed ACIS format.
const BODIES: [&str; 10] = [
    "3DSOLID",
    "REGION",
    "BODY",
    "SURFACE",
    "PLANESURFACE",
    "NURBSURFACE",
    "EXTRUDEDSURFACE",
    "LOFTEDSURFACE",
    "REVOLVEDSURFACE",
    "SWEPTSURFACE",
];

fn placing(fields: Fields, index: &Index, frame: Space) -> Insert {
    let name = index.strings.decode(fields.bytes(2).trim_ascii());
    Insert { name, frame, scale: [1.0; 3], array: [(1, 0.0); 2], is_picture: true }
}

fn insert(fields: Fields, index: &Index) -> Result<Content, Flaw> {
    let seat = Space::shift(fields.point(10)?).after(&Space::turn(fields.number(50)?));
    // CAD programs take a scale of 0 for 1, and draw copies with no spacing once.
    let scale = |code| fields.number(code).map(|scale| if scale == 0.0 { 1.0 } else { scale });
    let copies = |count, spacing| -> Result<_, Flaw> {
        let spacing = fields.number(spacing)?;
        Ok((if spacing == 0.0 { 1 } else { fields.integer(count).max(1) as usize }, spacing))
    };
    let insert = Insert {
        scale: [scale(41)?, scale(42)?, scale(43)?],
        array: [copies(70, 44)?, copies(71, 45)?],
        is_picture: false,
        ..placing(fields, index, fields.plane(0.0)?.after(&seat))
    };
    Ok(Content { insert: Some(insert.into()), ..Content::default() })
}

fn dimension(fields: Fields, index: &Index) -> Result<Content, Flaw> {
    let frame = Space::shift(fields.plane(0.0)?.point(fields.point(12)?));
    Ok(Content { insert: Some(placing(fields, index, frame).into()), ..Content::default() })
}

fn table(fields: Fields, index: &Index) -> Result<Content, Flaw> {
    let [x, y, _] = unit(fields.point(11)?).unwrap_or([1.0, 0.0, 0.0]);
    let frame = Space::shift(fields.point(10)?).after(&Space::turn(libm::atan2(y, x).to_degrees()));
    Ok(Content { insert: Some(placing(fields, index, frame).into()), ..Content::default() })
}

impl<'a> Entity<'a> {
    pub(super) fn read(index: &Index<'a>, record: &Record) -> Entity<'a> {
        let tags = index.tags(record);
        let reader =
            READERS.iter().find(|(kind, _)| kind.as_bytes().eq_ignore_ascii_case(record.kind));
        let body = BODIES.into_iter().find(|kind| kind.as_bytes() == record.kind);
        let is_polyline = record.kind == b"POLYLINE";
        let content = match reader {
            Some((_, read)) => {
                read(if is_polyline { Fields(&tags) } else { Fields::own(&tags) }, index)
            }
            None => Ok(Content {
                unmodelled: body,
                unmeasured: body
                    .and(Some("a solid or a surface, whose edges are stored in a closed format")),
                ..Content::default()
            }),
        };
        let content = content.and_then(|mut content| {
            content.shapes.retain(|shape| !shape.spans.is_empty());
            let is_sound = content.shapes.iter().flat_map(|shape| &shape.spans).all(is_sane);
            if is_sound { Ok(content) } else { Err("reaches too far to be measured".into()) }
        });
        // What every entity has comes before its second subclass, where the same codes mean more.
        let is_own_part = |tag: &super::tags::Tag| {
            tag.code == 0 || (tag.code == 100 && tag.bytes().trim_ascii() != b"AcDbEntity")
        };
        let common =
            Fields(&tags[..1 + tags[1..].iter().position(is_own_part).unwrap_or(tags.len() - 1)]);
        let layer = common.tag(8).or(Fields(&tags).tag(8)).map(|tag| tag.bytes().trim_ascii());
        Entity {
            kind: reader.map(|(kind, _)| *kind).or(body),
            handle: common.bytes(5).trim_ascii(),
            layer: layer.filter(|layer| !layer.is_empty()).unwrap_or(b"0"),
            colour: Colour::of(if common.tag(8).is_some() { common } else { Fields(&tags) }),
            is_dashed: common.is_dashed(),
            is_invisible: common.integer(60) == 1,
            is_on_paper: common.integer(67) == 1,
            content,
        }
    }
}
