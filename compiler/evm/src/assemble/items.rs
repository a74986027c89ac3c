//! A run of assembly in which each item knows where it comes from.

use super::Item;
use crate::source_map::Provenance;
use std::ops::{Deref, DerefMut, Range};

/// It reads as a slice of bare items, so no choice of code can depend on a position.
#[derive(Clone, Debug, Default)]
pub struct Items {
    items: Vec<Item>,
    origins: Vec<Provenance>,
}

impl Items {
    pub fn extend(&mut self, items: impl IntoIterator<Item = Item>, origin: &Provenance) {
        self.items.extend(items);
        self.origins.resize(self.items.len(), origin.clone());
    }

    pub fn append(&mut self, mut other: Items) {
        self.items.append(&mut other.items);
        self.origins.append(&mut other.origins);
    }

    pub fn split_off(&mut self, start: usize) -> Items {
        Items {
            items: self.items.split_off(start),
            origins: self.origins.split_off(start),
        }
    }

    /// The new items come from where the last of the old ones did, or else the one before them.
    pub fn replace(&mut self, old: Range<usize>, new: &[Item]) {
        let last = old.end.checked_sub(1);
        let origin = last.map_or(Provenance::Shared, |last| self.origins[last].clone());
        self.items.splice(old.clone(), new.iter().copied());
        self.origins
            .splice(old, std::iter::repeat_n(origin, new.len()));
    }

    pub fn replace_last(&mut self, count: usize, new: &[Item]) {
        self.replace(self.len() - count..self.len(), new);
    }

    pub fn origins(&self) -> &[Provenance] {
        &self.origins
    }

    pub fn origins_mut(&mut self) -> &mut [Provenance] {
        &mut self.origins
    }

    pub fn with_origins(&self) -> impl Iterator<Item = (Item, &Provenance)> {
        self.items.iter().copied().zip(&self.origins)
    }
}

impl Deref for Items {
    type Target = [Item];

    fn deref(&self) -> &[Item] {
        &self.items
    }
}

impl DerefMut for Items {
    fn deref_mut(&mut self) -> &mut [Item] {
        &mut self.items
    }
}
