//! One row for each measured span, from the parts that stand for it.

use kurbo::ParamCurve;

use crate::part::{Form, Part, highest};
use crate::{Segment, StageKind};

/// The parts of each row.
pub(crate) fn by_row<'p, 's>(parts: &'p [Part<'s>]) -> impl Iterator<Item = &'p [Part<'s>]> {
    parts.chunk_by(|a, b| a.shares_span(b))
}

fn row(parts: &[Part]) -> Segment {
    let (first, middle) = (&parts[0], parts[parts.len() / 2].cubic);
    let subject = first.subject;
    let centre = if parts.len().is_multiple_of(2) { middle.p0 } else { middle.eval(0.5) };
    let moved = |part: &Part| {
        part.change.as_ref().map_or(0.0, |change| change.moved) + part.error * subject.scale()
    };
    let before = highest(parts.iter().map(|part| part.before));
    // A failing span that is written as passing cubics has been split, whatever the stages.
    let redrawn =
        (first.is_written && first.form == Form::Redrawn && before > subject.rules.threshold)
            .then_some(StageKind::Split);
    Segment {
        curve: subject.number,
        span: first.span,
        position: subject.curve.placements[subject.placements[0].0].plan * centre,
        residual_before: before,
        residual_after: if first.is_written {
            highest(parts.iter().map(Part::residual_after))
        } else {
            before
        },
        threshold: subject.rules.threshold,
        moved: if first.is_written { highest(parts.iter().map(moved)) } else { 0.0 },
        stage: parts
            .iter()
            .find_map(|part| part.change.as_ref())
            .map(|change| change.stage)
            .or(redrawn),
        pieces: if first.is_written {
            parts.iter().map(|part| part.cubics().len()).sum()
        } else {
            1
        },
        length_before: parts.iter().map(|part| part.length).sum(),
        length_after: parts
            .iter()
            .map(|part| part.change.as_ref().map_or(part.length, |c| c.length))
            .sum(),
    }
}

pub(crate) fn rows(parts: &[Part]) -> Vec<Segment> {
    let mut rows = Vec::with_capacity(parts.len());
    rows.extend(by_row(parts).map(row));
    rows
}
