//! The README's picture: one sample before and after, with the curvature along its edges.

use std::fmt::Write;

use anyhow::{Context, Result};
use elastify_elastica::{is_straight, residual};
use kurbo::{BezPath, CubicBez, ParamCurve, ParamCurveCurvature, ParamCurveDeriv, PathSeg};

use crate::shell::{Profile, elastify, root, succeed};

/// Paints each path's cubics by their residuals, with a comb whose teeth are as long as the curvature.
fn panel(svg: &mut String, drawing: &str, title: &str, x: f64) -> Result<()> {
    const RIBS: usize = 5;
    const TOOTH: f64 = 90_000.0;
    writeln!(
        svg,
        r##"<g transform="translate({x} 130)"><text x="120" y="0" font-size="92" fill="#1c2430">{title}</text>"##
    )?;
    for data in drawing.split(" d=\"").skip(1).take(RIBS).filter_map(|rest| rest.split('"').next())
    {
        let path = BezPath::from_svg(data)?;
        writeln!(svg, r##"<path d="{data}" fill="#f3efe6" stroke="#a3adb9" stroke-width="5"/>"##)?;
        let cubic = |segment| if let PathSeg::Cubic(c) = segment { Some(c) } else { None };
        for c in path.segments().filter_map(cubic).filter(|&c| !is_straight(c, 0.01)) {
            let (colour, width) =
                if residual(c) <= 0.4 { ("#0072b2", 10) } else { ("#d55e00", 26) };
            let tooth = |i: u32| {
                let t = (f64::from(i) + 0.5) / 24.0;
                let normal = c.deriv().eval(t).to_vec2().normalize().turn_90();
                let (foot, tip) =
                    (c.eval(t), normal * (TOOTH * c.curvature(t)).clamp(-150.0, 150.0));
                format!("M{:.0} {:.0}l{:.0} {:.0}", foot.x, foot.y, tip.x, tip.y)
            };
            let CubicBez { p0, p1, p2, p3 } = c;
            let curve = format!(
                "M{:.0} {:.0}C{:.0} {:.0} {:.0} {:.0} {:.0} {:.0}",
                p0.x, p0.y, p1.x, p1.y, p2.x, p2.y, p3.x, p3.y
            );
            writeln!(
                svg,
                r#"<path d="{}" stroke="{colour}" stroke-width="3"/>"#,
                (0..24).map(tooth).collect::<String>()
            )?;
            writeln!(
                svg,
                r#"<path d="{curve}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
            )?;
            writeln!(
                svg,
                r##"<circle cx="{:.0}" cy="{:.0}" r="15" fill="#1c2430"/>"##,
                p3.x, p3.y
            )?;
        }
    }
    Ok(writeln!(svg, "</g>")?)
}

pub(crate) fn run() -> Result<()> {
    let (sample, folder) = (root().join("fixtures/drawings/facade-ribs.svg"), tempfile::tempdir()?);
    succeed(elastify(Profile::Dev)?.arg("run").arg(&sample).arg("-o").arg(folder.path()))?;
    let moved = crate::shell::report(folder.path())?["summary"]["max_move_mm"]
        .as_f64()
        .context("the report has no move")?;
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="780" height="375" viewBox="0 0 5700 2740" font-family="sans-serif">"#,
    );
    svg += "\n<rect width=\"5700\" height=\"2740\" fill=\"#fff\"/>\n";
    panel(
        &mut svg,
        &std::fs::read_to_string(&sample)?,
        "As drawn: the thick orange segments fail",
        0.0,
    )?;
    let cleaned = std::fs::read_to_string(folder.path().join("facade-ribs.svg"))?;
    panel(
        &mut svg,
        &cleaned,
        &format!("Cleaned: nothing moved over {:.2} mm", (moved * 100.0).ceil() / 100.0),
        2950.0,
    )?;
    Ok(std::fs::write(root().join("docs/before-after.svg"), svg + "</svg>\n")?)
}
