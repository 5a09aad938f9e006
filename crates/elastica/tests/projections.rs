//! The residual and the projections, against closed forms and the paper's figures.

use elastify_elastica::*;
use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv, Point};

fn standard(p1: (f64, f64), p2: (f64, f64)) -> CubicBez {
    CubicBez::new((0.0, 0.0), p1, p2, (1.0, 0.0))
}

fn random_curves(seed: u64) -> impl Iterator<Item = CubicBez> {
    let mut random = fastrand::Rng::with_seed(seed);
    let square = std::iter::repeat_with(move || {
        Point::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0)
    });
    let mut disc = square.filter(|p| p.to_vec2().length() <= 1.0);
    std::iter::from_fn(move || {
        Some(CubicBez::new(disc.next()?, disc.next()?, disc.next()?, disc.next()?))
    })
}

fn constrained(count: usize) -> Vec<CubicBez> {
    random_curves(7)
        .filter(|&c| Polygon::of(c).unwrap().meets_angle_constraints())
        .take(count)
        .collect()
}

/// The definition, by the midpoint rule and Gram-Schmidt on the samples.
fn residual_by_definition(c: CubicBez) -> f64 {
    const N: usize = 20_000;
    let mut columns = [(); 4].map(|()| Vec::with_capacity(N));
    for i in 0..N {
        let t = (i as f64 + 0.5) / N as f64;
        let (p, v, a) =
            (c.eval(t), c.deriv().eval(t).to_vec2(), c.deriv().deriv().eval(t).to_vec2());
        for (column, value) in
            columns.iter_mut().zip([1.0, p.x, p.y, v.cross(a) / (v.hypot2() * v.length())])
        {
            column.push(value * v.length().sqrt());
        }
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let whole = dot(&columns[3], &columns[3]);
    for i in 0..3 {
        let basis = columns[i].clone();
        for column in &mut columns[i + 1..] {
            let share = dot(&basis, column) / dot(&basis, &basis);
            column.iter_mut().zip(&basis).for_each(|(value, b)| *value -= share * b);
        }
    }
    (dot(&columns[3], &columns[3]) / whole).sqrt()
}

#[test]
fn the_residual_is_its_definition() {
    for c in random_curves(1).take(150) {
        let expected = residual_by_definition(c);
        assert!((residual(c) - expected).abs() < if expected < 0.5 { 1e-6 } else { 1e-3 }, "{c:?}");
    }
}

#[test]
fn the_usual_quarter_circle_has_a_known_residual() {
    let k = 4.0 / 3.0 * (2f64.sqrt() - 1.0);
    assert!(
        (residual(CubicBez::new((1.0, 0.0), (1.0, k), (k, 1.0), (0.0, 1.0))) - 0.00654).abs()
            < 5e-6
    );
}

#[test]
fn degenerate_curves_get_true_answers() {
    let cusp = standard((1.0, 1.0), (0.0, 1.0));
    assert_eq!(residual(standard((0.2, 0.0), (0.3, 0.0))), 0.0);
    assert_eq!(residual(CubicBez::new(Point::ZERO, Point::ZERO, Point::ZERO, Point::ZERO)), 0.0);
    assert_eq!(residual(standard((0.0, 0.0), (0.6, 0.3))), 1.0);
    assert_eq!((residual(cusp), cusps(cusp)), (1.0, vec![0.5]));
    assert!(
        has_loop(standard((1.5, 1.0), (-0.5, 1.0))) && !has_loop(standard((0.9, 1.0), (0.1, 1.0)))
    );
    let flat = |height: f64| residual(standard((0.1, height), (0.8, -2.0 * height)));
    assert!((flat(1e-4) - flat(1e-7)).abs() < 1e-4, "a nearly straight curve loses no accuracy");
}

#[test]
fn a_batch_has_the_same_bits_as_one_curve() {
    let curves: Vec<_> = random_curves(2).take(300).collect();
    assert_eq!(residuals(&curves), curves.iter().map(|&c| residual(c)).collect::<Vec<_>>());
}

#[test]
fn the_angles_of_a_square_arch() {
    use std::f64::consts::FRAC_PI_2;
    let Polygon { theta, phi, .. } = Polygon::of(standard((0.0, 1.0), (1.0, 1.0))).unwrap();
    assert_eq!((theta, phi), ([FRAC_PI_2; 2], [FRAC_PI_2; 2]));
}

#[test]
fn geometric_reaches_the_zone_and_declines_outside_the_constraints() {
    for c in constrained(2000) {
        let projected = geometric(c).unwrap();
        assert!(Polygon::of(projected).unwrap().in_zone() && residual(projected) <= 0.4, "{c:?}");
    }
    assert_eq!(geometric(standard((-1.0, 0.1), (0.7, 0.3))), None);
}

#[test]
fn feedback_has_the_papers_mean_and_optimal_halves_it() {
    let curves = constrained(600);
    let (mut fed, mut best) = (0.0, 0.0);
    for &c in &curves {
        let (a, b) = (residual(feedback(c, 0.0)), residual(optimal(c, 0.0, f64::INFINITY)));
        assert!(b <= a + 1e-3, "{c:?}");
        (fed, best) = (fed + a / 600.0, best + b / 600.0);
    }
    assert!(fed < 0.048 && best < 0.024, "{fed} {best}");
}

#[test]
fn any_curve_keeps_its_ends_gains_no_loop_and_gets_no_worse() {
    for c in random_curves(3).take(500) {
        for new in [feedback(c, 0.3), optimal(c, 0.3, f64::INFINITY), optimal(c, 0.3, 0.01)] {
            let (old_ends, new_ends) = (end_tangents(c).unwrap(), end_tangents(new).unwrap());
            assert!((old_ends.0 - new_ends.0).length() + (old_ends.1 - new_ends.1).length() < 1e-9);
            assert!((new.p0, new.p3) == (c.p0, c.p3) && residual(new) <= residual(c), "{c:?}");
        }
        assert!(has_loop(c) || !has_loop(optimal(c, 0.3, f64::INFINITY)), "{c:?}");
        assert!(hausdorff(&[c], &[optimal(c, 0.3, 0.01)]) <= 0.01);
    }
}

#[test]
fn no_pair_of_handles_on_a_grid_passes_with_a_much_smaller_move() {
    for c in constrained(60).into_iter().filter(|&c| residual(c) > 0.4).take(12) {
        let moved = hausdorff(&[c], &[smallest_move(c, 0.4, f64::INFINITY).unwrap()]);
        let (start, end) = end_tangents(c).unwrap();
        let step = |i: u32| f64::from(i) * c.p0.distance(c.p3) / 25.0;
        let grid = (1..50).flat_map(|i| {
            (1..50).map(move |j| {
                CubicBez::new(c.p0, c.p0 + start * step(i), c.p3 - end * step(j), c.p3)
            })
        });
        let passing = grid.filter(|&new| residual(new) <= 0.399 && !has_loop(new));
        assert!(
            moved
                <= 1.05 * passing.map(|new| hausdorff(&[c], &[new])).fold(f64::INFINITY, f64::min),
            "{c:?}"
        );
    }
}

#[test]
fn the_hausdorff_distance_agrees_with_dense_sampling() {
    use kurbo::ParamCurveNearest;
    let one_way = |a: CubicBez, b: CubicBez| {
        (0..=2000)
            .map(|i| b.nearest(a.eval(f64::from(i) / 2000.0), 1e-12).distance_sq)
            .fold(0.0, f64::max)
    };
    for c in random_curves(4).take(40) {
        let other = CubicBez { p1: c.p0.lerp(c.p1, 0.9), p2: c.p3.lerp(c.p2, 1.05), ..c };
        let expected = one_way(c, other).max(one_way(other, c)).sqrt();
        assert!((hausdorff(&[c], &[other]) / expected - 1.0).abs() < 1e-2, "{c:?}");
        assert!(hausdorff(&[c], &[other]) >= 0.999 * expected, "{c:?}");
    }
}

#[test]
fn a_retracted_handle_is_mended_by_a_tiny_move() {
    for p2 in [(0.6, 0.3), (0.58, -0.245), (0.35, 0.22), (0.83, -0.15), (0.5, -0.05)] {
        let c = standard((0.0, 0.0), p2);
        assert!(smallest_move(c, 0.4, 0.0003).is_some_and(|new| residual(new) <= 0.4), "{p2:?}");
    }
}
