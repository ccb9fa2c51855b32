//! The proofs in COSE Receipts: RFC 9162 inclusion and consistency, and CCF inclusion.
//!
//! A receipt signs a tree's root, which the verifier recomputes. Sizes and indexes are not signed.

use crate::MalformedError;
use crate::cbor::{self, Value};
use crate::cose::{Sign1, byte_strings, integer};
use crate::digest::{Hash, sha256};
use crate::merkle::{Side, Tree, rfc9162_sides};

/// What a receipt proves, if its signature holds over the root.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Proof {
    /// A leaf is in an RFC 9162 tree.
    Inclusion(Inclusion),
    /// An RFC 9162 tree grew from an earlier one.
    Consistency(Consistency),
    /// A statement is in a CCF ledger.
    Ccf {
        /// The SHA-256 of the statement that it is for.
        statement: Hash,
        /// The ledger's root.
        root: Hash,
    },
}

/// Whether a message is a receipt and not a statement, in today's labels or in those of 2023.
pub fn is_receipt(message: &Sign1) -> bool {
    [395, -111, 390].iter().any(|&label| message.protected(label).is_some())
}

/// A receipt's proofs; none if its kind of tree is unknown.
pub fn proofs(receipt: &Sign1) -> Result<Option<Vec<Proof>>, MalformedError> {
    const MALFORMED: MalformedError = MalformedError("its proof is malformed");
    let listed = |label: i64| byte_strings(receipt.unprotected(396).and_then(|proofs| cbor::get(proofs, label)));
    let read = |label, read: fn(&Value) -> Option<Proof>| {
        listed(label).into_iter().map(move |bytes| read(&cbor::parse(bytes)?).ok_or(MALFORMED))
    };
    let found: Vec<Proof> = match receipt.protected(395).and_then(integer) {
        Some(1) => read(-1, inclusion).chain(read(-2, consistency)).take(8).collect::<Result<_, _>>()?,
        Some(2) => read(-1, ccf).take(8).collect::<Result<_, _>>()?,
        _ => return Ok(None),
    };
    if found.is_empty() { Err(MalformedError("it holds no proof")) } else { Ok(Some(found)) }
}

/// An RFC 9162 inclusion proof.
#[derive(Clone, Debug)]
pub struct Inclusion {
    size: u64,
    path: Vec<(Side, Hash)>,
}

impl Inclusion {
    /// The size that it states for its tree.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The root that the path leads to from a leaf's hash.
    pub fn root(&self, leaf: Hash) -> Hash {
        Tree::Rfc9162.follow(&sha256, leaf, &self.path)
    }
}

/// An RFC 9162 consistency proof.
#[derive(Clone, Debug)]
pub struct Consistency {
    old_size: u64,
    new_size: u64,
    path: Vec<Hash>,
}

impl Consistency {
    /// A proof between trees of these sizes.
    pub fn new(old_size: u64, new_size: u64, path: Vec<Hash>) -> Self {
        Self { old_size, new_size, path }
    }

    /// The sizes that it states for the older and the newer tree.
    pub fn sizes(&self) -> (u64, u64) {
        (self.old_size, self.new_size)
    }

    /// The newer root, if the proof fits the older one.
    pub fn new_root(&self, old_root: Hash) -> Option<Hash> {
        if self.old_size == 0 || self.old_size >= self.new_size {
            return (self.old_size > 0 && self.old_size == self.new_size && self.path.is_empty()).then_some(old_root);
        }
        // The proof is the inclusion path of the older tree's last full subtree, led by that subtree unless it is the
        // whole older tree. The siblings on its left make up the older root.
        let height = self.old_size.trailing_zeros();
        let (start, siblings) = match self.path.split_first() {
            _ if self.old_size.is_power_of_two() => (old_root, self.path.as_slice()),
            Some((start, siblings)) => (*start, siblings),
            None => return None,
        };
        let path = with_sides((self.old_size - 1) >> height, ((self.new_size - 1) >> height) + 1, siblings)?;
        let left: Vec<_> = path.iter().copied().filter(|(side, _)| *side == Side::Left).collect();
        let follow = |path| Tree::Rfc9162.follow(&sha256, start, path);
        (follow(&left) == old_root).then(|| follow(&path))
    }
}

fn inclusion(value: &Value) -> Option<Proof> {
    let (size, index, siblings) = numbers_and_hashes(value)?;
    Some(Proof::Inclusion(Inclusion { size, path: with_sides(index, size, &siblings)? }))
}

fn consistency(value: &Value) -> Option<Proof> {
    numbers_and_hashes(value).map(|(old, new, path)| Proof::Consistency(Consistency::new(old, new, path)))
}

fn ccf(value: &Value) -> Option<Proof> {
    let [transaction, evidence, data] = cbor::get(value, 1)?.as_array()?.as_slice() else { return None };
    let statement = hash(data)?;
    // The profile's pseudocode leaves out this outer hash; real ledgers have it.
    let mut root = sha256(&[&hash(transaction)?, &sha256(&[evidence.as_text()?.as_bytes()]), &statement]);
    for step in cbor::get(value, 2)?.as_array()? {
        let [is_left, sibling] = step.as_array()?.as_slice() else { return None };
        root = if is_left.as_bool()? { sha256(&[&hash(sibling)?, &root]) } else { sha256(&[&root, &hash(sibling)?]) };
    }
    Some(Proof::Ccf { statement, root })
}

fn with_sides(index: u64, size: u64, siblings: &[Hash]) -> Option<Vec<(Side, Hash)>> {
    let sides = rfc9162_sides(index, size).filter(|sides| sides.len() == siblings.len())?;
    Some(sides.into_iter().zip(siblings.iter().copied()).collect())
}

fn numbers_and_hashes(value: &Value) -> Option<(u64, u64, Vec<Hash>)> {
    let [first, second, path] = value.as_array()?.as_slice() else { return None };
    let number = |value: &Value| u64::try_from(value.as_integer()?).ok();
    Some((number(first)?, number(second)?, path.as_array()?.iter().map(hash).collect::<Option<_>>()?))
}

fn hash(value: &Value) -> Option<Hash> {
    value.as_bytes()?.as_slice().try_into().ok()
}
