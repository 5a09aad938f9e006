//! The drawing for the shop floor: the true strips, their numbers and their clamps, at 1:1.

use elastify_drawing::{Anchor, Axes, Curve, Drawing, Layer, Placement, Span, Style, Text};
use elastify_elastica::Pose;
use kurbo::{Affine, Line, Vec2};

use crate::{Outcome, Strip};

/// How near, in mm, cubics follow a strip.
const ACCURACY_MM: f64 = 0.005;

const LAYERS: [(&str, [u8; 3]); 3] =
    [("strips", [0, 0, 255]), ("clamps", [255, 0, 0]), ("numbers", [0, 127, 0])];

fn style(layer: usize) -> Style {
    Style { layer, colour: Some(LAYERS[layer].1), filled: false }
}

fn direction(pose: &Pose) -> Vec2 {
    let (sin, cos) = libm::sincos(pose.angle);
    Vec2::new(cos, sin)
}

fn draw(shop: &mut Drawing, strip: &Strip, number: usize, mark: f64) {
    let mut add = |spans: Vec<Span>, layer| {
        shop.curves.push(Curve {
            spans,
            placements: vec![Placement::flat(Affine::IDENTITY, style(layer))],
            ..Curve::default()
        });
    };
    let elastica = &strip.fit.strip;
    let near = (0..8)
        .map(|halvings| elastica.cubics(1 << halvings))
        .find(|(_, error)| *error <= ACCURACY_MM);
    add(near.unwrap_or_else(|| elastica.cubics(256)).0.into_iter().map(Span::Cubic).collect(), 0);

    let (poses, size) = (elastica.poses(2), mark.min(elastica.length / 5.0));
    for clamp in [&poses[0], &poses[2]] {
        let across = direction(clamp).turn_90() * size;
        add(vec![Span::Line(Line::new(clamp.point - across, clamp.point + across))], 1);
    }
    // The number stands outside the bend, where there is room.
    let outward =
        direction(&poses[1]).turn_90() * if poses[1].curvature > 0.0 { -1.0 } else { 1.0 };
    let up = if shop.axes == Axes::YUp { size } else { -size };
    let origin = poses[1].point + outward * (1.5 * size) - Vec2::new(0.0, up / 2.0);
    let frame = Affine::new([size, 0.0, 0.0, up, origin.x, origin.y]);
    shop.texts.push(Text {
        content: number.to_string(),
        frame,
        anchor: Anchor::Middle,
        style: style(2),
    });
}

/// The strips of an outcome on the layers `strips`, `clamps` and `numbers`, in the same place and
/// axes as in the drawing. A strip in a tilted plane is laid flat.
pub fn shop_drawing(drawing: &Drawing, outcome: &Outcome) -> Drawing {
    let layers =
        LAYERS.map(|(name, colour)| Layer { name: name.into(), colour: Some(colour) }).to_vec();
    let mut shop = Drawing { axes: drawing.axes, page: drawing.page, layers, ..Drawing::default() };
    let mark = outcome.bounds.map_or(1.0, |bounds| bounds.size().max_side() / 100.0).min(25.0);
    outcome.strips.iter().zip(1..).for_each(|(strip, number)| draw(&mut shop, strip, number, mark));
    shop
}
