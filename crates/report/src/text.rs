//! Numbers and words as the reports spell them.

use std::fmt::{self, Write};

use elastify_drawing::{Finding, Severity};

/// To the nearest `1 / per_unit`. Fewer digits make a report smaller, and easier to read.
pub(crate) fn round(value: f64, per_unit: f64) -> f64 {
    (value * per_unit).round() / per_unit + 0.0
}

/// A distance in mm to six decimals, and never less than it is.
pub(crate) fn round_up(mm: f64) -> f64 {
    (mm * 1e6).ceil() / 1e6
}

/// The eight digits of a number below 10⁸, the first in the lowest byte, each from 0 to 9.
#[inline]
fn digits(value: u64) -> u64 {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let high = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = high | ((fours - 100 * high) << 16);
    let high = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    high | ((twos - 10 * high) << 8)
}

/// Appends the last `count` of eight digits. A copy of fixed size needs no call.
#[inline]
fn push_digits(out: &mut Vec<u8>, digits: u64, count: u32) {
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (64 - 8 * count)).to_le_bytes());
    out.truncate(out.len() - (8 - count) as usize);
}

/// Reports hold millions of numbers, and `write!` would be most of a run.
#[inline]
pub(crate) fn push_integer(out: &mut Vec<u8>, value: i64) {
    if value.unsigned_abs() >= 100_000_000 {
        return out.extend(value.to_string().bytes());
    }
    if value < 0 {
        out.push(b'-');
    }
    let digits = digits(value.unsigned_abs());
    push_digits(out, digits, 8 - (digits.trailing_zeros() / 8).min(7));
}

/// Appends `value` with 1 to 8 decimals.
#[inline]
pub(crate) fn push_fixed<const DECIMALS: u32>(out: &mut Vec<u8>, value: f64) {
    let unit = 10i64.pow(DECIMALS);
    let scaled = (value.abs() * unit as f64 + 0.5) as i64;
    if scaled == i64::MAX {
        return push_exact(out, value);
    }
    if value < 0.0 && scaled > 0 {
        out.push(b'-');
    }
    push_integer(out, scaled / unit);
    out.push(b'.');
    push_digits(out, digits((scaled % unit) as u64), DECIMALS);
}

/// Appends the shortest decimal that reads back as exactly `value`.
pub(crate) fn push_exact(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
}

/// A count with its noun, such as `1 strip` or `1,200 strips`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn grouped(count: usize) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}

/// A drawing's width and height.
pub(crate) fn size([width, height]: [f64; 2]) -> String {
    let decimals = usize::from(width.max(height) < 100.0);
    format!("{width:.decimals$} × {height:.decimals$} mm")
}

pub(crate) fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

/// A finding's message, after the curve and the position that it is about.
pub(crate) fn located(finding: &Finding) -> String {
    let place = &finding.place;
    let parts = [
        place.id.as_ref().map(|id| format!("#{id}")),
        place.layer.as_ref().map(|layer| format!("on layer {layer}")),
        place.position.map(|[x, y]| format!("at ({x:.1}, {y:.1}) mm")),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() {
        finding.message.clone()
    } else {
        format!("{}: {}", parts.join(" "), finding.message)
    }
}

/// Text that stays text in XML.
pub(crate) struct Xml<'a>(pub(crate) &'a str);

impl fmt::Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\n' | '\t' => write!(f, "&#{};", u32::from(c)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_char('\u{fffd}'),
            c => f.write_char(c),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_decimals_agree_with_the_standard_library() {
        let many = (0..20_000).map(|i| f64::from(i) * 4999.731 + 1e-4);
        for value in many.chain([0.0, 0.0004, 0.0104, 0.9996, -12.3456, 6_200_000_000.789]) {
            let mut out = Vec::new();
            push_fixed::<3>(&mut out, value);
            assert_eq!(String::from_utf8(out).unwrap(), format!("{value:.3}"));
        }
    }
}
