//! The unit of work: one cubic, which is a span or stands in for part of one.

use elastify_drawing::{Code, Rewrite, Span, stretch};
use elastify_elastica::{is_straight, length, residuals};
use kurbo::CubicBez;
use rayon::prelude::*;

use crate::subject::{Subject, View};
use crate::{Mode, STRAIGHT_MM, StageKind, stand_in};

/// Cubics that are written as they come keep to this share of a bound, so that no rounding in the
/// file tips one over it.
pub(crate) const SAFE_SHARE: f64 = 0.99;

/// How many parts one thread takes at a time.
pub(crate) const CHUNK: usize = 256;

/// Why something cannot be done, to follow "because"; and a sentence that says what to do.
pub(crate) type Refusal = (&'static str, &'static str);

/// What a part is to its span.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// The span itself.
    Cubic,
    /// A piece of a circular arc, which passes whatever the threshold.
    Exact,
    /// A piece of a span that the file will keep, and that is judged whole.
    StandIn,
    /// A piece that may be written in place of its span, and so is judged itself.
    Redrawn,
}

pub(crate) struct Part<'s> {
    pub(crate) subject: &'s Subject<'s>,
    pub(crate) span: usize,
    /// In the curve's coordinates.
    pub(crate) cubic: CubicBez,
    /// How far it may be from what the file says, in the curve's coordinates.
    pub(crate) error: f64,
    pub(crate) form: Form,
    /// The residual of the stretch of the drawing that it lies in.
    pub(crate) before: f64,
    /// The residual that the stages start from.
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

/// Whether a chain in mm is straight, as one cubic would be.
pub(crate) fn is_flat(chain: &[CubicBez]) -> bool {
    let (start, end) = (chain[0].p0, chain[chain.len() - 1].p3);
    let is_near = |a, b| is_straight(CubicBez::new(start, a, b, end), STRAIGHT_MM);
    chain.iter().all(|c| is_near(c.p1, c.p2) && is_near(c.p0, c.p3))
}

impl<'s> Part<'s> {
    /// A part that is yet to be measured.
    pub(crate) fn new(
        subject: &'s Subject,
        span: usize,
        cubic: CubicBez,
        error: f64,
        form: Form,
    ) -> Self {
        let error = error + subject.curve.error;
        let (before, residual, length) = (0.0, 0.0, 0.0);
        Part {
            subject,
            span,
            cubic,
            error,
            form,
            before,
            residual,
            length,
            change: None,
            is_written: false,
        }
    }

    pub(crate) fn seen(&self, view: &View) -> CubicBez {
        view.look(self.cubic, self.cubic.p0)
    }

    /// How far, in mm, a stage may move the cubic as this view shows it.
    pub(crate) fn limit(&self, view: &View) -> f64 {
        // The measure of a move is good to a thousandth of itself.
        const CAUTION: f64 = 0.999;
        let length =
            if self.subject.views.len() == 1 { self.length } else { length(self.seen(view)) };
        let (rules, hidden) = (&self.subject.rules, self.subject.unseen_scale);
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
    pub(crate) fn lock(&self) -> Option<Refusal> {
        let subject = self.subject;
        match subject.curve.rewrite {
            Rewrite::Locked(reason) => Some((reason, Code::CannotRewrite.remedy())),
            _ if self.error * subject.largest_scale() > subject.rules.tolerance => Some((
                "no cubic spline comes within the tolerance of it",
                "Allow a larger tolerance, or redraw it.",
            )),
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

/// Every part of every subject, in order, with its residual and length.
pub(crate) fn measure<'s>(subjects: &'s [Subject], mode: Mode) -> Vec<Part<'s>> {
    let stand_ins: Vec<_> =
        subjects.par_iter().map(|subject| stand_in::parts(subject, mode)).collect();
    let mut parts =
        Vec::with_capacity(subjects.iter().map(|subject| subject.curve.spans.len()).sum());
    for (subject, stand_ins) in subjects.iter().zip(stand_ins) {
        if let Some(stand_ins) = stand_ins {
            parts.extend(stand_ins);
            continue;
        }
        for (i, span) in subject.curve.spans.iter().enumerate() {
            if let Span::Cubic(cubic) = span {
                parts.push(Part::new(subject, i, *cubic, 0.0, Form::Cubic));
            }
        }
    }
    parts.par_chunks_mut(CHUNK).for_each(|chunk| {
        let mut seen = Vec::with_capacity(chunk.len());
        for part in chunk.iter() {
            seen.extend(part.subject.views.iter().map(|view| part.seen(view)));
        }
        let mut figures = judge(&seen).into_iter().zip(&seen);
        for part in chunk {
            for (residual, &cubic) in figures.by_ref().take(part.subject.views.len()) {
                part.residual = part.residual.max(residual);
                part.length = part.length.max(length(cubic));
            }
            match part.form {
                Form::Cubic => part.before = part.residual,
                Form::Exact | Form::StandIn => part.residual = part.before,
                Form::Redrawn => {}
            }
        }
    });
    parts
}
