//! Lays as few true elastica along a smooth run as stay within its limits.

mod cover;
mod draw;
mod relax;
mod run;
mod symmetric;

use kurbo::{Affine, CubicBez, Vec2};

use crate::cubic::{angle_of, end_tangents, polygon_length, reversed, unit};
use crate::project::{Heading, heading};
use crate::strip::{Clamped, Elastica};
use cover::Layer;
use draw::Piece;
use run::Run;

/// What strips and their cubics must meet.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The largest residual of a cubic that draws a strip.
    pub threshold: f64,
    /// A cubic whose control points are this near its chord needs no residual.
    pub straight: f64,
    /// A strip is made at least this long where that can be done; it may be 0.
    pub min_length: f64,
    /// No strip is longer; it may be infinite.
    pub max_length: f64,
    /// No strip bends more tightly, except beside a stretch of the run that does; it may be 0.
    pub min_radius: f64,
}

/// One strip of a [`Layout`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Laid {
    /// The strip, with its gap to `cubics`.
    pub fit: Clamped,
    /// The cubics that draw it.
    pub cubics: Vec<CubicBez>,
    /// The first and last of the run's cubics that it lies beside.
    pub beside: (usize, usize),
}

/// Strips that join smoothly, from a run's start and start tangent to its end and end tangent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The strips, in the run's order.
    pub strips: Vec<Laid>,
    /// For each of the run's cubics, how far it moved.
    pub moves: Vec<f64>,
    /// For each of the run's cubics, the length that took its place.
    pub lengths: Vec<f64>,
}

/// Puts a run where any copy of it would be put, to the same bits, and gives the map back.
///
/// The search makes many close decisions, so rounding alone could give two copies different strips.
fn seat(cubics: &mut [CubicBez], limits: &mut [f64]) -> Option<Affine> {
    let (origin, axis) = (cubics[0].p0, end_tangents(cubics[0])?.0);
    // A power of two, far above rounding and far below any limit.
    let tightest = limits.iter().copied().fold(f64::INFINITY, f64::min);
    let size: f64 = cubics.iter().map(|&c| polygon_length(c)).sum();
    let grid = libm::scalbn(1.0, libm::ilogb((1.3e-10 * size).min(1.3e-4 * tightest)));
    let mut heights = cubics.iter().flat_map(|c| [c.p2, c.p3]).map(|p| axis.cross(p - origin));
    let side = heights.find(|height| height.abs() > 1e-6 * size).map_or(1.0, f64::signum);
    for c in cubics {
        for p in [&mut c.p0, &mut c.p1, &mut c.p2, &mut c.p3] {
            let local = Vec2::new(axis.dot(*p - origin), side * axis.cross(*p - origin));
            *p = ((local / grid).round() * grid).to_point();
        }
    }
    limits.iter_mut().for_each(|limit| *limit = ((*limit / grid).round() - 4.0) * grid);
    Some(Affine::new([axis.x, axis.y, -side * axis.y, side * axis.x, origin.x, origin.y]))
}

/// Replaces a smooth run with as few stable elastica as it finds, such that `run[i]` moves by at
/// most `limits[i]`. `None` if the run cannot be covered.
///
/// The run's reverse gives the same strips, reversed.
pub fn lay_strips(run: &[CubicBez], limits: &[f64], rules: &Rules) -> Option<Layout> {
    if run.len() != limits.len() || !run.iter().all(|&c| end_tangents(c).is_some()) {
        return None;
    }
    let (start, end) = (run.first()?.p0, run.last()?.p3);
    let heading = heading(run);
    let backward = heading == Heading::Backward;
    let (mut cubics, mut limits) = (run.to_vec(), limits.to_vec());
    if backward {
        cubics = cubics.into_iter().rev().map(reversed).collect();
        limits.reverse();
    }
    let home = seat(&mut cubics, &mut limits)?;
    let layer = Layer { run: Run::new(cubics, limits), rules };
    let pieces = match (heading == Heading::Either).then(|| layer.symmetry()).flatten() {
        Some(map) => layer.cover_symmetric(map)?,
        None => layer.cover(layer.run.length())?,
    };

    let index = |i: usize| if backward { run.len() - 1 - i } else { i };
    let mut layout =
        Layout { strips: Vec::new(), moves: vec![0.0; run.len()], lengths: vec![0.0; run.len()] };
    for Piece { strip, mut cubics, gap, passes, .. } in pieces {
        for &(i, moved, length) in &passes {
            layout.moves[index(i)] = layout.moves[index(i)].max(moved);
            layout.lengths[index(i)] += length;
        }
        if backward {
            cubics = cubics.into_iter().rev().map(reversed).collect();
        }
        let cubics: Vec<CubicBez> = cubics.into_iter().map(|c| home * c).collect();
        let strip = if backward { strip.reversed() } else { strip }.transformed(home);
        let strip = Elastica { start: cubics[0].p0, angle: angle_of(unit(strip.angle)), ..strip };
        let (a, b) = (index(passes.first()?.0), index(passes.last()?.0));
        layout.strips.push(Laid {
            fit: Clamped::new(strip, gap),
            cubics,
            beside: (a.min(b), a.max(b)),
        });
    }
    if backward {
        layout.strips.reverse();
    }
    layout.strips.first_mut()?.cubics.first_mut()?.p0 = start;
    layout.strips.last_mut()?.cubics.last_mut()?.p3 = end;
    Some(layout)
}
