//! What an element is, and the values of its attributes.

use kurbo::{Affine, Rect, Size, Vec2};
use roxmltree::Node;
use svgtypes::{Align, AspectRatio, Length, LengthUnit};

pub(super) const SVG: &str = "http://www.w3.org/2000/svg";
pub(super) const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
pub(super) const SODIPODI: &str = "http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd";
pub(super) const XLINK: &str = "http://www.w3.org/1999/xlink";

pub(super) const SHAPES: [&str; 7] =
    ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

/// The attributes that hold the geometry of a shape.
pub(super) const GEOMETRY: [&str; 15] = [
    "d", "points", "x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "x1", "y1", "x2", "y2",
];

/// The name of an SVG element; empty for any other node. A missing namespace counts as SVG's.
pub(super) fn name<'a>(node: Node<'a, '_>) -> &'a str {
    let tag = node.tag_name();
    if tag.namespace().is_none_or(|space| space == SVG) { tag.name() } else { "" }
}

/// An attribute in no namespace.
pub(super) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes().find(|a| a.name() == name && a.namespace().is_none()).map(|a| a.value())
}

pub(super) fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    attribute(node, "href").or(node.attribute((XLINK, "href"))).map(str::trim)
}

/// A property of the element itself, from its `style` or else from an attribute.
pub(super) fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let declarations = attribute(node, "style").into_iter().flat_map(|style| style.rsplit(';'));
    let styled = declarations.filter_map(|d| d.split_once(':')).find(|(key, _)| key.trim() == name);
    styled.map(|(_, value)| value).or(attribute(node, name)).map(str::trim)
}

pub(super) fn parse_length(text: &str) -> Option<Length> {
    text.trim()
        .to_ascii_lowercase()
        .parse::<Length>()
        .ok()
        .filter(|length| length.number.is_finite())
}

/// The size of a unit in px, for the units that have one size.
pub(super) fn pixels(unit: LengthUnit) -> Option<f64> {
    Some(match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return None,
    })
}

/// The font size that browsers start from, in px.
pub(super) const FONT_SIZE: f64 = 16.0;

/// Reads an element's lengths in user units.
#[derive(Clone, Copy)]
pub(super) struct Lengths<'a, 'x> {
    pub(super) node: Node<'a, 'x>,
    /// What percentages are of.
    pub(super) viewport: Size,
}

impl Lengths<'_, '_> {
    /// `Ok(None)` where the attribute is absent or `auto`; its text where that is no length.
    pub(super) fn get(self, name: &str) -> Result<Option<f64>, String> {
        let Some(text) =
            attribute(self.node, name).filter(|text| !matches!(text.trim(), "" | "auto"))
        else {
            return Ok(None);
        };
        self.resolve(name, text).map(Some).ok_or_else(|| {
            let hint = if text.contains(',') { "a decimal comma" } else { "no length" };
            format!("has {hint} in `{name}=\"{}\"`", text.chars().take(24).collect::<String>())
        })
    }

    pub(super) fn resolve(self, name: &str, text: &str) -> Option<f64> {
        let Length { number, unit } = parse_length(text)?;
        let font = || {
            let sizes =
                self.node.ancestors().filter_map(|node| parse_length(property(node, "font-size")?));
            sizes
                .filter_map(|size| Some(size.number * pixels(size.unit)?))
                .next()
                .unwrap_or(FONT_SIZE)
        };
        let whole = match name {
            "r" => self.viewport.to_vec2().length() / std::f64::consts::SQRT_2,
            _ if name.contains('x') || name == "width" => self.viewport.width,
            _ => self.viewport.height,
        };
        Some(
            number
                * match unit {
                    LengthUnit::Percent => whole / 100.0,
                    LengthUnit::Em => font(),
                    LengthUnit::Ex => font() / 2.0,
                    unit => pixels(unit)?,
                },
        )
    }

    /// As a renderer reads it, taking a bad value for none.
    pub(super) fn or(self, name: &str, default: f64) -> f64 {
        self.get(name).ok().flatten().unwrap_or(default)
    }

    pub(super) fn offset(self) -> Affine {
        Affine::translate((self.or("x", 0.0), self.or("y", 0.0)))
    }
}

/// The `transform` attribute; `None` if it cannot be read.
pub(super) fn transform(node: Node) -> Option<Affine> {
    use svgtypes::TransformListToken as Token;
    let text = attribute(node, "transform").filter(|text| text.trim() != "none").unwrap_or("");
    // svgtypes can multiply these out, but with the system's trigonometry.
    svgtypes::TransformListParser::from(text).try_fold(Affine::IDENTITY, |all, token| {
        let slope = |degrees: f64| libm::tan(degrees.to_radians());
        Some(
            all * match token.ok()? {
                Token::Matrix { a, b, c, d, e, f } => Affine::new([a, b, c, d, e, f]),
                Token::Translate { tx, ty } => Affine::translate((tx, ty)),
                Token::Scale { sx, sy } => Affine::scale_non_uniform(sx, sy),
                Token::Rotate { angle } => {
                    let (sin, cos) = libm::sincos(angle.to_radians());
                    Affine::new([cos, sin, -sin, cos, 0.0, 0.0])
                }
                Token::SkewX { angle } => Affine::skew(slope(angle), 0.0),
                Token::SkewY { angle } => Affine::skew(0.0, slope(angle)),
            },
        )
    })
}

pub(super) fn view_box(node: Node) -> Option<Rect> {
    let svgtypes::ViewBox { x, y, w, h } = attribute(node, "viewBox")?.parse().ok()?;
    Some(Rect::from_origin_size((x, y), (w, h)))
        .filter(|view| view.is_finite() && view.area() > 0.0)
}

/// The map from an element's `viewBox` to a viewport of `size`, and the size of its user space.
pub(super) fn fit(node: Node, size: Size) -> (Affine, Size) {
    let Some(view) = view_box(node) else { return (Affine::IDENTITY, size) };
    let aspect: AspectRatio =
        attribute(node, "preserveAspectRatio").and_then(|a| a.parse().ok()).unwrap_or_default();
    let (x, y) = (size.width / view.width(), size.height / view.height());
    let even = if aspect.slice { x.max(y) } else { x.min(y) };
    let (x, y) = if aspect.align == Align::None { (x, y) } else { (even, even) };
    let shares = match aspect.align {
        Align::None | Align::XMinYMin => (0.0, 0.0),
        Align::XMidYMin => (0.5, 0.0),
        Align::XMaxYMin => (1.0, 0.0),
        Align::XMinYMid => (0.0, 0.5),
        Align::XMidYMid => (0.5, 0.5),
        Align::XMaxYMid => (1.0, 0.5),
        Align::XMinYMax => (0.0, 1.0),
        Align::XMidYMax => (0.5, 1.0),
        Align::XMaxYMax => (1.0, 1.0),
    };
    let slack = Vec2::new(
        (size.width - x * view.width()) * shares.0,
        (size.height - y * view.height()) * shares.1,
    );
    let map = Affine::translate(slack)
        * Affine::scale_non_uniform(x, y)
        * Affine::translate(-view.origin().to_vec2());
    (map, view.size())
}
