//! Walks the document through every `use`, to find each placement with all the digits of f64.

use elastify_drawing::stretch;
use kurbo::{Affine, Size};
use roxmltree::Node;

use super::element::{Lengths, SHAPES, fit, name, property, transform};
use super::layers::Layers;
use super::links::{Links, Target};
use super::render::Sighting;

/// A place where an element would show, if nothing hid it.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    /// To the root's user space.
    pub(super) map: Affine,
    /// The longest shift on the way, to which f32's error is proportional.
    bulk: f64,
    pub(super) viewport: Size,
    pub(super) layer: usize,
    /// Whether an element on the way says `display: none` itself.
    is_off: bool,
}

impl Seat {
    fn then(self, inner: Affine) -> Seat {
        let bulk = self.bulk + stretch(self.map).1 * inner.translation().length();
        Seat { map: self.map * inner, bulk, ..self }
    }
}

pub(super) struct Walk<'l, 'a, 'x> {
    links: &'l Links<'a, 'x>,
    pub(super) layers: Layers,
    /// For each node, by its id, its seats in the order of drawing.
    pub(super) seats: Vec<Vec<Seat>>,
    /// The elements whose `transform` cannot be read, which renderers ignore.
    pub(super) bad_transforms: Vec<Node<'a, 'x>>,
}

impl<'l, 'a, 'x> Walk<'l, 'a, 'x> {
    pub(super) fn new(root: Node<'a, 'x>, links: &'l Links<'a, 'x>, viewport: Size) -> Self {
        let seats = vec![Vec::new(); root.document().descendants().len()];
        let mut walk = Walk { links, layers: Layers::new(root), seats, bad_transforms: Vec::new() };
        walk.children(
            root,
            Seat { map: Affine::IDENTITY, bulk: 0.0, viewport, layer: 0, is_off: false },
        );
        walk.bad_transforms.sort();
        walk.bad_transforms.dedup();
        walk
    }

    fn children(&mut self, node: Node<'a, 'x>, seat: Seat) {
        node.children().filter(Node::is_element).for_each(|child| self.element(child, seat, None));
    }

    /// `user` is the `use` that shows this element, which may give it a size.
    fn element(&mut self, node: Node<'a, 'x>, outer: Seat, user: Option<Lengths>) {
        let own = transform(node);
        self.bad_transforms.extend(own.is_none().then_some(node));
        let is_off =
            outer.is_off || (name(node) != "symbol" && property(node, "display") == Some("none"));
        let seat = Seat { is_off, ..outer.then(own.unwrap_or_default()) };
        let lengths = Lengths { node, viewport: seat.viewport };
        match name(node) {
            "g" | "a" | "switch" => {
                let layer = self.layers.inside(node, seat.layer);
                self.children(node, Seat { layer, ..seat });
            }
            kind @ ("svg" | "symbol") if kind == "svg" || user.is_some() => {
                let side = |name, whole| {
                    user.map_or(lengths.or(name, whole), |u| u.or(name, lengths.or(name, whole)))
                };
                let size = Size::new(
                    side("width", seat.viewport.width),
                    side("height", seat.viewport.height),
                );
                let (map, viewport) = fit(node, size);
                self.children(node, Seat { viewport, ..seat.then(lengths.offset()).then(map) });
            }
            "use" => {
                self.seats[node.id().get_usize()].push(seat);
                if let Target::Element(target) = self.links.target(node) {
                    self.element(target, seat.then(lengths.offset()), Some(lengths));
                }
            }
            "text" => {
                for run in node.descendants().filter(Node::is_text) {
                    self.seats[run.id().get_usize()].push(seat);
                }
            }
            kind if kind == "image" || SHAPES.contains(&kind) => {
                self.seats[node.id().get_usize()].push(seat)
            }
            _ => {}
        }
    }
}

/// Whether usvg's f32 map is this seat's.
fn agrees(seat: &Seat, sighting: &Sighting) -> bool {
    let (ours, theirs) = (seat.map.as_coeffs(), sighting.map.as_coeffs());
    let scale = stretch(seat.map).1;
    let slack = |i: usize| 1e-5 * if i < 4 { scale } else { scale + seat.bulk };
    (0..6).all(|i| (ours[i] - theirs[i]).abs() <= slack(i))
}

/// Pairs each sighting with its seat. Where only usvg knows of a transform, as in a style sheet,
/// its map stands.
pub(super) fn seated<'s>(
    mut seats: &'s [Seat],
    sightings: &'s [Sighting],
) -> impl Iterator<Item = (Affine, usize, &'s Sighting)> {
    /// How many hidden seats in a row are looked past.
    const LOOK_AHEAD: usize = 4096;
    sightings.iter().enumerate().map(move |(i, sighting)| {
        let spare = seats.len().saturating_sub(sightings.len() - i).min(LOOK_AHEAD);
        let find = |is_off| {
            seats
                .iter()
                .take(spare + 1)
                .position(|seat| seat.is_off == is_off && agrees(seat, sighting))
        };
        let found = find(false).or_else(|| find(true));
        let seat = seats.get(found.unwrap_or(0));
        seats = seats.get(found.unwrap_or(0) + 1..).unwrap_or(&[]);
        let map = seat.filter(|_| found.is_some()).map_or(sighting.map, |seat| seat.map);
        (map, seat.map_or(0, |seat| seat.layer), sighting)
    })
}
