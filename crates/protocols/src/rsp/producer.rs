//! One producer's packages and CPOs, and the order in which they are checked.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::anchor::{self, Anchoring};
use super::chain::{self, Link};
use super::cpo::Cpo;
use super::package::Package;
use super::report::Summary;
use super::revocation::Revocation;
use super::{conformance, payload, trees};
use crate::dossier::{Dossier, Record};
use crate::log::Subject;
use crate::payloads::Payloads;
use crate::sheet::{Note, Sheet};
use crate::trust::normal_doi;
use crate::witness::Witnesses;
use crate::{Audit, Check, Code, Protocol, fields};

pub(super) struct Producer {
    dossier: Dossier,
    /// By row.
    packages: Vec<Package>,
    cpos: Vec<Cpo>,
    /// The places in `cpos` of each REMID's versions.
    by_remid: HashMap<String, Vec<usize>>,
    /// Further copies of packages, each of which may have its own payload beside it.
    copies: Vec<(usize, Package)>,
}

impl Producer {
    pub(super) fn new(id: &str) -> Self {
        let (packages, cpos, by_remid, copies) = Default::default();
        Self { dossier: Dossier::new(Protocol::Rsp, id, REQUIRED), packages, cpos, by_remid, copies }
    }

    pub(super) fn add_package(&mut self, mut package: Package) {
        let record = Record {
            source: self.dossier.id.clone(),
            id: package.doi.clone(),
            kind: package.kind.clone(),
            lane: "Artifacts",
            time: package.wallclock,
            place: package.place,
            fingerprint: package.seal.fingerprint,
            sheet: std::mem::take(&mut package.sheet),
        };
        match self.dossier.admit(record) {
            Some(_) => self.packages.push(package),
            None => self
                .copies
                .extend(self.dossier.copy_of(&package.doi, &package.seal.fingerprint).map(|row| (row, package))),
        }
    }

    pub(super) fn add_cpo(&mut self, mut cpo: Cpo) {
        let versions = self.by_remid.entry(cpo.remid.clone()).or_default();
        if let Some(&copy) = versions.iter().find(|&&other| self.cpos[other].seal.fingerprint == cpo.seal.fingerprint) {
            return self.cpos[copy].sheet.take_repeats(cpo.sheet);
        }
        if !versions.is_empty() {
            cpo.sheet.note(
                Check::Form,
                Note::new(Code::RecordConflict, "Another CPO with different content has this REMID."),
            );
        }
        versions.push(self.cpos.len());
        self.cpos.push(cpo);
    }

    /// `supplied` are the DOIs of all packages, whoever signed them.
    pub(super) fn finish(
        mut self,
        supplied: &HashSet<String>,
        revocations: &[Revocation],
        audit: Audit<'_>,
        witnesses: &Witnesses,
        payloads: &mut Payloads<'_>,
    ) -> Dossier {
        let damaged_cpos = self.check_signatures(audit);
        self.check_chain(&damaged_cpos, audit);
        trees::check(&mut self.dossier, &self.packages, audit);
        let (keyring, dossier) = (audit.trust.keyring(&self.dossier.id), &mut self.dossier);
        let mut chains = Vec::new();
        for (row, package) in self.packages.iter().enumerate() {
            let mut sheet = Sheet::default();
            let cpo = package
                .remid
                .as_ref()
                .and_then(|remid| self.by_remid.get(remid))
                .map(|versions| &self.cpos[versions[0]]);
            let block = cpo.and_then(|cpo| cpo.block.as_ref());
            let hashes = payload::check(package, payloads, &mut sheet);
            let anchored = Anchoring { witnesses, audit }.check(package, block, payloads, &mut sheet);
            let (deposited, doi) = (anchor::check_archive(package, audit, &mut sheet), normal_doi(&package.doi));
            for revocation in revocations.iter().chain(&deposited).filter(|revocation| revocation.doi == doi) {
                revocation.check(keyring, &dossier.signers, &mut sheet);
            }
            sheet.judge(Check::Revocation, Ok(()));
            if let Some(time) = package.wallclock.max(block.map(|block| block.created)) {
                sheet.judge(Check::Time, fields::not_in_future("The package", time, audit));
            }
            for parent in package.parents.iter().filter(|parent| !supplied.contains(*parent)) {
                sheet.note(
                    Check::Rules,
                    Note::new(Code::LineageAbsent, format!("Its parent, DOI {parent}, was not supplied.")),
                );
            }
            dossier.check(row, |own| *own = sheet);
            dossier.proven_times.push(anchored.time);
            dossier.packages.push(Summary::new(package, hashes, cpo.is_some() || package.needs_cpo));
            chains.push(anchored.chains);
        }
        for (row, copy) in &self.copies {
            if !payloads.beside(copy.place.file, &payload::SUFFIXES).is_empty() {
                dossier.check(*row, |sheet| payload::check(copy, payloads, sheet));
            }
        }
        check_rounds(dossier, &self.packages);
        conformance::assess(dossier, &self.packages, &chains);
        describe(dossier);
        self.dossier
    }

    /// Gives, for each CPO, whether it is damaged.
    fn check_signatures(&mut self, audit: Audit<'_>) -> Vec<bool> {
        let dossier = &mut self.dossier;
        let keyring = audit.trust.keyring(&dossier.id);
        let sheets: Vec<Sheet> =
            self.packages.par_iter().map(|package| package.seal.check(keyring, package.wallclock)).collect();
        sheets.into_iter().enumerate().for_each(|(row, sheet)| dossier.check(row, |own| *own = sheet));
        let created = |cpo: &Cpo| cpo.block.as_ref().map(|block| block.created);
        let sheets: Vec<Sheet> = self.cpos.par_iter().map(|cpo| cpo.seal.check(keyring, created(cpo))).collect();
        sheets.iter().for_each(|sheet| dossier.signers.observe(sheet));
        dossier.settle_signatures();
        let settle = |(cpo, mut signed): (&mut Cpo, Sheet)| {
            dossier.signers.settle_sheet(&mut signed);
            cpo.sheet.absorb(Check::Signature, signed, &[Check::Signature]);
            cpo.sheet.marks().is_damaged()
        };
        self.cpos.iter_mut().zip(sheets).map(settle).collect()
    }

    fn check_chain(&mut self, damaged: &[bool], audit: Audit<'_>) {
        let dossier = &mut self.dossier;
        let (mut rows, mut without_cpo): (Vec<Vec<usize>>, _) = (vec![Vec::new(); self.cpos.len()], Vec::new());
        for (row, package) in self.packages.iter().enumerate() {
            let versions =
                package.remid.as_ref().and_then(|remid| self.by_remid.get(remid)).map_or(&[][..], Vec::as_slice);
            versions.iter().for_each(|&version| rows[version].push(row));
            if versions.is_empty() && package.needs_cpo {
                dossier.note(
                    row,
                    Check::Cpo,
                    Note::new(Code::CpoMissing, "The package names a CPO, which was not supplied."),
                );
            } else if versions.is_empty() {
                // A package that stands alone has no chain to be in.
                dossier.check(row, |sheet| [Check::Cpo, Check::Chain].map(|check| sheet.judge(check, Ok(()))));
                continue;
            }
            without_cpo.extend(versions.iter().all(|&version| self.cpos[version].block.is_none()).then_some(row));
        }
        let mut links = Vec::new();
        for ((cpo, rows), &is_damaged) in self.cpos.iter().zip(rows).zip(damaged) {
            let notes = cpo.sheet.notes.iter().map(|(_, note)| note.clone().about("Its CPO"));
            rows.iter().for_each(|&row| notes.clone().for_each(|note| dossier.note(row, Check::Cpo, note)));
            if rows.is_empty() {
                let orphan = Note::new(Code::ItemMissing, "A CPO is for this package, which was not supplied.");
                notes
                    .chain([orphan])
                    .for_each(|note| dossier.log.add(Subject::new(&cpo.remid, cpo.place), Some(Check::Cpo), note));
            }
            links.extend(cpo.block.as_ref().map(|block| Link {
                block,
                remid: &cpo.remid,
                place: cpo.place,
                rows,
                is_damaged,
            }));
        }
        chain::check(dossier, &self.packages, links, &without_cpo, audit);
    }
}

fn check_rounds(dossier: &mut Dossier, packages: &[Package]) {
    let rows: HashMap<String, usize> =
        packages.iter().enumerate().map(|(row, package)| (normal_doi(&package.doi), row)).collect();
    for (row, round) in packages.iter().enumerate() {
        let Some(model) = round.model.as_ref().and_then(|doi| rows.get(doi)).map(|&model| &packages[model]) else {
            continue;
        };
        if !model.parents.contains(&normal_doi(&round.doi)) {
            let message = format!("The round's model, {}, does not name the round as a parent.", model.doi);
            dossier.note(row, Check::Rules, Note::new(Code::RuleLifecycle, message));
        }
    }
}

fn describe(dossier: &mut Dossier) {
    dossier.claim(&[Check::Signature], "is unchanged since a trusted key signed it");
    dossier.claim(&[Check::Signature, Check::Digest], "describes a supplied artifact, byte for byte");
    dossier.claim(&[Check::Signature, Check::Cpo, Check::Anchor], "has digests that an independent witness dates");
    dossier.claim(&[Check::Archive], "is the one that the DOI archive holds");
    dossier.not_proved.extend(LIMITS.map(str::to_owned));
}

const REQUIRED: &[Check] = &[
    Check::Form,
    Check::Signature,
    Check::Time,
    Check::Cpo,
    Check::Chain,
    Check::Anchor,
    Check::Archive,
    Check::Revocation,
];

const LIMITS: [&str; 4] = [
    "That no package was revoked: a producer can withhold a revocation.",
    "That nothing was cut off the end: only a head recorded at an earlier visit can show that, up to that head.",
    "That a model was really made from the parents that it names, or anything about an artifact that was not supplied.",
    "Device attestations, and that REMIDs and IPFS addresses resolve: these were not checked.",
];
