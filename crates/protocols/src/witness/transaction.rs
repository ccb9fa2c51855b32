//! Proofs that a Bitcoin or an Ethereum transaction carries a digest, held against the blocks that count.

use assayer_proofs::anchor::{self, AnchorError, Format, Inclusion};
use assayer_proofs::json::Value;

use super::{HeaderSays, NamedBlock, Proof, Witness, judge_blocks};
use crate::sheet::Note;
use crate::{Audit, Code, Need, fields};

/// The chain that a proof's blocks are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chain {
    Bitcoin,
    /// With the chain id that the transaction was signed for, if it names one.
    Ethereum(Option<u64>),
}

impl Chain {
    /// Whether a producer could mean this chain by `stated`, which is in lower case.
    pub(crate) fn goes_by(self, stated: &str) -> bool {
        let mentions = |names: &[&str]| names.iter().any(|name| stated.contains(name));
        let Self::Ethereum(id) = self else { return mentions(&["bitcoin", "btc", "regtest", "opentimestamps"]) };
        let named = NETWORKS.iter().find(|(own, name)| stated.contains(name) || stated == format!("eip155:{own}"));
        match named {
            Some((named, _)) if stated.starts_with("eip") || mentions(&["eth"]) || *named != MAINNET => {
                id.is_none_or(|id| id == *named)
            }
            _ => ["ethereum", "eth"].contains(&stated),
        }
    }

    pub(crate) fn name(self) -> String {
        match self {
            Self::Bitcoin => "bitcoin".to_owned(),
            Self::Ethereum(id) => test_network(id).map_or("ethereum".to_owned(), |name| format!("ethereum-{name}")),
        }
    }
}

impl Proof {
    /// Reads a proof in one of Assayer's JSON formats.
    pub(crate) fn from_transaction(format: Format, proof: Value<'_>, audit: Audit<'_>) -> Self {
        let digest = anchor::stated_digest(proof);
        let followed = digest.clone().and_then(|(_, digest)| format.follow(proof, &digest)).map_err(refusal);
        let inclusion = proof.repeated_member(&[]).map_or(followed, |name| Err(fields::repeated_member(name)));
        let is_bitcoin = format == Format::Bitcoin;
        let judge = if is_bitcoin { on_bitcoin } else { on_ethereum };
        let (blocks, result) = match inclusion.map(|inclusion| judge(&inclusion, audit)) {
            Ok((block, result)) => (vec![block], result),
            Err(note) => (Vec::new(), Err(note)),
        };
        let kind = if is_bitcoin { "Bitcoin anchor" } else { "Ethereum anchor" };
        Self { digest: digest.ok(), is_token: false, kind, blocks, result }
    }
}

fn on_bitcoin(inclusion: &Inclusion, audit: Audit<'_>) -> (NamedBlock, Result<Witness, Note>) {
    let (height, hash) = inclusion.block;
    let counted = audit.trust.headers.block(height);
    if let Some(other) = counted.filter(|counted| counted.hash != hash) {
        return (named(inclusion, Chain::Bitcoin, HeaderSays::No), Err(other_block(height, &other.hash, &hash)));
    }
    let header = counted.map_or(HeaderSays::Nothing, |block| HeaderSays::Yes {
        time: block.time,
        confirmations: Some(block.confirmations),
    });
    let block = named(inclusion, Chain::Bitcoin, header);
    (block, judge_blocks(&[block], false, false, audit))
}

fn on_ethereum(inclusion: &Inclusion, audit: Audit<'_>) -> (NamedBlock, Result<Witness, Note>) {
    let (blocks, time, id) = (&audit.trust.ethereum, inclusion.time, inclusion.chain_id);
    let (number, hash) = inclusion.block;
    let block = |header| named(inclusion, Chain::Ethereum(id), header);
    if let Some(id) = id.filter(|id| NETWORKS.iter().all(|(known, _)| known != id)) {
        let message = format!("The proof's transaction is for chain id {id}, which is no Ethereum network.");
        return (block(HeaderSays::Nothing), Err(Note::new(Code::AnchorUnsupported, message)));
    }
    let mut linked = std::iter::once(&inclusion.block).chain(&inclusion.descendants);
    if linked.clone().any(|(_, hash)| blocks.counts(hash)) {
        let name = format!("Ethereum block {number}");
        let caveat = test_network(id).map(|network| {
            Note::new(Code::TestNetwork, format!("An anchor is on Ethereum's test network \"{network}\"."))
        });
        let result = fields::not_in_future(&name, time, audit);
        let witness = Witness { time, name, revocation_checked: true, weak: false, caveat };
        return (block(HeaderSays::Yes { time, confirmations: None }), result.map(|()| witness));
    }
    if let Some(note) = linked.find_map(|(at, own)| Some(other_block(*at, &blocks.hash_at(*at)?, own))) {
        return (block(HeaderSays::No), Err(note));
    }
    let message = format!(
        "No trusted block hash links to Ethereum block {number}, which the proof gives as 0x{}.",
        hex::encode(hash)
    );
    let need = Need::EthereumBlock { chain_id: id, number };
    (block(HeaderSays::Nothing), Err(Note::new(Code::HeaderMissing, message).needing(Some(need))))
}

fn named(inclusion: &Inclusion, chain: Chain, header: HeaderSays) -> NamedBlock {
    let (height, transaction) = (inclusion.block.0, Some(inclusion.transaction));
    NamedBlock { chain, height, transaction, own_time: Some(inclusion.time), header }
}

fn other_block(height: u32, counted: &[u8], own: &[u8]) -> Note {
    Note::new(Code::AnchorMismatch, format!("The proof's block {height} is not the one that counts at that height."))
        .comparing(hex::encode(counted), hex::encode(own))
}

fn refusal(cause: AnchorError) -> Note {
    let (code, verdict) = match cause {
        AnchorError::Malformed { .. } => (Code::SchemaInvalid, "is malformed"),
        AnchorError::Mismatch(_) => (Code::AnchorMismatch, "does not hold"),
        AnchorError::Unsupported(_) => (Code::AnchorUnsupported, "cannot be checked"),
    };
    Note::new(code, format!("The anchor's proof {verdict}: {cause}."))
}

fn test_network(id: Option<u64>) -> Option<&'static str> {
    NETWORKS.iter().find(|(own, _)| Some(*own) == id && *own != MAINNET).map(|(_, name)| *name)
}

const MAINNET: u64 = 1;
/// By chain id.
const NETWORKS: [(u64, &str); 7] = [
    (MAINNET, "mainnet"),
    (5, "goerli"),
    (1337, "dev"),
    (17_000, "holesky"),
    (31_337, "anvil"),
    (560_048, "hoodi"),
    (11_155_111, "sepolia"),
];
