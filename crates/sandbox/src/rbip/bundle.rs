//! Bundles a day's items, anchors the bundle and attests to it.

use serde_json::Value;

use super::binder::{Binder, Draft, Witness};
use super::items::Item;
use super::{Day, Node};
use crate::clock::{HOUR, MINUTE, midnight};
use crate::digest::{Digest, sha256};
use crate::error::Result;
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

impl Node<'_> {
    pub(super) fn seal(&mut self, day: &Day, items: &[Item]) -> Result<Sealed> {
        let draft = self.draft(day, items)?;
        let witness = self.anchor(day, &draft, day.fault == Some(Tampering::AnchorLate))?;
        self.finish(day, draft, witness)
    }

    pub(super) fn draft(&self, day: &Day, items: &[Item]) -> Result<Draft> {
        let listed = items.iter().filter(|item| item.listed).map(|item| (item.id.as_str(), item.data_digest));
        self.binder(day).draft(&self.previous_bundle, &Vec::from_iter(listed))
    }

    pub(super) fn anchor(&mut self, day: &Day, draft: &Draft, late: bool) -> Result<Witness> {
        let time = midnight(day.number + 1) + if late { 30 * HOUR } else { 20 * MINUTE };
        if day.fault == Some(Tampering::AnchorPending) {
            // The calendar keeps its promise, but the bank never collects the rest of the proof.
            let (start, whole) = (Proof::new(&draft.to_anchor), self.chain.anchor(&draft.to_anchor, time, 6).proof);
            self.out.write(&format!("calendar/{}", hex::encode(draft.to_anchor)), &whole[start.size()..])?;
            return Ok(Witness::promised(&start.promised()));
        }
        let (chain, mut mined) = self.commit(day, &draft.to_anchor, time)?;
        if day.fault == Some(Tampering::BlockTimeMisreported) {
            mined.time -= 15 * MINUTE;
        }
        Ok(Witness::mined(chain, &mined))
    }

    pub(super) fn finish(&self, day: &Day, draft: Draft, witness: Witness) -> Result<Sealed> {
        let Draft { mut bundle, first_digest, .. } = draft;
        let binder = self.binder(day);
        let final_digest = binder.complete(&mut bundle, &witness)?;
        if day.fault == Some(Tampering::BundleMissigned) {
            bundle["bundle_signature"] = self.keys.general.sign(&self.options.hash.text(&first_digest))?.into();
        }
        let attested =
            if day.fault == Some(Tampering::TlpaForAnotherDigest) { sha256(final_digest) } else { final_digest };
        let anchored = !witness.anchor["block_height"].is_null();
        let tlpa = anchored.then(|| binder.tlpa(&attested, &witness)).transpose()?;
        Ok(Sealed { bundle, tlpa, first_digest, final_digest, witness })
    }

    fn binder<'a>(&'a self, day: &'a Day) -> Binder<'a> {
        let interval = midnight(day.number)..midnight(day.number + 1);
        let (key, archived) = (&self.keys.general, interval.end + 4 * MINUTE);
        Binder { options: self.options, key, id: &day.bundle_id, doi: day.doi(), interval, archived }
    }
}
