//! Standard position, and the choice among a shape's mirror images that makes results depend on
//! the shape alone.

use kurbo::{CubicBez, Point, Vec2};

use crate::cubic::{end_tangents, in_frame, noise, polygon_length, reversed};

/// The lengths L1 and L2 of the outer legs, in chords.
pub(crate) type Handles = [f64; 2];

/// Which way along a chain to work, so that its reverse is worked the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    /// From its start.
    Forward,
    /// From its end.
    Backward,
    /// Both ends look alike, so only a symmetric result is the same for the reverse.
    Either,
}

/// The [`Heading`] of a chain. Moving, turning, mirroring or scaling it changes nothing.
pub fn heading(chain: &[CubicBez]) -> Heading {
    let (Some(first), Some(last)) = (chain.first(), chain.last()) else { return Heading::Either };
    // Wide enough for a symmetric shape that was turned and saved with nine digits.
    let alike: f64 = chain.iter().map(|&c| 1e-7 * polygon_length(c) + noise(c)).sum();
    for (a, b) in chain.iter().zip(chain.iter().rev()) {
        for (p, q) in [(a.p1, b.p2), (a.p2, b.p1), (a.p3, b.p0)] {
            for (from_p, from_q) in [(first.p0, last.p3), (a.p0, b.p3)] {
                let lead = p.distance(from_p) - q.distance(from_q);
                if lead.abs() > alike {
                    return if lead > 0.0 { Heading::Forward } else { Heading::Backward };
                }
            }
        }
    }
    Heading::Either
}

/// A cubic from (0, 0) to (1, 0).
#[derive(Clone, Copy)]
pub(crate) struct Standard {
    /// The unit directions of p1 − p0 and p2 − p3.
    pub(crate) directions: [Vec2; 2],
    pub(crate) handles: Handles,
}

impl Standard {
    pub(crate) fn of(c: CubicBez) -> Option<Standard> {
        let chord = c.p3 - c.p0;
        let size = chord.length();
        let (start, end) = end_tangents(c).filter(|_| size > noise(c))?;
        let handles = [c.p0.distance(c.p1) / size, c.p3.distance(c.p2) / size];
        Some(Standard { directions: [start, -end].map(|v| in_frame(v, chord / size)), handles })
    }

    pub(crate) fn curve(&self, [l1, l2]: Handles) -> CubicBez {
        let (p0, p3) = (Point::ZERO, Point::new(1.0, 0.0));
        CubicBez::new(p0, p0 + self.directions[0] * l1, p3 + self.directions[1] * l2, p3)
    }

    pub(crate) fn middle_leg(&self, handles: Handles) -> Vec2 {
        let c = self.curve(handles);
        c.p2 - c.p1
    }

    /// How far along each outer leg they cross, if they do.
    pub(crate) fn crossing(&self, handles: Handles) -> Option<Handles> {
        let [a, b] = self.directions;
        let at = [b.y / a.cross(b), a.y / a.cross(b)];
        (0..2).all(|i| at[i] > 1e-9 && at[i] < handles[i] - 1e-9).then_some(at)
    }

    /// Shortens crossing legs to 0.9 of the way to their crossing.
    pub(crate) fn uncrossed(&self, handles: Handles) -> Handles {
        self.crossing(handles).map_or(handles, |at| at.map(|l| 0.9 * l))
    }
}

/// A curve, and the one standard shape that it shares with its reverse and their mirror images.
pub(super) struct Frame {
    pub(super) shape: Standard,
    curve: CubicBez,
    tangents: (Vec2, Vec2),
    heading: Heading,
}

impl Frame {
    pub(super) fn of(curve: CubicBez) -> Option<Frame> {
        let heading = heading(&[curve]);
        let mut shape =
            Standard::of(if heading == Heading::Backward { reversed(curve) } else { curve })?;
        // A leg along the chord has no side, and rounding must not pick one for it.
        let heights = shape.directions.map(|v| if v.y.abs() < 1e-9 { 0.0 } else { v.y });
        let flip = heights[0] < 0.0 || (heights[0] == 0.0 && heights[1] < 0.0);
        for (v, y) in shape.directions.iter_mut().zip(heights) {
            v.y = if flip { 0.0 - y } else { y };
        }
        Some(Frame { shape, curve, tangents: end_tangents(curve)?, heading })
    }

    /// The nearest handles that this curve may take: equal ones, if it is symmetric.
    pub(super) fn allowed(&self, [l1, l2]: Handles) -> Handles {
        if self.heading == Heading::Either { [(l1 + l2) / 2.0; 2] } else { [l1, l2] }
    }

    /// The curve in its own place, with other handles.
    pub(super) fn with(&self, handles: Handles) -> CubicBez {
        if handles == self.shape.handles {
            return self.curve;
        }
        let [a, b] = self.allowed(handles).map(|l| l * self.chord());
        let (l1, l2) = if self.heading == Heading::Backward { (b, a) } else { (a, b) };
        let CubicBez { p0, p3, .. } = self.curve;
        CubicBez::new(p0, p0 + self.tangents.0 * l1, p3 - self.tangents.1 * l2, p3)
    }

    pub(super) fn chord(&self) -> f64 {
        self.curve.p0.distance(self.curve.p3)
    }
}
