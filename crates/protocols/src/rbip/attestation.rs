//! The PGP signature in a ReserveAttestation: an officer's own word for a snapshot, beside the node's.
//!
//! It covers the snapshot's `data_digest`. The examiner need not have the attestor's key, so nothing here is a gap.

use std::collections::BTreeMap;

use assayer_proofs::Time;
use assayer_proofs::digest::Prefixed;
use assayer_proofs::json::Value;
use assayer_proofs::openpgp::{Signature, SigningKey};
use rayon::prelude::*;

use super::item::Item;
use crate::dossier::Dossier;
use crate::fields::DRIFT;
use crate::sheet::{Note, Reach, ensure};
use crate::{Audit, Check, Code, counted};

pub(super) struct Attestation {
    snapshot_id: String,
    armored: String,
}

impl Attestation {
    pub(super) fn read(item: Value<'_>) -> Option<Box<Self>> {
        item.text("event_type").filter(|event| *event == "ReserveAttestation")?;
        let text = |name| item.get("data_fields").and_then(|data| data.text(name)).unwrap_or_default().to_owned();
        Some(Box::new(Self { snapshot_id: text("attests_to_snapshot_id"), armored: text("pgp_signature") }))
    }

    /// Gives the key that signed, and whether the signature is weak.
    fn verify<'k>(
        &self,
        time: Time,
        dossier: &Dossier,
        items: &[Item],
        keys: &[&'k SigningKey],
    ) -> Result<(&'k SigningKey, bool), Note> {
        let signature =
            Signature::parse(&self.armored).map_err(|_| unchecked("their pgp_signature is no armoured signature"))?;
        let issuer = signature.issuer();
        let named: Vec<_> = keys.iter().copied().filter(|key| issuer.is_none() || signature.names(key)).collect();
        let no_key = || unchecked(&format!("the trust folder has no key {}", issuer.as_deref().unwrap_or("for them")));
        ensure(!named.is_empty(), no_key)?;

        let rows = dossier.ids.find(&self.snapshot_id).map(|id| dossier.rows_of(id)).unwrap_or_default();
        let digests = rows.iter().filter_map(|&row| Some(items[row].function.label(items[row].data?)));
        let messages: Vec<Vec<u8>> = digests.flat_map(spellings).collect();
        let Some(key) = named.iter().find(|key| messages.iter().any(|message| signature.is_by(key, message))) else {
            // If the snapshot's own seal is broken, the fault is the snapshot's.
            let is_sound = rows.iter().any(|&row| !dossier.rows[row].marks.is_damaged());
            ensure(is_sound, || unchecked("the snapshot that they attest is not here as it was sealed"))?;
            ensure(issuer.is_some(), no_key)?;
            let message = format!(
                "The PGP signature of {} is not over the data_digest of snapshot {} as it now stands.",
                named[0].owner(),
                self.snapshot_id
            );
            return Err(Note::new(Code::SignatureInvalid, message));
        };
        // An older export of the key knows of neither its revocation nor its renewal.
        let copies = || named.iter().filter(|copy| copy.owner() == key.owner());
        if let Some(revocation) = copies().find_map(|copy| copy.revocation_at(time)) {
            let how = if revocation.compromised { "as unsafe, which taints all its signatures" } else { "before then" };
            let message = format!("The PGP key of {} was revoked on {}, {how}.", key.owner(), revocation.since);
            return Err(Note::new(Code::SignerRevoked, message));
        }
        let (from, to) = copies().map(|copy| copy.validity()).max().unwrap_or(key.validity());
        ensure(from <= time + DRIFT && time <= to, || {
            Note::new(
                Code::SignerExpired,
                format!("The PGP key of {} was not valid at the record's time.", key.owner()),
            )
            .comparing(format!("{from} to {to}"), time)
        })?;
        Ok((key, signature.is_weak()))
    }
}

/// Checks each attestation, given with its row, and says who signed how many.
pub(super) fn check(dossier: &mut Dossier, items: &[Item], all: &[(usize, Box<Attestation>)], audit: Audit<'_>) {
    let keys = audit.trust.attestors(&dossier.id);
    let verify = |(row, attestation): &(usize, Box<Attestation>)| {
        // What an edited item says is not the attestor's.
        let time = dossier.rows[*row].time().filter(|_| !dossier.rows[*row].marks.is_damaged())?;
        Some((*row, attestation.verify(time, dossier, items, &keys)))
    };
    let results: Vec<_> = all.par_iter().filter_map(verify).collect();
    let (mut by_owner, mut unproved) = (BTreeMap::<&str, usize>::new(), 0);
    for (row, result) in results {
        unproved += usize::from(result.as_ref().is_err_and(|note| !note.is_failure()));
        let Some((key, weak)) = dossier.check(row, |sheet| sheet.judge(Check::Attestor, result)) else { continue };
        *by_owner.entry(key.owner()).or_default() += 1;
        if weak {
            let message = format!("PGP signatures of {} use a hash too weak to rule out a twin.", key.owner());
            dossier.note(row, Check::Attestor, Note::new(Code::ReadingWeak, message).reaching(Reach::Source));
        }
    }
    for (owner, count) in by_owner {
        let signed = counted(count, "reserve attestation");
        dossier.proved.push(format!("In {signed}, the PGP key of {owner} signed the snapshot's figures."));
    }
    if unproved > 0 {
        let attestations = counted(unproved, "reserve attestation");
        dossier.not_proved.push(format!("The attestor's own signature in {attestations}, which could not be checked."));
    }
}

/// The ways in which a signer may have been handed one digest. A shell or an editor adds a line end.
fn spellings(digest: Prefixed) -> Vec<Vec<u8>> {
    let texts = [digest.to_string(), hex::encode(digest.hash)];
    let lines = texts.iter().flat_map(|text| ["", "\n", "\r\n"].map(|end| format!("{text}{end}").into_bytes()));
    lines.chain([digest.hash.to_vec()]).collect()
}

fn unchecked(cause: &str) -> Note {
    let message = format!("The PGP signatures of some reserve attestations were not checked, because {cause}.");
    Note::new(Code::AttestorUnchecked, message).reaching(Reach::Source)
}
