//! Walks model space through its blocks, and notes where each entity shows.

use std::collections::HashMap;

use elastify_drawing::{Layer, Rgb, Style};

use super::entity::Entity;
use super::index::{Index, LayerEntry, MODEL};
use super::nesting::Target;
use super::space::{Space, norm};

/// One place where an entity shows.
#[derive(Clone, Copy)]
pub(super) struct Showing {
    /// From its block's coordinates to mm.
    pub(super) space: Space,
    pub(super) style: Style,
    pub(super) is_dashed: bool,
    /// Whether it is part of a dimension or a table.
    pub(super) is_picture: bool,
}

/// Where an entity shows, and whether it also lies somewhere hidden.
#[derive(Clone, Default)]
pub(super) struct Showings {
    pub(super) shown: Vec<Showing>,
    /// The most that a hidden placement stretches it by, to mm.
    pub(super) hidden_scale: Option<f64>,
}

/// What an INSERT hands down to the entities of its block.
#[derive(Clone, Copy)]
struct Context {
    space: Space,
    /// What layer 0 stands for.
    layer: Option<usize>,
    colour: Option<Rgb>,
    is_hidden: bool,
    is_picture: bool,
}

struct Walk<'i, 'a> {
    index: &'i Index<'a>,
    entities: &'i [Entity<'a>],
    targets: &'i [Target],
    layers: Vec<LayerEntry>,
    /// The number of each entity's own layer.
    own_layers: Vec<usize>,
    showings: Vec<Showings>,
}

impl Walk<'_, '_> {
    fn block(&mut self, block: usize, context: Context) {
        for &i in &self.index.blocks[block].entities {
            let entity = &self.entities[i];
            if entity.is_on_paper && block == MODEL {
                continue;
            }
            let number =
                context.layer.filter(|_| entity.layer == b"0").unwrap_or(self.own_layers[i]);
            let layer = &self.layers[number];
            let colour = entity.colour.resolve(layer.colour, context.colour);
            // Freezing an INSERT's layer hides the block; turning it off hides only layer 0 in it.
            let is_hidden = context.is_hidden || entity.is_invisible || layer.is_frozen;
            if is_hidden || layer.is_off {
                let known = self.showings[i].hidden_scale.unwrap_or(0.0);
                self.showings[i].hidden_scale =
                    Some(context.space.axes.map(norm).into_iter().fold(known, f64::max));
            } else {
                // Most entities show once, and a first push would make room for four.
                let shown = &mut self.showings[i].shown;
                shown.reserve_exact(usize::from(shown.is_empty()));
                shown.push(Showing {
                    space: context.space,
                    style: Style { layer: number, colour, filled: false },
                    is_dashed: entity.is_dashed.unwrap_or(layer.is_dashed),
                    is_picture: context.is_picture,
                });
            }
            let insert = entity.content.as_ref().ok().and_then(|content| content.insert.as_ref());
            let (Some(insert), Target::Block(inner)) = (insert, self.targets[i]) else { continue };
            let is_hidden = is_hidden || (insert.is_picture && layer.is_off);
            let base = Space::shift(self.index.blocks[inner].base.map(|x| -x));
            let own = Space::scale(insert.scale).after(&base);
            let [(columns, across), (_, up)] = insert.array;
            for copy in 0..insert.count() {
                let cell = Space::shift([
                    (copy % columns) as f64 * across,
                    (copy / columns) as f64 * up,
                    0.0,
                ]);
                let space = context.space.after(&insert.frame.after(&cell).after(&own));
                let is_picture = context.is_picture || insert.is_picture;
                self.block(
                    inner,
                    Context { space, layer: Some(number), colour, is_hidden, is_picture },
                );
            }
        }
    }
}

/// The showings of each entity, and the layers that their styles refer to.
pub(super) fn place(
    index: &Index,
    entities: &[Entity],
    targets: &[Target],
    mut layers: Vec<LayerEntry>,
    mm_per_unit: f64,
) -> (Vec<Showings>, Vec<Layer>) {
    let mut by_name: HashMap<String, usize> =
        layers.iter().enumerate().map(|(i, layer)| (layer.name.to_lowercase(), i)).collect();
    let mut by_bytes: HashMap<&[u8], usize> = HashMap::new();
    let mut own_layers = Vec::with_capacity(entities.len());
    for entity in entities {
        own_layers.push(*by_bytes.entry(entity.layer).or_insert_with(|| {
            let name = index.strings.decode(entity.layer);
            *by_name.entry(name.to_lowercase()).or_insert_with(|| {
                layers.push(LayerEntry {
                    name,
                    colour: None,
                    is_off: false,
                    is_frozen: false,
                    is_dashed: false,
                });
                layers.len() - 1
            })
        }));
    }
    let showings = vec![Showings::default(); entities.len()];
    let mut walk = Walk { index, entities, targets, layers, own_layers, showings };
    let space = Space::scale([mm_per_unit; 3]);
    walk.block(
        MODEL,
        Context { space, layer: None, colour: None, is_hidden: false, is_picture: false },
    );
    let layers =
        walk.layers.into_iter().map(|layer| Layer { name: layer.name, colour: layer.colour });
    (walk.showings, layers.collect())
}
