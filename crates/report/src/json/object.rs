//! Spells the rows of `report.json`. They are most of a large run, so serde is left out.
//!
//! Each function takes its row apart whole, so a new field cannot be forgotten here.

use std::io;

use crate::digits::{push_exact, push_fixed, push_integer};
use crate::rows::{SegmentRow, StripRow};

/// Appends an object: each key, then what its expression appends.
macro_rules! object {
    ($out:ident; $first:literal: $start:expr, $($key:literal: $value:expr,)*) => {
        $out.extend_from_slice(concat!("{\"", $first, "\":").as_bytes());
        $start;
        $(
            $out.extend_from_slice(concat!(",\"", $key, "\":").as_bytes());
            $value;
        )*
    };
}

/// Text of ours, which needs no escapes.
#[inline(always)]
fn word(out: &mut Vec<u8>, word: &str) {
    out.push(b'"');
    out.extend_from_slice(word.as_bytes());
    out.push(b'"');
}

#[inline(always)]
fn text(out: &mut Vec<u8>, text: Option<&str>) -> io::Result<()> {
    match text {
        None => out.extend_from_slice(b"null"),
        Some(text) if !text.bytes().any(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) => {
            word(out, text)
        }
        Some(text) => serde_json::to_writer(out, text)?,
    }
    Ok(())
}

#[inline(always)]
fn pair<T>(out: &mut Vec<u8>, [a, b]: [T; 2], push: impl Fn(&mut Vec<u8>, T)) {
    out.push(b'[');
    push(out, a);
    out.push(b',');
    push(out, b);
    out.push(b']');
}

#[inline(always)]
fn count(out: &mut Vec<u8>, count: usize) {
    push_integer(out, count as i64);
}

pub(super) fn segment(out: &mut Vec<u8>, row: &SegmentRow) -> io::Result<()> {
    let SegmentRow {
        id,
        layer,
        line,
        index,
        position,
        residual_before,
        residual_after,
        move_mm,
        grade,
        verdict,
        stage,
        pieces,
        length_before_mm,
        length_after_mm,
    } = *row;
    object! { out;
        "id": text(out, id)?,
        "layer": text(out, layer)?,
        "line": match line { Some(line) => push_integer(out, line.into()), None => text(out, None)? },
        "index": count(out, index),
        "position": pair(out, position, push_fixed::<3>),
        "residual_before": push_fixed::<8>(out, residual_before),
        "residual_after": push_fixed::<8>(out, residual_after),
        "move_mm": push_fixed::<6>(out, move_mm),
        "grade": word(out, grade.name()),
        "verdict": word(out, verdict.name()),
        "stage": text(out, stage.map(|stage| stage.name()))?,
        "pieces": count(out, pieces),
        "length_before_mm": push_fixed::<6>(out, length_before_mm),
        "length_after_mm": push_fixed::<6>(out, length_after_mm),
    }
    out.push(b'}');
    Ok(())
}

pub(super) fn strip(out: &mut Vec<u8>, row: &StripRow) -> io::Result<()> {
    let StripRow {
        number,
        id,
        layer,
        segments,
        start,
        start_angle,
        end,
        end_angle,
        curvature,
        lambda,
        length_mm,
        gap_mm,
        min_radius_mm,
        min_radius_at_mm,
        stable,
        tilted,
        loads,
        ref free_fit,
    } = *row;
    object! { out;
        "number": count(out, number),
        "id": text(out, id)?,
        "layer": text(out, layer)?,
        "segments": pair(out, segments, count),
        "start": pair(out, start, push_fixed::<6>),
        "start_angle": push_exact(out, start_angle),
        "end": pair(out, end, push_fixed::<6>),
        "end_angle": push_fixed::<8>(out, end_angle),
        "curvature": push_exact(out, curvature),
        "lambda": pair(out, lambda, push_exact),
        "length_mm": push_fixed::<8>(out, length_mm),
        "gap_mm": push_fixed::<6>(out, gap_mm),
        "min_radius_mm": push_fixed::<6>(out, min_radius_mm),
        "min_radius_at_mm": push_fixed::<3>(out, min_radius_at_mm),
        "stable": serde_json::to_writer(&mut *out, &stable)?,
    }
    if tilted {
        out.extend_from_slice(b",\"tilted\":true");
    }
    if let Some(loads) = loads {
        out.extend_from_slice(b",\"loads\":");
        serde_json::to_writer(&mut *out, loads)?;
    }
    if let Some(free_fit) = free_fit {
        out.extend_from_slice(b",\"free_fit\":");
        serde_json::to_writer(&mut *out, free_fit)?;
    }
    out.push(b'}');
    Ok(())
}
