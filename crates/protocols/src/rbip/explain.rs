//! Items, bundles and TLPAs as people read them.

use assayer_proofs::digest::{Hash, Prefixed};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::{Edit, Value};
use assayer_proofs::jws::Jws;
use assayer_proofs::merkle::{Side, Tree};

use super::membership::TREE;
use super::{Kind, bundle, inclusion, recognise};
use crate::explain::{Readings, Workings, labelled, parsed};
use crate::sheet::Sheet;
use crate::{Check, fields};

/// What a bundle, or a Merkle proof of one of its items, shows of the way from an item to a block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SealedBundle {
    /// The path from the chosen item; none if the bundle does not list it, or the producer's tree is unknown.
    pub path: Option<MerklePath>,
    /// The anchor's proof.
    pub proof: Option<Vec<u8>>,
}

/// The way from one entry of a bundle to its root, computed again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MerklePath {
    /// The item's id.
    pub id: String,
    /// Its place among the entries, and their number; none in a Merkle proof, which does not list them.
    pub position: Option<(usize, usize)>,
    /// The digest that is listed for it.
    pub entry: Prefixed,
    /// From the leaf upwards.
    pub siblings: Vec<Sibling>,
    /// Where the path ends.
    pub computed_root: Prefixed,
    /// Where it should.
    pub stated_root: Option<Prefixed>,
}

/// One level of a [`MerklePath`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sibling {
    /// Whether it is hashed first.
    pub is_left: bool,
    /// Its value.
    pub hash: Hash,
    /// The node above it and the path so far.
    pub parent: Hash,
}

/// Labels and values of one layer of a TLPA.
pub type Layer = Vec<(&'static str, String)>;

impl SealedBundle {
    /// Follows the item with this id, or else the first.
    pub fn read(json: &str, item: Option<&str>, readings: &Readings) -> Option<Self> {
        parsed(json, |value| {
            let path = |tree| match recognise(value)? {
                Kind::Bundle => MerklePath::listed(value, item, tree),
                _ => MerklePath::disclosed(value, tree).filter(|path| item.is_none_or(|id| id == path.id)),
            };
            let proof = value.get("blockchain_anchor").and_then(|anchor| base64(anchor.text("proof")?));
            Some(Self { path: TREE.chosen(readings).and_then(path), proof })
        })
    }
}

impl MerklePath {
    fn listed(bundle: Value<'_>, item: Option<&str>, tree: Tree) -> Option<Self> {
        let root = fields::prefixed(bundle, "merkle_root").ok()?;
        let (mut ids, entries): (Vec<_>, Vec<_>) =
            bundle::read_listing(bundle, &mut Sheet::default()).into_iter().unzip();
        let position = ids.iter().position(|id| item.is_none_or(|item| item == id))?;
        let siblings = tree.path(&|parts: &[&[u8]]| root.function.of(parts), &entries, position);
        let path = Self::follow(ids.swap_remove(position), root.function.label(entries[position]), &siblings, tree);
        Some(Self { position: Some((position, entries.len())), stated_root: Some(root), ..path })
    }

    fn disclosed(proof: Value<'_>, tree: Tree) -> Option<Self> {
        let stated = inclusion::Path::read(proof).ok()?;
        let path = Self::follow(proof.text("evidence_id")?.to_owned(), stated.leaf, &stated.siblings, tree);
        Some(Self { stated_root: stated.root, ..path })
    }

    fn follow(id: String, entry: Prefixed, siblings: &[(Side, Hash)], tree: Tree) -> Self {
        let hash = |parts: &[&[u8]]| entry.function.of(parts);
        let mut node = tree.leaf(&hash, &entry.hash);
        let climb = |step: &(Side, Hash)| {
            node = tree.follow(&hash, node, &[*step]);
            Sibling { is_left: step.0 == Side::Left, hash: step.1, parent: node }
        };
        let siblings = siblings.iter().map(climb).collect();
        Self { id, position: None, entry, siblings, computed_root: entry.function.label(node), stated_root: None }
    }
}

/// Whether a TLPA or a Merkle proof is about the bundle with this id.
pub fn names_bundle(json: &str, id: &str) -> bool {
    parsed(json, |value| Some(value.text("bundle_id")? == id)).unwrap_or_default()
}

/// What a TLPA states in its three layers.
pub fn tlpa_layers(json: &str) -> Option<[Layer; 3]> {
    parsed(json, |tlpa| Some(LAYERS.map(|paths| labelled(tlpa, paths))))
}

pub(crate) fn workings(item: Value<'_>, is_cbor: bool, workings: &mut Workings) {
    match (fields::prefixed(item, "data_digest").ok(), item.get("data_fields")) {
        (Some(stated), Some(data)) if !is_cbor => {
            let text = data.canonical_text();
            let computed = stated.function.label(stated.function.of(&[text.as_bytes()]));
            workings.compare(Check::Digest, "data_digest", stated, computed);
            workings.covers("data_digest covers data_fields (RFC 8785)", text);
        }
        (stated, _) => workings.state(Check::Digest, "data_digest", stated),
    }
    if !is_cbor {
        let unsigned = item.canonical_with(&[Edit::Set("signature", "\"\"")]);
        workings.covers("The signature covers the item with an empty signature (RFC 8785)", unsigned);
    }
    let header = item.text("signature").and_then(|text| base64(Jws::parse(text).ok()?.header_text()));
    let named = parsed(&String::from_utf8_lossy(&header.unwrap_or_default()), |header| {
        Some(labelled(header, &[("Algorithm", "alg"), ("Key", "kid")]))
    });
    named.into_iter().flatten().for_each(|(what, value)| workings.state(Check::Signature, what, Some(value)));
    workings.state(Check::Chain, "Links from (prev_digest)", item.text("prev_digest"));
}

const LAYERS: [&[(&str, &str)]; 3] = [
    &[("DOI", "layer_1_doi.doi"), ("Archive", "layer_1_doi.provider"), ("Archived", "layer_1_doi.archived_at")],
    &[
        ("Chain", "layer_2_blockchain.chain"),
        ("Block", "layer_2_blockchain.block_height"),
        ("Block time", "layer_2_blockchain.block_timestamp"),
        ("Transaction", "layer_2_blockchain.tx_id"),
    ],
    &[("Draft", "layer_3_ietf.draft_name"), ("Submitted", "layer_3_ietf.submission_date")],
];
