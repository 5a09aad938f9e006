//! The paper's constraints on a control polygon, and its zone Π.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use kurbo::{CubicBez, ParamCurve, Point, Vec2};

use crate::cubic::angle_of;
use crate::project::{Handles, Standard};

/// The floor of the paper's L_min. Its feedback algorithm misprints this as 2.7.
pub(crate) const SHORTEST_LEG: f64 = 0.27;
/// Edge-Length Constraint 2: the largest ratio of an inflectional curve's legs.
pub(crate) const LEG_RATIO: f64 = 1.3;
/// Lets a leg that was set to a bound count as within it after rounding.
const SLACK: f64 = 1e-9;

/// A control polygon in standard position, where p0 = (0, 0) and p3 = (1, 0).
#[derive(Clone, Copy, Debug)]
pub struct Polygon {
    /// θ1 and θ2: the directions of p1 − p0 and p2 − p3, in (−π, π].
    pub theta: [f64; 2],
    /// φ1 and φ2: the anticlockwise angles at p1 and p2, in [0, 2π).
    pub phi: [f64; 2],
    legs: Handles,
    crossed: bool,
}

impl Polygon {
    /// `None` where the ends coincide, since such a curve has no standard position.
    pub fn of(curve: CubicBez) -> Option<Polygon> {
        let shape = Standard::of(curve)?;
        Some(Polygon::new(&shape, shape.handles))
    }

    pub(crate) fn new(shape: &Standard, legs: Handles) -> Polygon {
        let [first, last] = shape.directions;
        let middle = shape.middle_leg(legs);
        let between = |a: Vec2, b: Vec2| angle_of(Vec2::new(a.dot(b), a.cross(b))).rem_euclid(TAU);
        Polygon {
            theta: shape.directions.map(angle_of),
            phi: [between(-first, middle), between(-middle, -last)],
            legs,
            crossed: shape.crossing(legs).is_some(),
        }
    }

    /// β1 and β2: how far each leg is from pointing straight away from the other end.
    pub fn beta(&self) -> [f64; 2] {
        [(PI - self.theta[0]).rem_euclid(TAU), self.theta[1].rem_euclid(TAU)]
    }

    /// Angle Constraints 1 and 2.
    pub fn meets_angle_constraints(&self) -> bool {
        let [b1, b2] = self.beta();
        let open = |b: f64| b > PI / 3.0 && b < TAU - PI / 3.0;
        open(b1) && open(b2) && (b1 - b2).abs() < 0.4 * PI
    }

    /// L_min and L_max of Edge-Length Constraint 1.
    pub(crate) fn leg_bounds(&self) -> (f64, f64) {
        let [t1, t2] = self.theta;
        let delta = t2.signum() * (t1 - t2) / PI;
        ((0.4 * (1.0 + 6.0 * delta)).max(SHORTEST_LEG), (1.2 * (1.0 + 5.0 * delta)).max(0.58))
    }

    pub(crate) fn is_inflectional(&self) -> bool {
        (self.phi[0] - PI) * (self.phi[1] - PI) <= SLACK
    }

    /// Whether the polygon is in Π, where the paper finds no residual above 0.4.
    pub fn in_zone(&self) -> bool {
        let (low, high) = self.leg_bounds();
        let [l1, l2] = self.legs;
        self.meets_angle_constraints()
            && !self.crossed
            && l1.min(l2) >= low - SLACK
            && l1.max(l2) <= high + SLACK
            && (!self.is_inflectional() || l1.max(l2) <= LEG_RATIO * l1.min(l2) + SLACK)
            && inside_boundary(self.phi)
    }
}

/// The lower quarter of Π's boundary, from left to right; the rest is its reflections.
static BOUNDARY: LazyLock<Vec<Point>> = LazyLock::new(|| {
    let quarter = [(1.05, 1.05), (1.9, 1.3), (PI, 1.35), (4.3, 1.3), (5.2, TAU - 5.2)];
    let mut half = quarter.to_vec();
    half.extend(quarter[..4].iter().rev().map(|&(x, y)| (TAU - y, TAU - x)));
    let back = half[1..8].iter().rev().map(|&(x, y)| (y, x));
    let points: Vec<Point> = half.iter().copied().chain(back).map(Point::from).collect();
    // A periodic spline's derivatives obey d[i−1] + 4·d[i] + d[i+1] = 3·(p[i+1] − p[i−1]).
    let mut d = [Vec2::ZERO; 16];
    for i in (0..16).cycle().take(16 * 60) {
        let (before, after) = ((i + 15) % 16, (i + 1) % 16);
        d[i] = (3.0 * (points[after] - points[before]) - d[before] - d[after]) / 4.0;
    }
    let arc = |i: usize| {
        let (a, b) = (points[i], points[i + 1]);
        CubicBez::new(a, a + d[i] / 3.0, b - d[i + 1] / 3.0, b)
    };
    let samples = (0..4).flat_map(|i| (0..256).map(move |k| arc(i).eval(f64::from(k) / 256.0)));
    samples.chain([points[4]]).collect()
});

fn inside_boundary([a, b]: [f64; 2]) -> bool {
    let (a, b) = if a + b > TAU { (TAU - b, TAU - a) } else { (a, b) };
    let (x, y) = (a.max(b), a.min(b));
    let next = BOUNDARY.partition_point(|p| p.x < x);
    next > 0 && next < BOUNDARY.len() && {
        let (left, right) = (BOUNDARY[next - 1], BOUNDARY[next]);
        (right - left).cross(Point::new(x, y) - left) >= 0.0
    }
}
