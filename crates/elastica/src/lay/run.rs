//! A smooth run of cubics, looked up by distance along it.

use kurbo::{CubicBez, ParamCurve, Point, Vec2};

use crate::cubic::end_tangents;
use crate::distance::portion;
use crate::gauss::GAUSS_3;
use crate::lanes::Poly;

pub(super) struct Run {
    pub(super) cubics: Vec<CubicBez>,
    /// How far each cubic may move.
    pub(super) limits: Vec<f64>,
    /// Distances along the run and their places (a cubic's index plus its parameter), so close
    /// that the speed is nearly even between two.
    stations: Vec<(f64, f64)>,
}

/// A place on a run.
pub(super) struct Spot {
    pub(super) point: Point,
    pub(super) tangent: Vec2,
    pub(super) limit: f64,
}

impl Run {
    pub(super) fn new(cubics: Vec<CubicBez>, limits: Vec<f64>) -> Run {
        let mut stations = vec![(0.0, 0.0)];
        let mut s = 0.0;
        for (i, &cubic) in cubics.iter().enumerate() {
            let poly = Poly::splat(0.0, cubic);
            let mut todo: Vec<(f64, f64)> =
                (0..8).rev().map(|k| (f64::from(k) / 8.0, 0.125)).collect();
            while let Some((start, width)) = todo.pop() {
                let speeds = GAUSS_3.map(|(t, _)| poly.velocity(start + width * t).norm());
                let slowest = speeds.into_iter().fold(f64::INFINITY, f64::min);
                if width > 1e-5 && speeds.iter().any(|&v| v > 1.1 * slowest) {
                    todo.extend([(start + width / 2.0, width / 2.0), (start, width / 2.0)]);
                } else {
                    s += width * (0..3).map(|k| speeds[k] * GAUSS_3[k].1).sum::<f64>();
                    stations.push((s, i as f64 + start + width));
                }
            }
        }
        Run { cubics, limits, stations }
    }

    pub(super) fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1].0
    }

    /// The place at distance `s`, as a cubic's index plus its parameter.
    pub(super) fn place(&self, s: f64) -> f64 {
        let next = self.stations.partition_point(|at| at.0 < s).clamp(1, self.stations.len() - 1);
        let ((s0, u0), (s1, u1)) = (self.stations[next - 1], self.stations[next]);
        if s1 > s0 { u0 + (u1 - u0) * ((s - s0) / (s1 - s0)).clamp(0.0, 1.0) } else { u1 }
    }

    /// The distance at which cubic `i` starts.
    pub(super) fn start_of(&self, i: usize) -> f64 {
        self.stations[self.stations.partition_point(|at| at.1 < i as f64)].0
    }

    pub(super) fn spot(&self, s: f64) -> Spot {
        let place = self.place(s);
        let i = (place as usize).min(self.cubics.len() - 1);
        let (cubic, t) = (self.cubics[i], place - i as f64);
        let tangent = match ((t - 0.5).abs() > 0.5 - 1e-7).then(|| end_tangents(cubic)).flatten() {
            Some((start, end)) => {
                if t < 0.5 {
                    start
                } else {
                    end
                }
            }
            None => Poly::splat(0.0, cubic).velocity(t).vec().normalize(),
        };
        Spot { point: cubic.eval(t), tangent, limit: self.limits[i] }
    }

    /// The largest |κ| at the stations between two distances, and the next ones outside them.
    pub(super) fn max_curvature(&self, from: f64, to: f64) -> f64 {
        let [first, last] = [from, to].map(|s| self.stations.partition_point(|at| at.0 < s));
        let near = &self.stations[first.saturating_sub(1)..self.stations.len().min(last + 1)];
        let curvature = |place: f64| {
            let i = (place as usize).min(self.cubics.len() - 1);
            let (poly, t) = (Poly::splat(0.0, self.cubics[i]), place - i as f64);
            let v = poly.velocity(t);
            v.cross(poly.acceleration(t)).abs() / (v.dot(v) * v.norm())
        };
        // At a joint, the two sides differ.
        let places = near.iter().flat_map(|at| [at.1 - 1e-6, at.1 + 1e-6]);
        places.map(curvature).fold(0.0, f64::max)
    }

    pub(super) fn between(&self, from: f64, to: f64) -> Vec<CubicBez> {
        portion(&self.cubics, self.place(from), self.place(to))
    }
}
