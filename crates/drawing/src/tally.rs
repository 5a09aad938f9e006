//! Counts by name.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Counts by name, in the order of the names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    /// Counts `count` more of `name`.
    pub fn add(&mut self, name: &str, count: usize) {
        match self.0.get_mut(name) {
            Some(sum) => *sum += count,
            None if count > 0 => drop(self.0.insert(name.to_owned(), count)),
            None => {}
        }
    }

    /// Adds every count of `other`.
    pub fn merge(&mut self, other: &Tally) {
        other.iter().for_each(|(name, count)| self.add(name, count));
    }

    /// The count of `name`.
    pub fn get(&self, name: &str) -> usize {
        self.0.get(name).copied().unwrap_or(0)
    }

    /// Each name with its count, which is never 0.
    pub fn iter(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().map(|(name, &count)| (name.as_str(), count))
    }

    /// The sum of the counts.
    pub fn total(&self) -> usize {
        self.0.values().sum()
    }
}
