//! A Composite Proof Object: three hash chains over a package's digests, and the hash that binds them.

use assayer_proofs::Time;
use assayer_proofs::digest::Algorithm;
use assayer_proofs::json::Value;

use super::package::{self, Package};
use super::seal::Seal;
use crate::form::Form;
use crate::readings::Point;
use crate::sheet::{Note, Sheet, ensure};
use crate::{Check, Code, Place, fields};

/// The readings are what stands between the parts.
pub(super) const CHAIN: Point<&str> = Point {
    name: "rsp.chain",
    subject: "the CPOs' chain hashes",
    check: Check::Cpo,
    readings: &[("joined", ""), ("pipe", "|"), ("colon", ":")],
};

pub(super) const BINDING: Point<Binding> = Point {
    name: "rsp.binding",
    subject: "the CPOs' cross-chain hashes",
    check: Check::Cpo,
    readings: &[("bytes", Binding::Bytes), ("text", Binding::Text)],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    Bytes,
    Text,
}

impl Binding {
    pub(super) fn of(self, hashes: &[Vec<u8>]) -> Vec<u8> {
        let joined = hashes.concat();
        Algorithm::Sha3_512.of(&if self == Self::Bytes { joined } else { hex::encode(joined).into_bytes() })
    }
}

pub(crate) struct Cpo {
    pub(super) remid: String,
    pub(super) place: Place,
    pub(super) sheet: Sheet,
    pub(super) seal: Seal,
    pub(super) block: Option<Block>,
}

/// A well-formed CPO's content. Its lists follow [`CHAINS`].
pub(super) struct Block {
    pub(super) index: u64,
    pub(super) created: Time,
    pub(super) hashes: Vec<Vec<u8>>,
    /// Empty where a first block gives none.
    pub(super) previous: Vec<Vec<u8>>,
    pub(super) cross: Vec<u8>,
    /// `record_id`, `remid` and `created_at`, as written.
    tail: [String; 3],
}

impl Cpo {
    pub(super) fn read(value: Value<'_>, form: Form<'_>, place: Place) -> Self {
        let mut sheet = Sheet::default();
        fields::check_unambiguous(value, &[], &mut sheet);
        Self {
            remid: value.text("remid").unwrap_or_default().to_owned(),
            block: sheet.judge(Check::Form, Block::read(value)),
            seal: Seal::read(value, form),
            place,
            sheet,
        }
    }
}

impl Block {
    pub(super) fn read(cpo: Value<'_>) -> Result<Self, Note> {
        let chain = fields::object(cpo, "chain")?;
        let index = fields::count(chain, "block_index")?;
        let own =
            |(name, algorithm): &(&str, Algorithm)| package::digest(chain, &format!("{name}_chain_hash"), *algorithm);
        let previous = |(name, algorithm): &(&str, Algorithm)| {
            let name = format!("prev_{name}_chain");
            match chain.text(&name).unwrap_or_default() {
                // The draft gives no genesis value; producers write zeros of one length or another, or nothing.
                zeros if index == 0 && zeros.bytes().all(|digit| digit == b'0') => Ok(vec![0; zeros.len() / 2]),
                _ => package::digest(chain, &name, *algorithm),
            }
        };
        let text = |name| fields::text(cpo, name).map(str::to_owned);
        Ok(Self {
            index,
            created: fields::time(cpo, "created_at")?,
            hashes: CHAINS.iter().map(own).collect::<Result<_, _>>()?,
            previous: CHAINS.iter().map(previous).collect::<Result<_, _>>()?,
            cross: package::digest(chain, "cross_chain_hash", Algorithm::Sha3_512)?,
            tail: [text("record_id")?, text("remid")?, text("created_at")?],
        })
    }

    pub(super) fn is_genesis(&self) -> bool {
        self.index == 0 && self.previous.iter().flatten().all(|&byte| byte == 0)
    }

    /// Whether each of the three chain hashes is that of this package.
    pub(super) fn check_chains(&self, package: &Package, separator: &str) -> impl Iterator<Item = Result<(), Note>> {
        CHAINS.iter().zip(&self.hashes).zip(&self.previous).map(move |(((_, algorithm), stated), previous)| {
            let name = algorithm.name();
            let absent =
                || Note::new(Code::CpoInvalid, format!("The package has a CPO, but no {name} digest for it to chain."));
            let digest = package.digest(*algorithm).ok_or_else(absent)?;
            let text = [&[hex::encode(previous), hex::encode(digest)], &self.tail[..]].concat().join(separator);
            let computed = algorithm.of(text.as_bytes());
            ensure(computed == *stated, || {
                Note::new(
                    Code::CpoInvalid,
                    format!("The CPO's {name} chain hash is not that of this package's digest."),
                )
                .comparing(hex::encode(stated), hex::encode(&computed))
            })
        })
    }

    pub(super) fn check_binding(&self, binding: Binding) -> Result<(), Note> {
        let computed = binding.of(&self.hashes);
        ensure(computed == self.cross, || {
            Note::new(Code::CpoInvalid, "The CPO's cross_chain_hash does not bind its three chain hashes.")
                .comparing(hex::encode(&self.cross), hex::encode(&computed))
        })
    }
}

pub(super) const CHAINS: [(&str, Algorithm); 3] =
    [("sha256", Algorithm::Sha256), ("sha3_512", Algorithm::Sha3_512), ("blake3", Algorithm::Blake3)];
