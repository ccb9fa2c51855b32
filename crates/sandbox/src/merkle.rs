//! Merkle trees under each reading.

use crate::digest::Digest;
use crate::options::{Hash, Tree};

/// Every level of a tree, from its leaves to its root.
pub(crate) struct Levels {
    shape: Tree,
    levels: Vec<Vec<Digest>>,
}

impl Levels {
    pub(crate) fn new(shape: Tree, hash: Hash, entries: &[Digest]) -> Self {
        let plain = shape == Tree::PlainDuplicate;
        let leaf = |entry: &Digest| if plain { *entry } else { hash.of([&[0], &entry[..]].concat()) };
        let prefix: &[u8] = if plain { &[] } else { &[1] };
        let parent = |pair: &[Digest]| match pair {
            [only] if shape == Tree::Rfc9162 => *only,
            _ => hash.of([prefix, &pair[0], &pair[pair.len() - 1]].concat()),
        };
        let leaves: Vec<Digest> = entries.iter().map(leaf).collect();
        let above = |level: &Vec<Digest>| (level.len() > 1).then(|| level.chunks(2).map(parent).collect());
        Self { shape, levels: std::iter::successors(Some(leaves), above).collect() }
    }

    /// Zeros for a tree of nothing.
    pub(crate) fn root(&self) -> Digest {
        self.levels.last().and_then(|top| top.first()).copied().unwrap_or_default()
    }

    /// The siblings from a leaf upwards, each with the side that it is on.
    pub(crate) fn path(&self, mut index: usize) -> Vec<(&'static str, Digest)> {
        let mut path = Vec::new();
        for level in self.levels.iter().filter(|level| level.len() > 1) {
            match level.get(index ^ 1) {
                Some(sibling) => path.push((if index % 2 == 1 { "left" } else { "right" }, *sibling)),
                None if self.shape == Tree::Rfc9162 => {}
                None => path.push(("right", level[index])),
            }
            index /= 2;
        }
        path
    }
}
