//! The seeded drawings that are measured.

use std::f64::consts::TAU;
use std::fmt::Write;

use anyhow::Result;
use elastify_drawing::{Nurbs, Span};
use kurbo::{CubicBez, Point, Vec2};

/// The standard drawing has this many splines, each of 8 control points and so of 5 segments.
pub(super) const STANDARD: usize = 20_000;

/// A random walk with steps of 60 to 200 mm, and turns with a standard deviation of 0.6 rad.
fn spline(random: &mut fastrand::Rng, count: usize) -> Nurbs {
    let (mut at, mut heading) =
        (Point::new(1e5 * random.f64(), 1e5 * random.f64()), TAU * random.f64());
    let step = |_| {
        let normal = (-2.0 * libm::log(1.0 - random.f64())).sqrt() * libm::cos(TAU * random.f64());
        heading += 0.6 * normal;
        at += Vec2::new(libm::cos(heading), libm::sin(heading)) * (60.0 + 140.0 * random.f64());
        at
    };
    let knots =
        (0..count + 4).map(|i| (i.clamp(3, count) - 3) as f64 / (count - 3) as f64).collect();
    Nurbs { degree: 3, knots, points: (0..count).map(step).collect(), weights: Vec::new() }
}

pub(super) fn splines(seed: u64, count: usize, points: usize) -> Vec<Nurbs> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| spline(&mut random, points)).collect()
}

pub(super) fn cubics(spline: &Nurbs) -> Result<Vec<CubicBez>> {
    Ok(spline
        .spans()?
        .into_iter()
        .filter_map(|span| if let Span::Cubic(c) = span { Some(c) } else { None })
        .collect())
}

pub(super) fn dxf(splines: &[Nurbs]) -> Result<String> {
    let mut out = String::from(
        "  0\nSECTION\n  2\nHEADER\n  9\n$ACADVER\n  1\nAC1024\n  9\n$INSUNITS\n 70\n4\n",
    );
    out += "  9\n$HANDSEED\n  5\nFFFFFF\n  0\nENDSEC\n  0\nSECTION\n  2\nENTITIES\n";
    for (spline, handle) in splines.iter().zip(0x100..) {
        write!(
            out,
            "  0\nSPLINE\n  5\n{handle:X}\n330\n17\n100\nAcDbEntity\n  8\n0\n100\nAcDbSpline\n 70\n0\n 71\n3\n"
        )?;
        write!(out, " 72\n{}\n 73\n{}\n 74\n0\n", spline.knots.len(), spline.points.len())?;
        spline.knots.iter().try_for_each(|knot| write!(out, " 40\n{knot:?}\n"))?;
        spline
            .points
            .iter()
            .try_for_each(|p| write!(out, " 10\n{}\n 20\n{}\n 30\n0.0\n", p.x, p.y))?;
    }
    Ok(out + "  0\nENDSEC\n  0\nEOF\n")
}

pub(super) fn svg(splines: &[Nurbs]) -> Result<String> {
    let mut out = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="100000mm" height="100000mm" "#,
    );
    out += "viewBox=\"0 0 100000 100000\" fill=\"none\" stroke=\"black\">\n";
    for (i, spline) in splines.iter().enumerate() {
        write!(out, "<path id=\"p{i}\" d=\"M{} {}", spline.points[0].x, spline.points[0].y)?;
        for CubicBez { p1, p2, p3, .. } in cubics(spline)? {
            write!(out, "C{} {} {} {} {} {}", p1.x, p1.y, p2.x, p2.y, p3.x, p3.y)?;
        }
        out += "\"/>\n";
    }
    Ok(out + "</svg>\n")
}
