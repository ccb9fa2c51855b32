//! A bundle's anchor: that its proof is of this bundle, says what the bundle claims, and came in time.

use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::{self, Hash, Hash256};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::Value;

use super::bundle::{Bundle, Seal};
use super::succession;
use crate::fields::{self, DRIFT};
use crate::sheet::{Note, ensure};
use crate::witness::{Chain, HeaderSays, NamedBlock, Proof, Witnesses};
use crate::{Audit, Check, Code, Need, wording};

/// A `blockchain_anchor`.
pub(super) struct Anchor {
    pub(super) claims: Claims,
    /// The proof's digest under each function that a TLPA may use.
    pub(super) proof_digests: Option<[Hash; 2]>,
    proof: Result<Proof, Note>,
}

/// What a bundle, a TLPA or a Merkle proof says of an anchor. All may be null while it is pending.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Claims {
    chain: Option<String>,
    transaction: Option<String>,
    height: Option<u64>,
    time: Option<Time>,
}

/// What the anchor came to, for the bundle's summary.
#[derive(Default)]
pub(super) struct Anchored {
    pub(super) height: Option<u32>,
    pub(super) confirmations: Option<u32>,
    pub(super) time: Option<Time>,
    pub(super) authority_unchecked: bool,
}

impl Anchor {
    pub(super) fn read(anchor: Value<'_>, audit: Audit<'_>) -> Result<Self, Note> {
        let claims = Claims::read(anchor)?;
        let written = anchor.text("proof").filter(|text| !text.is_empty());
        let bytes = written.and_then(base64);
        let proof = match (written, bytes.as_deref().map(|bytes| Proof::read(bytes, audit))) {
            (None, _) => Err(Note::new(Code::AnchorMissing, "The bundle's anchor has no proof.")),
            // A transaction's proof is never pending, so its chain must be the stated one even if nothing else is stated.
            (_, Some(Ok(proof))) if proof.blocks.iter().any(|block| block.own_time.is_some()) => {
                claims.check_chain(&proof).map(|()| proof)
            }
            (_, Some(Ok(proof))) => Ok(proof),
            _ if !claims.is_on(Chain::Bitcoin) => Err(claims.unsupported()),
            (_, unreadable) => {
                let cause = unreadable.and_then(Result::err).unwrap_or_else(|| "it is not base64".to_owned());
                Err(Note::new(Code::SchemaInvalid, format!("The anchor's proof cannot be read: {cause}.")))
            }
        };
        let proof_digests = bytes.map(|bytes| [Hash256::Sha256, Hash256::Sha3].map(|function| function.of(&[&bytes])));
        Ok(Self { claims, proof_digests, proof })
    }

    pub(super) fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref().ok()
    }
}

impl Claims {
    pub(super) fn read(object: Value<'_>) -> Result<Self, Note> {
        let text = |name| {
            fields::optional(object, name, |o, name| {
                fields::member(o, name, "text", Value::as_str).map(str::to_lowercase)
            })
        };
        Ok(Self {
            chain: text("chain")?,
            transaction: text("tx_id")?.map(|id| id.trim_start_matches("0x").to_owned()).filter(|id| !id.is_empty()),
            height: fields::optional(object, "block_height", fields::count)?,
            time: fields::optional(object, "block_timestamp", fields::time)?,
        })
    }

    pub(super) fn is_pending(&self) -> bool {
        self.transaction.is_none() && self.height.is_none() && self.time.is_none()
    }

    /// The first field in which `other` differs, with both values.
    pub(super) fn difference(&self, other: &Self) -> Option<(&'static str, String, String)> {
        fn shown(value: Option<impl ToString>) -> String {
            value.map_or("null".to_owned(), |value| value.to_string())
        }
        let fields =
            |of: &Self| [shown(of.chain.as_ref()), shown(of.transaction.as_ref()), shown(of.height), shown(of.time)];
        let pairs =
            ["chain", "tx_id", "block_height", "block_timestamp"].into_iter().zip(fields(self)).zip(fields(other));
        pairs.map(|((name, own), other)| (name, own, other)).find(|(_, own, other)| own != other)
    }

    /// These claims, with `other`'s in place of those that are left open.
    pub(super) fn filled_from(self, other: &Self) -> Self {
        Self {
            chain: self.chain.or_else(|| other.chain.clone()),
            transaction: self.transaction.or_else(|| other.transaction.clone()),
            height: self.height.or(other.height),
            time: self.time.or(other.time),
        }
    }

    fn is_on(&self, chain: Chain) -> bool {
        self.chain.as_deref().is_none_or(|stated| chain.goes_by(stated))
    }

    /// A bundle may be anchored on a second chain too. That proof neither confirms these claims nor refutes them.
    fn are_about(&self, supplied: &Proof) -> bool {
        let is_on_stated = |block: &NamedBlock| self.is_on(block.chain);
        self.is_pending() || !self.names_known_chain() || supplied.blocks.iter().all(is_on_stated)
    }

    fn names_known_chain(&self) -> bool {
        [Chain::Bitcoin, Chain::Ethereum(None)].into_iter().any(|chain| self.is_on(chain))
    }

    /// Any Ethereum node can prove a transaction that the bundle only names.
    fn provable(&self, seal: &Seal) -> Option<Need> {
        let hash = digest::parse_hex(self.transaction.as_ref()?);
        let hash: Hash = hash.filter(|_| self.chain.is_some() && self.is_on(Chain::Ethereum(None)))?;
        let digests = succession::every_start(seal).into_iter().map(hex::encode).collect();
        Some(Need::EthereumProof { transaction: hex::encode(hash), digests })
    }

    fn unsupported(&self) -> Note {
        let chain = self.chain.as_deref().unwrap_or_default();
        Note::new(
            Code::AnchorUnsupported,
            format!("The bundle is anchored on \"{chain}\", with a proof of an unknown kind."),
        )
    }

    fn check_chain(&self, proof: &Proof) -> Result<(), Note> {
        // The name of a chain that Assayer does not know cannot be called wrong.
        let is_unknown = proof.result.as_ref().is_err_and(|note| note.code() == Code::AnchorUnsupported);
        let other = proof.blocks.first().filter(|block| !is_unknown && !self.is_on(block.chain));
        other.map_or(Ok(()), |block| Err(differs("chain", block.chain.name(), self.chain.clone().unwrap_or_default())))
    }

    /// Holds the claims against the proof, and against the header where one counts.
    fn check(&self, proof: &Proof) -> Result<(), Note> {
        let check_time = |proven: Time| match self.time {
            Some(claimed) if claimed.unix() != proven.unix() => {
                Err(differs("block_timestamp", proven.to_string(), claimed.to_string()))
            }
            _ => Ok(()),
        };
        if proof.is_token {
            if let Some(height) = self.height.filter(|&height| height > 0 && self.names_known_chain()) {
                return Err(differs("block_height", "a time stamp, and no block".to_owned(), height.to_string()));
            }
            return proof.result.as_ref().map_or(Ok(()), |witness| check_time(witness.time));
        }
        let check_block = |block: &NamedBlock| {
            let height = block.height;
            // A proof that holds its own header has said more exactly what is wrong with it.
            ensure(block.header != HeaderSays::No || block.own_time.is_some(), || {
                Note::new(Code::AnchorMismatch, format!("The proof does not end at the Merkle root of block {height}."))
            })?;
            if let Some(claimed) = &self.transaction {
                let fits = block.transaction.is_some() && digest::parse_hex(claimed) == block.transaction;
                ensure(fits, || {
                    differs(
                        "tx_id",
                        block.transaction.map_or("no transaction".to_owned(), hex::encode),
                        claimed.clone(),
                    )
                })?;
            }
            match block.header {
                HeaderSays::Yes { time, .. } => check_time(time),
                _ => block.own_time.map_or(Ok(()), check_time),
            }
        };
        let Some(first) = proof.blocks.first().filter(|_| !self.is_pending()) else { return Ok(()) };
        self.check_chain(proof)?;
        let claimed =
            proof.blocks.iter().filter(|block| self.height.is_none_or(|height| height == u64::from(block.height)));
        claimed.map(check_block).reduce(|first, next| if next.is_ok() { next } else { first }).unwrap_or_else(|| {
            Err(differs("block_height", first.height.to_string(), self.height.unwrap_or_default().to_string()))
        })
    }
}

fn differs(name: &str, expected: String, found: String) -> Note {
    Note::new(Code::AnchorMismatch, format!("The anchor's {name} is not what its proof shows."))
        .comparing(expected, found)
}

/// `starts` are the digests from which the proof may start; none if the producer's recipe is unknown.
pub(super) fn check(bundle: &mut Bundle, starts: Option<&[Hash]>, witnesses: &Witnesses, audit: Audit<'_>) {
    let Some(seal) = &bundle.seal else { return };
    let own = seal.anchor.as_ref().map(|anchor| anchor.proof.as_ref().map_err(Note::clone));
    let own = own.unwrap_or_else(|| Err(Note::new(Code::AnchorMissing, "The bundle has no anchor.")));
    let claims = seal.anchor.as_ref().map(|anchor| anchor.claims.clone()).unwrap_or_default();
    let proof = match (own, starts) {
        (Err(note), _) if note.is_failure() => Err(note),
        (Err(note), starts) => {
            let supplied = |start: &Hash| witnesses.starting_from(start, |proof| claims.are_about(proof));
            starts.unwrap_or_default().iter().find_map(supplied).ok_or_else(|| note.needing(claims.provable(seal)))
        }
        (Ok(own), Some(starts)) => upgraded(own, &claims, starts, witnesses),
        (Ok(own), None) if own.result.is_err() => Ok(own),
        (Ok(_), None) => return,
    };
    let proof = match proof.and_then(|proof| claims.check(proof).map(|()| proof)) {
        Ok(proof) => proof,
        Err(note) => return bundle.sheet.note(Check::Anchor, note),
    };
    let counted = proof.blocks.iter().find_map(|block| match block.header {
        HeaderSays::Yes { confirmations, .. } => Some((block.height, confirmations)),
        _ => None,
    });
    bundle.anchored.height = counted.map(|(height, _)| height);
    bundle.anchored.confirmations = counted.and_then(|(_, confirmations)| confirmations);
    let Some(witness) = proof.enter(Check::Anchor, &mut bundle.sheet) else { return };
    (bundle.anchored.time, bundle.anchored.authority_unchecked) = (Some(witness.time), !witness.revocation_checked);
    // One block is enough, but if it is not the claimed one, the claimed time was never compared.
    let unseen =
        |block: &&NamedBlock| claims.height == Some(block.height.into()) && block.header == HeaderSays::Nothing;
    if let Some(block) = proof.blocks.iter().find(unseen) {
        let message =
            format!("The anchor was checked against another block than {}, whose header is not here.", block.height);
        bundle.sheet.note(Check::Anchor, Note::new(Code::ReadingWeak, message));
    }
    if let Err(note) = check_timing(bundle, witness.time, audit) {
        bundle.sheet.note(Check::Anchor, note);
    }
}

/// The bundle's own proof, or a supplied upgrade of it if it is not complete.
fn upgraded<'a>(own: &'a Proof, claims: &Claims, starts: &[Hash], witnesses: &'a Witnesses) -> Result<&'a Proof, Note> {
    let Some(start) = starts.iter().find(|start| own.stamps(*start)) else {
        if own.digest.is_none() {
            return Ok(own);
        }
        let code = if own.is_token { Code::TimestampInvalid } else { Code::AnchorMismatch };
        let note = Note::new(code, "The anchor's proof is of something other than this bundle.");
        return Err(note.comparing(hex::encode(starts[0]), own.digest_hex()));
    };
    if own.result.is_ok() || own.is_failure() {
        witnesses.supersede(start);
        return Ok(own);
    }
    let is_better = |supplied: &&Proof| supplied.result.is_ok() || supplied.is_failure() || own.blocks.is_empty();
    Ok(witnesses.starting_from(start, |proof| claims.are_about(proof)).filter(is_better).unwrap_or(own))
}

fn check_timing(bundle: &Bundle, proven: Time, audit: Audit<'_>) -> Result<(), Note> {
    const DAY: Duration = Duration::from_secs(86_400);
    let limit = audit.trust.policy.late_anchor;
    let in_time = |event: &str, time: Time, limit: Duration| {
        ensure(proven <= time + limit, || {
            let (delay, allowed) = (wording::duration(proven.since(time)), wording::duration(limit));
            Note::new(
                Code::AnchorLate,
                format!("The bundle was anchored {delay} after {event}; the limit is {allowed}."),
            )
            .comparing(format!("by {}", time + limit), proven)
        })
    };
    in_time("its interval ended", bundle.end, limit)?;
    let Some((earliest, latest)) = bundle.item_times else { return Ok(()) };
    in_time("its earliest item", earliest, limit + DAY)?;
    ensure(proven + DRIFT >= latest, || {
        Note::new(Code::TimeInconsistent, "The bundle was anchored before an item in it claims to have happened.")
            .comparing(format!("{latest} or later"), proven)
    })
}
