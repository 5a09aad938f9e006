//! The rows of `segments[]` and `strips[]`. Doc comments here are the schema's descriptions.

use std::io::{self, Write};

use elastify_drawing::{Curve, Drawing};
use elastify_pipeline::{Grade, Loads, Outcome, StageKind, Verdict};
use kurbo::Point;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::text::round_up;

/// One segment as drawn, and what became of it.
#[derive(JsonSchema)]
#[schemars(rename = "Segment")]
pub(crate) struct SegmentRow<'a> {
    /// The SVG id or the DXF handle of its curve.
    pub(crate) id: Option<&'a str>,
    /// Its layer.
    pub(crate) layer: Option<&'a str>,
    /// The line of the input where its curve starts.
    pub(crate) line: Option<u32>,
    /// Its place in that curve, counted from 0.
    pub(crate) index: usize,
    /// Its middle, in mm.
    pub(crate) position: [f64; 2],
    /// The residual as drawn.
    pub(crate) residual_before: f64,
    /// The highest residual of what took its place.
    pub(crate) residual_after: f64,
    /// The Hausdorff distance from the segment as drawn.
    pub(crate) move_mm: f64,
    /// The grade of `residual_after`.
    pub(crate) grade: Grade,
    /// Whether it passed, was mended, or fails.
    pub(crate) verdict: Verdict,
    /// The stage that changed it.
    pub(crate) stage: Option<StageKind>,
    /// How many segments it became. A run of strips counts all its segments at its first.
    pub(crate) pieces: usize,
    /// Its length as drawn.
    pub(crate) length_before_mm: f64,
    /// The length of what took its place.
    pub(crate) length_after_mm: f64,
}

/// A strip between two clamps: θ′ = curvature + λ2·(x − x0) − λ1·(y − y0).
#[derive(JsonSchema)]
#[schemars(rename = "Strip")]
pub(crate) struct StripRow<'a> {
    /// Its number in the cut list and the shop drawing, from 1 in each file.
    pub(crate) number: usize,
    /// The SVG id or the DXF handle of its curve.
    pub(crate) id: Option<&'a str>,
    /// Its layer.
    pub(crate) layer: Option<&'a str>,
    /// The first and the last of the rows of `segments` that it lies along, counted from 0.
    pub(crate) segments: [usize; 2],
    /// The first clamp, (x0, y0), in mm.
    pub(crate) start: [f64; 2],
    /// The direction at the first clamp, in radians.
    pub(crate) start_angle: f64,
    /// The second clamp, in mm.
    pub(crate) end: [f64; 2],
    /// The direction at the second clamp, counting whole turns from the first.
    pub(crate) end_angle: f64,
    /// The curvature at the first clamp, per mm.
    pub(crate) curvature: f64,
    /// (λ1, λ2), per mm².
    pub(crate) lambda: [f64; 2],
    /// The length to cut, between the clamps.
    pub(crate) length_mm: f64,
    /// How far it lies from the drawing as written.
    pub(crate) gap_mm: f64,
    /// Its tightest radius.
    pub(crate) min_radius_mm: f64,
    /// How far along it from the first clamp that is.
    pub(crate) min_radius_at_mm: f64,
    /// Whether it keeps its shape rather than snapping to another.
    pub(crate) stable: bool,
    /// Present where its curve lies in a tilted plane. Its coordinates are then in that plane.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) tilted: bool,
    /// Present with a `[material]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) loads: Option<&'a Loads>,
    /// Present with `free_fit`, where that fit converges.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) free_fit: Option<FreeRow>,
}

/// The nearest elastica when nothing is held.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "FreeFit")]
pub(crate) struct FreeRow {
    /// The paper's L2 distance, as a share of the length.
    l2: f64,
    /// The paper's H1 distance.
    h1: f64,
    /// The modulus: below 1 with inflections, above 1 without, and null for a circle.
    k: Option<f64>,
    /// Its start, in mm.
    start: [f64; 2],
    /// Its direction there.
    start_angle: f64,
    /// Its curvature there.
    curvature: f64,
    /// (λ1, λ2).
    lambda: [f64; 2],
    /// Its length.
    length_mm: f64,
}

/// A radius beyond this, a thousand kilometres, is reported as this.
const FLATTEST_MM: f64 = 1e9;

fn point(p: Point) -> [f64; 2] {
    [p.x, p.y]
}

/// A drawing with its outcome.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) drawing: &'a Drawing,
    pub(crate) outcome: &'a Outcome,
}

impl<'a> Rows<'a> {
    pub(crate) fn of(file: &'a crate::FileReport) -> Option<Rows<'a>> {
        file.result.as_ref().map(|(drawing, outcome)| Rows { drawing, outcome })
    }

    pub(crate) fn curve(self, row: usize) -> &'a Curve {
        &self.drawing.curves[self.outcome.segments[row].curve]
    }

    pub(crate) fn segment(self, row: usize) -> SegmentRow<'a> {
        let (segment, curve) = (&self.outcome.segments[row], self.curve(row));
        SegmentRow {
            id: curve.source.id.as_deref(),
            layer: self.drawing.layer_name(&curve.placements[0].style),
            line: curve.source.line,
            index: curve.source.first_span + segment.span,
            position: [segment.position.x, segment.position.y],
            residual_before: segment.residual_before,
            residual_after: segment.residual_after,
            move_mm: round_up(segment.moved),
            grade: Grade::of(segment.residual_after),
            verdict: segment.verdict(),
            stage: segment.stage,
            pieces: segment.pieces,
            length_before_mm: segment.length_before,
            length_after_mm: segment.length_after,
        }
    }

    pub(crate) fn strip(self, row: usize) -> StripRow<'a> {
        let strip = &self.outcome.strips[row];
        let (curve, fit) = (self.curve(*strip.segments.start()), &strip.fit);
        let placement = &curve.placements[strip.placement];
        StripRow {
            number: row + 1,
            id: curve.source.id.as_deref(),
            layer: self.drawing.layer_name(&placement.style),
            segments: [*strip.segments.start(), *strip.segments.end()],
            start: point(fit.strip.start),
            start_angle: fit.strip.angle,
            end: point(fit.end.point),
            end_angle: fit.end.angle,
            curvature: fit.strip.curvature,
            lambda: [fit.strip.lambda.x, fit.strip.lambda.y],
            length_mm: fit.strip.length,
            gap_mm: round_up(fit.gap),
            min_radius_mm: (1.0 / fit.max_curvature).min(FLATTEST_MM),
            min_radius_at_mm: fit.tightest_at,
            stable: fit.stable,
            tilted: placement.to_mm != placement.plan,
            loads: strip.loads.as_deref(),
            free_fit: strip.free.as_deref().map(|free| FreeRow {
                l2: free.l2,
                h1: free.h1,
                k: free.strip.modulus(),
                start: point(free.strip.start),
                start_angle: free.strip.angle,
                curvature: free.strip.curvature,
                lambda: [free.strip.lambda.x, free.strip.lambda.y],
                length_mm: free.strip.length,
            }),
        }
    }
}

/// Writes rows `0..count` in order, spelling them on all cores and holding only a few at a time.
pub(crate) fn write_rows(
    out: &mut (dyn Write + Send),
    count: usize,
    spell: impl Fn(usize, &mut Vec<u8>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    const CHUNK: usize = 256;
    let mut buffers = vec![Vec::new(); count.div_ceil(CHUNK).min(4 * rayon::current_num_threads())];
    for first in (0..count).step_by((CHUNK * buffers.len()).max(1)) {
        buffers.par_iter_mut().enumerate().try_for_each(|(i, buffer)| {
            buffer.clear();
            (first + i * CHUNK..count).take(CHUNK).try_for_each(|row| spell(row, buffer))
        })?;
        buffers.iter().try_for_each(|buffer| out.write_all(buffer))?;
    }
    Ok(())
}
