//! Bundles a day's items, anchors the bundle and attests to it.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use super::events::Module;
use super::items::Item;
use super::{Day, INSTITUTION, Node};
use crate::archive::PUBLISHER;
use crate::clock::{HOUR, MINUTE, midnight, seconds};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::merkle::Levels;
use crate::options::{AnchorInput, FirstDigest, Hash};
use crate::ots::Proof;
use crate::tampering::Tampering;

pub(super) struct Sealed {
    pub(super) bundle: Value,
    /// None while the anchor is only promised.
    pub(super) tlpa: Option<Value>,
    pub(super) first_digest: Digest,
    pub(super) final_digest: Digest,
    pub(super) witness: Witness,
}

/// A bundle's `blockchain_anchor`, and the digest of the proof in it.
#[derive(Clone)]
pub(super) struct Witness {
    anchor: Value,
    proof_digest: Digest,
}

/// A bundle before anchoring.
pub(super) struct Draft {
    bundle: Value,
    first_digest: Digest,
    to_anchor: Digest,
}

impl Node<'_> {
    pub(super) fn seal(&mut self, day: &Day, items: &[Item]) -> Result<Sealed> {
        let draft = self.draft(day, items)?;
        let witness = self.anchor(day, &draft, day.fault == Some(Tampering::AnchorLate))?;
        self.finish(day, draft, witness)
    }

    pub(super) fn draft(&self, day: &Day, items: &[Item]) -> Result<Draft> {
        let hash = self.options.hash;
        let listed = || items.iter().filter(|item| item.listed);
        let digests: Vec<Digest> = listed().map(|item| item.data_digest).collect();
        let root = Levels::new(self.options.rbip_tree, hash, &digests).root();
        let leaf = |(index, item): (usize, &Item)| {
            let digest = hash.text(&item.data_digest);
            json!({"index": index, "evidence_id": item.id, "digest": digest})
        };
        let mut bundle = json!({
            "bundle_id": day.bundle_id,
            "schema_version": "rbip-01",
            "institution_id": INSTITUTION,
            "modules_included": Module::ALL.map(Module::name),
            "interval_start": seconds(midnight(day.number)),
            "interval_end": seconds(midnight(day.number + 1)),
            "item_count": digests.len(),
            "merkle_root": hash.text(&root),
            "prev_bundle_digest": hash.text(&self.previous_bundle),
            "doi": (self.options.rbip_first_digest == FirstDigest::DoiSet).then(|| day.doi_url()),
            "bundle_digest": "",
            "bundle_signature": "",
        });
        bundle["merkle_tree"] = listed().enumerate().map(leaf).collect();
        if self.options.rbip_first_digest != FirstDigest::AnchorAbsent {
            bundle["blockchain_anchor"] = Value::Null;
        }
        let first_digest = hash.of(serde_jcs::to_vec(&bundle)?);
        let to_anchor = match self.options.rbip_anchor {
            AnchorInput::Bytes => sha256([&first_digest, day.doi_url().as_bytes()].concat()),
            AnchorInput::Text => sha256(hash.text(&first_digest) + &day.doi_url()),
            AnchorInput::Root => root,
        };
        Ok(Draft { bundle, first_digest, to_anchor })
    }

    pub(super) fn anchor(&mut self, day: &Day, draft: &Draft, late: bool) -> Result<Witness> {
        let mut anchor = json!({"chain": "bitcoin", "tx_id": null, "block_height": null, "block_timestamp": null});
        let proof = if day.fault == Some(Tampering::AnchorPending) {
            Proof::new(&draft.to_anchor).promised()
        } else {
            let time = midnight(day.number + 1) + if late { 30 * HOUR } else { 20 * MINUTE };
            let (chain, mined) = self.commit(day, &draft.to_anchor, time)?;
            anchor["chain"] = chain.into();
            let lie = if day.fault == Some(Tampering::BlockTimeMisreported) { 15 * MINUTE } else { 0 };
            anchor["tx_id"] = mined.tx_id.into();
            anchor["block_height"] = mined.height.into();
            anchor["block_timestamp"] = seconds(mined.time - lie).into();
            mined.proof
        };
        anchor["proof"] = BASE64_STANDARD.encode(&proof).into();
        Ok(Witness { anchor, proof_digest: sha256(proof) })
    }

    pub(super) fn finish(&self, day: &Day, draft: Draft, witness: Witness) -> Result<Sealed> {
        let Draft { mut bundle, first_digest, .. } = draft;
        bundle["doi"] = day.doi_url().into();
        bundle["blockchain_anchor"] = witness.anchor.clone();
        let final_digest = self.sign_object(&mut bundle, "bundle")?;
        if day.fault == Some(Tampering::BundleMissigned) {
            bundle["bundle_signature"] = self.keys.general.sign(&self.options.hash.text(&first_digest))?.into();
        }
        let attested =
            if day.fault == Some(Tampering::TlpaForAnotherDigest) { sha256(final_digest) } else { final_digest };
        let anchored = !witness.anchor["block_height"].is_null();
        let tlpa = anchored.then(|| self.tlpa(day, &attested, &witness)).transpose()?;
        Ok(Sealed { bundle, tlpa, first_digest, final_digest, witness })
    }

    fn tlpa(&self, day: &Day, bundle_digest: &Digest, witness: &Witness) -> Result<Value> {
        let mut tlpa = json!({
            "tlpa_version": "rbip-01",
            "bundle_id": day.bundle_id,
            "bundle_digest": self.options.hash.text(bundle_digest),
            "layer_1_doi": {
                "doi": day.doi(),
                "doi_url": day.doi_url(),
                "archived_at": seconds(midnight(day.number + 1) + 4 * MINUTE),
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
        object[format!("{kind}_signature")] = self.keys.general.sign(&text)?.into();
        object[format!("{kind}_digest")] = text.into();
        Ok(digest)
    }
}

impl Day {
    fn doi_url(&self) -> String {
        format!("https://doi.org/{}", self.doi())
    }
}
