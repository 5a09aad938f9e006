//! Clamped fits of many cubics at once, for the usual case of a curve that is near its strip.

use kurbo::CubicBez;

use super::clamped::{Clamped, Unknowns, clamped_fit, correct};
use super::curve::Pose;
use super::inspect::Inspection;
use super::series::State;
use super::target::{Node, Seat, first_guess};
use crate::cubic::end_tangents;
use crate::lanes::{self, BLOCK, Block, Controls, Kernel, Lanes, Poly, TINY, Xy, set_controls};

/// The effort of one try: nodes to fit on, and the pull of each step.
struct Effort {
    nodes: usize,
    pulls: &'static [f64],
}

const MOST_NODES: usize = 32;
const EFFORTS: [Effort; 2] = [
    Effort { nodes: 12, pulls: &[1.0, 1.0, 0.0] },
    Effort { nodes: MOST_NODES, pulls: &[1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0] },
];

struct Fits {
    effort: &'static Effort,
    controls: Controls,
    end_tangent: [Block; 2],
    /// κ0, λ1, λ2, length, gap, largest |κ|, its place, the turn, and the last κ.
    results: [Block; 9],
    /// 1 where the result can be trusted, and the strip is certainly stable.
    sound: Block,
}

impl Kernel for Fits {
    #[inline(always)]
    fn lanes<V: Lanes>(&mut self, zero: V, at: usize) {
        let curve = Poly::load(zero, &self.controls, at);
        let end =
            Xy { x: zero.load(&self.end_tangent[0], at), y: zero.load(&self.end_tangent[1], at) };
        let start = Node::start(zero);
        let mut nodes = [start; MOST_NODES];
        let nodes = &mut nodes[..self.effort.nodes];
        start.sample(&curve, end, nodes);
        let mut now = Unknowns { law: first_guess(nodes), stretch: zero + 1.0 };
        for &pull in self.effort.pulls {
            correct(nodes, &mut now, pull);
        }

        // Walk it again in half steps: that measures the gap, and tests the integration.
        let mut state = State::start(zero);
        let mut inspection = Inspection::new(now.law, 0.15);
        let (mut length, mut gap, mut last) = (zero, zero, [zero; 2]);
        let width = 0.5 / nodes.len() as f64;
        for i in 0..2 * nodes.len() {
            let h = nodes[i / 2].step * now.stretch * 0.5;
            state.advance(&now.law, h);
            inspection.visit(state, h, i == 0);
            length = length + h;
            let t = zero + (i + 1) as f64 * width;
            let here = curve.nearest_from(state.point, t, 3, 0.1).root();
            // The top of the parabola through three distances, where the middle one is a peak.
            let (rise, fall) = (last[1] - last[0], last[1] - here);
            let top = last[1] + (rise - fall) * (rise - fall) / ((rise + fall) * 8.0 + TINY);
            gap = rise.least(fall).below(zero, here, top).most(gap);
            last = [last[1], here];
        }
        let miss = (state.point - nodes[nodes.len() - 1].point).norm()
            + (state.tangent - end).norm() * 0.1;
        let (tightest, place) = inspection.tightest;
        // Near enough that the distance from the strip to the curve is also the distance back.
        let near = (gap * tightest.most(zero + 8.0)).below(zero + 0.2, inspection.stable(), zero);
        miss.below(length * 1e-7, near, zero).store(&mut self.sound, at);
        let [k, l1, l2] = now.law;
        let results =
            [k, l1, l2, length, gap, tightest, place, state.angle, state.curvature(&now.law)];
        for i in 0..results.len() {
            results[i].store(&mut self.results[i], at);
        }
    }
}

impl Fits {
    fn result(&self, lane: usize, seat: &Seat, curve: CubicBez) -> Option<Clamped> {
        let [k, l1, l2, length, gap, tightest, place, turn, last] =
            self.results.each_ref().map(|r| r[lane]);
        let strip = (self.sound[lane] == 1.0).then(|| seat.strip([k, l1, l2], length))?;
        Some(Clamped {
            strip,
            end: Pose { point: curve.p3, angle: strip.angle + turn, curvature: last / seat.size },
            gap: gap * seat.size,
            max_curvature: tightest / seat.size,
            tightest_at: place * seat.size,
            stable: true,
        })
    }
}

/// What [`clamped_fit`] gives for each cubic on its own, but much quicker. The strips meet their
/// clamps to 1e-7 of their length, and their gaps are good to about 2%.
pub fn clamped_fits(curves: &[CubicBez]) -> Vec<Option<Clamped>> {
    let mut fits = vec![None; curves.len()];
    let seated = |(i, c): (usize, &CubicBez)| Some((i, Seat::of(&[*c])?, end_tangents(*c)?.1));
    let mut waiting: Vec<_> = curves.iter().enumerate().filter_map(seated).collect();
    for effort in &EFFORTS {
        let empty = [0.0; BLOCK];
        let mut kernel = Fits {
            effort,
            controls: [empty; 6],
            end_tangent: [empty; 2],
            results: [empty; 9],
            sound: empty,
        };
        for block in waiting.chunks(BLOCK) {
            for lane in 0..BLOCK {
                let (i, seat, end) = &block[lane.min(block.len() - 1)];
                set_controls(&mut kernel.controls, lane, seat.controls(curves[*i]));
                (kernel.end_tangent[0][lane], kernel.end_tangent[1][lane]) =
                    seat.tangent(*end).into();
            }
            lanes::run(&mut kernel);
            for (lane, (i, seat, _)) in block.iter().enumerate() {
                fits[*i] = kernel.result(lane, seat, curves[*i]);
            }
        }
        waiting.retain(|(i, ..)| fits[*i].is_none());
    }
    for (i, ..) in waiting {
        fits[i] = clamped_fit(&curves[i..=i]);
    }
    fits
}
