//! The λ-residual: the share of a curve's curvature that no elastica's explains.

use kurbo::CubicBez;

use crate::cubic::{crowded, panels, speed_roots};
use crate::gauss::GAUSS_16;
use crate::lanes::{self, BLOCK, Block, Controls, Kernel, Lanes, Poly, TINY, Xy, set_controls};

/// The integrals over arc length of 1, x, y, x², xy, y², κ, κx, κy and κ².
#[derive(Clone, Copy)]
pub(crate) struct Moments<V>(pub(crate) [V; 10]);

impl<V: Lanes> Moments<V> {
    /// Integrates over `start..start + width`.
    #[inline(always)]
    pub(crate) fn of(curve: &Poly<V>, start: V, width: V, rule: &[(f64, f64)]) -> Self {
        let mut moments = Moments([start.splat(0.0); 10]);
        for &(node, weight) in rule {
            let t = start + width * node;
            moments.add([curve.point(t), curve.velocity(t), curve.acceleration(t)], width * weight);
        }
        moments
    }

    /// Adds a point with its first two derivatives, which stands for this much of the parameter.
    #[inline(always)]
    pub(crate) fn add(&mut self, [Xy { x, y }, v, a]: [Xy<V>; 3], weight: V) {
        let speed2 = v.dot(v) + TINY;
        let speed = speed2.root();
        let (k, w) = (v.cross(a) / (speed2 * speed), speed * weight);
        let (wx, wy, wk) = (w * x, w * y, w * k);
        let terms = [w, wx, wy, wx * x, wx * y, wy * y, wk, wk * x, wk * y, wk * k];
        for i in 0..10 {
            self.0[i] = self.0[i] + terms[i];
        }
    }

    #[inline(always)]
    pub(crate) fn turning(&self) -> V {
        self.0[6]
    }

    /// Takes from κ its parts along 1, x and y in turn. That is blind to the scale of y, so a
    /// nearly straight curve along the x axis loses no accuracy.
    #[inline(always)]
    pub(crate) fn residual(&self) -> V {
        let [w, x, y, xx, xy, yy, k, kx, ky, kk] = self.0;
        let per_length = w.inverse();
        let (mean_x, mean_y) = (x * per_length, y * per_length);
        let (xx, xy, yy) = (xx - x * mean_x, xy - x * mean_y, yy - y * mean_y);
        let (kx, ky) = (kx - k * mean_x, ky - k * mean_y);
        let per_xx = xx.inverse();
        let (yy, ky) = (yy - xy * xy * per_xx, ky - kx * xy * per_xx);
        let rest = kk - k * k * per_length - kx * kx * per_xx - ky * ky / (yy.size() + TINY);
        // `least` comes first so that a NaN becomes 1, the worst.
        (rest / (kk + TINY)).least(w.splat(1.0)).most(w.splat(0.0)).root()
    }
}

/// A block of curves, each put in a frame of its own, and looked over.
#[derive(Default)]
struct Survey {
    /// As given, then in that frame.
    controls: Controls,
    /// How large the coordinates are, which limits how well they are known.
    reach: Block,
    roots: [Block; 4],
    /// 1 where one panel will not do.
    is_crowded: Block,
    /// The residual where it needs no integral, and otherwise −1.
    known: Block,
}

impl Kernel for Survey {
    #[inline(always)]
    fn lanes<V: Lanes>(&mut self, zero: V, at: usize) {
        let (one, mut p) = (zero + 1.0, [Xy { x: zero, y: zero }; 3]);
        for i in 0..3 {
            p[i] = Xy {
                x: zero.load(&self.controls[2 * i], at),
                y: zero.load(&self.controls[2 * i + 1], at),
            };
        }
        let mut axis = p[2];
        for other in [p[1], p[0]] {
            let (a, b) = (axis.dot(axis), other.dot(other));
            axis = Xy { x: a.below(b, other.x, axis.x), y: a.below(b, other.y, axis.y) };
        }
        let size = axis.norm();
        let noise = zero.load(&self.reach, at) * (8.0 * f64::EPSILON) / size + 1e-9;
        let p = [p[0].in_frame(axis), p[1].in_frame(axis), p[2].in_frame(axis)];
        let roots = speed_roots(&Poly::new(p[0], p[1], p[2]));

        let last = p[2] - p[1];
        let mut known = p[0].dot(p[0]).least(last.dot(last)).below(noise * noise, one, -one);
        for z in roots {
            known = z.y.size().below(
                zero + 1e-9,
                (z.x - 0.5).size().below(zero + 0.5, one, known),
                known,
            );
        }
        // A straight curve's longest arm is its chord, or a handle that reaches just as far.
        let aside = p[0].y.size().most(p[1].y.size()).most((p[2] - Xy { x: one, y: zero }).norm());
        known = aside.most(-p[0].x.least(p[1].x)).below(noise, zero, known);
        known = size.below(zero + TINY, zero, size.below(zero + f64::INFINITY, known, one));

        known.store(&mut self.known, at);
        crowded(&roots, 0.0, 1.0).store(&mut self.is_crowded, at);
        for i in 0..3 {
            p[i].x.store(&mut self.controls[2 * i], at);
            p[i].y.store(&mut self.controls[2 * i + 1], at);
        }
        for i in 0..2 {
            roots[i].x.store(&mut self.roots[2 * i], at);
            roots[i].y.store(&mut self.roots[2 * i + 1], at);
        }
    }
}

/// The moments of a block of curves, and then their residuals.
#[derive(Clone, Copy, Default)]
struct Sums([Block; 10]);

impl Kernel for Sums {
    #[inline(always)]
    fn lanes<V: Lanes>(&mut self, zero: V, at: usize) {
        let mut moments = [zero; 10];
        for i in 0..10 {
            moments[i] = zero.load(&self.0[i], at);
        }
        Moments(moments).residual().store(&mut self.0[0], at);
    }
}

/// A block of intervals of curves, waiting to be integrated.
#[derive(Default)]
struct Panels {
    controls: Controls,
    start: Block,
    width: Block,
    owner: [usize; BLOCK],
    filled: usize,
    moments: [Block; 10],
}

impl Kernel for Panels {
    #[inline(always)]
    fn lanes<V: Lanes>(&mut self, zero: V, at: usize) {
        let curve = Poly::load(zero, &self.controls, at);
        let (start, width) = (zero.load(&self.start, at), zero.load(&self.width, at));
        let moments = Moments::of(&curve, start, width, &*GAUSS_16);
        for i in 0..10 {
            moments.0[i].store(&mut self.moments[i], at);
        }
    }
}

impl Panels {
    fn flush(&mut self, sums: &mut [Sums]) {
        if self.filled > 0 {
            lanes::run(self);
        }
        for lane in 0..std::mem::take(&mut self.filled) {
            let (block, place) = (self.owner[lane] / BLOCK, self.owner[lane] % BLOCK);
            for i in 0..10 {
                sums[block].0[i][place] += self.moments[i][lane];
            }
        }
    }

    /// Queues the intervals of one lane of a survey.
    fn add(&mut self, survey: &Survey, owner: usize, sums: &mut [Sums]) {
        let from = owner % BLOCK;
        let mut queue = |start, width| {
            let lane = self.filled;
            for i in 0..6 {
                self.controls[i][lane] = survey.controls[i][from];
            }
            (self.start[lane], self.width[lane], self.owner[lane]) = (start, width, owner);
            self.filled += 1;
            if self.filled == BLOCK {
                self.flush(sums);
            }
        };
        if survey.is_crowded[from] == 1.0 {
            panels(
                [0, 2].map(|i| Xy { x: survey.roots[i][from], y: survey.roots[i + 1][from] }),
                queue,
            );
        } else {
            queue(0.0, 1.0);
        }
    }
}

/// The residuals of up to `BLOCKS` blocks of curves.
fn batch<const BLOCKS: usize>(curves: &[CubicBez], residuals: &mut [f64]) {
    let (mut sums, mut survey, mut queue) =
        ([Sums::default(); BLOCKS], Survey::default(), Panels::default());
    for (first, block) in (0..).step_by(BLOCK).zip(curves.chunks(BLOCK)) {
        for (lane, c) in block.iter().enumerate() {
            set_controls(&mut survey.controls, lane, [c.p1 - c.p0, c.p2 - c.p0, c.p3 - c.p0]);
            survey.reach[lane] =
                if c.is_finite() { c.p0.x.abs().max(c.p0.y.abs()) } else { f64::NAN };
        }
        lanes::run(&mut survey);
        for lane in 0..block.len() {
            residuals[first + lane] =
                if survey.reach[lane].is_nan() { 1.0 } else { survey.known[lane] };
            if residuals[first + lane] < 0.0 {
                queue.add(&survey, first + lane, &mut sums);
            }
        }
    }
    queue.flush(&mut sums);
    for (sums, residuals) in sums.iter_mut().zip(residuals.chunks_mut(BLOCK)) {
        lanes::run(sums);
        residuals
            .iter_mut()
            .zip(sums.0[0])
            .filter(|(known, _)| **known < 0.0)
            .for_each(|(slot, value)| *slot = value);
    }
}

/// The λ-residual, from 0 for an elastica to 1, accurate to about 1e-7.
///
/// A straight line has 0. A retracted handle or a cusp makes ∫κ² ds diverge, and has 1.
pub fn residual(curve: CubicBez) -> f64 {
    let mut residual = [0.0];
    batch::<1>(&[curve], &mut residual);
    residual[0]
}

/// [`residual`] of each curve, to the same bits, but quicker.
pub fn residuals(curves: &[CubicBez]) -> Vec<f64> {
    const BLOCKS: usize = 8;
    let mut all = vec![0.0; curves.len()];
    curves
        .chunks(BLOCKS * BLOCK)
        .zip(all.chunks_mut(BLOCKS * BLOCK))
        .for_each(|(some, out)| batch::<BLOCKS>(some, out));
    all
}
