//! Which groups are layers.

use std::collections::HashMap;

use elastify_drawing::Layer;
use roxmltree::Node;

use super::element::{INKSCAPE, attribute, name};

/// The layers of a drawing. Number 0 is for what lies on none.
pub(super) struct Layers {
    pub(super) list: Vec<Layer>,
    numbers: HashMap<String, usize>,
    /// Whether layers are marked as Inkscape marks them. If not, they are the outermost groups
    /// that have names, as Illustrator and most CAD programs write them.
    are_marked: bool,
}

fn is_marked(node: Node) -> bool {
    node.attribute((INKSCAPE, "groupmode")) == Some("layer")
}

/// The name behind an id of Illustrator's, which writes a space as `_` and others as `_x3C_`.
fn unescaped(id: &str) -> String {
    let mut name = String::new();
    let mut rest = id;
    while let Some(at) = rest.find("_x") {
        let (digits, after) = rest[at + 2..].split_once('_').unwrap_or(("", ""));
        let escaped =
            u32::from_str_radix(digits, 16).ok().filter(|_| matches!(digits.len(), 2 | 4));
        match escaped.and_then(char::from_u32) {
            Some(c) => {
                name.extend(rest[..at].chars().chain([c]));
                rest = after;
            }
            None => {
                name.push_str(&rest[..at + 2]);
                rest = &rest[at + 2..];
            }
        }
    }
    name + rest
}

impl Layers {
    pub(super) fn new(root: Node) -> Layers {
        let are_marked = root.descendants().any(|node| name(node) == "g" && is_marked(node));
        Layers { list: vec![Layer::default()], numbers: HashMap::new(), are_marked }
    }

    /// The layer of what is inside `group`, which lies on `outer`. A sublayer is `outer/inner`.
    pub(super) fn inside(&mut self, group: Node, outer: usize) -> usize {
        let is_wrapper = |node: Node| {
            matches!(name(node), "g" | "switch" | "a") || node.parent_element().is_none()
        };
        let is_outermost =
            || outer == 0 && group.ancestors().filter(Node::is_element).all(is_wrapper);
        let label = group.attribute((INKSCAPE, "label")).or(attribute(group, "data-name"));
        let own = label.map(str::to_owned).or_else(|| attribute(group, "id").map(unescaped));
        let Some(own) =
            own.filter(|_| if self.are_marked { is_marked(group) } else { is_outermost() })
        else {
            return outer;
        };
        let name = if outer == 0 { own } else { format!("{}/{own}", self.list[outer].name) };
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.list.push(Layer { name: name.clone(), colour: None });
            self.list.len() - 1
        })
    }
}
