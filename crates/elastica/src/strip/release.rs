//! A start for a hard fit: force a strip into the drawn shape, clamp it, and let go.
//!
//! The strip is a chain of equal links that sinks to its least bending energy. That needs no
//! shooting from one end, so it converges where Newton's method on the law does not.

use kurbo::Vec2;

use super::newton::Unknowns;
use super::target::Node;
use crate::cubic::unit;

const LINKS: usize = 40;

type Angles = [f64; LINKS];

/// The chain is 1 long.
struct Chain {
    angles: Angles,
    force: Vec2,
    last_angle: f64,
}

/// Solves the tridiagonal system with −1 beside `diagonal`; `None` unless it is positive.
fn solve(diagonal: &Angles, mut rows: [[f64; 3]; LINKS]) -> Option<[[f64; 3]; LINKS]> {
    let mut inverse = [0.0; LINKS];
    for i in 0..LINKS {
        let (before, carried) =
            if i == 0 { (0.0, [0.0; 3]) } else { (inverse[i - 1], rows[i - 1]) };
        inverse[i] = 1.0 / Some(diagonal[i] - before).filter(|&pivot| pivot > 0.0)?;
        rows[i] = [0, 1, 2].map(|k| rows[i][k] + before * carried[k]);
    }
    for i in (0..LINKS).rev() {
        let next = rows.get(i + 1).copied().unwrap_or_default();
        rows[i] = [0, 1, 2].map(|k| (rows[i][k] + next[k]) * inverse[i]);
    }
    Some(rows)
}

impl Chain {
    /// One damped Newton step toward balance with the far end at `chord`. Gives its largest turn.
    fn step(&mut self, chord: Vec2) -> Option<f64> {
        const H: f64 = 1.0 / LINKS as f64;
        let (a, tangents) = (&self.angles, self.angles.map(unit));
        // A clamp is half a link from the middle of its link.
        let before = |i: usize| if i == 0 { -a[0] } else { a[i - 1] };
        let after = |i: usize| a.get(i + 1).copied().unwrap_or(2.0 * self.last_angle - a[i]);
        let rows = std::array::from_fn(|i| {
            let normal = tangents[i].turn_90() * (H * H);
            [before(i) + after(i) - 2.0 * a[i] - self.force.dot(normal), normal.x, normal.y]
        });
        // Leaving out most of a compression keeps each step downhill in energy.
        let stiffness = |i: usize| (-self.force.dot(tangents[i])).max(-6.0) * H * H;
        let diagonal =
            std::array::from_fn(|i| if i % (LINKS - 1) == 0 { 3.0 } else { 2.0 } + stiffness(i));
        let rows = solve(&diagonal, rows)?;
        let moved = |k: usize| {
            (0..LINKS)
                .map(|i| tangents[i].turn_90() * (H * rows[i][k]))
                .fold(Vec2::ZERO, |a, b| a + b)
        };
        let miss = chord - tangents.iter().fold(Vec2::ZERO, |sum, &t| sum + t * H) - moved(0);
        let (x, y) = (moved(1), moved(2));
        let relief = Vec2::new(miss.cross(y), x.cross(miss)) / x.cross(y);
        let turns = rows.map(|[r, x, y]| r + relief.x * x + relief.y * y);
        let size = Some(turns.iter().fold(0.0, |most: f64, turn| most.max(turn.abs())))
            .filter(|_| relief.is_finite())?;
        let share = (0.3 / size).min(1.0);
        self.angles = std::array::from_fn(|i| self.angles[i] + share * turns[i]);
        self.force -= relief * share;
        Some(size)
    }
}

/// The law of the released strip, let out until it is slack enough to be shot from one end.
pub(super) fn released(nodes: &[Node<f64>]) -> Option<Unknowns<f64>> {
    const SLACK_FORCE: f64 = 25.0;
    let (end, length) = (nodes.last()?, nodes.iter().map(|node| node.step).sum::<f64>());
    let (mut next, mut reached, mut before) = (0, 0.0, 0.0);
    let angles = std::array::from_fn(|i| {
        let s = (i as f64 + 0.5) / LINKS as f64 * length;
        while next + 1 < nodes.len() && reached + nodes[next].step < s {
            (reached, before, next) = (reached + nodes[next].step, nodes[next].angle, next + 1);
        }
        before + (nodes[next].angle - before) * (s - reached) / nodes[next].step
    });
    let mut chain = Chain { angles, force: Vec2::ZERO, last_angle: end.angle };
    let mut stretch = 1.0;
    for _ in 0..12 {
        let chord = end.point.vec() / (stretch * length);
        for _ in 0..40 {
            if chain.step(chord)? < 1e-4 {
                break;
            }
        }
        if -chain.force.dot(chord.normalize()) < SLACK_FORCE {
            break;
        }
        stretch += (0.5 * (stretch - end.point.vec().length() / length)).min(0.1);
    }
    let (size, half) = (stretch * length, 0.5 / LINKS as f64);
    let curvature = chain.angles[0] / half - chain.force.y * half / 2.0;
    Some(Unknowns {
        law: [curvature / size, chain.force.x / (size * size), chain.force.y / (size * size)],
        stretch,
    })
}
