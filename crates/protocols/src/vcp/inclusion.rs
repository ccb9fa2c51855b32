//! An inclusion path, from an event's own `Security` or from a pack's files.

use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::merkle::{Side, Tree, rfc9162_sides};

use super::batch::{Batch, TREE};
use super::claims::{Path, Steps};
use crate::Code;
use crate::sheet::{Note, ensure};

impl Path {
    /// Whether the path, and not merely a claim of a place, leads to its root. `batch` is that root's, if it holds.
    pub(super) fn check(&self, leaf: Option<Hash>, batch: Option<&Batch>, tree: Option<Tree>) -> Result<bool, Note> {
        let whose = self.index.map_or("an event".to_owned(), |index| format!("leaf {index}"));
        let mismatch = |what: &str| Note::new(Code::MerkleMismatch, format!("The inclusion proof of {whose} {what}."));
        let listed = batch
            .zip(self.index)
            .map(|(batch, index)| usize::try_from(index).ok().and_then(|index| batch.leaves.hashes.get(index)));
        let Some(leaf) = leaf.or(listed.flatten().copied()) else {
            return ensure(listed.is_none(), || mismatch("is of a place that its batch does not have")).map(|()| false);
        };
        ensure(listed.is_none_or(|listed| listed == Some(&leaf)), || {
            mismatch("puts its event where the batch has another")
        })?;
        let size = batch.map(|batch| batch.leaves.hashes.len() as u64);
        ensure(size.zip(self.size).is_none_or(|(size, stated)| size == stated), || {
            mismatch("states another size than its batch's")
        })?;
        let leads = |path: &[(Side, Hash)]| {
            Tree::Rfc9162.follow(&sha256, Tree::Rfc9162.leaf(&sha256, &leaf), path) == self.root
        };
        let holds = match (&self.steps, self.index) {
            (Steps::Absent, _) => return Ok(false),
            (Steps::Sided(path), _) => leads(path),
            (Steps::Bare(siblings), Some(index)) => {
                let mut trees =
                    TREE.readings.iter().map(|(_, own)| *own).filter(|own| tree.is_none_or(|tree| tree == *own));
                trees.any(|tree| {
                    let sides = sides(tree, index, size.or(self.size), siblings.len());
                    sides.len() == siblings.len()
                        && leads(&sides.into_iter().zip(siblings.iter().copied()).collect::<Vec<_>>())
                })
            }
            (Steps::Bare(_), None) | (Steps::Malformed, _) => return Err(mismatch("is malformed")),
        };
        ensure(holds, || mismatch("does not lead to its root")).map(|()| true)
    }
}

/// In a tree that duplicates or pads, every level has a sibling, and the index's bits give the sides.
fn sides(tree: Tree, index: u64, size: Option<u64>, length: usize) -> Vec<Side> {
    match size.filter(|_| tree == Tree::Rfc9162) {
        Some(size) => rfc9162_sides(index, size).unwrap_or_default(),
        None => {
            (0..length.min(64)).map(|level| if index >> level & 1 == 1 { Side::Left } else { Side::Right }).collect()
        }
    }
}
