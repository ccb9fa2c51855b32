//! The documents of one bundle: its draft, its signed final form, and its TLPA.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use super::INSTITUTION;
use super::events::Module;
use crate::archive::PUBLISHER;
use crate::chain::Anchor;
use crate::clock::{Time, seconds};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::jws::Signer;
use crate::merkle::Levels;
use crate::options::{AnchorInput, FirstDigest, Hash, Options};

pub(super) struct Binder<'a> {
    pub(super) options: &'a Options,
    pub(super) key: &'a Signer,
    pub(super) id: &'a str,
    pub(super) doi: String,
    pub(super) interval: Range<Time>,
    pub(super) archived: Time,
}

impl Binder<'_> {
    /// Each leaf is an item's id and data digest.
    pub(super) fn draft(&self, previous: &Digest, leaves: &[(&str, Digest)]) -> Result<Draft> {
        let hash = self.options.hash;
        let digests: Vec<Digest> = leaves.iter().map(|(_, digest)| *digest).collect();
        let root = Levels::new(self.options.rbip_tree, hash, &digests).root();
        let leaf = |(index, (id, digest)): (usize, &(&str, Digest))| {
            let digest = hash.text(digest);
            json!({"index": index, "evidence_id": id, "digest": digest})
        };
        let mut bundle = json!({
            "bundle_id": self.id,
            "schema_version": "rbip-01",
            "institution_id": INSTITUTION,
            "modules_included": Module::ALL.map(Module::name),
            "interval_start": seconds(self.interval.start),
            "interval_end": seconds(self.interval.end),
            "item_count": digests.len(),
            "merkle_root": hash.text(&root),
            "prev_bundle_digest": hash.text(previous),
            "doi": (self.options.rbip_first_digest == FirstDigest::DoiSet).then(|| self.doi_url()),
            "bundle_digest": "",
            "bundle_signature": "",
        });
        bundle["merkle_tree"] = leaves.iter().enumerate().map(leaf).collect();
        if self.options.rbip_first_digest != FirstDigest::AnchorAbsent {
            bundle["blockchain_anchor"] = Value::Null;
        }
        let first_digest = hash.of(serde_jcs::to_vec(&bundle)?);
        let to_anchor = match self.options.rbip_anchor {
            AnchorInput::Bytes => sha256([&first_digest, self.doi_url().as_bytes()].concat()),
            AnchorInput::Text => sha256(hash.text(&first_digest) + &self.doi_url()),
            AnchorInput::Root => root,
        };
        Ok(Draft { bundle, first_digest, to_anchor })
    }

    /// Adds the DOI and the anchor to a draft's bundle, signs it, and gives its final digest.
    pub(super) fn complete(&self, bundle: &mut Value, witness: &Witness) -> Result<Digest> {
        bundle["doi"] = self.doi_url().into();
        bundle["blockchain_anchor"] = witness.anchor.clone();
        self.sign_object(bundle, "bundle")
    }

    pub(super) fn tlpa(&self, bundle_digest: &Digest, witness: &Witness) -> Result<Value> {
        let mut tlpa = json!({
            "tlpa_version": "rbip-01",
            "bundle_id": self.id,
            "bundle_digest": self.options.hash.text(bundle_digest),
            "layer_1_doi": {
                "doi": self.doi,
                "doi_url": self.doi_url(),
                "archived_at": seconds(self.archived),
                "provider": PUBLISHER,
            },
            "layer_2_blockchain": {
                "chain": witness.anchor["chain"],
                "tx_id": witness.anchor["tx_id"],
                "block_height": witness.anchor["block_height"],
                "block_timestamp": witness.anchor["block_timestamp"],
                "proof_sha256": Hash::Sha256.text(&witness.proof_digest),
                "confirmations_at_finality": 6,
            },
            "layer_3_ietf": {
                "draft_name": "draft-reilly-banking-integrity-01",
                "ietf_datatracker_url": "https://datatracker.ietf.org/doc/draft-reilly-banking-integrity/",
                "submission_date": "2025-09-27",
                "this_version_date": "2026-03-21",
            },
            "tlpa_digest": "",
            "tlpa_signature": "",
        });
        self.sign_object(&mut tlpa, "tlpa")?;
        Ok(tlpa)
    }

    /// Fills the empty members `KIND_digest` and `KIND_signature`.
    fn sign_object(&self, object: &mut Value, kind: &str) -> Result<Digest> {
        let digest = self.options.hash.of(serde_jcs::to_vec(object)?);
        let text = self.options.hash.text(&digest);
        object[format!("{kind}_signature")] = self.key.sign(&text)?.into();
        object[format!("{kind}_digest")] = text.into();
        Ok(digest)
    }

    fn doi_url(&self) -> String {
        format!("https://doi.org/{}", self.doi)
    }
}

/// A bundle before anchoring.
pub(super) struct Draft {
    pub(super) bundle: Value,
    pub(super) first_digest: Digest,
    pub(super) to_anchor: Digest,
}

/// A bundle's `blockchain_anchor`, and the digest of the proof in it.
#[derive(Clone)]
pub(super) struct Witness {
    pub(super) anchor: Value,
    proof_digest: Digest,
}

impl Witness {
    pub(super) fn promised(proof: &[u8]) -> Self {
        Self::new(json!({"chain": "bitcoin", "tx_id": null, "block_height": null, "block_timestamp": null}), proof)
    }

    pub(super) fn mined(chain: &str, mined: &Anchor) -> Self {
        let time = seconds(mined.time);
        let anchor =
            json!({"chain": chain, "tx_id": mined.tx_id, "block_height": mined.height, "block_timestamp": time});
        Self::new(anchor, &mined.proof)
    }

    fn new(mut anchor: Value, proof: &[u8]) -> Self {
        anchor["proof"] = BASE64_STANDARD.encode(proof).into();
        Self { anchor, proof_digest: sha256(proof) }
    }
}
