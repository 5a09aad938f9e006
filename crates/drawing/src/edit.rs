//! Changes to a drawing, as the pipeline hands them to a writer.

use std::ops::Range;

use kurbo::CubicBez;

use crate::{Drawing, Rewrite, Role};

/// The new geometry of one curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    /// An index into [`Drawing::curves`].
    pub curve: usize,
    /// In order, and apart. For [`Rewrite::Whole`] they cover every span.
    pub replacements: Vec<Replacement>,
}

impl Edit {
    /// Whether it is an edit that the drawing's writer can make.
    pub fn fits(&self, drawing: &Drawing) -> bool {
        let Some(curve) = drawing.curves.get(self.curve) else { return false };
        let is_sound = |r: &Replacement| {
            let has_cubics = !r.cubics.is_empty() && r.cubics.iter().all(CubicBez::is_finite);
            has_cubics && !r.spans.is_empty() && r.spans.end <= curve.spans.len()
        };
        let replaced: usize = self.replacements.iter().map(|r| r.spans.len()).sum();
        let is_allowed = match curve.rewrite {
            Rewrite::Spans => true,
            Rewrite::Whole => replaced == curve.spans.len(),
            Rewrite::Locked(_) => false,
        };
        is_allowed
            && (curve.role == Role::Shape || matches!(curve.role, Role::CopyOf(_)))
            && self.replacements.iter().all(is_sound)
            && self.replacements.is_sorted_by(|a, b| a.spans.end <= b.spans.start)
    }
}

/// Cubics that take the place of some spans, and start and end exactly where those did.
#[derive(Clone, Debug, PartialEq)]
pub struct Replacement {
    /// Indices into the curve's spans.
    pub spans: Range<usize>,
    /// In the curve's own coordinates.
    pub cubics: Vec<CubicBez>,
}
