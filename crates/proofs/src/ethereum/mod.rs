//! Ethereum headers: which blocks count.
//!
//! A header carries no work, so anyone can make one, and a child for any block. Trust therefore runs only backwards:
//! from a block hash that the examiner trusts to that block's ancestors.

pub(crate) mod rlp;
pub(crate) mod trie;

use std::collections::{HashMap, HashSet};

use sha3::{Digest as _, Keccak256};

use crate::digest::Hash;
use crate::{MalformedError, Time};

/// A parsed header. Parsing it vouches for nothing.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub(crate) hash: Hash,
    pub(crate) parent: Hash,
    pub(crate) transactions_root: Hash,
    pub(crate) receipts_root: Hash,
    pub(crate) number: u32,
    pub(crate) time: Time,
}

impl Header {
    /// Parses RLP. Forks only ever add fields at the end, so those of later forks are read too.
    pub fn parse(encoded: &[u8]) -> Result<Self, MalformedError> {
        let read = || {
            let fields = rlp::list(encoded).filter(|fields| fields.len() >= 15)?;
            let hash = |at: usize| Hash::try_from(rlp::string(fields[at])?).ok();
            Some(Self {
                hash: keccak(encoded),
                parent: hash(0)?,
                transactions_root: hash(4)?,
                receipts_root: hash(5)?,
                number: rlp::number(fields[8])?.try_into().ok()?,
                time: Time::from_unix(rlp::number(fields[11])?.try_into().ok()?),
            })
        };
        read().ok_or(MalformedError("it is not an Ethereum header"))
    }
}

/// The blocks that count: those that the examiner trusts, and the ancestors that headers link them to.
#[derive(Debug, Default)]
pub struct Blocks {
    hashes: HashSet<Hash>,
    by_number: HashMap<u32, Hash>,
}

impl Blocks {
    /// `trusted` are block hashes, each with its number if that is known. `headers` are not trusted, and only link.
    pub fn select(trusted: &[(Option<u32>, Hash)], headers: &[Header]) -> Self {
        let mut unlinked: HashMap<Hash, &Header> = headers.iter().map(|header| (header.hash, header)).collect();
        let mut blocks = Self::default();
        for &(number, mut hash) in trusted {
            blocks.add(number, hash);
            while let Some(header) = unlinked.remove(&hash) {
                blocks.add(Some(header.number), hash);
                blocks.add(header.number.checked_sub(1), header.parent);
                hash = header.parent;
            }
        }
        blocks
    }

    /// Whether the block with this hash counts.
    pub fn counts(&self, hash: &Hash) -> bool {
        self.hashes.contains(hash)
    }

    /// The hash of the counted block with this number, where the number is known.
    pub fn hash_at(&self, number: u32) -> Option<Hash> {
        self.by_number.get(&number).copied()
    }

    fn add(&mut self, number: Option<u32>, hash: Hash) {
        self.hashes.insert(hash);
        self.by_number.extend(number.map(|number| (number, hash)));
    }
}

pub(crate) fn keccak(bytes: &[u8]) -> Hash {
    Keccak256::digest(bytes).into()
}
