//! Random curves, as the paper draws them.

use elastify_elastica::Polygon;
use kurbo::{CubicBez, Point};

/// Endless cubics with four points uniform in the unit disc.
pub(crate) fn curves(seed: u64) -> impl Iterator<Item = CubicBez> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut point = move || loop {
        let p = Point::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0);
        if p.to_vec2().hypot2() <= 1.0 {
            return p;
        }
    };
    std::iter::repeat_with(move || CubicBez::new(point(), point(), point(), point()))
}

pub(crate) fn meets_constraints(curve: &CubicBez) -> bool {
    Polygon::of(*curve).is_some_and(|polygon| polygon.meets_angle_constraints())
}

/// Numbers in order, for their statistics.
pub(crate) struct Sorted(Vec<f64>);

impl Sorted {
    pub(crate) fn new(mut values: Vec<f64>) -> Sorted {
        values.sort_by(f64::total_cmp);
        Sorted(values)
    }

    pub(crate) fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub(crate) fn quantile(&self, share: f64) -> f64 {
        self.0
            .get((share * self.0.len().saturating_sub(1) as f64).round() as usize)
            .copied()
            .unwrap_or(f64::NAN)
    }

    pub(crate) fn share_below(&self, bound: f64) -> f64 {
        self.0.partition_point(|&value| value < bound) as f64 / self.0.len() as f64
    }
}
