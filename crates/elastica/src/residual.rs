//! The λ-residual: the share of a curve's curvature that no elastica's explains.

use kurbo::{CubicBez, Vec2};

use crate::cubic::{in_frame, is_straight, noise, panels, speed_roots};
use crate::gauss::GAUSS_16;
use crate::lanes::{self, BLOCK, Block, Controls, Kernel, Lanes, Poly, TINY, Xy, set_controls};

/// The integrals over arc length of 1, x, y, x², xy, y², κ, κx, κy and κ².
#[derive(Clone, Copy)]
pub(crate) struct Moments<V>([V; 10]);

impl<V: Lanes> Moments<V> {
    /// Integrates over `start..start + width`.
    #[inline(always)]
    pub(crate) fn of(curve: &Poly<V>, start: V, width: V, rule: &[(f64, f64)]) -> Self {
        let mut m = [start.splat(0.0); 10];
        for &(node, weight) in rule {
            let t = start + width * node;
            let (Xy { x, y }, v) = (curve.point(t), curve.velocity(t));
            let speed2 = v.dot(v) + TINY;
            let speed = speed2.root();
            let k = v.cross(curve.acceleration(t)) / (speed2 * speed);
            let w = speed * (width * weight);
            let (wx, wy, wk) = (w * x, w * y, w * k);
            let terms = [w, wx, wy, wx * x, wx * y, wy * y, wk, wk * x, wk * y, wk * k];
            for i in 0..10 {
                m[i] = m[i] + terms[i];
            }
        }
        Moments(m)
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
    fn flush(&mut self, sums: &mut [Moments<f64>]) {
        if self.filled > 0 {
            lanes::run(self);
        }
        for lane in 0..std::mem::take(&mut self.filled) {
            let sum = &mut sums[self.owner[lane]].0;
            for i in 0..10 {
                sum[i] += self.moments[i][lane];
            }
        }
    }

    /// Queues the curve's intervals, or gives its residual if it needs no integral.
    fn add(&mut self, c: CubicBez, owner: usize, sums: &mut [Moments<f64>]) -> Option<f64> {
        let noise = noise(c);
        if !noise.is_finite() {
            return Some(1.0);
        }
        if is_straight(c, noise) {
            return Some(0.0);
        }
        if (c.p1 - c.p0).hypot2().min((c.p3 - c.p2).hypot2()) <= noise * noise {
            return Some(1.0);
        }
        let points = [c.p1 - c.p0, c.p2 - c.p0, c.p3 - c.p0];
        let longer = |a: Vec2, b: Vec2| if b.hypot2() > a.hypot2() { b } else { a };
        let axis = longer(longer(points[2], points[1]), points[0]);
        let points = points.map(|p| in_frame(p, axis));
        let [p1, p2, p3] = points.map(Xy::of);
        let roots = speed_roots(&Poly::new(p1, p2, p3));
        if roots.iter().any(|z| z.y.abs() < 1e-9 && (0.0..=1.0).contains(&z.x)) {
            return Some(1.0);
        }
        panels(roots, |start, width| {
            let lane = self.filled;
            set_controls(&mut self.controls, lane, points);
            (self.start[lane], self.width[lane], self.owner[lane]) = (start, width, owner);
            self.filled += 1;
            if self.filled == BLOCK {
                self.flush(sums);
            }
        });
        None
    }
}

/// The λ-residual, from 0 for an elastica to 1, accurate to about 1e-7.
///
/// A straight line has 0. A retracted handle or a cusp makes ∫κ² ds diverge, and has 1.
pub fn residual(curve: CubicBez) -> f64 {
    let mut sums = [Moments([0.0; 10])];
    let mut queue = Panels::default();
    queue.add(curve, 0, &mut sums).unwrap_or_else(|| {
        queue.flush(&mut sums);
        sums[0].residual()
    })
}

/// [`residual`] of each curve, to the same bits, but quicker.
pub fn residuals(curves: &[CubicBez]) -> Vec<f64> {
    const BATCH: usize = 64;
    let mut all = Vec::with_capacity(curves.len());
    let mut queue = Panels::default();
    for batch in curves.chunks(BATCH) {
        let mut sums = [Moments([0.0; 10]); BATCH];
        let mut known = [None; BATCH];
        for (i, &curve) in batch.iter().enumerate() {
            known[i] = queue.add(curve, i, &mut sums);
        }
        queue.flush(&mut sums);
        all.extend((0..batch.len()).map(|i| known[i].unwrap_or_else(|| sums[i].residual())));
    }
    all
}
