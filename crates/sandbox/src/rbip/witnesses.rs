//! What vouches for a day besides the node's own seal: its anchor, the officer's PGP signature, and webhook notices.

use serde_json::{Value, json};

use super::bundle::Sealed;
use super::events::{Event, change_money};
use super::items::certified;
use super::{Day, INSTITUTION, Node};
use crate::chain::Anchor;
use crate::clock::{HOUR, MINUTE, Time, midnight, seconds};
use crate::digest::{Digest, sha256};
use crate::error::Result;
use crate::ethereum::{self, Sending};
use crate::folder::Folder;
use crate::jws::{Signer, base64url};
use crate::options::{AnchorKind, Options};
use crate::pgp::PgpKey;
use crate::pki::KEY_LIFE;
use crate::tampering::Tampering;

pub(super) struct OtherKeys {
    officer: PgpKey,
    /// None if no notice is ever sent.
    webhooks: Option<Signer>,
}

impl OtherKeys {
    /// Makes the keys, and puts them in the examiner's trust folder.
    pub(super) fn publish(options: &Options, out: &Folder) -> Result<Self> {
        let officer = PgpKey::new(KEY_LIFE.start)?;
        let exported = officer.export("Practice Bank Chief Financial Officer");
        out.write(&format!("trust/pgp/{INSTITUTION}/cfo.asc"), exported)?;
        let notifies = options.notices || options.tamperings.iter().copied().any(is_of_a_notice);
        let webhooks = notifies.then(|| Signer::new(options.algorithm, false)).transpose()?;
        if let Some(key) = &webhooks {
            out.write(&format!("trust/signers/{INSTITUTION}/webhooks.jwk"), format!("{:#}\n", key.jwk()))?;
        }
        Ok(Self { officer, webhooks })
    }
}

impl Node<'_> {
    /// Gives the chain's name, and the anchor. A fault that only one kind of anchor can have chooses the kind.
    pub(super) fn commit(&mut self, day: &Day, digest: &Digest, time: Time) -> Result<(&'static str, Anchor)> {
        let sending = match (day.fault, self.options.anchor) {
            (Some(Tampering::FourConfirmations), _) => return Ok(("bitcoin", self.chain.anchor(digest, time, 4))),
            (Some(Tampering::TransactionNotMined), _) => {
                return Ok(("bitcoin", self.chain.anchor_plainly(digest, time, false)));
            }
            (Some(Tampering::TransactionReverted), _) => Sending::Reverted,
            (Some(Tampering::BlockBackdated), _) => Sending::Backdated,
            (_, AnchorKind::Ots) => return Ok(("bitcoin", self.chain.anchor(digest, time, 6))),
            (_, AnchorKind::OpReturn) => return Ok(("bitcoin", self.chain.anchor_plainly(digest, time, true))),
            (_, AnchorKind::EthereumData) => Sending::InData,
            (_, AnchorKind::EthereumLog) => Sending::InLog,
        };
        Ok(("ethereum", ethereum::anchor(digest, time, sending, &mut self.dice, self.out)?))
    }

    /// The officer signs the day's snapshot, before the node signs anything.
    pub(super) fn attest(&mut self, day: &Day, events: &mut [Event]) -> Result<()> {
        let find = |kind| events.iter().position(|event| event.kind == kind).expect("every day has one");
        let (snapshot, attestation) = (find("ReserveSnapshot"), find("ReserveAttestation"));
        let fields = self.options.item_encoding().canonical(&events[snapshot].fields)?;
        let digest = self.options.hash.text(&self.options.hash.of(fields));
        let attestation = &mut events[attestation];
        attestation.fields["pgp_signature"] = self.other_keys.officer.sign(&digest, attestation.time).into();
        let fault = match day.fault {
            Some(fault @ Tampering::SnapshotChanged) => fault.on(&attestation.id),
            Some(fault @ Tampering::RevokedByOcsp) => {
                let key = Signer::new(self.options.algorithm, self.options.detached)?;
                let signer = certified(&self.keys.root, key, "Practice Bank Stolen Key", KEY_LIFE)?;
                let response = self.keys.root.answer_revoked(signer.key(), midnight(day.number))?;
                self.out.write("trust/ocsp/practice-bank.der", response)?;
                attestation.signer = Some(signer.into());
                fault.on(&attestation.id)
            }
            _ => return Ok(()),
        };
        if day.fault == Some(Tampering::SnapshotChanged) {
            // The first asset has no haircut, so the figures still add up.
            for amount in ["/total_hqla", "/reserve_assets/0/market_value", "/reserve_assets/0/post_haircut_value"] {
                let amount = events[snapshot].fields.pointer_mut(amount).expect("every snapshot has it");
                change_money(amount, |cents| cents + 5_000_000_000);
            }
        }
        self.produced.faults.push(fault);
        Ok(())
    }

    /// Writes the notices that the examiner's office received of a bundle that is handed over.
    pub(super) fn notify(&mut self, day: &Day, sealed: &Sealed) -> Result<()> {
        use Tampering::{BlockBackdated, TransactionNotMined, TransactionReverted};
        let is_planted_here = |fault: &Tampering| {
            is_of_a_notice(*fault) || [TransactionNotMined, TransactionReverted, BlockBackdated].contains(fault)
        };
        self.produced.faults.extend(day.fault.filter(is_planted_here).map(|fault| fault.on(&day.bundle_id)));
        let Some(key) = &self.other_keys.webhooks else { return Ok(()) };
        let (bundle, hash) = (&sealed.bundle, self.options.hash);
        let notice = |event: &str, delay: Time, digest: Option<Digest>| {
            json!({
                "event": event,
                "institution_id": INSTITUTION,
                "timestamp": seconds(midnight(day.number + 1) + delay),
                "bundle_id": day.bundle_id,
                "bundle_digest": digest.map(|digest| hash.text(&digest)),
                "doi": bundle["doi"],
            })
        };
        let mut notices: Vec<Value> = vec![notice("bundle_doi_issued", 4 * MINUTE, Some(sealed.first_digest))];
        if day.fault == Some(Tampering::AnchorFailureReported) {
            notices.push(notice("anchor_failed", 10 * MINUTE, None));
        }
        if !bundle["blockchain_anchor"]["tx_id"].is_null() {
            let was_replaced = day.fault == Some(Tampering::BundleNotAsAnnounced);
            let digest = if was_replaced { sha256(sealed.final_digest) } else { sealed.final_digest };
            let mut anchored = notice("bundle_anchored", 2 * HOUR, Some(digest));
            for member in ["chain", "tx_id", "block_height"] {
                anchored[member] = bundle["blockchain_anchor"][member].clone();
            }
            notices.push(anchored);
        }
        let mut lines: Vec<String> =
            notices.iter().map(|notice| key.sign(&notice.to_string())).collect::<Result<_>>()?;
        if day.fault == Some(Tampering::NoticeEdited) {
            let edited = notice("bundle_doi_issued", MINUTE, Some(sealed.first_digest));
            lines[0] = lines[0].replace(&base64url(notices[0].to_string()), &base64url(edited.to_string()));
        }
        self.out.write(&format!("evidence/rbip/notices/{}.jws", day.date()), lines.join("\n") + "\n")
    }
}

fn is_of_a_notice(fault: Tampering) -> bool {
    matches!(fault, Tampering::NoticeEdited | Tampering::BundleNotAsAnnounced | Tampering::AnchorFailureReported)
}
