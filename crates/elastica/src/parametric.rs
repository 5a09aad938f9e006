//! The λ-residual of a curve that is not a cubic.

use kurbo::Vec2;

use crate::cubic::in_frame;
use crate::gauss::GAUSS_16;
use crate::lanes::Xy;
use crate::moments::{Moments, Sample};

/// An integral that has not settled by then, or on a panel this narrow, is taken to diverge.
const MOST_CUTS: usize = 200;
const NARROWEST: f64 = 1e-10;

/// The λ-residual, to about 1e-6, of a curve that is not straight; 1 if it has a cusp. `curve` gives the point
/// and its first two derivatives for each parameter from 0 to 1.
pub fn parametric_residual(curve: impl Fn(f64) -> [Vec2; 3]) -> f64 {
    let origin = curve(0.0)[0];
    let arms = [0.25, 0.5, 0.75, 1.0].map(|t| curve(t)[0] - origin);
    let axis =
        arms.into_iter().fold(Vec2::ZERO, |a, b| if b.hypot2() > a.hypot2() { b } else { a });
    let panel = |start: f64, width: f64| {
        let mut moments = Moments([0.0; 10]);
        for &(node, weight) in &*GAUSS_16 {
            let [p, v, a] = curve(start + width * node);
            let sample = Sample::new([p - origin, v, a].map(|v| Xy::of(in_frame(v, axis))));
            moments.add(sample, 1.0 / sample.speed2, width * weight);
        }
        moments.0
    };
    let (mut total, mut cuts) = ([0.0; 10], 0);
    let mut open = vec![(0.0, 1.0, panel(0.0, 1.0))];
    while let Some((start, width, whole)) = open.pop() {
        let halves =
            [start, start + width / 2.0].map(|at| (at, width / 2.0, panel(at, width / 2.0)));
        let sum: [f64; 10] = std::array::from_fn(|i| halves[0].2[i] + halves[1].2[i]);
        // The length and ∫κ² ds are the first and the last.
        let agrees = [0, 9].iter().all(|&i| (sum[i] - whole[i]).abs() <= 1e-6 * sum[i] + 1e-20);
        if agrees {
            total = std::array::from_fn(|i| total[i] + sum[i]);
        } else if width < NARROWEST || cuts == MOST_CUTS {
            return 1.0;
        } else {
            cuts += 1;
            open.extend(halves);
        }
    }
    // A curve that turns back along its own line has no curvature to show for its length.
    let (length, chord) = (total[0], in_frame(arms[3], axis).length());
    let turns_back = 1.0 - chord / length > length * total[9] / 8.0 + 1e-6;
    if turns_back { 1.0 } else { Moments(total).residual() }
}

#[cfg(test)]
mod tests {
    use kurbo::CubicBez;

    use super::*;
    use crate::lanes::Poly;
    use crate::residual::residual;

    #[test]
    fn it_agrees_with_the_rule_for_cubics() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || (random.f64(), random.f64());
        let retracted = CubicBez::new((0.0, 0.0), (0.0, 0.0), (0.6, 0.3), (1.0, 0.0));
        let cusp = CubicBez::new((0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0));
        let back = CubicBez::new((0.0, 0.0), (3.0, 0.0), (3.0, 0.0), (1.0, 0.0));
        let others = (0..500).map(|_| CubicBez::new(point(), point(), point(), point()));
        for cubic in others.chain([retracted, cusp, back]) {
            let c = Poly::splat(0.0, cubic);
            let found = parametric_residual(|t| {
                [c.point(t), c.velocity(t), c.acceleration(t)].map(Xy::vec)
            });
            assert!((found - residual(cubic)).abs() < 1e-6, "{found} for {cubic:?}");
        }
    }
}
