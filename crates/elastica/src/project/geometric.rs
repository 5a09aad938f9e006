//! The paper's projection into the zone Π.

use std::f64::consts::PI;

use kurbo::CubicBez;

use super::lerp;
use super::standard::Frame;
use crate::zone::{LEG_RATIO, Polygon};

const STEPS: u32 = 100;

/// Moves the handles until the curve is in Π; a curve in Π stays as it is.
///
/// `None` outside the angle constraints, where no handles lead into Π. Nor do any for about one
/// curve in 100,000, at the very edge of Angle Constraint 2: that one gets the end of the paper's
/// route, a few thousandths of a radian outside.
pub fn geometric(curve: CubicBez) -> Option<CubicBez> {
    let frame = Frame::of(curve)?;
    let shape = &frame.shape;
    let polygon = |handles| Polygon::new(shape, frame.allowed(handles));
    let drawn = polygon(shape.handles);
    if !drawn.meets_angle_constraints() {
        return None;
    }
    let (low, high) = drawn.leg_bounds();
    let mut now = shape.uncrossed(shape.handles).map(|l| l.clamp(low, high));
    if polygon(now).is_inflectional() {
        let longest = LEG_RATIO * now[0].min(now[1]);
        now = now.map(|l| l.min(longest));
    }
    // An inflectional curve may lose its inflection on the way, and then takes a second leg.
    for _ in 0..2 {
        let (from, start) = (now, polygon(now));
        let [a, b] = start.phi.map(|phi| (phi - PI).abs());
        let to = match (start.is_inflectional(), a > b) {
            (true, _) => [low, low],
            (false, true) => [low, high],
            (false, false) => [high, low],
        };
        for step in 0..=STEPS {
            now = lerp(from, to, f64::from(step) / f64::from(STEPS));
            let here = polygon(now);
            if here.in_zone() {
                return Some(frame.with(now));
            }
            if start.is_inflectional() && !here.is_inflectional() {
                break;
            }
        }
    }
    Some(frame.with(now))
}
