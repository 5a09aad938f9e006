//! Replaces each smooth run with true elastica.

use std::ops::Range;

use elastify_drawing::Code;
use elastify_elastica::{Laid, Layout, Rules, end_tangents, is_straight, lay_strips};
use rayon::prelude::*;

use crate::part::{Change, Form, Part, Refusal, SAFE_SHARE, highest, judge};
use crate::{Config, STRAIGHT_MM, Stage, StageKind};

/// A joint that turns by less than this, in radians, is smooth. Files with few digits leave that much.
const SMOOTH: f64 = 0.005;

/// A smooth run that the stage worked on.
pub(crate) struct Run {
    pub(crate) parts: Range<usize>,
    /// The strips, in the subject's one view and from the run's start; or why there are none.
    pub(crate) strips: Result<Vec<Laid>, Refusal>,
    pub(crate) min_length: f64,
}

fn is_smooth(a: &Part, b: &Part) -> bool {
    let view = &a.subject.views[0];
    let tangents = || Some((end_tangents(a.seen(view))?.1, end_tangents(b.seen(view))?.0));
    a.shares_curve(b)
        && b.span <= a.span + 1
        && a.cubic.p3 == b.cubic.p0
        && tangents().is_some_and(|(into, out)| (into - out).length() < SMOOTH)
}

fn layout(run: &[Part], stage: &Stage, config: &Config) -> Result<Layout, Refusal> {
    let subject = run[0].subject;
    if let Some(refusal) = run.iter().find_map(Part::lock) {
        return Err(refusal);
    }
    let [view] = &subject.views[..] else {
        return Err(("it is placed in more than one shape", Code::CannotRewrite.remedy()));
    };
    let cubics: Vec<_> = run.iter().map(|part| view.look(part.cubic, run[0].cubic.p0)).collect();
    let limits: Vec<_> = run.iter().map(|part| part.limit(view)).collect();
    let longest = [stage.max_length, config.material.and_then(|material| material.max_length)];
    let rules = Rules {
        threshold: SAFE_SHARE
            * stage.threshold.map_or(1.0, |aim| aim.get()).min(subject.rules.threshold),
        straight: SAFE_SHARE * STRAIGHT_MM,
        min_length: stage.min_length.map_or(0.0, |length| length.mm()),
        max_length: longest
            .iter()
            .flatten()
            .fold(f64::INFINITY, |least, length| least.min(length.mm())),
        min_radius: config.material.map_or(0.0, |material| material.tightest_radius()),
    };
    let is_bounded = limits.iter().all(|limit| limit.is_normal());
    // Strips that are too tight are reported as such, which says more than none would.
    let lay = |rules: &Rules| lay_strips(&cubics, &limits, rules);
    let regardless =
        || (rules.min_radius > 0.0).then(|| lay(&Rules { min_radius: 0.0, ..rules }))?;
    is_bounded.then(|| lay(&rules).or_else(regardless)).flatten().ok_or((
        "no strips keep within the tolerance of it",
        "To do better, allow a larger tolerance.",
    ))
}

fn apply(run: &mut [Part], layout: Layout) -> Vec<Laid> {
    let mut residuals = vec![0.0f64; run.len()];
    for strip in &layout.strips {
        let worst = highest(judge(&strip.cubics));
        residuals[strip.beside.0..=strip.beside.1].iter_mut().for_each(|r| *r = r.max(worst));
    }
    let all: Vec<_> = layout.strips.iter().flat_map(|strip| &strip.cubics).copied().collect();
    let mut cubics =
        run[0].subject.views[0].restore(&all, [run[0].cubic.p0, run[run.len() - 1].cubic.p3]);
    for (i, part) in run.iter_mut().enumerate() {
        let (residual, moved, length) = (residuals[i], layout.moves[i], layout.lengths[i]);
        let cubics = std::mem::take(&mut cubics);
        part.change =
            Some(Box::new(Change { stage: StageKind::Strips, cubics, residual, moved, length }));
    }
    layout.strips
}

/// Lays the runs of each curve whose stage number `step` is `strips`. Circular arcs end a run, and
/// a run that is straight throughout needs no strip.
pub(super) fn lay(parts: &mut [Part], step: usize, config: &Config) -> Vec<Run> {
    let stage = |part: &Part| {
        let stage =
            part.subject.rules.stages.get(step).filter(|stage| stage.kind == StageKind::Strips);
        stage.copied().filter(|_| part.form != Form::Exact && !part.is_laid())
    };
    let is_curved = |part: &Part| {
        part.subject.views.iter().any(|view| !is_straight(part.seen(view), STRAIGHT_MM))
    };
    let mut start = 0;
    let mut runs = Vec::new();
    for run in
        parts.chunk_by_mut(|a, b| stage(a).is_some() && stage(b).is_some() && is_smooth(a, b))
    {
        let range = start..start + run.len();
        start = range.end;
        runs.extend(
            stage(&run[0]).filter(|_| run.iter().any(is_curved)).map(|stage| (range, stage, run)),
        );
    }
    let lay = |(parts, stage, run): (Range<usize>, Stage, &mut [Part])| {
        let strips = layout(run, &stage, config).map(|layout| apply(run, layout));
        Run { parts, strips, min_length: stage.min_length.map_or(0.0, |length| length.mm()) }
    };
    runs.into_par_iter().with_max_len(1).map(lay).collect()
}
