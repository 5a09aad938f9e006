//! TEXT, MTEXT and their kin, as lines of plain text.

use elastify_drawing::Anchor;

use super::entity::{Content, Shape};
use super::fields::{Fields, Flaw};
use super::shapes::lines;
use super::space::{Space, UP, V3, cross, minus, unit};
use super::strings::{self, Strings};

/// The mean width of a character over the height of the capitals, which decides where lines wrap.
const CHARACTER_WIDTH: f64 = 0.7;

/// A line of text, whose capitals are 1 high in `frame`.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) content: String,
    pub(super) frame: Space,
    pub(super) anchor: Anchor,
}

fn content(mut labels: Vec<Label>) -> Content {
    labels.retain(|label| !label.content.trim().is_empty());
    Content { labels, ..Content::default() }
}

/// One line, whose vertical alignment is under the code `vertical`.
pub(super) fn text(fields: Fields, strings: Strings, vertical: i32) -> Result<Content, Flaw> {
    const ALIGNED: i64 = 3;
    const MIDDLE: i64 = 4;
    const FIT: i64 = 5;
    let (across, up) = (fields.integer(72), fields.integer(vertical));
    let first = fields.point(10)?;
    let second = if fields.tag(11).is_some() { fields.point(11)? } else { first };
    let (origin, anchor) = match across {
        0 if up == 0 => (first, Anchor::Start),
        1 | MIDDLE => (second, Anchor::Middle),
        2 => (second, Anchor::End),
        ALIGNED | FIT => ([0, 1, 2].map(|i| (first[i] + second[i]) / 2.0), Anchor::Middle),
        _ => (second, Anchor::Start),
    };
    let [x, y, _] = minus(second, first);
    let is_spanned = matches!(across, ALIGNED | FIT) && first != second;
    let angle = if is_spanned { libm::atan2(y, x).to_degrees() } else { fields.number(50)? };
    let rise = match up {
        _ if across == MIDDLE => -0.5,
        1 => 0.3,
        2 => -0.5,
        3 => -1.0,
        _ => 0.0,
    };
    let (height, width) = (fields.number_or(40, 2.5)?, fields.number_or(41, 1.0)?);
    let mirror = |bit: i64| if fields.integer(71) & bit == 0 { height } else { -height };
    let size = Space::scale([mirror(2) * if width == 0.0 { 1.0 } else { width }, mirror(4), 1.0]);
    let frame = [Space::shift(origin), Space::turn(angle), size, Space::shift([0.0, rise, 0.0])];
    let frame = frame.iter().fold(fields.plane(0.0)?, |outer, inner| outer.after(inner));
    Ok(content(vec![Label {
        content: strings::plain(&strings.decode(fields.bytes(1))),
        frame,
        anchor,
    }]))
}

/// An ATTRIB shows unless it is invisible; an ATTDEF only if it is constant too.
pub(super) fn attribute(fields: Fields, strings: Strings) -> Result<Content, Flaw> {
    let flags = fields.integer(70);
    let shows = flags & 1 == 0 && (flags & 2 != 0 || fields.bytes(0).trim_ascii() == b"ATTRIB");
    if shows { text(fields, strings, 74) } else { Ok(Content::default()) }
}

/// Breaks a paragraph at spaces into lines of about `room` characters.
fn wrap(paragraph: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<(String, usize)> = Vec::new();
    for word in paragraph.split(' ') {
        let size = word.chars().count();
        match lines.last_mut() {
            Some((line, used)) if room <= 0.0 || (*used + 1 + size) as f64 <= room => {
                line.extend([" ", word]);
                *used += 1 + size;
            }
            _ => lines.push((word.to_owned(), size)),
        }
    }
    lines.into_iter().map(|(line, _)| line).collect()
}

/// A block of text: where it is attached, from 1 at the top left to 9 at the bottom right.
struct Setting {
    origin: V3,
    along: V3,
    normal: V3,
    height: f64,
    width: f64,
    spacing: f64,
    attachment: i64,
}

impl Setting {
    fn labels(&self, text: &str) -> Vec<Label> {
        let room = self.width / (self.height * CHARACTER_WIDTH);
        let lines: Vec<_> = strings::paragraphs(text).iter().flat_map(|p| wrap(p, room)).collect();
        let (pitch, place) = (5.0 / 3.0 * self.spacing, self.attachment.clamp(1, 9) - 1);
        let top = (1.0 + pitch * (lines.len() - 1) as f64) * (place / 3) as f64 / 2.0;
        let axes = [self.along, cross(self.normal, self.along), self.normal];
        let frame =
            Space { axes: axes.map(|axis| axis.map(|x| x * self.height)), origin: self.origin };
        let label = |(i, content)| Label {
            content,
            frame: frame.after(&Space::shift([0.0, top - 1.0 - pitch * i as f64, 0.0])),
            anchor: [Anchor::Start, Anchor::Middle, Anchor::End][(place % 3) as usize],
        };
        lines.into_iter().enumerate().map(label).collect()
    }
}

pub(super) fn paragraphs(fields: Fields, strings: Strings) -> Result<Content, Flaw> {
    let parts =
        |code| fields.0.iter().filter(move |tag| tag.code == code).flat_map(|tag| tag.bytes());
    let text: Vec<u8> = parts(3).chain(parts(1)).copied().collect();
    let plane = fields.plane(0.0)?.after(&Space::turn(fields.number(50)?));
    let setting = Setting {
        origin: fields.point(10)?,
        along: unit(fields.point(11)?).unwrap_or(plane.axes[0]),
        normal: plane.axes[2],
        height: fields.number_or(40, 2.5)?,
        width: fields.number(41)?,
        spacing: fields.number_or(44, 1.0)?,
        attachment: fields.integer(71),
    };
    Ok(content(setting.labels(&strings.decode(&text))))
}

/// The text and the lines of a MULTILEADER, which are in groups such as `LEADER{` … `}`.
pub(super) fn multileader(fields: Fields, strings: Strings) -> Result<Content, Flaw> {
    let groups = fields.0.chunk_by(|_, next| {
        !matches!(next.code, 300..=303 | 305) && next.bytes() != b"LEADER_LINE{"
    });
    let (mut labels, mut shapes, mut landing) = (Vec::new(), Vec::new(), Vec::new());
    for group in groups.map(Fields) {
        match group.0[0].bytes() {
            b"CONTEXT_DATA{" if group.tag(304).is_some() => {
                let setting = Setting {
                    origin: group.point(12)?,
                    along: unit(group.point(13)?).unwrap_or([1.0, 0.0, 0.0]),
                    normal: UP,
                    height: group.number_or(41, 2.5)?,
                    width: group.number(43)?,
                    spacing: 1.0,
                    attachment: group.integer(171),
                };
                labels = setting.labels(&strings.decode(group.bytes(304)));
            }
            b"LEADER{" => {
                let (elbow, direction, length) =
                    (group.point(10)?, group.point(11)?, group.number(40)?);
                landing = vec![elbow, minus(elbow, direction.map(|x| -x * length))];
            }
            b"LEADER_LINE{" => {
                let points = group.points(10)?.into_iter().chain(landing.iter().copied());
                shapes.push(Shape::picture(lines(points, false), Space::WORLD));
            }
            _ => {}
        }
    }
    Ok(Content { shapes, unmodelled: Some("MULTILEADER arrowhead or block"), ..content(labels) })
}
