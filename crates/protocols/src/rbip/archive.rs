//! Compares a bundle with the examiner's snapshot of its DOI.

use assayer_proofs::json::{Document, Value};

use super::bundle::{self, Bundle, Identity, ReadBundle};
use super::{Kind, carried, recognise};
use crate::sheet::Note;
use crate::trust::normal_doi;
use crate::{Audit, Check, Code, Finality, Need, Place};

pub(super) fn check(bundle: &mut Bundle, audit: Audit<'_>) {
    let Some(seal) = &bundle.seal else { return };
    let Some(doi) = &seal.doi else {
        return bundle.sheet.note(Check::Archive, Note::new(Code::ArchiveMissing, "The bundle has no DOI."));
    };
    let (mut is_final, mut is_early, mut other_digest) = (false, false, None);
    let searched = each_deposit(doi, audit, |deposit| {
        let identity = Identity::of(deposit);
        is_final |= identity.whole == bundle.identity.whole;
        is_early |= identity.before_anchoring == bundle.identity.before_anchoring
            && deposit.get("blockchain_anchor").is_none_or(|anchor| anchor.members().all(|(_, field)| field.is_null()))
            && deposit.text("doi").is_none_or(|own| normal_doi(own) == normal_doi(doi));
        other_digest = deposit.text("bundle_digest").map(str::to_owned).or(other_digest.take());
    });
    let result = searched.and_then(|()| {
        if is_final || is_early {
            return Ok(());
        }
        let note = Note::new(
            Code::ArchiveMismatch,
            format!("No file deposited under DOI {} is this bundle.", normal_doi(doi)),
        );
        Err(match other_digest.filter(|other| *other != seal.stated.to_string()) {
            Some(other) => note.comparing(other, seal.stated),
            None => note,
        })
    });
    if bundle.sheet.judge(Check::Archive, result).is_some() && !is_final {
        let message =
            "The archive holds the bundle only as it was before anchoring, without its anchor and final signature.";
        bundle.sheet.note(Check::Archive, Note::new(Code::ReadingWeak, message));
    }
}

/// The bundle with this id from a DOI's snapshot: of several versions, the one most fully anchored.
pub(super) fn fetch(doi: &str, id: &str, place: Place, audit: Audit<'_>) -> Result<ReadBundle, Note> {
    let mut best: Option<(usize, ReadBundle)> = None;
    each_deposit(doi, audit, |deposit| {
        let anchor = deposit.get("blockchain_anchor").into_iter().flat_map(Value::members);
        let completeness = anchor.filter(|(_, field)| !field.is_null()).count();
        if deposit.text("bundle_id") == Some(id) && best.as_ref().is_none_or(|(most, _)| completeness > *most) {
            best = Some((completeness, bundle::read(deposit, place, audit)));
        }
    })
    .map_err(|note| {
        let need =
            note.0.need.is_some().then(|| Need::Deposit { doi: normal_doi(doi), anchor: Some(Finality::of(audit)) });
        note.needing(need)
    })?;
    let absent =
        || Note::new(Code::ArchiveMismatch, format!("No file deposited under DOI {} is bundle {id}.", normal_doi(doi)));
    let (_, mut read) = best.ok_or_else(absent)?;
    read.bundle.is_from_snapshot = true;
    Ok(read)
}

/// Visits the bundles deposited under a DOI. One that two readers could see differently is no copy of anything.
fn each_deposit(doi: &str, audit: Audit<'_>, mut visit: impl FnMut(Value<'_>)) -> Result<(), Note> {
    for bytes in audit.trust.deposits(doi)? {
        let Some(document) = str::from_utf8(&bytes).ok().and_then(|text| Document::parse(text).ok()) else { continue };
        let is_bundle = |value: &Value<'_>| {
            recognise(*value) == Some(Kind::Bundle) && value.repeated_member(&carried(Kind::Bundle, *value)).is_none()
        };
        std::iter::once(document.root()).chain(document.root().elements()).filter(is_bundle).for_each(&mut visit);
    }
    Ok(())
}
