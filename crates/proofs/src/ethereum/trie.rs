//! Inclusion proofs in a Merkle-Patricia trie.

use super::{keccak, rlp};
use crate::digest::Hash;

/// The value under `key`, if `proof` is exactly the hashed nodes from `root` down to it.
pub(crate) fn value<'p>(root: Hash, key: &[u8], proof: &'p [Vec<u8>]) -> Option<&'p [u8]> {
    let key = nibbles(key);
    let (mut rest, mut nodes) = (key.as_slice(), proof.iter());
    let mut next_node = |hash: &[u8]| nodes.next().map(Vec::as_slice).filter(|node| keccak(node) == hash);
    let mut node = next_node(&root)?;
    let found = loop {
        let fields = rlp::list(node)?;
        let child = match (fields.as_slice(), rest.split_first()) {
            (&[path, child], _) => {
                let path = nibbles(rlp::string(path)?);
                // The first nibble says whether this is a leaf, and whether a padding nibble follows.
                let flags = *path.first().filter(|&&flags| flags < 4)?;
                rest = rest.strip_prefix(&path[if flags % 2 == 1 { 1 } else { 2 }..])?;
                if flags >= 2 {
                    break child;
                }
                child
            }
            (branch, _) if branch.len() != 17 => return None,
            (branch, None) => break branch[16],
            (branch, Some((&nibble, after))) => {
                rest = after;
                branch[usize::from(nibble)]
            }
        };
        // A node of under 32 bytes stands in its parent in place of its hash.
        node = rlp::string(child).map_or(Some(child), &mut next_node)?;
    };
    rlp::string(found).filter(|value| !value.is_empty() && rest.is_empty() && nodes.next().is_none())
}

fn nibbles(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte >> 4, byte & 0x0f]).collect()
}
