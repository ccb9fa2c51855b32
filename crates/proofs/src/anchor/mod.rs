//! Assayer's two formats for a digest that a transaction carries, one for Bitcoin and one for Ethereum.
//!
//! Reading one checks that it agrees with itself. Whether its block is real is a question for the examiner's headers.

mod bitcoin;
mod ethereum;

use crate::Time;
use crate::digest::{Algorithm, Hash};
use crate::json::Value;

/// Which of the two formats a JSON value names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `assayer-bitcoin-anchor`: an OP_RETURN output.
    Bitcoin,
    /// `assayer-ethereum-anchor`: a transaction's data, or an event log.
    Ethereum,
}

/// A transaction that carries the digest, and the block that the proof puts it in. Hashes are as explorers show them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inclusion {
    /// The transaction's id.
    pub transaction: Hash,
    /// The chain id that an Ethereum transaction was signed for, if it names one.
    pub chain_id: Option<u64>,
    /// The time in the block's header.
    pub time: Time,
    /// The block's height and hash.
    pub block: (u32, Hash),
    /// The heights and hashes of the blocks that the proof links onto it.
    pub descendants: Vec<(u32, Hash)>,
}

/// Why a proof shows nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AnchorError {
    /// A member is absent or cannot be read.
    #[error("its {name} is not {kind}")]
    Malformed {
        /// The member.
        name: &'static str,
        /// What it should be.
        kind: &'static str,
    },
    /// It contradicts itself.
    #[error("{0}")]
    Mismatch(&'static str),
    /// It may be sound, but Assayer cannot tell.
    #[error("{0}")]
    Unsupported(&'static str),
}

impl Format {
    /// The format that a value names, in any version.
    pub fn of(proof: Value<'_>) -> Option<Self> {
        match proof.text("format")? {
            "assayer-bitcoin-anchor" => Some(Self::Bitcoin),
            "assayer-ethereum-anchor" => Some(Self::Ethereum),
            _ => None,
        }
    }

    /// Checks that the proof's transaction carries `digest`, and is in the block whose header the proof holds.
    pub fn follow(self, proof: Value<'_>, digest: &[u8]) -> Result<Inclusion, AnchorError> {
        match self {
            Self::Bitcoin => bitcoin::follow(proof, digest),
            Self::Ethereum => ethereum::follow(proof, digest),
        }
    }
}

/// The digest that a proof says it anchors.
pub fn stated_digest(proof: Value<'_>) -> Result<(Algorithm, Vec<u8>), AnchorError> {
    if member(proof, "version", "a whole number", Value::as_u64)? != 1 {
        return Err(AnchorError::Unsupported("its format is of a version that this Assayer does not know"));
    }
    member(proof, "digest", "a digest such as sha256:HEX", |value| {
        let (name, digits) = value.as_str()?.split_once(':')?;
        let (_, algorithm) = ALGORITHMS.into_iter().find(|(known, _)| *known == name)?;
        // A shorter value could turn up in somebody else's transaction by chance.
        hex::decode(digits).ok().filter(|digest| digest.len() == algorithm.of(&[]).len()).map(|own| (algorithm, own))
    })
}

fn member<'d, T>(
    proof: Value<'d>,
    name: &'static str,
    kind: &'static str,
    read: impl FnOnce(Value<'d>) -> Option<T>,
) -> Result<T, AnchorError> {
    proof.get(name).and_then(read).ok_or(AnchorError::Malformed { name, kind })
}

/// Hex, with or without `0x`.
fn bytes(value: Value<'_>) -> Option<Vec<u8>> {
    let text = value.as_str()?;
    hex::decode(text.strip_prefix("0x").unwrap_or(text)).ok()
}

fn list<T>(value: Value<'_>, read: impl Fn(Vec<u8>) -> Option<T>) -> Option<Vec<T>> {
    value.is_array().then(|| value.elements().map(|element| read(bytes(element)?)).collect())?
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), AnchorError> {
    if holds { Ok(()) } else { Err(AnchorError::Mismatch(otherwise)) }
}

fn contains(data: &[u8], digest: &[u8]) -> bool {
    memchr::memmem::find(data, digest).is_some()
}

const ALGORITHMS: [(&str, Algorithm); 7] = [
    ("sha256", Algorithm::Sha256),
    ("sha384", Algorithm::Sha384),
    ("sha512", Algorithm::Sha512),
    ("sha3-256", Algorithm::Sha3_256),
    ("sha3-384", Algorithm::Sha3_384),
    ("sha3-512", Algorithm::Sha3_512),
    ("keccak256", Algorithm::Keccak256),
];
