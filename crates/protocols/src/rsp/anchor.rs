//! The witnesses of a package's values, and its copy in the DOI archive.

use std::collections::BTreeSet;

use assayer_proofs::Time;
use assayer_proofs::digest::{Algorithm, sha256};

use super::cpo::Block;
use super::package::Package;
use super::revocation::Revocation;
use super::{Kind, recognise};
use crate::fields::DRIFT;
use crate::payloads::Payloads;
use crate::sheet::{Note, Sheet, ensure};
use crate::witness::{Proof, Witnesses};
use crate::{Audit, Check, Code, form, wording};

#[derive(Default)]
pub(super) struct Anchored {
    pub(super) time: Option<Time>,
    /// How many different blockchains witness it.
    pub(super) chains: usize,
}

pub(super) struct Anchoring<'a> {
    pub(super) witnesses: &'a Witnesses,
    pub(super) audit: Audit<'a>,
}

impl Anchoring<'_> {
    pub(super) fn check(
        &self,
        package: &Package,
        block: Option<&Block>,
        payloads: &Payloads<'_>,
        sheet: &mut Sheet,
    ) -> Anchored {
        for root in &package.roots {
            self.check_value(&root.stated, &format!("the root of {}", root.of.name()), None, sheet);
        }
        let file = package
            .proof_path
            .as_ref()
            .and_then(|path| payloads.relative_to(package.place.file, path).first().copied());
        let named = || self.witnesses.in_file(file?);
        let (value, what) = match (block, package.digest(Algorithm::Sha256)) {
            (Some(block), _) => (block.cross.as_slice(), "the CPO's cross-chain hash"),
            (None, Some(digest)) if !package.needs_cpo => (digest, "the payload's SHA-256"),
            // What it should stamp is in the missing CPO. It is this package's all the same, and no source of its own.
            _ => return named().map(|_| Anchored::default()).unwrap_or_default(),
        };
        let other = if self.witnesses.anchoring(value).is_none() { named() } else { None };
        let Some(proven) = self.check_value(value, what, other, sheet) else { return Anchored::default() };
        if let Some(wallclock) =
            package.wallclock.filter(|&wallclock| proven > wallclock + self.audit.trust.policy.late_anchor)
        {
            let message =
                format!("The package was anchored {} after its own time.", wording::duration(proven.since(wallclock)));
            sheet.note(Check::Anchor, Note::new(Code::RuleTime, message));
        }
        // The chain hashes cover `created_at`; a payload may well be older than its package.
        if let Some(created) = block.map(|block| block.created).filter(|&created| proven + DRIFT < created) {
            let note = Note::new(Code::TimeInconsistent, "The CPO was anchored before it claims to have been made.");
            sheet.note(Check::Time, note.comparing(format!("{created} or later"), proven));
        }
        let on_chain = self.witnesses.all_anchoring(value).filter(|proof| !proof.is_token);
        let chains: BTreeSet<_> =
            on_chain.filter_map(|proof| proof.result.as_ref().ok()?.name.split(' ').next()).collect();
        Anchored { time: Some(proven), chains: chains.len() }
    }

    /// `named` is the proof that the package points to, if that is not a proof of `value`.
    fn check_value(&self, value: &[u8], what: &str, named: Option<&Proof>, sheet: &mut Sheet) -> Option<Time> {
        let note = match (self.witnesses.anchoring(value), named) {
            (Some(proof), _) => return proof.enter(Check::Anchor, sheet).map(|witness| witness.time),
            (None, Some(other)) => {
                Note::new(Code::AnchorMismatch, format!("The proof that the package names is not of {what}."))
                    .comparing(hex::encode(value), other.digest_hex())
            }
            (None, None) => Note::new(Code::AnchorMissing, format!("No supplied proof anchors {what}.")),
        };
        sheet.note(Check::Anchor, note);
        None
    }
}

/// Compares the package with its DOI's snapshot, and gives the revocations deposited there.
pub(super) fn check_archive(package: &Package, audit: Audit<'_>, sheet: &mut Sheet) -> Vec<Revocation> {
    let no_doi = || Note::new(Code::ArchiveMissing, "The package has no DOI.");
    let deposits = ensure(!package.doi.is_empty(), no_doi).and_then(|()| audit.trust.deposits(&package.doi));
    let (mut is_held, mut revocations) = (false, Vec::new());
    for bytes in deposits.iter().flatten() {
        form::with_file(bytes, |value, form| match recognise(value) {
            Some(Kind::Revocation) => revocations.push(Revocation::read(value, form, package.place)),
            _ => {
                is_held |=
                    value.repeated_member(&[]).is_none() && sha256(&[&form.canonical()]) == package.seal.fingerprint
            }
        });
    }
    let differs =
        || Note::new(Code::ArchiveMismatch, format!("No file deposited under DOI {} is this package.", package.doi));
    sheet.judge(Check::Archive, deposits.and_then(|_| ensure(is_held, differs)));
    revocations
}
