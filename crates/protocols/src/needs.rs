//! What independent services could supply to close a gap. A need holds digests and public names, never a record.

use std::collections::BTreeSet;
use std::sync::Arc;

use assayer_proofs::bitcoin::Network;
use assayer_proofs::ots;
use serde::{Deserialize, Serialize};

use crate::Audit;

/// One thing to fetch. Bytes are in hex. It goes into stored requests, so its members never change their meaning.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Need {
    /// A DOI's snapshot.
    Deposit {
        /// The DOI, bare and in lower case.
        doi: String,
        /// Set if the bundle itself will come from the snapshot, so that what its anchor needs is not known yet.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        anchor: Option<Finality>,
    },
    /// The rest of a pending OpenTimestamps proof, and the headers that it will then need.
    Upgrade {
        /// Any one of these will do.
        promises: Vec<Promise>,
        /// Which headers those are.
        anchor: Finality,
    },
    /// The proof of a transaction that a bundle names, and its block.
    EthereumProof {
        /// Its hash.
        transaction: String,
        /// What it should carry, under each reading.
        digests: Vec<String>,
    },
    /// An Ethereum block's hash.
    EthereumBlock {
        /// The chain, if the anchor names it.
        chain_id: Option<u64>,
        /// The block's number.
        number: u32,
    },
    /// An artifact that a package describes.
    Payload {
        /// Its IPFS address.
        cid: String,
        /// Its SHA-256.
        sha256: String,
    },
    /// A run of Bitcoin headers, as far as they exist.
    BitcoinHeaders {
        /// `mainnet` or `regtest`.
        network: String,
        /// The first height.
        first: u32,
        /// The last.
        last: u32,
    },
}

/// When the examiner's policy takes a Bitcoin block as final.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finality {
    /// `mainnet` or `regtest`.
    pub network: String,
    /// The block itself is the first.
    pub confirmations: u32,
}

/// A calendar's promise to anchor a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Promise {
    /// The calendar's address, as the evidence gives it.
    pub calendar: String,
    /// The value.
    pub commitment: String,
    /// A proof file as far as that value.
    pub start: String,
}

impl Need {
    /// The needs in the order in which to fetch them, with runs of headers that touch made one.
    pub fn merged(needs: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged: Vec<Self> = BTreeSet::from_iter(needs).into_iter().collect();
        merged.dedup_by(|next, kept| match (next, kept) {
            (Self::BitcoinHeaders { network, first, last }, Self::BitcoinHeaders { network: own, last: end, .. })
                if network == own && *first <= end.saturating_add(1) =>
            {
                *end = (*end).max(*last);
                true
            }
            _ => false,
        });
        merged
    }

    /// The headers that make a block count and be final, less most of those at hand.
    pub(crate) fn headers(height: u32, audit: Audit<'_>) -> Self {
        // The newest headers at hand may since have lost to another branch.
        const OVERLAP: u32 = 12;
        let held =
            |start| audit.trust.headers.block(start).map_or(0, |block| block.confirmations.saturating_sub(OVERLAP));
        Finality::of(audit).headers_past(height, held)
    }

    pub(crate) fn upgrade(promises: &[ots::Promise], audit: Audit<'_>) -> Self {
        let promise = |promise: &ots::Promise| Promise {
            calendar: promise.calendar.clone(),
            commitment: hex::encode(&promise.commitment),
            start: hex::encode(&promise.start),
        };
        Self::Upgrade { promises: promises.iter().map(promise).collect(), anchor: Finality::of(audit) }
    }
}

impl Finality {
    /// The headers that make the block at this height count and be final.
    pub fn headers(&self, height: u32) -> Need {
        self.headers_past(height, |_| 0)
    }

    pub(crate) fn of(audit: Audit<'_>) -> Self {
        let policy = &audit.trust.policy;
        let network = if policy.network == Network::Regtest { "regtest" } else { "mainnet" };
        Self { network: network.to_owned(), confirmations: policy.confirmations }
    }

    fn headers_past(&self, height: u32, held: impl Fn(u32) -> u32) -> Need {
        let start = if self.network == "regtest" { Network::Regtest } else { Network::Mainnet }.run_start(height);
        let (first, last) = (
            start.saturating_add(held(start)).min(height),
            height.saturating_add(self.confirmations.saturating_sub(1)),
        );
        Need::BitcoinHeaders { network: self.network.clone(), first, last }
    }
}

/// Many findings share one need.
pub(crate) type Needs = BTreeSet<Arc<Need>>;
