//! A SCITT transparency service's log: an RFC 9162 tree, and COSE receipts from it.

use std::ops::Range;

use serde_json::Value;

use crate::cbor::{self, Cbor};
use crate::clock::Time;
use crate::cose::{self, Sign1};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::jws::Signer;
use crate::options::{Algorithm, Leaf};

pub(crate) struct Log {
    signer: Signer,
    leaf: Leaf,
    /// At each height, the hashes of the full subtrees from the left.
    levels: Vec<Vec<Digest>>,
}

impl Log {
    pub(crate) fn new(leaf: Leaf) -> Result<Self> {
        Ok(Self::with_signer(Signer::new(Algorithm::Es256, false)?, leaf))
    }

    pub(crate) fn with_signer(signer: Signer, leaf: Leaf) -> Self {
        Self { signer, leaf, levels: vec![Vec::new(); 48] }
    }

    pub(crate) fn jwk(&self) -> Value {
        self.signer.jwk()
    }

    pub(crate) fn size(&self) -> usize {
        self.levels[0].len()
    }

    /// Enters an encoded statement whose unprotected header is empty, and gives its index.
    pub(crate) fn register(&mut self, bare: &[u8]) -> usize {
        let mut hash = match self.leaf {
            Leaf::Statement => sha256([&[0], bare].concat()),
            Leaf::StatementHash => sha256([&[0], &sha256(bare)[..]].concat()),
        };
        for level in &mut self.levels {
            level.push(hash);
            if level.len() % 2 == 1 {
                break;
            }
            hash = node(&level[level.len() - 2], &hash);
        }
        self.size() - 1
    }

    /// Takes back the entries from `size` on, which nobody may have been told of.
    pub(crate) fn truncate(&mut self, size: usize) {
        self.levels.iter_mut().enumerate().for_each(|(height, level)| level.truncate(size >> height));
    }

    /// A receipt that the entry at `index` is in the tree as it is now.
    pub(crate) fn receipt(&self, index: usize, subject: &str, time: Time) -> Result<Vec<u8>> {
        let (mut range, mut path) = (0..self.size(), Vec::new());
        while range.len() > 1 {
            path.push(self.descend(&mut range, index));
        }
        self.sign(INCLUSION, [self.size(), index], &path, subject, time)
    }

    /// A receipt that the tree as it is now grew from that of its first `old_size` entries, one or more.
    pub(crate) fn consistency(&self, old_size: usize, time: Time) -> Result<Vec<u8>> {
        let (mut range, mut path) = (0..self.size(), Vec::new());
        while range.end > old_size {
            path.push(self.descend(&mut range, old_size - 1));
        }
        if range.start > 0 {
            path.push(self.hash(range));
        }
        self.sign(CONSISTENCY, [old_size, self.size()], &path, ISSUER, time)
    }

    /// Narrows `range` to the child that holds `index`, and gives the other child's hash.
    fn descend(&self, range: &mut Range<usize>, index: usize) -> Digest {
        let (left, right) = children(range);
        let (kept, other) = if left.contains(&index) { (left, right) } else { (right, left) };
        *range = kept;
        self.hash(other)
    }

    fn hash(&self, range: Range<usize>) -> Digest {
        if range.len().is_power_of_two() {
            return self.levels[range.len().ilog2() as usize][range.start / range.len()];
        }
        let (left, right) = children(&range);
        node(&self.hash(left), &self.hash(right))
    }

    /// `path` runs from the root down.
    fn sign(&self, kind: i64, numbers: [usize; 2], path: &[Digest], subject: &str, time: Time) -> Result<Vec<u8>> {
        let path = Cbor::Array(path.iter().rev().map(|hash| hash[..].into()).collect());
        let [first, second] = numbers.map(|number| Cbor::from(number as u64));
        let proof = Cbor::Bytes(cbor::encode(&Cbor::Array(vec![first, second, path])));
        let mut parameters = cose::identity(&self.signer, ISSUER, subject, Some(time));
        parameters.push((STRUCTURE, RFC9162_SHA256.into()));
        let mut receipt = Sign1::sign(&self.signer, parameters, self.hash(0..self.size()).to_vec())?.detached();
        receipt.unprotected.push((PROOFS, cbor::map([(kind, Cbor::Array(vec![proof]))])));
        Ok(receipt.encode())
    }
}

impl Sign1 {
    /// Makes it a transparent statement.
    pub(crate) fn attach(&mut self, receipt: Vec<u8>) {
        self.unprotected.push((cose::RECEIPTS, Cbor::Array(vec![Cbor::Bytes(receipt)])));
    }
}

fn children(range: &Range<usize>) -> (Range<usize>, Range<usize>) {
    let middle = range.start + range.len().next_power_of_two() / 2;
    (range.start..middle, middle..range.end)
}

fn node(left: &Digest, right: &Digest) -> Digest {
    sha256([&[1], &left[..], right].concat())
}

const ISSUER: &str = "https://log.practice.example";
const STRUCTURE: i64 = 395;
const PROOFS: i64 = 396;
const RFC9162_SHA256: i64 = 1;
const INCLUSION: i64 = -1;
const CONSISTENCY: i64 = -2;
