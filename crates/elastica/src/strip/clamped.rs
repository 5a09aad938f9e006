//! The clamped fit: the strip that has a curve's ends and end tangents, and lies nearest to it.

use kurbo::{Affine, CubicBez, Point, Vec2};

use super::curve::{Elastica, Pose};
use super::release::released;
use super::series::{Law, Shot, State};
use super::target::{Node, Seat, first_guess, share};
use crate::cubic::{angle_of, in_frame, turned, unit};
use crate::distance::hausdorff;
use crate::lanes::{Lanes, Xy};
use crate::linear::Normal;

/// A strip between two clamps, beside the curve that it stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clamped {
    /// The strip. Its length is the one to cut.
    pub strip: Elastica,
    /// The far clamp.
    pub end: Pose,
    /// The Hausdorff distance to the drawn curve.
    pub gap: f64,
    /// The largest |κ|.
    pub max_curvature: f64,
    /// How far along the strip the largest |κ| is.
    pub tightest_at: f64,
    /// See [`Elastica::is_stable`].
    pub stable: bool,
}

impl Clamped {
    /// Describes a known strip that lies `gap` from its drawn curve.
    pub fn new(strip: Elastica, gap: f64) -> Clamped {
        let inspection = strip.inspect();
        let (max_curvature, tightest_at) = inspection.tightest;
        let stable = inspection.stable() == 1.0;
        Clamped { strip, end: strip.end(), gap, max_curvature, tightest_at, stable }
    }

    /// The strip under a map that keeps shapes; see [`Elastica::transformed`].
    pub fn transformed(&self, similarity: Affine) -> Clamped {
        let strip = self.strip.transformed(similarity);
        let (scale, sense) = (strip.length / self.strip.length, similarity.determinant().signum());
        let end = Pose {
            point: similarity * self.end.point,
            angle: strip.angle + sense * (self.end.angle - self.strip.angle),
            curvature: sense * self.end.curvature / scale,
        };
        let (gap, tightest_at) = (self.gap * scale, self.tightest_at * scale);
        Clamped { strip, end, gap, max_curvature: self.max_curvature / scale, tightest_at, ..*self }
    }
}

/// A solve that comes to a livelier strip than this has gone astray.
const MOST_ACTIVITY: f64 = 100.0;

#[derive(Clone, Copy)]
pub(super) struct Unknowns<V> {
    pub(super) law: Law<V>,
    /// The strip's length over the target's.
    pub(super) stretch: V,
}

/// Distance along the target hardly matters, but without it a strip could slide off a cusp.
const ALONG: f64 = 0.01;

/// One Gauss-Newton step toward the last node's point and tangent, and, with `pull` at 1, toward
/// the other nodes. With `pull` at 0 it changes the strip as little as it can. Gives the step's
/// size, as the largest turn that it was expected to make.
#[inline(always)]
pub(super) fn correct<V: Lanes>(nodes: &[Node<V>], now: &mut Unknowns<V>, pull: f64) -> V {
    const LARGEST_TURN: f64 = 0.6;
    let zero = now.stretch.splat(0.0);
    let mut normal = Normal::<V, 7>::new(zero);
    let mut shot = Shot::start(zero);
    let (mut s, mut halfway) = (zero, shot.d_angle);
    for i in 0..nodes.len() {
        let node = &nodes[i];
        shot.advance(&now.law, node.step * now.stretch);
        s = s + node.step;
        let (off, weight) = ((node.point - shot.state.point).times(pull), share(nodes, i));
        let across = Xy { x: -node.tangent.y, y: node.tangent.x };
        normal.add(shot.row(across, s), off.dot(across), weight);
        normal.add(shot.row(node.tangent, s), off.dot(node.tangent), weight * ALONG);
        if i == nodes.len() / 2 {
            halfway = shot.d_angle;
        }
    }
    normal.damp(4, 1e-13);
    if pull == 0.0 {
        // Force along a nearly straight strip hardly moves it, and so would be spent freely.
        for i in 1..3 {
            normal.a[i][i] = normal.a[i][i] + 1e-4;
        }
    }
    let (end, one) = (&nodes[nodes.len() - 1], zero + 1.0);
    let rows = [
        shot.row(Xy { x: one, y: zero }, s),
        shot.row(Xy { x: zero, y: one }, s),
        shot.angle_row(&now.law, s),
    ];
    // The node's angle knows the whole turns, and its tangent knows the rest exactly.
    let (rough, exact) = (end.angle - shot.state.angle, shot.state.tangent.cross(end.tangent));
    let off = end.point - shot.state.point;
    let misses = [off.x, off.y, rough.size().below(zero + 0.7, exact, rough)];
    for c in 0..3 {
        for i in 0..4 {
            normal.a[i][4 + c] = rows[c][i];
        }
        normal.b[4 + c] = misses[c];
    }
    let step = normal.solve();
    let mut size = step[3].size() * 2.0;
    for d in [halfway, shot.d_angle] {
        size = (d[0] * step[0] + d[1] * step[1] + d[2] * step[2]).size().most(size);
    }
    let force = Xy { x: now.law[1], y: now.law[2] }.norm() * 0.5 + 20.0;
    let strain = Xy { x: step[1], y: step[2] }.norm() / force;
    let scale = (size * (1.0 / LARGEST_TURN)).most(strain).most(one).inverse();
    for i in 0..3 {
        now.law[i] = now.law[i] + step[i] * scale;
    }
    now.stretch = now.stretch + step[3] * scale;
    size
}

/// Corrects until a step is below `settled`; `None` if that takes more than `steps`.
fn settle(
    nodes: &[Node<f64>],
    now: &mut Unknowns<f64>,
    pull: f64,
    steps: usize,
    settled: f64,
) -> Option<()> {
    let mut sizes = (0..steps).map(|_| correct(nodes, now, pull));
    let last = sizes.find(|size| *size < settled || !size.is_finite())?;
    (last < settled && now.stretch > 0.0).then_some(())
}

/// Makes a strip end at `chord` from its start, having turned by `turn`, and changes it as little
/// as may be. It takes the steps that [`Elastica::end`] does.
pub(crate) fn reclamp(strip: Elastica, chord: Vec2, turn: Vec2) -> Option<Elastica> {
    let (size, direction) = (strip.length, unit(strip.angle));
    let count = Some(strip).filter(|strip| strip.activity() < MOST_ACTIVITY)?.steps();
    let [k, l1, l2] = strip.law();
    let mut now = Unknowns { law: [k * size, l1 * size * size, l2 * size * size], stretch: 1.0 };
    let (mut state, step) = (State::start(0.0), 1.0 / count as f64);
    let node = |_| {
        state.advance(&now.law, step);
        Node { point: state.point, tangent: state.tangent, angle: state.angle, step }
    };
    let mut nodes: Vec<Node<f64>> = (0..count).map(node).collect();
    let end = &mut nodes[count - 1];
    end.angle += angle_of(in_frame(turn, end.tangent.vec()));
    (end.point, end.tangent) = (Xy::of(in_frame(chord, direction * size)), Xy::of(turn));
    // Newton's method doubles the digits, so the step after one this small is negligible.
    settle(&nodes, &mut now, 0.0, 8, 2e-6)?;
    let lambda = turned(Vec2::new(now.law[1], now.law[2]), direction) / (size * size);
    let clamped =
        Elastica { curvature: now.law[0] / size, lambda, length: now.stretch * size, ..strip };
    Some(clamped).filter(|strip| strip.activity() < MOST_ACTIVITY)
}

/// The strip, once a fine integration agrees that it ends in the far clamp.
fn landed(seat: &Seat, nodes: &[Node<f64>], now: Unknowns<f64>) -> Option<Elastica> {
    let end = nodes.last()?;
    let (chord, turn) = (seat.vector(end.point.vec()), end.tangent.vec());
    let lands = |strip: &Elastica| {
        let reached = Elastica { start: Point::ZERO, ..*strip }.end();
        (reached.point.to_vec2() - chord).length() <= 1e-9 * strip.length
            && (unit(reached.angle - strip.angle) - turn).length() <= 1e-8
    };
    let strip = seat.strip(now.law, now.stretch * nodes.iter().map(|node| node.step).sum::<f64>());
    let tries = std::iter::successors(Some(strip), |&strip| reclamp(strip, chord, turn));
    tries.take(3).take_while(|strip| strip.activity() < MOST_ACTIVITY).find(lands)
}

/// Full Gauss-Newton steps, which suit a curve that is near its strip.
fn solve_boldly(seat: &Seat, nodes: &[Node<f64>]) -> Option<Elastica> {
    let mut now = Unknowns { law: first_guess(nodes), stretch: 1.0 };
    settle(nodes, &mut now, 1.0, 10, 1e-4)?;
    settle(nodes, &mut now, 0.0, 6, 1e-7)?;
    landed(seat, nodes, now)
}

/// The mean squared distance across the target.
fn misfit(nodes: &[Node<f64>], now: &Unknowns<f64>) -> f64 {
    let mut state = State::start(0.0);
    let at = |(i, node): (usize, &Node<f64>)| {
        state.advance(&now.law, node.step * now.stretch);
        let off = node.point - state.point;
        let (across, along) = (off.cross(node.tangent), off.dot(node.tangent));
        (across * across + ALONG * along * along) * share(nodes, i)
    };
    nodes.iter().enumerate().map(at).sum()
}

/// Puts some strip between the clamps, and then lets it out or takes it in while that helps.
///
/// A curve with a sharp end would have the strip pulled ever tauter. An error at one end of a taut
/// strip grows like exp(√|λ|·s), so it is left as taut as can still be integrated from its numbers.
fn solve_warily(seat: &Seat, nodes: &[Node<f64>], mut now: Unknowns<f64>) -> Option<Elastica> {
    const TAUTEST: f64 = 12.0;
    let length: f64 = nodes.iter().map(|node| node.step).sum();
    settle(nodes, &mut now, 0.0, 24, 1e-7)?;
    let (mut cost, mut pull) = (misfit(nodes, &now), 1.0);
    for _ in 0..30 {
        let mut next = now;
        let size = correct(nodes, &mut next, pull);
        let closed = settle(nodes, &mut next, 0.0, 8, 1e-7);
        let force = |u: &Unknowns<f64>| Vec2::new(u.law[1], u.law[2]).length() * length * length;
        let allowed = closed.is_some() && force(&next) <= force(&now).max(TAUTEST * TAUTEST);
        let next_cost = if allowed { misfit(nodes, &next) } else { f64::INFINITY };
        if next_cost < cost {
            let is_settled = next_cost > 0.999 * cost;
            (now, cost, pull) = (next, next_cost, (2.0 * pull).min(1.0));
            if is_settled {
                break;
            }
        } else if pull < 0.01 || size < 1e-6 {
            break;
        } else {
            pull /= 4.0;
        }
    }
    landed(seat, nodes, now)
}

/// The circular arc that turns as far as the target.
fn arc_guess(nodes: &[Node<f64>]) -> Unknowns<f64> {
    let length: f64 = nodes.iter().map(|node| node.step).sum();
    Unknowns { law: [nodes[nodes.len() - 1].angle / length, 0.0, 0.0], stretch: 1.0 }
}

/// The clamped strip for a chain, on about `nodes` nodes, without its description.
pub(crate) fn solve_clamped(chain: &[CubicBez], nodes: usize) -> Option<Elastica> {
    let seat = Seat::of(chain)?;
    let nodes = seat.nodes(chain, nodes);
    solve_boldly(&seat, &nodes).or_else(|| solve_warily(&seat, &nodes, released(&nodes)?))
}

/// The strip that has the chain's ends and end tangents, with the length that brings it nearest to
/// the chain in the mean square. `None` if the solve does not converge.
pub fn clamped_fit(chain: &[CubicBez]) -> Option<Clamped> {
    let seat = Seat::of(chain)?;
    let nodes = seat.nodes(chain, 48);
    let attempts: [&dyn Fn() -> Option<Elastica>; 3] = [
        &|| solve_boldly(&seat, &nodes),
        &|| solve_warily(&seat, &nodes, released(&nodes)?),
        &|| solve_warily(&seat, &nodes, arc_guess(&nodes)),
    ];
    let mut best: Option<(Elastica, f64)> = None;
    for strip in attempts.iter().filter_map(|attempt| attempt()) {
        let gap = hausdorff(chain, &strip.cubics(4 + strip.activity() as usize).0);
        if best.is_none_or(|(_, least)| gap < least) {
            best = Some((strip, gap));
        }
        // Several strips can share the clamps; only for a poor fit may another be nearer.
        if gap < 0.05 * strip.length {
            break;
        }
    }
    // A strip that lies this far off has nothing of the curve but its clamps.
    best.filter(|(_, gap)| *gap < 0.25 * seat.size).map(|(strip, gap)| Clamped::new(strip, gap))
}
