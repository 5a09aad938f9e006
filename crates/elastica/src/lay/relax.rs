//! Fits several strips at once to a stretch of a run, letting their joints leave the drawn curve.
//!
//! The strips are G1 by construction. Each step is Gauss-Newton on a p-norm of the distances, with
//! p rising so that the largest distance comes to rule; every strip is then put back exactly
//! between its new joints. Joints slide far more than the limits, along a curved valley, so a step
//! that seems to lose is corrected before it is given up.

use kurbo::{Point, Vec2};

use super::run::Run;
use crate::cubic::{angle_of, in_frame, turned, unit};
use crate::lanes::Xy;
use crate::linear::{Normal, solve};
use crate::strip::{Elastica, Shot, reclamp, solve_clamped};

/// Where two strips meet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Joint {
    /// The distance along the run to the place beside it.
    pub(super) s: f64,
    pub(super) point: Point,
    pub(super) angle: f64,
}

impl Joint {
    pub(super) fn on(run: &Run, s: f64) -> Joint {
        let spot = run.spot(s);
        Joint { s, point: spot.point, angle: angle_of(spot.tangent) }
    }
}

/// Strips, and the joints at their ends.
#[derive(Clone)]
pub(super) struct Fitted {
    pub(super) joints: Vec<Joint>,
    pub(super) strips: Vec<Elastica>,
}

/// Makes a strip start at `from` and end at `to`, changing it as little as may be.
pub(super) fn clamp(strip: Elastica, from: Joint, to: Joint) -> Option<Elastica> {
    clamp_in(strip.steps(), strip, from, to)
}

/// Enough steps to follow a strip to far less than any limit, which is all that a search needs.
fn rough_steps(strip: &Elastica) -> usize {
    4 + (1.5 * strip.activity()) as usize
}

fn clamp_in(steps: usize, strip: Elastica, from: Joint, to: Joint) -> Option<Elastica> {
    let lambda = turned(strip.lambda, unit(from.angle - strip.angle));
    let seated = Elastica { start: from.point, angle: from.angle, lambda, ..strip };
    reclamp(seated, to.point - from.point, unit(to.angle - from.angle), steps)
}

/// How a strip lies beside the run. Its seven unknowns are κ0, λ1 and λ2 in its own frame, its
/// length, and the x, y and angle of its start.
struct Lie {
    /// Distances over their limits, each with its derivatives.
    samples: Vec<(f64, [f64; 7])>,
    /// The derivatives of the far end's x, y and angle.
    end: [[f64; 7]; 3],
}

/// The prices that keep a step short.
#[derive(Clone, Copy)]
struct Caution {
    /// On changing the strips' lengths, which slides their joints along the run.
    slide: f64,
    /// On changing their distances from the run.
    shape: f64,
}

/// Makes up for what a slide did beyond its linear part, and slides no further.
const CORRECTING: Caution = Caution { slide: 1e5, shape: 1e-3 };

/// Each norm, and the value above which the largest distance will not come within its limit. The
/// distances rise and fall, so their mean stays well below their largest.
const NORMS: [(u32, f64); 4] = [(2, 0.8), (6, 0.95), (16, 1.02), (40, 1.0)];

struct Problem<'a> {
    run: &'a Run,
    lengths: (f64, f64),
    samples: usize,
}

impl Problem<'_> {
    fn lie(&self, strip: &Elastica, from: f64, to: f64) -> Lie {
        let (law, direction) = (strip.law(), unit(strip.angle));
        let count = self.samples.max(rough_steps(strip));
        let mut shot = Shot::<f64>::start(0.0);
        let row = |shot: &Shot<f64>, axis: Vec2, share: f64| {
            let [a, b, c, d] = shot.row(Xy::of(in_frame(axis, direction)), share);
            [a, b, c, d, axis.x, axis.y, turned(shot.state.point.vec(), direction).cross(axis)]
        };
        let mut s = from;
        let mut samples = Vec::with_capacity(count + 2);
        for i in 1..=count {
            shot.advance(&law, strip.length / count as f64);
            let point = strip.start + turned(shot.state.point.vec(), direction);
            let tangent = turned(shot.state.tangent.vec(), direction);
            s += (to - from) / count as f64;
            s += tangent.dot(point - self.run.spot(s).point);
            let spot = self.run.spot(s);
            let across = tangent.turn_90() / spot.limit;
            samples.push((
                across.dot(point - spot.point),
                row(&shot, across, i as f64 / count as f64),
            ));
        }
        // A length counts like a distance that reaches its limit at the bound, from 2% inside it.
        for (bound, side) in [(self.lengths.0, -1.0), (self.lengths.1, 1.0)] {
            let rate = side / (0.02 * bound);
            let excess = 1.0 + rate * (strip.length - bound);
            if excess > 0.0 && excess.is_finite() {
                samples.push((excess, [0.0, 0.0, 0.0, rate, 0.0, 0.0, 0.0]));
            }
        }
        let [a, b, c, d] = shot.angle_row(&law, 1.0);
        let [x, y] = [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)].map(|axis| row(&shot, axis, 1.0));
        Lie { samples, end: [x, y, [a, b, c, d, 0.0, 0.0, 1.0]] }
    }

    fn lies(&self, fit: &Fitted) -> Vec<Lie> {
        let ends = fit.joints.windows(2);
        fit.strips.iter().zip(ends).map(|(strip, j)| self.lie(strip, j[0].s, j[1].s)).collect()
    }

    fn step(&self, fit: &Fitted, lies: &[Lie], p: u32, caution: Caution) -> Option<Fitted> {
        let n = 4 * lies.len();
        let (mut a, mut b) = (vec![vec![0.0; n + 3]; n + 3], vec![0.0; n + 3]);
        // `maps[i]` gives strip i's seven unknowns from the four of each strip up to it.
        let mut maps: Vec<[Vec<f64>; 7]> = Vec::new();
        let mut start = [(); 3].map(|()| vec![0.0; n]);
        let worst = largest(lies).max(1e-12);
        let weight = |r: f64| power(r / worst, p - 2) + 1e-6;
        let share = 1.0 / f64::from(p - 1);
        let squares = distances(lies).map(|r| r * r * weight(r)).sum::<f64>() * share * share;
        for (i, lie) in lies.iter().enumerate() {
            let own = |k: usize| (0..n).map(|j| f64::from(j == 4 * i + k)).collect();
            let map: [Vec<f64>; 7] =
                std::array::from_fn(|k| if k < 4 { own(k) } else { start[k - 4].clone() });
            let through = |row: [f64; 7]| -> Vec<f64> {
                (0..n).map(|j| (0..7).map(|k| row[k] * map[k][j]).sum()).collect()
            };
            let mut normal = Normal::<f64, 7>::new(0.0);
            for &(r, row) in &lie.samples {
                let total = weight(r) + caution.shape;
                normal.add(row, -r * share * weight(r) / total, total);
            }
            normal.damp(4, 1e-3 * caution.shape);
            normal.a[3][3] += caution.slide * squares / power(fit.strips[i].length, 2);
            for k in 0..7 {
                let row = through(std::array::from_fn(|l| normal.a[k.min(l)][k.max(l)]));
                for j in (0..n).filter(|&j| map[k][j] != 0.0) {
                    (j..n).for_each(|l| a[j][l] += map[k][j] * row[l]);
                    b[j] += map[k][j] * normal.b[k];
                }
            }
            start = lie.end.map(through);
            maps.push(map);
        }
        for (c, row) in start.iter().enumerate() {
            (0..n).for_each(|j| a[j][n + c] = row[j]);
        }
        solve(&mut a, &mut b);

        let change = |map: &[Vec<f64>; 7]| -> [f64; 7] {
            std::array::from_fn(|k| map[k].iter().zip(&b).map(|(m, x)| m * x).sum())
        };
        let changes: Vec<[f64; 7]> = maps.iter().map(change).collect();
        let stretch = |(d, strip): (&[f64; 7], &Elastica)| d[3].abs() / (0.15 * strip.length);
        let scale = 1.0 / changes.iter().zip(&fit.strips).map(stretch).fold(1.0, f64::max);
        let mut next = fit.clone();
        for (i, d) in changes.iter().map(|d| d.map(|x| x * scale)).enumerate() {
            let strip = &mut next.strips[i];
            strip.lambda =
                turned(strip.lambda + turned(Vec2::new(d[1], d[2]), unit(strip.angle)), unit(d[6]));
            strip.curvature += d[0];
            strip.length += d[3];
            strip.angle += d[6];
            if i > 0 {
                next.joints[i] =
                    self.shifted(fit.joints[i], strip.curvature - d[0] / 2.0, [d[4], d[5], d[6]]);
            }
        }
        for (strip, j) in next.strips.iter_mut().zip(next.joints.windows(2)) {
            *strip =
                clamp_in(rough_steps(strip), *strip, j[0], j[1]).filter(|_| j[0].s < j[1].s)?;
        }
        Some(next)
    }

    /// A step that brings the mean below `cost`, with its lies and that mean.
    fn improved(
        &self,
        fit: &Fitted,
        lies: &[Lie],
        p: u32,
        cost: f64,
        damping: f64,
    ) -> Option<(Fitted, Vec<Lie>, f64)> {
        let mut next =
            self.step(fit, lies, p, Caution { slide: damping, shape: 1e-3 * damping })?;
        for corrections in 0.. {
            let lies = self.lies(&next);
            let mean = mean(&lies, p);
            if mean < cost {
                return Some((next, lies, mean));
            }
            if corrections == 2 || next.strips.len() == 1 {
                break;
            }
            next = self.step(&next, &lies, p, CORRECTING)?;
        }
        None
    }

    /// A joint after a small change. Most of the change is a slide along the strips, and that
    /// follows their bend, since a tolerance is far smaller than the slide.
    fn shifted(&self, joint: Joint, curvature: f64, [x, y, turn]: [f64; 3]) -> Joint {
        let shift = Vec2::new(x, y);
        let slide = shift.dot(unit(joint.angle));
        let point = joint.point + turned(shift, unit(curvature * slide / 2.0));
        let mut s = joint.s + slide;
        for _ in 0..2 {
            let spot = self.run.spot(s);
            s += spot.tangent.dot(point - spot.point);
        }
        Joint { s, point, angle: joint.angle + turn }
    }
}

fn power(x: f64, n: u32) -> f64 {
    (0..n).fold(1.0, |product, _| product * x)
}

fn distances(lies: &[Lie]) -> impl Iterator<Item = f64> {
    lies.iter()
        .flat_map(|lie| &lie.samples)
        .map(|(r, _)| if r.is_nan() { f64::INFINITY } else { r.abs() })
}

fn largest(lies: &[Lie]) -> f64 {
    distances(lies).fold(0.0, f64::max)
}

/// The p-th root of the mean p-th power, which is never more than the largest.
fn mean(lies: &[Lie], p: u32) -> f64 {
    let sum: f64 = distances(lies).map(|r| power(r, p)).sum();
    libm::pow(sum / distances(lies).count() as f64, 1.0 / f64::from(p))
}

/// Strips from the first joint to the last, starting from the joints between, whose lengths are
/// within `lengths`. `None` unless their sampled distances come within the run's limits.
pub(super) fn relax(run: &Run, joints: Vec<Joint>, lengths: (f64, f64)) -> Option<Fitted> {
    let (first, last) = (joints[0].s, joints[joints.len() - 1].s);
    let cubics = (run.place(last) - run.place(first)) / (joints.len() - 1) as f64;
    let problem = Problem { run, lengths, samples: (20.0 + 4.0 * cubics).min(400.0) as usize };
    let guess = |j: &[Joint]| {
        let strip = solve_clamped(&run.between(j[0].s, j[1].s), problem.samples)?;
        clamp_in(rough_steps(&strip), strip, j[0], j[1])
    };
    let mut fit = Fitted { strips: joints.windows(2).map(guess).collect::<Option<_>>()?, joints };
    let mut lies = problem.lies(&fit);
    let mut damping = 3.0;
    let steps = if fit.strips.len() == 1 { 3 } else { 12 };
    for (p, hopeless) in NORMS {
        let mut cost = mean(&lies, p);
        for left in (0..steps).rev() {
            let Some(next) = problem.improved(&fit, &lies, p, cost, damping) else {
                if damping > 1e3 {
                    break;
                }
                damping *= 16.0;
                continue;
            };
            let rate = next.2 / cost;
            (fit, lies, cost) = next;
            damping = (damping / 4.0).max(0.1);
            if rate > 0.995 || cost * power(rate, 2 * left) > hopeless || largest(&lies) < 0.8 {
                break;
            }
        }
        // A fit well inside needs no more work.
        if cost > hopeless || largest(&lies) < 0.8 {
            break;
        }
        damping = damping.min(300.0);
    }
    (largest(&lies) < 1.0).then_some(())?;
    for (strip, j) in fit.strips.iter_mut().zip(fit.joints.windows(2)) {
        *strip = clamp(*strip, j[0], j[1])?;
    }
    Some(fit)
}
