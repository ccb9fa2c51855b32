//! Builds a block's Patricia trie, to take one path out of it. The caller compares its root with the header's.

use super::encode::{keccak, list, string};

/// The nodes from the root to the value at `index`.
pub(super) fn path(values: &[Vec<u8>], index: u64) -> Option<Vec<Vec<u8>>> {
    let key = |index: u64| alloy_rlp::encode(index).into_iter().flat_map(|byte| [byte >> 4, byte & 15]).collect();
    let mut entries: Vec<Entry<'_>> =
        values.iter().zip(0..).map(|(value, at)| Entry { key: key(at), value, wanted: at == index }).collect();
    entries.sort_by(|a, b| a.key.cmp(&b.key));
    let mut path = Vec::new();
    if entries.iter().any(|entry| entry.wanted) {
        node(&entries, 0, &mut path);
    }
    path.reverse();
    Some(path).filter(|path| !path.is_empty())
}

struct Entry<'a> {
    /// In nibbles. No key is the start of another, since RLP states lengths.
    key: Vec<u8>,
    value: &'a [u8],
    wanted: bool,
}

/// The node over these sorted entries, whose keys agree up to `depth`.
fn node(entries: &[Entry<'_>], depth: usize, path: &mut Vec<Vec<u8>>) -> Vec<u8> {
    let (first, last) = (&entries[0].key[depth..], &entries[entries.len() - 1].key[depth..]);
    let shared = first.iter().zip(last).take_while(|(a, b)| a == b).count();
    let encoded = if let [only] = entries {
        list(&[compact(first, true), string(only.value)])
    } else if shared > 0 {
        list(&[compact(&first[..shared], false), reference(node(entries, depth + shared, path))])
    } else {
        let mut children = vec![string(&[]); 17];
        for group in entries.chunk_by(|a, b| a.key[depth] == b.key[depth]) {
            children[usize::from(group[0].key[depth])] = reference(node(group, depth + 1, path));
        }
        list(&children)
    };
    if entries.iter().any(|entry| entry.wanted) && (depth == 0 || encoded.len() >= 32) {
        path.push(encoded.clone());
    }
    encoded
}

/// A node shorter than a hash stands inside its parent.
fn reference(node: Vec<u8>) -> Vec<u8> {
    if node.len() < 32 { node } else { string(&keccak(&node)) }
}

/// The hex-prefix encoding of a part of a key.
fn compact(nibbles: &[u8], is_leaf: bool) -> Vec<u8> {
    let flag = if is_leaf { 2 } else { 0 };
    let start: &[u8] = if nibbles.len() % 2 == 1 { &[flag + 1] } else { &[flag, 0] };
    string(&[start, nibbles].concat().chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect::<Vec<u8>>())
}
