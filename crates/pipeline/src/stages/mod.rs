//! Runs the stages. Each works from the curve as drawn, so moves never add up.

mod split;
mod strips;

use elastify_drawing::stretch;
use elastify_elastica::{
    feedback, feedback_within, geometric, hausdorff, length, optimal, smallest_move,
};
use kurbo::CubicBez;
use rayon::prelude::*;

use crate::config::Rules;
use crate::part::{CHUNK, Change, Part, highest, judge};
use crate::subject::View;
use crate::{Config, Stage, StageKind};
pub(crate) use strips::Run;

/// The pieces of a cubic in mm, each as drawn and as mended.
type Pieces = Vec<[CubicBez; 2]>;

/// What a stage is asked for.
#[derive(Clone, Copy)]
enum Goal {
    /// A residual of at most this.
    Reach(f64),
    /// The lowest residual that it can find, though this has proved out of reach.
    Approach(f64),
}

/// A stage's answer for one cubic in mm. It is judged afterwards, so it may fall short.
/// `split` need not try fewer pieces than `fewest`.
fn attempt(stage: &Stage, c: CubicBez, goal: Goal, limit: f64, fewest: usize) -> Option<Pieces> {
    let whole = match (stage.kind, goal) {
        (StageKind::Geometric, _) => geometric(c),
        (StageKind::Feedback, Goal::Reach(threshold)) => Some(feedback(c, threshold)),
        (StageKind::Feedback, Goal::Approach(_)) => Some(feedback_within(c, limit)),
        (StageKind::Optimal, Goal::Reach(threshold)) => smallest_move(c, threshold, limit),
        (StageKind::Optimal, Goal::Approach(threshold)) => Some(optimal(c, threshold, limit)),
        (StageKind::Split, _) => {
            return split::split(
                c,
                goal,
                limit,
                fewest..=stage.max_pieces.unwrap_or(split::MAX_PIECES),
            );
        }
        (StageKind::Strips, _) => None,
    };
    whole.filter(|&mended| mended != c).map(|mended| vec![[c, mended]])
}

/// Measures the pieces as the file will have them, in every view. `None` if they move too far.
fn judged(part: &Part, view: &View, stage: StageKind, pieces: &Pieces) -> Option<Change> {
    let ends = [part.cubic.p0, part.cubic.p3];
    let [drawn, cubics] = [0, 1].map(|side| {
        view.restore(&pieces.iter().map(|piece| piece[side]).collect::<Vec<_>>(), ends)
    });
    let mut change = Change { stage, cubics, residual: 0.0, moved: 0.0, length: 0.0 };
    for view in &part.subject.views {
        let look = |c: &CubicBez| view.look(*c, ends[0]);
        let seen: Vec<_> = change.cubics.iter().map(look).collect();
        let moved =
            highest(drawn.iter().zip(&seen).map(|(drawn, &new)| hausdorff(&[look(drawn)], &[new])));
        if moved > part.limit(view) {
            return None;
        }
        change.moved = change.moved.max(moved);
        change.residual = change.residual.max(highest(judge(&seen)));
        change.length = change.length.max(seen.into_iter().map(length).sum());
    }
    Some(change)
}

/// Works in the view where the part is worst, within a limit that holds in every view.
fn mend(part: &Part, stage: &Stage, goal: Goal) -> Option<Change> {
    let views = &part.subject.views;
    let view = if let [only] = &views[..] {
        only
    } else {
        let residuals = judge(&views.iter().map(|view| part.seen(view)).collect::<Vec<_>>());
        views.iter().zip(residuals).max_by(|a, b| a.1.total_cmp(&b.1))?.0
    };
    let limits =
        views.iter().map(|other| part.limit(other) / stretch(other.map * view.map.inverse()).1);
    let mut earlier = part.subject.rules.stages.iter().take_while(|&other| other != stage);
    let fewest = 1 + usize::from(earlier.any(|other| other.kind == StageKind::Optimal));
    let pieces =
        attempt(stage, part.seen(view), goal, limits.fold(f64::INFINITY, f64::min), fewest)?;
    judged(part, view, stage.kind, &pieces)
}

/// A change that makes the part pass, if this stage finds one.
fn pass(part: &Part, stage: &Stage) -> Option<Change> {
    let threshold = part.subject.rules.threshold;
    let reach = |goal| mend(part, stage, goal).filter(|change| change.residual <= threshold);
    let aimed =
        stage.threshold.map(|aim| aim.get()).filter(|&aim| aim < threshold).and_then(|aim| {
            // Getting as near to an aim as it can must not make `split` cut all the pieces it may.
            reach(Goal::Reach(aim))
                .or_else(|| reach(Goal::Approach(aim)).filter(|change| change.cubics.len() == 1))
        });
    // What just passes in one view may just fail in another.
    let margins: &[f64] =
        if part.subject.views.len() == 1 { &[1.0] } else { &[1.0, 0.8, 0.6, 0.4, 0.2] };
    aimed.or_else(|| margins.iter().find_map(|margin| reach(Goal::Reach(margin * threshold))))
}

fn lowest(part: &Part) -> Option<Change> {
    let rules = &part.subject.rules;
    let changes =
        rules.stages.iter().filter_map(|stage| mend(part, stage, Goal::Approach(rules.threshold)));
    changes
        .filter(|change| change.residual < part.residual)
        .min_by(|a, b| a.residual.total_cmp(&b.residual))
}

fn mendable<'p, 's>(parts: &'p mut [Part<'s>]) -> Vec<&'p mut Part<'s>> {
    let parts = parts.par_iter_mut().with_min_len(CHUNK);
    parts.filter(|part| part.fails() && part.lock().is_none()).collect()
}

/// Leaves the parts that still fail.
fn mend_each(failing: &mut Vec<&mut Part>, mend: impl Fn(&Part) -> Option<Change> + Sync) {
    failing.par_iter_mut().for_each(|part| part.change = mend(part).map(Box::new));
    failing.retain(|part| part.fails());
}

/// Mends the parts, and gives the runs that a `strips` stage worked on.
pub(crate) fn run(parts: &mut [Part], rules: &[Option<Rules>], config: &Config) -> Vec<Run> {
    let lists = || rules.iter().flatten().map(|rules| rules.stages);
    let lays = |stages: &[Stage], step| {
        stages.get(step).is_some_and(|stage: &Stage| stage.kind == StageKind::Strips)
    };
    let (mut runs, mut failing) = (Vec::new(), mendable(parts));
    for step in 0..lists().map(<[Stage]>::len).max().unwrap_or(0) {
        if lists().any(|stages| lays(stages, step)) {
            runs.extend(strips::lay(parts, step, config));
            failing = mendable(parts);
        }
        mend_each(&mut failing, |part| pass(part, part.subject.rules.stages.get(step)?));
    }
    mend_each(&mut failing, lowest);
    runs
}
