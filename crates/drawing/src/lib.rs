//! The format-neutral model of a drawing, its units and findings, and the splitter.
//!
//! Readers fill a [`Drawing`] with exact [`Span`]s. The pipeline answers with [`Edit`]s, which
//! writers apply to the source bytes.

mod code;
mod finding;
mod interpolate;
mod model;
mod nurbs;
mod span;
mod units;

pub use code::Code;
pub use finding::{Finding, Place, Severity};
pub use interpolate::{FitEnds, through};
pub use model::{
    Anchor, Axes, Curve, Drawing, Edit, Layer, Placement, Replacement, Rewrite, Rgb, Role, Source,
    Style, Tally, Text,
};
pub use nurbs::{Nurbs, SplineError};
pub use span::{Arc, Rational, Span, stretch};
pub use units::{Length, LengthError, Unit, UnitSource, Units};
