//! Witnesses of time: OpenTimestamps proofs, RFC 3161 tokens, and Bitcoin and Ethereum transactions, inside a record or
//! supplied beside it.

mod transaction;

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicBool, Ordering};

use assayer_proofs::Time;
use assayer_proofs::anchor::Format;
use assayer_proofs::digest::{Algorithm, Hash, sha256};
use assayer_proofs::json::{Document, Value};
use assayer_proofs::ots::{self, Attestation};
use assayer_proofs::rfc3161::{ParseError, Token, TokenError};

pub(crate) use self::transaction::Chain;
use crate::sheet::{Note, Reach, Sheet};
use crate::{Audit, Check, Code, Need, Place, fields};

/// A proof, and how it fares under the examiner's trust. Whether it is a proof of the right thing is the caller's check.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// What it stamps; none for a refusal, or an unknown hash function.
    pub(crate) digest: Option<(Algorithm, Vec<u8>)>,
    pub(crate) is_token: bool,
    /// What it is, for a report.
    pub(crate) kind: &'static str,
    /// The blocks that it names.
    pub(crate) blocks: Vec<NamedBlock>,
    pub(crate) result: Result<Witness, Note>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NamedBlock {
    pub(crate) chain: Chain,
    pub(crate) height: u32,
    pub(crate) transaction: Option<Hash>,
    /// The time in the header that the proof holds, if it holds one.
    pub(crate) own_time: Option<Time>,
    pub(crate) header: HeaderSays,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderSays {
    Nothing,
    No,
    /// An Ethereum block has no count of confirmations: by trusting its hash, the examiner says that it is final.
    Yes {
        time: Time,
        confirmations: Option<u32>,
    },
}

/// An independent party's word that a digest existed.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) time: Time,
    /// "Bitcoin block 826360", or the authority's name.
    pub(crate) name: String,
    /// Whether the authority's revocation was ruled out; always so for a block.
    pub(crate) revocation_checked: bool,
    weak: bool,
    /// A warning for every source that relies on it.
    caveat: Option<Note>,
}

impl Proof {
    /// Reads an `.ots` file, a time-stamp reply, a token, or a transaction's proof in JSON.
    pub(crate) fn read(bytes: &[u8], audit: Audit<'_>) -> Result<Self, String> {
        if bytes.trim_ascii_start().starts_with(b"{") {
            let document = str::from_utf8(bytes).ok().and_then(|text| Document::parse(text).ok());
            let proof = document.as_ref().map(Document::root).ok_or("it is damaged JSON")?;
            let format = Format::of(proof).ok_or("it is JSON of no format that Assayer knows")?;
            return Ok(Self::from_transaction(format, proof, audit));
        }
        if bytes.starts_with(ots::MAGIC) {
            return ots::Proof::parse(bytes)
                .map(|proof| Self::from_ots(proof, audit))
                .map_err(|cause| cause.to_string());
        }
        match Token::parse(bytes) {
            Ok(token) => Ok(Self::from_token(&token, None, audit)),
            Err(refusal @ ParseError::Rejected(_)) => {
                let result = Err(invalid_token(&refusal));
                Ok(Self { digest: None, is_token: true, kind: TOKEN, blocks: Vec::new(), result })
            }
            Err(cause) => Err(cause.to_string()),
        }
    }

    pub(crate) fn from_token(token: &Token<'_>, offered: Option<&[u8]>, audit: Audit<'_>) -> Self {
        let result = match audit.trust.authorities.verify(token, offered) {
            Ok(stamp) => fields::not_in_future("The time stamp", token.time(), audit).map(|()| Witness {
                time: token.time(),
                name: stamp.authority.subject().to_owned(),
                revocation_checked: stamp.revocation_checked,
                weak: stamp.weak,
                caveat: None,
            }),
            Err(TokenError::Invalid(cause)) => Err(invalid_token(&cause)),
            Err(TokenError::Untrusted(cause)) => {
                let message = format!("The time stamp cannot be relied on: {cause}.");
                Err(Note::new(Code::TimestampUntrusted, message).reaching(Reach::RecordOrSource))
            }
        };
        let digest = token.algorithm().map(|algorithm| (algorithm, token.imprint().to_vec()));
        Self { digest, is_token: true, kind: TOKEN, blocks: Vec::new(), result }
    }

    pub(crate) fn stamps(&self, digest: &[u8]) -> bool {
        self.digest.as_ref().is_some_and(|(_, own)| own == digest)
    }

    /// The stamped digest, for a message.
    pub(crate) fn digest_hex(&self) -> String {
        self.digest.as_ref().map_or("nothing readable".to_owned(), |(_, digest)| hex::encode(digest))
    }

    /// Enters the proof's result as `check`.
    pub(crate) fn enter(&self, check: Check, sheet: &mut Sheet) -> Option<&Witness> {
        let witness = sheet.judge(check, self.result.as_ref().map_err(Note::clone))?;
        if witness.weak {
            let message =
                format!("A time proof by {} rests on SHA-1 or RIPEMD-160, too weak to rule out a twin.", witness.name);
            sheet.note(check, Note::new(Code::ReadingWeak, message).reaching(Reach::RecordOrSource));
        }
        if let Some(caveat) = &witness.caveat {
            sheet.note(check, caveat.clone().reaching(Reach::Source));
        }
        Some(witness)
    }

    pub(crate) fn is_failure(&self) -> bool {
        self.result.as_ref().is_err_and(Note::is_failure)
    }

    fn from_ots(proof: ots::Proof, audit: Audit<'_>) -> Self {
        let block = |attestation: &Attestation| {
            let Attestation::Bitcoin { height, merkle_root, transaction } = attestation else { return None };
            let header = match audit.trust.headers.block(*height) {
                None => HeaderSays::Nothing,
                Some(block) if block.merkle_root != **merkle_root => HeaderSays::No,
                Some(block) => HeaderSays::Yes { time: block.time, confirmations: Some(block.confirmations) },
            };
            Some(NamedBlock {
                chain: Chain::Bitcoin,
                height: *height,
                transaction: *transaction,
                own_time: None,
                header,
            })
        };
        let mut blocks: Vec<NamedBlock> = proof.attestations.iter().filter_map(block).collect();
        blocks.sort_by_key(|block| block.height);
        let is_promised = proof.attestations.iter().any(|attestation| matches!(attestation, Attestation::Pending(_)));
        let weak = matches!(proof.algorithm, Algorithm::Sha1 | Algorithm::Ripemd160);
        let is_upgradable = blocks.is_empty() && !proof.promises.is_empty();
        let result = judge_blocks(&blocks, is_promised, weak, audit).map_err(|note| {
            if is_upgradable { note.needing(Some(Need::upgrade(&proof.promises, audit))) } else { note }
        });
        let digest = Some((proof.algorithm, proof.digest));
        Self { digest, is_token: false, kind: "OpenTimestamps proof", blocks, result }
    }
}

/// The first of these decides: verified, mismatch, too few confirmations, header missing, calendar, unsupported.
fn judge_blocks(blocks: &[NamedBlock], is_promised: bool, weak: bool, audit: Audit<'_>) -> Result<Witness, Note> {
    let required = audit.trust.policy.confirmations;
    let earliest = blocks.iter().find_map(|block| match block.header {
        HeaderSays::Yes { time, confirmations } => Some((block.height, time, confirmations?)),
        _ => None,
    });
    let final_block = blocks.iter().find_map(|block| match block.header {
        HeaderSays::Yes { time, confirmations } if confirmations >= Some(required) => Some((block.height, time)),
        _ => None,
    });
    if let Some((height, time)) = final_block {
        let name = format!("Bitcoin block {height}");
        fields::not_in_future(&name, time, audit)?;
        return Ok(Witness { time, name, revocation_checked: true, weak, caveat: None });
    }
    let (code, message) = if let Some(block) = blocks.iter().find(|block| block.header == HeaderSays::No) {
        (Code::AnchorMismatch, format!("The proof does not end at the Merkle root of block {}.", block.height))
    } else if let Some((height, _, have)) = earliest {
        (Code::AnchorPending, format!("Block {height} has {have} of the {required} confirmations that it needs."))
    } else if let Some(NamedBlock { height, .. }) = blocks.first() {
        let (first, last) = (height - height % 2016, height.saturating_add(required.saturating_sub(1)));
        (Code::HeaderMissing, format!("No header counts for block {height}; those from {first} to {last} would do."))
    } else if is_promised {
        (Code::AnchorPending, "The proof holds only a calendar server's promise to anchor it.".to_owned())
    } else {
        (Code::AnchorUnsupported, "The proof ends in a chain or a notary that Assayer does not know.".to_owned())
    };
    let height = earliest.map(|(height, ..)| height).or(blocks.first().map(|block| block.height));
    let need = height.filter(|_| code != Code::AnchorMismatch).map(|height| Need::headers(height, audit));
    Err(Note::new(code, message).needing(need))
}

pub(crate) fn invalid_token(cause: &dyn std::fmt::Display) -> Note {
    Note::new(Code::TimestampInvalid, format!("The time stamp is not valid: {cause}."))
}

const TOKEN: &str = "RFC 3161 token";

/// A proof that came as a file of its own.
pub(crate) struct Supplied {
    pub(crate) proof: Proof,
    pub(crate) place: Place,
    pub(crate) fingerprint: Hash,
    used: AtomicBool,
}

impl Supplied {
    pub(crate) fn read(bytes: &[u8], place: Place, audit: Audit<'_>) -> Result<Self, String> {
        Ok(Self {
            proof: Proof::read(bytes, audit)?,
            place,
            fingerprint: sha256(&[bytes]),
            used: AtomicBool::new(false),
        })
    }

    pub(crate) fn from_transaction(format: Format, proof: Value<'_>, place: Place, audit: Audit<'_>) -> Self {
        Self {
            proof: Proof::from_transaction(format, proof, audit),
            place,
            fingerprint: sha256(&[proof.canonical_text().as_bytes()]),
            used: AtomicBool::new(false),
        }
    }
}

/// The supplied proofs, found by what they stamp.
#[derive(Default)]
pub(crate) struct Witnesses {
    supplied: Vec<Supplied>,
    by_digest: HashMap<Vec<u8>, Vec<usize>>,
    algorithms: BTreeSet<Algorithm>,
}

impl Witnesses {
    pub(crate) fn add(&mut self, supplied: Supplied) {
        if let Some((algorithm, digest)) = &supplied.proof.digest {
            self.by_digest.entry(digest.clone()).or_default().push(self.supplied.len());
            self.algorithms.insert(*algorithm);
        }
        self.supplied.push(supplied);
    }

    /// Whether any supplied proof starts from this digest.
    pub(crate) fn has(&self, digest: &[u8]) -> bool {
        self.by_digest.contains_key(digest)
    }

    /// The best supplied proof of a value: one of the value itself, of its digest, or of the digest of its hex.
    pub(crate) fn anchoring(&self, value: &[u8]) -> Option<&Proof> {
        self.best_of(self.digests_of(value).into_iter(), |_| true)
    }

    /// Every supplied proof of a value.
    pub(crate) fn all_anchoring(&self, value: &[u8]) -> impl Iterator<Item = &Proof> {
        let indexes = self.digests_of(value).into_iter().filter_map(|digest| self.by_digest.get(&digest)).flatten();
        indexes.map(|&index| &self.supplied[index].proof)
    }

    /// The proof in a file that a record names, which is thereby that record's, whatever it proves.
    pub(crate) fn in_file(&self, file: u32) -> Option<&Proof> {
        let first = self.supplied.partition_point(|supplied| supplied.place.file < file);
        let named = self.supplied.get(first).filter(|supplied| supplied.place.file == file)?;
        named.used.store(true, Ordering::Relaxed);
        Some(&named.proof)
    }

    /// The best of the `suitable` supplied proofs that start from exactly this digest.
    pub(crate) fn starting_from(&self, digest: &[u8], suitable: impl Fn(&Proof) -> bool) -> Option<&Proof> {
        self.best_of([digest.to_vec()].into_iter(), suitable)
    }

    /// Uses up the sound proofs of a digest that has its witness already, such as the pending form of an upgraded one.
    pub(crate) fn supersede(&self, digest: &[u8]) {
        let sound = self.of(digest).filter(|supplied| !supplied.proof.is_failure());
        sound.for_each(|supplied| supplied.used.store(true, Ordering::Relaxed));
    }

    pub(crate) fn unused(&self) -> impl Iterator<Item = &Supplied> {
        self.supplied.iter().filter(|supplied| !supplied.used.load(Ordering::Relaxed))
    }

    /// A failed proof that a better one displaces stays unused, and so is still reported, as a source of its own.
    fn best_of(&self, digests: impl Iterator<Item = Vec<u8>>, suitable: impl Fn(&Proof) -> bool) -> Option<&Proof> {
        let digests: Vec<Vec<u8>> = digests.filter(|digest| self.has(digest)).collect();
        let rank = |supplied: &&Supplied| match &supplied.proof.result {
            Ok(witness) => (0, witness.time),
            Err(note) if note.is_failure() => (1, Time::MIN),
            Err(_) => (2 + u8::from(supplied.proof.blocks.is_empty()), Time::MIN),
        };
        let all = digests.iter().flat_map(|digest| self.of(digest));
        let best = all.filter(|supplied| suitable(&supplied.proof)).min_by_key(rank)?;
        best.used.store(true, Ordering::Relaxed);
        digests.iter().for_each(|digest| self.supersede(digest));
        Some(&best.proof)
    }

    fn digests_of(&self, value: &[u8]) -> Vec<Vec<u8>> {
        let text = hex::encode(value);
        let digests = self.algorithms.iter().flat_map(|algorithm| [algorithm.of(value), algorithm.of(text.as_bytes())]);
        digests.chain([value.to_vec()]).collect()
    }

    fn of(&self, digest: &[u8]) -> impl Iterator<Item = &Supplied> {
        self.by_digest.get(digest).into_iter().flatten().map(|&index| &self.supplied[index])
    }
}
