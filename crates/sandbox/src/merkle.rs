//! Merkle trees under each reading.

use crate::digest::Digest;
use crate::options::{Hash, Tree};

/// Every level of a tree, from its leaves to its root.
pub(crate) struct Levels<const N: usize = 32> {
    shape: Tree,
    levels: Vec<Vec<[u8; N]>>,
}

impl Levels {
    pub(crate) fn new(shape: Tree, hash: Hash, entries: &[Digest]) -> Self {
        Self::under(shape, |bytes| hash.of(bytes), entries)
    }
}

impl<const N: usize> Levels<N> {
    pub(crate) fn under(shape: Tree, hash: impl Fn(&[u8]) -> [u8; N], entries: &[[u8; N]]) -> Self {
        let plain = shape == Tree::PlainDuplicate;
        let leaf = |entry: &[u8; N]| if plain { *entry } else { hash(&[&[0], &entry[..]].concat()) };
        let prefix: &[u8] = if plain { &[] } else { &[1] };
        let parent = |pair: &[[u8; N]]| match pair {
            [only] if shape == Tree::Rfc9162 => *only,
            _ => hash(&[prefix, &pair[0], &pair[pair.len() - 1]].concat()),
        };
        let leaves: Vec<[u8; N]> = entries.iter().map(leaf).collect();
        let above = |level: &Vec<[u8; N]>| (level.len() > 1).then(|| level.chunks(2).map(parent).collect());
        Self { shape, levels: std::iter::successors(Some(leaves), above).collect() }
    }

    /// Zeros for a tree of nothing.
    pub(crate) fn root(&self) -> [u8; N] {
        self.levels.last().and_then(|top| top.first()).copied().unwrap_or([0; N])
    }

    /// The siblings from a leaf upwards, each with the side that it is on.
    pub(crate) fn path(&self, mut index: usize) -> Vec<(&'static str, [u8; N])> {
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
