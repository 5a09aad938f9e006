//! Puts what the pipeline found into words.

use std::collections::BTreeSet;

use elastify_drawing::{Caveat, Code, Drawing, Finding, Place, Role, Severity, Tally, UnitSource};

use crate::part::{Part, Refusal};
use crate::segments::by_row;
use crate::stages::Run;
use crate::subject::LEFT;
use crate::{Config, Material, Mode, Outcome, Strip, Verdict};

/// No part of a building or a boat is drawn smaller or larger than this, in mm.
const PLAUSIBLE_MM: std::ops::RangeInclusive<f64> = 5.0..=500_000.0;

/// A length with as many decimals as a workshop has use for.
fn mm(length: f64) -> String {
    let decimals = [100.0, 10.0, 0.1].iter().filter(|&&bound| length < bound).count();
    format!("{length:.decimals$} mm")
}

fn failing(parts: &[Part], residual: f64, mode: Mode, place: Place) -> Finding {
    let worst = parts
        .iter()
        .max_by(|a, b| a.residual_after().total_cmp(&b.residual_after()))
        .unwrap_or(&parts[0]);
    let rules = &worst.subject.rules;
    let length = mm(parts.iter().map(|part| part.length).sum());
    let cause = if residual == 1.0 { " It has a cusp, or a handle of no length." } else { "" };
    let fact = format!(
        "This {length} segment has a residual of {residual:.3}, above {}.{cause}",
        rules.threshold
    );
    let limit = Some(rules.limit(worst.length)).filter(|limit| limit.is_finite());
    match (worst.lock(), mode, limit) {
        (Some((reason, remedy)), ..) => {
            let message = format!("{fact} It cannot be rewritten because {reason}. {remedy}");
            Finding::new(Code::CannotRewrite, place, message)
        }
        (_, Mode::Check, _) => Finding::new(
            Code::ResidualTooHigh,
            place,
            format!("{fact} Mend it with `elastify run`, or redraw it."),
        ),
        (.., limit) => {
            let within = limit.map(|limit| format!(" within {}", mm(limit))).unwrap_or_default();
            let has_split = rules.stages.iter().any(|stage| stage.kind == crate::StageKind::Split);
            let more = if has_split {
                "Allow a larger tolerance or more pieces"
            } else {
                "Add the `split` stage"
            };
            Finding::new(
                Code::ResidualTooHigh,
                place,
                format!("{fact} No stage could make it pass{within}. {more}, or redraw it."),
            )
        }
    }
}

fn rewritten(caveat: Caveat, place: Place) -> Finding {
    let (code, fact) = match caveat {
        Caveat::Generated(origin) => (
            Code::WillBeRegenerated,
            format!(
                "This path was mended, but it is {origin}, and Inkscape will undo the mending when it is edited."
            ),
        ),
        Caveat::Ambiguous(kind) => (
            Code::AmbiguousCurve,
            format!(
                "This was {kind}, which programs draw differently. It was mended as it was read here, and may now show elsewhere than it did."
            ),
        ),
    };
    Finding::new(code, place, format!("{fact} {}", code.remedy()))
}

pub(crate) fn of_segments(drawing: &Drawing, parts: &[Part], mode: Mode, outcome: &mut Outcome) {
    let mut warned = BTreeSet::new();
    for (row, parts) in by_row(parts).enumerate() {
        let segment = &outcome.segments[row];
        if segment.verdict() == Verdict::Failing {
            let place = outcome.place(drawing, row);
            outcome.findings.push(failing(parts, segment.residual_after, mode, place));
        }
        let source = &parts[0].subject.curve.source;
        let is_news = |_: &Caveat| parts[0].is_written && warned.insert((source.line, &source.id));
        if let Some(caveat) = source.caveat.filter(is_news) {
            outcome.findings.push(rewritten(caveat, outcome.place(drawing, row)));
        }
    }
}

/// Whoever names a material means to bend it, so what would spoil the strip is an error.
fn graded(mut finding: Finding, config: &Config) -> Finding {
    if config.material.is_some() {
        finding.severity = Severity::Error;
    }
    finding
}

fn no_strip(place: Place, config: &Config) -> Finding {
    let message = "No strip was found that has this segment's ends and lies near it, so the cut list lacks it. \
                   Use the `strips` stage, or cut the segment in two.";
    graded(Finding::new(Code::NoStrip, place, message), config)
}

fn not_laid(place: Place, (reason, remedy): Refusal) -> Finding {
    let message = format!(
        "The smooth run that starts here was not replaced by strips, because {reason}. It takes one strip for each segment. {remedy}"
    );
    Finding::new(Code::RunNotLaid, place, message)
}

fn too_short(place: Place, length: f64, shortest: f64) -> Finding {
    let message = format!(
        "A strip here is {} long, less than `min_length`, {}. {}",
        mm(length),
        mm(shortest),
        Code::TooShort.remedy()
    );
    Finding::new(Code::TooShort, place, message)
}

pub(crate) fn of_runs(drawing: &Drawing, parts: &[Part], runs: &[Run], outcome: &mut Outcome) {
    for run in runs {
        let parts = &parts[run.parts.clone()];
        let place = |part: &Part| {
            let own = (part.subject.number, part.span);
            outcome.place(drawing, outcome.segments.partition_point(|s| (s.curve, s.span) < own))
        };
        let findings: Vec<_> = match &run.strips {
            Ok(strips) => {
                let short = strips.iter().filter(|laid| laid.fit.strip.length < run.min_length);
                short
                    .map(|laid| {
                        too_short(
                            place(&parts[laid.beside.0]),
                            laid.fit.strip.length,
                            run.min_length,
                        )
                    })
                    .collect()
            }
            Err(_) if parts[0].is_laid() => Vec::new(),
            Err(refusal) => vec![not_laid(place(&parts[0]), *refusal)],
        };
        outcome.findings.extend(findings);
    }
}

/// What the material cannot do, each to follow "Strip 3 …".
fn faults(strip: &Strip, material: &Material) -> Vec<(Code, String)> {
    let fit = &strip.fit;
    let (radius, allowed) = (1.0 / fit.max_curvature, material.tightest_radius());
    let mut faults = Vec::new();
    if radius < allowed {
        let (radius, at, allowed) = (mm(radius), mm(fit.tightest_at), mm(allowed));
        faults.push((Code::TooTight, format!("bends to a radius of {radius}, {at} from its first clamp; the material allows {allowed}")));
    }
    if let Some(longest) =
        material.max_length.filter(|longest| fit.strip.length > longest.mm() * (1.0 + 1e-9))
    {
        faults.push((
            Code::TooLong,
            format!("is {} long; the material allows {}", mm(fit.strip.length), mm(longest.mm())),
        ));
    }
    if let Some(widest) = material.max_gap.filter(|widest| fit.gap > widest.mm()) {
        faults.push((
            Code::GapTooLarge,
            format!("lies up to {} from the drawing; {} is allowed", mm(fit.gap), mm(widest.mm())),
        ));
    }
    faults
}

/// `unsolved` has the rows for which no strip was found.
pub(crate) fn of_strips(
    drawing: &Drawing,
    config: &Config,
    unsolved: &[usize],
    outcome: &mut Outcome,
) {
    let mut findings: Vec<_> =
        unsolved.iter().map(|&row| no_strip(outcome.place(drawing, row), config)).collect();
    for (strip, number) in outcome.strips.iter().zip(1..) {
        let mut faults =
            config.material.as_ref().map(|material| faults(strip, material)).unwrap_or_default();
        if !strip.fit.stable {
            faults.push((
                Code::Unstable,
                format!(
                    "({}) is unstable between its clamps, and will snap to another shape",
                    mm(strip.fit.strip.length)
                ),
            ));
        }
        for (code, fault) in faults {
            let place = outcome.place(drawing, *strip.segments.start());
            findings.push(graded(
                Finding::new(code, place, format!("Strip {number} {fault}. {}", code.remedy())),
                config,
            ));
        }
    }
    outcome.findings.append(&mut findings);
}

fn nothing_to_measure(drawing: &Drawing, outcome: &Outcome) -> Finding {
    if outcome.skipped.get(LEFT) > 0 {
        let names: Vec<_> = drawing
            .layers
            .iter()
            .map(|layer| layer.name.as_str())
            .filter(|name| !name.is_empty())
            .take(20)
            .collect();
        let message = format!(
            "Nothing was measured, as every curve is on a layer that is left. Check `layers` and `skip_layers` against this drawing's layers: {}.",
            names.join(", ")
        );
        return Finding {
            severity: Severity::Warning,
            ..Finding::new(Code::NothingToMeasure, Place::default(), message)
        };
    }
    let mut kinds = Tally::default();
    let shapes = drawing
        .curves
        .iter()
        .filter(|curve| curve.role == Role::Shape && curve.source.first_span == 0);
    shapes.for_each(|curve| kinds.add(curve.source.kind, 1));
    kinds.add("text", drawing.texts.len());
    let list = |tally: &Tally| {
        tally.iter().map(|(kind, count)| format!("{count} {kind}")).collect::<Vec<_>>().join(", ")
    };
    let mut message = String::from("There is no spline, Bézier curve or ellipse to measure.");
    message += &match kinds.total() {
        0 => " Nothing shows in the drawing.".into(),
        _ => format!(
            " It holds {}, made of {} lines and {} circular arcs, which pass as they are.",
            list(&kinds),
            outcome.lines,
            outcome.arcs
        ),
    };
    if outcome.skipped.total() > 0 {
        message += &format!(" Curves were skipped: {}.", list(&outcome.skipped));
    }
    message += " If a curve was saved as a polyline, export it again as a spline.";
    Finding::new(Code::NothingToMeasure, Place::default(), message)
}

/// Adds the findings about the drawing as a whole, and puts the gravest first.
pub(crate) fn of_drawing(drawing: &Drawing, outcome: &mut Outcome) {
    if outcome.segments.is_empty() {
        outcome.findings.push(nothing_to_measure(drawing, outcome));
    }
    if let Some(bounds) = outcome.bounds {
        let (units, size) =
            (&drawing.units, format!("{} by {}", mm(bounds.width()), mm(bounds.height())));
        let unit = if units.name == "user unit" {
            format!("{:.4} mm", units.mm_per_unit)
        } else {
            format!("1 {}", units.name)
        };
        let mut add = |code, message: String| {
            outcome.findings.push(Finding::new(code, Place::default(), message))
        };
        if !PLAUSIBLE_MM.contains(&bounds.size().max_side()) {
            add(
                Code::ImplausibleSize,
                format!(
                    "At {unit} to the drawing unit, the drawing is {size}. If that is wrong, pass `--units` with the unit it was drawn in."
                ),
            );
        }
        if units.source == UnitSource::Assumed {
            let px = if units.name == "px" { " (1/96 in)" } else { "" };
            add(
                Code::UnitsAssumed,
                format!(
                    "The drawing states no physical unit, so {unit}{px} was assumed, which makes it {size}. If that is wrong, pass `--units`."
                ),
            );
        }
    }
    outcome.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
}
