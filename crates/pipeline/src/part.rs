//! The unit of work: one cubic, which is a span or stands in for part of one.

use elastify_drawing::{Rewrite, Span, stretch};
use elastify_elastica::{is_straight, length, residuals};
use kurbo::CubicBez;
use rayon::prelude::*;

use crate::subject::{Subject, View};
use crate::{STRAIGHT_MM, StageKind};

/// How many parts one thread takes at a time.
pub(crate) const CHUNK: usize = 256;

/// The share of the tolerance that cubics may stray from a span that they stand in for.
const STAND_IN_SHARE: f64 = 0.02;

/// The same, as a share of the span's size. Stand-ins are much shorter than their span, and each
/// may move by only a share of its own length.
const STAND_IN_SIZE: f64 = 1e-4;

pub(crate) struct Part<'s> {
    pub(crate) subject: &'s Subject<'s>,
    pub(crate) span: usize,
    /// In the curve's coordinates.
    pub(crate) cubic: CubicBez,
    /// How far it may be from what the file says, in the curve's coordinates.
    pub(crate) error: f64,
    /// Whether it stands in for a circular arc, which passes whatever the threshold.
    pub(crate) is_exact: bool,
    pub(crate) residual: f64,
    /// In mm.
    pub(crate) length: f64,
    pub(crate) change: Option<Box<Change>>,
    /// Whether the file will have this cubic, or its change, in place of the span.
    pub(crate) is_written: bool,
}

/// What a stage made of a part.
pub(crate) struct Change {
    pub(crate) stage: StageKind,
    /// In the curve's coordinates. All those of a run of strips are with its first part.
    pub(crate) cubics: Vec<CubicBez>,
    pub(crate) residual: f64,
    /// In mm, from the part's cubic.
    pub(crate) moved: f64,
    pub(crate) length: f64,
}

/// The residuals of cubics in mm, where a straight one has 0.
pub(crate) fn judge(cubics: &[CubicBez]) -> Vec<f64> {
    let mut values = residuals(cubics);
    for (value, &cubic) in values.iter_mut().zip(cubics) {
        if is_straight(cubic, STRAIGHT_MM) {
            *value = 0.0;
        }
    }
    values
}

pub(crate) fn highest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

impl Part<'_> {
    pub(crate) fn seen(&self, view: &View) -> CubicBez {
        view.look(self.cubic, self.cubic.p0)
    }

    /// How far, in mm, a stage may move the cubic as this view shows it.
    pub(crate) fn limit(&self, view: &View) -> f64 {
        // The measure of a move is good to a thousandth of itself.
        const CAUTION: f64 = 0.999;
        let length =
            if self.subject.views.len() == 1 { self.length } else { length(self.seen(view)) };
        let (rules, hidden) = (&self.subject.rules, self.subject.curve.hidden_scale);
        let unseen = if hidden > view.scale {
            rules.tolerance * stretch(view.map).0 / hidden
        } else {
            rules.tolerance
        };
        (CAUTION * rules.limit(length).min(unseen) - self.error * view.scale).max(0.0)
    }

    pub(crate) fn residual_after(&self) -> f64 {
        self.change.as_ref().map_or(self.residual, |change| change.residual)
    }

    pub(crate) fn fails(&self) -> bool {
        self.residual_after() > self.subject.rules.threshold
    }

    /// Why it cannot be changed, if it cannot.
    pub(crate) fn lock(&self) -> Option<&'static str> {
        match self.subject.curve.rewrite {
            Rewrite::Locked(reason) => Some(reason),
            _ if self
                .subject
                .views
                .iter()
                .any(|v| self.error * v.scale > self.subject.rules.tolerance) =>
            {
                Some("no cubic spline comes within the tolerance of it")
            }
            _ => None,
        }
    }

    pub(crate) fn is_laid(&self) -> bool {
        self.change.as_ref().is_some_and(|change| change.stage == StageKind::Strips)
    }

    /// What the file has, or would have, for it.
    pub(crate) fn cubics(&self) -> &[CubicBez] {
        self.change.as_ref().map_or(std::slice::from_ref(&self.cubic), |change| &change.cubics)
    }

    pub(crate) fn shares_curve(&self, other: &Part) -> bool {
        self.subject.number == other.subject.number
    }

    pub(crate) fn shares_span(&self, other: &Part) -> bool {
        self.shares_curve(other) && self.span == other.span
    }
}

fn split<'s>(subject: &'s Subject, parts: &mut Vec<Part<'s>>) {
    let curve = subject.curve;
    for (i, span) in curve.spans.iter().enumerate().filter(|(_, span)| subject.is_measured(span)) {
        let is_exact = subject.is_exact(span);
        let mut push = |cubic, error: f64| {
            let error = error + curve.error;
            parts.push(Part {
                subject,
                span: i,
                cubic,
                error,
                is_exact,
                residual: 0.0,
                length: 0.0,
                change: None,
                is_written: false,
            });
        };
        if let Span::Cubic(cubic) = span {
            push(*cubic, 0.0);
        } else {
            let allowed = STAND_IN_SHARE * subject.rules.tolerance / subject.scale();
            let (cubics, error) =
                span.cubics(allowed.clamp(1e-9 * span.size(), STAND_IN_SIZE * span.size()));
            cubics.into_iter().for_each(|cubic| push(cubic, error));
        }
    }
}

/// Every part of every subject, in order, with its residual and length.
pub(crate) fn measure<'s>(subjects: &'s [Subject]) -> Vec<Part<'s>> {
    let mut parts =
        Vec::with_capacity(subjects.iter().map(|subject| subject.curve.spans.len()).sum());
    subjects.iter().for_each(|subject| split(subject, &mut parts));
    parts.par_chunks_mut(CHUNK).for_each(|chunk| {
        let seen: Vec<_> = chunk
            .iter()
            .flat_map(|part| part.subject.views.iter().map(|view| part.seen(view)))
            .collect();
        let mut figures = judge(&seen).into_iter().zip(&seen);
        for part in chunk {
            for (residual, &cubic) in figures.by_ref().take(part.subject.views.len()) {
                part.residual = if part.is_exact { 0.0 } else { part.residual.max(residual) };
                part.length = part.length.max(length(cubic));
            }
        }
    });
    parts
}
