//! What the pipeline found and did.

use std::ops::RangeInclusive;

use elastify_drawing::{Drawing, Edit, Finding, Place, Severity, Tally};
use elastify_elastica::{Clamped, FreeFit};
use kurbo::{Point, Rect};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::StageKind;

/// The result for one drawing. Its figures are those of the drawing with `edits` made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The changes, in the order of their curves.
    pub edits: Vec<Edit>,
    /// Each span that was measured. Plain lines and circular arcs are only counted.
    pub segments: Vec<Segment>,
    /// The real strips, in the order of their segments.
    pub strips: Vec<Strip>,
    /// The reader's findings and the pipeline's, the gravest first.
    pub findings: Vec<Finding>,
    /// Curves that were not measured, by reason.
    pub skipped: Tally,
    /// How many spans are lines, which are exact elastica.
    pub lines: usize,
    /// How many spans are circular arcs, which are exact elastica.
    pub arcs: usize,
    /// The box around the drawing, in mm.
    pub bounds: Option<Rect>,
}

impl Outcome {
    /// Whether no finding is an error.
    pub fn passes(&self) -> bool {
        self.findings.iter().all(|finding| finding.severity < Severity::Error)
    }

    /// Where a finding about a row of `segments` points.
    pub(crate) fn place(&self, drawing: &Drawing, row: usize) -> Place {
        let segment = &self.segments[row];
        let position = Some([segment.position.x, segment.position.y]);
        Place { segment: Some(row), position, ..drawing.place_of(&drawing.curves[segment.curve]) }
    }
}

/// One span as drawn, and what became of it. Where it is placed several times, each figure is the
/// worst or the largest.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Segment {
    /// An index into the drawing's curves.
    pub curve: usize,
    /// An index into that curve's spans.
    pub span: usize,
    /// Its middle at its first placement, in mm.
    pub position: Point,
    /// The residual as drawn.
    pub residual_before: f64,
    /// The highest residual of what took its place.
    pub residual_after: f64,
    /// The threshold that it was held to.
    pub threshold: f64,
    /// The Hausdorff distance from the span as drawn, in mm.
    pub moved: f64,
    /// The stage that changed it.
    pub stage: Option<StageKind>,
    /// How many segments it became. Those of a strip count where the strip's run starts.
    pub pieces: usize,
    /// Its length as drawn, in mm.
    pub length_before: f64,
    /// The length of what took its place, in mm.
    pub length_after: f64,
}

impl Segment {
    /// Whether it passed, was mended, or fails.
    pub fn verdict(&self) -> Verdict {
        match self.stage {
            _ if self.residual_after > self.threshold => Verdict::Failing,
            Some(_) => Verdict::Mended,
            None => Verdict::Passed,
        }
    }
}

/// What became of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It passes as drawn.
    Passed,
    /// It was changed, and passes.
    Mended,
    /// Its residual is above the threshold.
    Failing,
}

impl Verdict {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["passed", "mended", "failing"][self as usize]
    }
}

/// The paper's grades of a residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    /// Up to 0.22.
    Best,
    /// Up to 0.4.
    Good,
    /// Up to 0.5.
    Borderline,
    /// Above 0.5.
    Poor,
}

impl Grade {
    /// The grade of a residual.
    pub fn of(residual: f64) -> Grade {
        match residual {
            ..=0.22 => Grade::Best,
            ..=0.4 => Grade::Good,
            ..=0.5 => Grade::Borderline,
            _ => Grade::Poor,
        }
    }

    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["best", "good", "borderline", "poor"][self as usize]
    }
}

/// One piece of material between two clamps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strip {
    /// The rows of `segments` that it lies along.
    pub segments: RangeInclusive<usize>,
    /// An index into its curve's placements.
    pub placement: usize,
    /// The strip in mm, in the plane of its curve.
    pub fit: Clamped,
    /// The elastica nearest to the same curve when nothing is held, if `[output]` asks for it.
    pub free: Option<Box<FreeFit>>,
    /// What the material bears, if there is one.
    pub loads: Option<Box<Loads>>,
}

/// What a strip and its clamps bear.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Loads {
    /// The highest bending stress, in MPa.
    pub stress_mpa: f64,
    /// The force at either clamp, in N.
    pub end_force_n: f64,
    /// The moment at the first clamp, in N·mm, with the sign of the curvature.
    pub start_moment_nmm: f64,
    /// The moment at the second clamp, in N·mm, with the sign of the curvature.
    pub end_moment_nmm: f64,
}
