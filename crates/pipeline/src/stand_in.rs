//! The cubics that stand in for an ellipse, a rational span, or one of a high degree.
//!
//! Short pieces of any curve pass, so such a span is judged by its own residual for as long as the
//! file keeps it. Once it is to be written as cubics, each of those is a segment, and is judged.

use elastify_drawing::{Rewrite, Span};
use elastify_elastica::length;
use kurbo::CubicBez;

use crate::part::{Form, Part, SAFE_SHARE, highest, is_flat, judge};
use crate::subject::Subject;
use crate::{Mode, StageKind};

/// The share of the tolerance that cubics may stray from a span that they stand in for.
const FINE_SHARE: f64 = 0.02;

/// The same, as a share of the span's size. Stand-ins are much shorter than their span, and each
/// may move by only a share of its own length.
const FINE_SIZE: f64 = 1e-4;

/// Each cubic for a failing span is one more clamp, so these multiples of that accuracy go first.
const COARSER: [f64; 2] = [25.0, 5.0];

/// The parts of a span, to `coarseness` times the fine accuracy.
fn stand_ins<'s>(subject: &'s Subject, index: usize, coarseness: f64) -> Vec<Part<'s>> {
    let span = &subject.curve.spans[index];
    let (rules, scale) = (&subject.rules, subject.largest_scale());
    let allowed =
        (FINE_SHARE * rules.tolerance).min(0.1 * rules.limit(span.size() * scale)) / scale;
    let (cubics, error) =
        span.cubics(coarseness * allowed.clamp(1e-9 * span.size(), FINE_SIZE * span.size()));
    let form = match span {
        Span::Cubic(_) => Form::Cubic,
        _ if subject.is_exact(span) => Form::Exact,
        _ => Form::StandIn,
    };
    cubics.into_iter().map(|cubic| Part::new(subject, index, cubic, error, form)).collect()
}

/// The parts of a span, each with the residual of the stretch that it lies in.
fn judged<'s>(subject: &'s Subject, index: usize) -> Vec<Part<'s>> {
    let (span, mut parts) = (&subject.curve.spans[index], stand_ins(subject, index, 1.0));
    let each = parts.len() / span.stretches();
    for (stretch, parts) in parts.chunks_mut(each).enumerate() {
        let origin = parts[0].cubic.p0;
        let curved = subject.views.iter().filter(|view| {
            let seen: Vec<_> = parts.iter().map(|part| view.look(part.cubic, origin)).collect();
            parts[0].form != Form::Exact && !is_flat(&seen)
        });
        let residual = highest(curved.map(|view| span.residual(stretch, view.map)));
        parts.iter_mut().for_each(|part| part.before = residual);
    }
    parts
}

/// Fewer parts for the same span, if they pass as they are and keep within every limit.
fn fewer<'s>(fine: &[Part<'s>]) -> Option<Vec<Part<'s>>> {
    let (subject, before) = (fine[0].subject, highest(fine.iter().map(|part| part.before)));
    let will_do = |part: &mut Part| {
        let seen: Vec<CubicBez> = subject.views.iter().map(|view| part.seen(view)).collect();
        (part.before, part.length) = (before, highest(seen.iter().copied().map(length)));
        highest(judge(&seen)) <= SAFE_SHARE * subject.rules.threshold
            && subject.views.iter().all(|view| part.limit(view) > 0.0)
    };
    COARSER.iter().find_map(|&coarseness| {
        let mut parts = stand_ins(subject, fine[0].span, coarseness);
        (parts.len() < fine.len() && parts.iter_mut().all(will_do)).then_some(parts)
    })
}

/// The parts of a curve that has such spans; `None` if it has only cubics to measure.
pub(crate) fn parts<'s>(subject: &'s Subject, mode: Mode) -> Option<Vec<Part<'s>>> {
    subject.measured().find(|(_, span)| !matches!(span, Span::Cubic(_)))?;
    let mut spans: Vec<_> = subject.measured().map(|(i, _)| judged(subject, i)).collect();
    let is_one_piece = subject.curve.rewrite == Rewrite::Whole;
    if let Some(stuck) = spans.iter().find(|parts| is_one_piece && parts[0].lock().is_some()) {
        // No span of such a curve can be written without all the others.
        let error = stuck[0].error;
        spans.iter_mut().flatten().for_each(|part| part.error = error);
    }
    let (stages, threshold) = (subject.rules.stages, subject.rules.threshold);
    let may_change =
        |parts: &[Part]| mode == Mode::Run && !stages.is_empty() && parts[0].lock().is_none();
    let fails =
        |parts: &[Part]| may_change(parts) && parts.iter().any(|part| part.before > threshold);
    let is_whole = is_one_piece && spans.iter().any(|parts| fails(parts));
    let lays = stages.iter().any(|stage| stage.kind == StageKind::Strips);
    for parts in spans.iter_mut().filter(|parts| parts[0].form != Form::Cubic && may_change(parts))
    {
        let must_change = fails(parts);
        if let Some(fewer) = (must_change && !lays).then(|| fewer(parts)).flatten() {
            *parts = fewer;
        }
        // A circular arc ends a run of strips, so it must still be known for one.
        let is_redrawn =
            if lays { parts[0].form == Form::StandIn } else { must_change || is_whole };
        if is_redrawn {
            parts
                .iter_mut()
                .for_each(|part| (part.form, part.is_written) = (Form::Redrawn, must_change));
        }
    }
    Some(spans.into_iter().flatten().collect())
}
