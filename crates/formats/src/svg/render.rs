//! Asks usvg what shows, where, and in which colour.

use elastify_drawing::Rgb;
use kurbo::{Affine, Size};
use roxmltree::Node;

use super::css::Doubts;
use super::element::FONT_SIZE;
use super::links::Links;
use super::scratch::{self, StandIn};
use crate::Error;

/// What depends on a shape's true outline must not hide its marker.
const OVERRIDES: &str = "* { clip-path: none !important; mask: none !important; \
    filter: none !important; marker: none !important; stroke-width: 1 !important; \
    stroke-dasharray: none !important }";

/// One placement that shows.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    /// To the root's user space, with f32's digits.
    pub(super) map: Affine,
    pub(super) stroke: Option<Rgb>,
    pub(super) fill: Option<Rgb>,
    /// The marker's height, which for text is the font size.
    pub(super) height: f64,
}

fn colour(paint: &usvg::Paint) -> Rgb {
    let first = |stops: &[usvg::Stop]| stops.first().map(usvg::Stop::color);
    let colour = match paint {
        usvg::Paint::Color(colour) => Some(*colour),
        usvg::Paint::LinearGradient(gradient) => first(gradient.stops()),
        usvg::Paint::RadialGradient(gradient) => first(gradient.stops()),
        usvg::Paint::Pattern(_) => None,
    };
    colour.map_or([0; 3], |c| [c.red, c.green, c.blue])
}

fn collect(group: &usvg::Group, outer: Affine, doubts: &Doubts, sightings: &mut [Vec<Sighting>]) {
    let t = group.transform();
    let map = outer * Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from));
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => collect(inner, map, doubts, sightings),
            usvg::Node::Path(path)
                if path.is_visible()
                    || (doubts.paint && path.fill().is_none() && path.stroke().is_none()) =>
            {
                let bounds = path.data().bounds();
                let stroke = path.stroke().map(|stroke| colour(stroke.paint()));
                let fill = path.fill().map(|fill| colour(fill.paint()));
                if let Some(list) = sightings.get_mut(bounds.left().round() as usize) {
                    list.push(Sighting { map, stroke, fill, height: bounds.height().into() });
                }
            }
            _ => {}
        }
    }
}

/// For each node, by its id, where it shows, in the order of drawing; and what usvg cannot know.
pub(super) fn sightings(
    root: Node,
    links: &Links,
    viewport: Size,
) -> Result<(Vec<Vec<Sighting>>, Doubts), Error> {
    let failure = |error: &dyn std::fmt::Display| {
        Error::new(
            None,
            format!("The drawing cannot be laid out: {error}. Export it again as plain SVG."),
        )
    };
    let StandIn { text, twins, doubts } =
        scratch::copy(root, links, viewport).map_err(|error| failure(&error))?;
    let options = usvg::Options {
        style_sheet: Some(OVERRIDES.into()),
        font_size: FONT_SIZE as f32,
        ..Default::default()
    };
    // The scratch copy names no image; even so, usvg is given no way to open one.
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let tree = usvg::Tree::from_str(&text, &options, &usvg::Resolvers { image_href });
    let mut sightings = vec![Vec::new(); root.document().descendants().len()];
    collect(
        tree.map_err(|error| failure(&error))?.root(),
        Affine::IDENTITY,
        &doubts,
        &mut sightings,
    );
    for (shape, twin) in twins {
        sightings[shape.get_usize()] = sightings[twin.get_usize()].clone();
    }
    Ok((sightings, doubts))
}
