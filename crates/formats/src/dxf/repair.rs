//! Mends a new file from the `dxf` crate: what an audit objects to, and the time and chance in it.

use super::spell::Writer;
use super::tags::{Syntax, Tag};

/// More handles than the tables need.
const SPARE_HANDLES: u64 = 16;

/// Whether a tag is a blank that readers would take for a value, or differs from run to run.
fn is_dropped(tag: &Tag, kind: &[u8], variable: &[u8]) -> bool {
    match (kind, tag.code) {
        _ if variable.starts_with(b"$TD") || variable.ends_with(b"GUID") => true,
        (b"SECTION", _) => false,
        (b"SPLINE", 12 | 22 | 32 | 13 | 23 | 33) => true,
        (_, 330..=349 | 390 | 430) => matches!(tag.bytes(), b"" | b"0"),
        (_, 370 | 420 | 440) => tag.number() == Some(0.0),
        _ => false,
    }
}

pub(super) fn repaired(bytes: &[u8]) -> Vec<u8> {
    let (syntax, start) = Syntax::of(bytes);
    let mut out = Writer::new(syntax);
    let (mut kind, mut variable): (&[u8], &[u8]) = (b"", b"");
    let mut spare = 0;
    for tag in syntax.tags(bytes, start..bytes.len()) {
        match tag.code {
            0 => (kind, variable) = (tag.bytes(), b""),
            9 => variable = tag.bytes(),
            _ => {}
        }
        let text = String::from_utf8_lossy(tag.bytes());
        match (kind, tag.code) {
            (_, 5) if variable == b"$HANDSEED" => {
                spare = u64::from_str_radix(&text, 16).unwrap_or_default();
                out.text(5, &format!("{:X}", spare + SPARE_HANDLES));
            }
            (b"TABLE", 2) => {
                spare += 1;
                out.text(2, &text);
                out.text(5, &format!("{spare:X}"));
                out.text(330, "0");
            }
            (b"DIMSTYLE", 5) => out.text(105, &text),
            (b"VPORT", 45) => out.text(40, &text),
            _ if is_dropped(&tag, kind, variable) => {}
            _ => out.bytes.extend_from_slice(&bytes[tag.range]),
        }
    }
    out.bytes
}
