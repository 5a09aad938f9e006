//! The smallest move that reaches a threshold, sought in the whole plane of handle lengths.
//!
//! That move lies on the contour where the residual equals the threshold. A survey finds the
//! contour, and the search slides along it from the places that move the curve least.

use std::cell::LazyCell;

use kurbo::{CubicBez, Vec2};

use super::estimate::{Estimator, lowest};
use super::feedback::feedback;
use super::standard::{Frame, Handles, Standard};
use super::survey::{Survey, descend, nudged};
use super::valley::valley;
use super::{aim, lerp};
use crate::cubic::{has_loop, length};
use crate::distance::hausdorff;
use crate::lanes::BLOCK;
use crate::residual::residual;

/// Within a limit of this many chords, the handles can reach only one stretch of the contour.
const NARROW: f64 = 0.008;

/// A survey of the handles that can matter when the move is at most `limit` chords.
fn survey(estimator: &Estimator, limit: f64) -> Survey {
    let shape = &estimator.frame.shape;
    let size = length(shape.curve(shape.handles));
    if limit < 0.05 * size {
        // A curve that stays so near is about as long, and its handles are shares of that length.
        Survey::new(estimator, 0.07 * size, 1.4 * size, 8)
    } else {
        let longest = (1.5 * size).max(6.0);
        Survey::new(estimator, (longest / 1000.0).max(0.05), longest, 20)
    }
}

/// The first place on the way from `outside` to `inside` that reaches `level`.
fn approach(
    estimator: &Estimator,
    mut outside: Handles,
    mut inside: Handles,
    level: f64,
) -> Handles {
    for _ in 0..2 {
        let tried: [Handles; BLOCK] =
            std::array::from_fn(|i| lerp(outside, inside, (i + 1) as f64 / BLOCK as f64));
        let first = estimator.residual_block(&tried).iter().position(|&e| e <= level);
        let first = first.unwrap_or(BLOCK - 1);
        (outside, inside) = (if first == 0 { outside } else { tried[first - 1] }, tried[first]);
    }
    inside
}

/// Slides along the contour at `level`, from near it, to where the move is least. Residuals up to
/// `ceiling` count. It gives up once the move cannot come down to `limit`.
fn slide(
    estimator: &Estimator,
    start: Handles,
    (level, ceiling): (f64, f64),
    limit: f64,
) -> Option<(Handles, f64)> {
    const H: f64 = 1e-4;
    const OFFSETS: [f64; BLOCK] = [0.0, -1.0, 1.0, -0.6, 0.6, -0.27, 0.27, 0.1];
    let mut best: Option<(Handles, f64)> = None;
    let mut reach = 0.3;
    for _ in 0..12 {
        let at = best.map_or(start, |(handles, _)| handles);
        let probes = [Vec2::ZERO, Vec2::new(H, 0.0), Vec2::new(0.0, H)].map(|d| nudged(at, d));
        let e = estimator.residual_block(&probes);
        let gradient = Vec2::new(e[1] - e[0], e[2] - e[0]) / H;
        let steepness = gradient.length();
        if steepness < 1e-9 {
            break;
        }
        let up = gradient / steepness;
        // Each lane starts on the tangent, and finds the contour by the secant method.
        let mut height = [((level - e[0]) / steepness).clamp(-0.4, 0.4); BLOCK];
        let mut slope = [steepness; BLOCK];
        let place = |height: &[f64; BLOCK]| -> [Handles; BLOCK] {
            std::array::from_fn(|i| {
                nudged(at, up.turn_90() * (reach * OFFSETS[i]) + up * height[i])
            })
        };
        let mut values = estimator.residual_block(&place(&height));
        for _ in 0..3 {
            if values.iter().all(|e| (e - level).abs() <= ceiling - level) {
                break;
            }
            let steps: [f64; BLOCK] =
                std::array::from_fn(|i| ((level - values[i]) / slope[i]).clamp(-0.2, 0.2));
            height = std::array::from_fn(|i| height[i] + steps[i]);
            let next = estimator.residual_block(&place(&height));
            for i in (0..BLOCK).filter(|&i| steps[i].abs() > 1e-9) {
                slope[i] = ((next[i] - values[i]) / steps[i]).max(0.2 * slope[i]);
            }
            values = next;
        }
        let tried = place(&height);
        let mut moves = estimator.move_block(&tried);
        for i in (0..BLOCK).filter(|&i| values[i] > ceiling) {
            moves[i] = f64::INFINITY;
        }
        let i = lowest(&moves);
        let improved = moves[i] < best.map_or(f64::INFINITY, |(_, moved)| moved);
        if improved {
            best = Some((tried[i], moves[i]));
        }
        let (handles, moved) = best?;
        if !(improved && OFFSETS[i].abs() == 1.0) {
            // Between two lanes the move falls no faster than it does from one to another; and a
            // curve moves by less than half as much as a handle does.
            let slope = |j: usize| (moves[j] - moves[i]) / ((OFFSETS[j] - OFFSETS[i]).abs() + 1e-9);
            let seen = (0..BLOCK)
                .filter(|&j| (OFFSETS[j] - OFFSETS[i]).abs() < 0.55)
                .map(slope)
                .fold(0.0, f64::max);
            let to_gain = (0.2 * seen).min(0.14 * reach * handles[0].max(handles[1]));
            reach *= 0.25;
            if to_gain < 0.04 * moved + 1e-6 || moved - to_gain > limit {
                break;
            }
        }
    }
    best
}

/// Places on or near the contour at `level`, to slide from.
fn seeds(estimator: &Estimator, survey: &Survey, level: f64) -> Vec<Handles> {
    let (mut seeds, drawn) = (survey.crossings(level), estimator.frame.shape.handles);
    // A trough can dip below the level between the survey's points.
    let ceiling = if seeds.is_empty() { 0.9 } else { level + 0.1 };
    for hollow in survey.hollows(ceiling).into_iter().filter(|h| h.1 > level).take(3) {
        let (bottom, value) = descend(estimator, hollow, 0.9 * level);
        if value <= level {
            seeds.push(approach(estimator, drawn, bottom, level));
        }
    }
    seeds
}

/// The first places along the valley that reach `level`.
fn valley_seeds(estimator: &Estimator, level: f64) -> Vec<Handles> {
    let first = |places: [Handles; BLOCK]| {
        let i = estimator.residual_block(&places).iter().position(|&e| e <= level)?;
        let before = if i == 0 { estimator.frame.shape.handles } else { places[i - 1] };
        Some(approach(estimator, before, places[i], level))
    };
    valley(&estimator.frame.shape).into_iter().filter_map(first).collect()
}

fn search(
    curve: CubicBez,
    estimator: &Estimator,
    survey: &LazyCell<Survey, impl FnOnce() -> Survey>,
    threshold: f64,
    limit: f64,
) -> Option<CubicBez> {
    let frame = estimator.frame;
    let level = aim(threshold);
    let band = (level, (level + threshold) / 2.0);
    let in_chords = limit / frame.chord();
    let mut found: Vec<(Handles, f64)> = Vec::new();
    let to_beat = |found: &[(Handles, f64)]| {
        found.iter().fold(in_chords, |least, (_, moved)| least.min(*moved))
    };
    let passing = valley_seeds(estimator, level);
    found.extend(passing.iter().copied().zip(estimator.moves(&passing)));
    if let Some(&(best, _)) = found.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
        found.extend(slide(estimator, best, band, to_beat(&found)));
    }
    // A move this small can only be in the valley, whether it was found or just missed there.
    let is_settled =
        found.iter().any(|(_, moved)| moved.min(in_chords) <= 0.004 && *moved < 5.0 * in_chords);
    let seeds = if is_settled { Vec::new() } else { seeds(estimator, survey, level) };
    let mut moves = estimator.moves(&seeds);
    for _ in 0..seeds.len().min(if in_chords < NARROW { 1 } else { 3 }) {
        let i = lowest(&moves);
        let Standard { handles: drawn, .. } = frame.shape;
        let size = drawn[0].max(drawn[1]).max(seeds[i][0]).max(seeds[i][1]);
        // Between two seeds, the move can fall by about this share of a handle.
        if moves[i] == f64::INFINITY || moves[i] - 0.06 * size > to_beat(&found) {
            break;
        }
        found.extend(slide(estimator, seeds[i], band, to_beat(&found)));
        for (j, seed) in seeds.iter().enumerate() {
            if (0..2).all(|k| (seed[k] - seeds[i][k]).abs() < 0.35 * (seed[k] + seeds[i][k])) {
                moves[j] = f64::INFINITY;
            }
        }
    }
    found.sort_by(|a, b| a.1.total_cmp(&b.1));
    found.into_iter().filter(|(_, moved)| *moved <= in_chords).find_map(|(handles, _)| {
        let mut result = frame.with(handles);
        let excess = residual(result) - threshold;
        if excess > 0.0 {
            // The estimate was low here, so aim lower by as much again.
            let lower = (band.0 - 2.0 * excess, band.1 - 2.0 * excess);
            let again = frame.with(slide(estimator, handles, lower, in_chords)?.0);
            result = Some(again).filter(|&c| residual(c) <= threshold)?;
        }
        (limit == f64::INFINITY || hausdorff(&[curve], &[result]) <= limit).then_some(result)
    })
}

/// The curve nearest to `curve`, by Hausdorff distance, with the same ends and end tangents and a
/// residual of at most `threshold`. `None` if none is found within `limit`, which may be infinite.
///
/// It makes no loop in a curve that had none, and keeps a symmetric curve symmetric.
pub fn smallest_move(curve: CubicBez, threshold: f64, limit: f64) -> Option<CubicBez> {
    if residual(curve) <= threshold {
        return Some(curve);
    }
    let frame = Frame::of(curve).filter(|_| threshold > 0.0)?;
    let estimator = Estimator::new(&frame);
    search(
        curve,
        &estimator,
        &LazyCell::new(|| survey(&estimator, limit / frame.chord())),
        threshold,
        limit,
    )
}

/// [`smallest_move`] where there is one; otherwise the lowest residual within `limit`. The result
/// is never worse than `curve`.
pub fn optimal(curve: CubicBez, threshold: f64, limit: f64) -> CubicBez {
    let before = residual(curve);
    let Some(frame) = Frame::of(curve).filter(|_| before > threshold) else { return curve };
    let estimator = Estimator::new(&frame);
    let survey = LazyCell::new(|| survey(&estimator, limit / frame.chord()));
    let reach = |level: f64| search(curve, &estimator, &survey, level, limit);
    if let Some(found) = (threshold > 0.0).then(|| reach(threshold)).flatten() {
        return found;
    }
    let hollows = survey.hollows(1.0).into_iter().take(6);
    let bottoms = hollows.map(|hollow| frame.with(descend(&estimator, hollow, 0.0).0));
    let papers = Some(feedback(curve, 0.0)).filter(|&c| has_loop(curve) || !has_loop(c));
    let mut floors: Vec<_> = bottoms.chain(papers).map(|c| (c, residual(c))).collect();
    floors.sort_by(|a, b| a.1.total_cmp(&b.1));
    let near = |c: CubicBez| limit == f64::INFINITY || hausdorff(&[curve], &[c]) <= limit;
    let within = floors.iter().find(|(c, e)| *e < before && near(*c));
    let (mut best, mut high) = within.copied().unwrap_or((curve, before));
    // Between the lowest floor and the best so far, find the lowest level within the limit.
    let mut low = floors.first().map_or(high, |floor| floor.1.max(threshold));
    while high - low > 2e-3 {
        let level = (low + high) / 2.0;
        match reach(level) {
            Some(found) => (best, high) = (found, level),
            None => low = level,
        }
    }
    best
}
