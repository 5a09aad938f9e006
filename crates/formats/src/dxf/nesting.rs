//! Which block each INSERT places, found and counted before anything is placed.

use super::entity::Entity;
use super::index::{Index, MODEL};
use crate::Error;
use crate::limits::{
    MAX_BLOCK_DEPTH, MAX_PLACED_ENTITIES, MAX_PLACED_SPANS, PLACED_SPANS, at_most, weight,
};

/// What an entity's block name leads to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Missing,
    /// A block that the entity is itself inside.
    Circular,
    Block(usize),
}

/// What a block comes to, with every block inside it placed.
#[derive(Clone, Copy, Default)]
struct Load {
    entities: usize,
    spans: usize,
    depth: usize,
}

#[derive(Clone, Copy)]
enum Visit {
    Not,
    Open,
    Done(Load),
}

struct Counter<'i, 'a> {
    index: &'i Index<'a>,
    entities: &'i [Entity<'a>],
    visits: Vec<Visit>,
    targets: Vec<Target>,
}

impl Counter<'_, '_> {
    fn load(&mut self, block: usize, depth: usize) -> Result<Load, Error> {
        const LEVELS: &str = "levels of blocks within blocks";
        at_most(depth, MAX_BLOCK_DEPTH, LEVELS)?;
        self.visits[block] = Visit::Open;
        let mut load = Load::default();
        for &i in &self.index.blocks[block].entities {
            load.entities += 1;
            let entity = &self.entities[i];
            let Ok(content) = &entity.content else { continue };
            load.entities += (content.shapes.len() + content.labels.len()).saturating_sub(1);
            load.spans += content.shapes.iter().map(|shape| weight(&shape.spans)).sum::<usize>();
            load.spans +=
                content.labels.iter().map(|label| label.content.len() / 16).sum::<usize>();
            let Some(insert) = content.insert.as_ref().filter(|_| !entity.is_on_paper) else {
                continue;
            };
            let Some(&inner) = self.index.block_numbers.get(&insert.name.to_lowercase()) else {
                continue;
            };
            let inside = match self.visits[inner] {
                Visit::Not => self.load(inner, depth + 1)?,
                Visit::Done(load) => load,
                Visit::Open => {
                    self.targets[i] = Target::Circular;
                    continue;
                }
            };
            self.targets[i] = Target::Block(inner);
            let add =
                |sum: usize, each: usize| sum.saturating_add(each.saturating_mul(insert.count()));
            load.entities = add(load.entities, inside.entities + 1);
            load.spans = add(load.spans, inside.spans);
            load.depth = load.depth.max(inside.depth + 1);
            load.within_limits()?;
        }
        at_most(load.depth, MAX_BLOCK_DEPTH, LEVELS)?;
        load.within_limits()?;
        self.visits[block] = Visit::Done(load);
        Ok(load)
    }
}

impl Load {
    fn within_limits(&self) -> Result<(), Error> {
        at_most(self.entities, MAX_PLACED_ENTITIES, "entities, counted once for each placement")?;
        at_most(self.spans, MAX_PLACED_SPANS, PLACED_SPANS)
    }
}

/// The target of each entity. Following them from model space ends, and stays within the limits.
pub(super) fn targets(index: &Index, entities: &[Entity]) -> Result<Vec<Target>, Error> {
    let visits = vec![Visit::Not; index.blocks.len()];
    let mut counter =
        Counter { index, entities, visits, targets: vec![Target::Missing; entities.len()] };
    counter.load(MODEL, 0)?;
    Ok(counter.targets)
}
