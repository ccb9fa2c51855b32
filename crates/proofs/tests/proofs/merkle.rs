//! Merkle trees in each shape.

use assayer_proofs::digest::{Hash, parse_hex, sha256};
use assayer_proofs::encoding::base64;
use assayer_proofs::merkle::{Tree, rfc9162_sides};
use serde_json::Value;

use crate::vectors::{Vectors, list, text};

fn includes(case: &Value) -> Option<bool> {
    let hash = |value: &Value| Hash::try_from(base64(value.as_str()?)?).ok();
    let sides = rfc9162_sides(case["leafIdx"].as_u64().unwrap(), case["treeSize"].as_u64().unwrap())?;
    let siblings: Vec<Hash> = list(&case["proof"]).iter().map(hash).collect::<Option<_>>()?;
    let fits = sides.len() == siblings.len();
    let path: Vec<_> = sides.into_iter().zip(siblings).collect();
    Some(fits && Tree::Rfc9162.follow(&sha256, hash(&case["leafHash"])?, &path) == hash(&case["root"])?)
}

#[test]
fn the_rfc_6962_inclusion_proofs_get_their_verdicts() {
    let Some(vectors) = Vectors::open("merkle-rfc6962") else { return };
    let names = vectors.files("inclusion");
    assert_eq!(names.len(), 98);
    for name in names {
        let case = vectors.json(&name);
        assert_eq!(includes(&case) != Some(true), case["wantErr"], "{name}");
    }
}

#[test]
fn the_reference_tree_has_its_root_at_every_size() {
    let Some(vectors) = Vectors::open("merkle-rfc6962") else { return };
    let tree = vectors.json("reference-tree.json");
    let leaf = |input| sha256(&[&[0], &hex::decode(text(input)).unwrap()]);
    let leaves: Vec<Hash> = list(&tree["leaf_inputs_hex"]).iter().map(leaf).collect();
    for size in 0..=8 {
        let root = Tree::Rfc9162.root_of_leaves(&sha256, leaves[..size].to_vec());
        assert_eq!(Some(root), parse_hex(text(&tree["root_by_size_hex"][size])), "{size} leaves");
    }
}

#[test]
fn each_shape_has_its_own_way_with_an_odd_node() {
    let entries: [Hash; 6] = std::array::from_fn(|index| [index as u8; 32]);
    let [a, b, c, d, e, f] = entries.map(|entry| sha256(&[&[0], &entry]));
    let node = |left: Hash, right: Hash| sha256(&[&[1], &left, &right]);
    let (four, two) = (node(node(a, b), node(c, d)), node(e, f));
    assert_eq!(Tree::Rfc9162.root(&sha256, &entries), node(four, two));
    assert_eq!(Tree::PrefixedDuplicate.root(&sha256, &entries), node(four, node(two, two)));
    assert_eq!(Tree::PrefixedPad.root(&sha256, &entries), node(four, node(two, node(f, f))));

    let ([a, b, c, ..], plain) = (entries, |left: Hash, right: Hash| sha256(&[&left, &right]));
    assert_eq!(Tree::PlainDuplicate.root(&sha256, &[a, b, c]), plain(plain(a, b), plain(c, c)));
}

#[test]
fn a_leaf_outside_the_tree_has_no_path() {
    assert_eq!([(0, 0), (5, 5), (u64::MAX, u64::MAX)].map(|(at, size)| rfc9162_sides(at, size)), [None, None, None]);
    assert_eq!(rfc9162_sides(0, u64::MAX).unwrap().len(), 64);
}
