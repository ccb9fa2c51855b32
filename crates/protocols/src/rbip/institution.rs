//! One institution's items, bundles and attestations, and the order in which they are checked.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::attestation::{self, Attestation};
use super::bundle::{Bundle, ReadBundle};
use super::inclusion::Path;
use super::item::{Items, Module, ReadItem};
use super::notice::{self, Notice};
use super::rules::Facts;
use super::tlpa::Tlpa;
use super::{archive, chain, membership, succession};
use crate::dossier::Dossier;
use crate::links::Links;
use crate::log::Subject;
use crate::sheet::{Marks, Note, Reach, Sheet};
use crate::timestamp::UNCHECKED_AUTHORITY;
use crate::trust::normal_doi;
use crate::witness::Witnesses;
use crate::{Audit, BundleSummary, Check, Code, Protocol, counted};

pub(super) struct Institution {
    pub(super) dossier: Dossier,
    /// The rows that came with a Merkle proof.
    pub(super) disclosed: HashSet<usize>,
    pub(super) paths: Vec<(usize, Path)>,
    pub(super) notices: Vec<Notice>,
    /// By row.
    items: Items,
    links: Links,
    facts: Facts,
    attestations: Vec<(usize, Box<Attestation>)>,
    bundles: Vec<Bundle>,
    /// Sound copies from before anchoring, of bundles that are here in their final form.
    superseded: Vec<Bundle>,
    /// The places in `bundles` of each id's versions, until the bundles are sorted.
    versions: HashMap<String, Vec<usize>>,
    tlpas: HashMap<String, Vec<Tlpa>>,
}

impl Institution {
    pub(super) fn new(id: &str, rank: usize) -> Self {
        let (disclosed, paths, items, facts, bundles, versions, tlpas) = Default::default();
        Self {
            dossier: Dossier::new(Protocol::Rbip, id, REQUIRED).ranked(rank),
            disclosed,
            paths,
            items,
            links: Links::default(),
            facts,
            notices: Vec::new(),
            attestations: Vec::new(),
            bundles,
            superseded: Vec::new(),
            versions,
            tlpas,
        }
    }

    pub(super) fn add_item(&mut self, read: ReadItem) {
        if let Some(row) = self.dossier.admit(read.record) {
            let chain = read.item.module.map_or(Module::ALL.len(), |module| module as usize);
            self.links.push(chain, read.previous, |row| self.items[row].offers(&self.dossier.rows[row]));
            self.items.push(read.item, read.original.map(|original| *original));
            self.facts.add(row, read.fact);
            self.attestations.extend(read.attestation.map(|attestation| (row, attestation)));
            if row.is_power_of_two() || row.is_multiple_of(1 << 15) {
                membership::drop_repeated_leaves(&self.dossier, &self.items, &mut self.bundles);
            }
        }
    }

    pub(super) fn add_bundle(&mut self, ReadBundle { mut bundle, listed_ids, .. }: ReadBundle) {
        let versions = self.versions.entry(bundle.id.clone()).or_default();
        if let Some(&copy) = versions.iter().find(|&&other| self.bundles[other].identity == bundle.identity) {
            return self.bundles[copy].sheet.take_repeats(bundle.sheet);
        }
        // A bundle that was pulled before it was anchored, and again after, is one bundle.
        if let [known] = versions[..] {
            let known = &mut self.bundles[known];
            if known.is_early_copy_of(&bundle) {
                bundle.ids = std::mem::take(&mut known.ids);
                return self.superseded.push(std::mem::replace(known, bundle));
            } else if bundle.is_early_copy_of(known) {
                return self.superseded.push(bundle);
            }
        }
        if let Some(&first) = versions.first() {
            let conflict = Note::new(Code::RecordConflict, "Another bundle with different content has this id.");
            bundle.sheet.note(Check::Form, conflict.clone());
            if versions.len() == 1 {
                self.bundles[first].sheet.note(Check::Form, conflict);
            }
        }
        versions.push(self.bundles.len());
        bundle.ids = listed_ids.iter().map(|id| self.dossier.ids.intern(id)).collect();
        self.bundles.push(bundle);
    }

    pub(super) fn add_tlpa(&mut self, mut tlpa: Tlpa) {
        if self.superseded.iter().any(|early| tlpa.attests(early)) && !self.has_bundle_attested_by(&tlpa) {
            return;
        }
        let known = self.tlpas.entry(tlpa.bundle_id.clone()).or_default();
        if let Some(copy) = known.iter_mut().find(|other| other.fingerprint == tlpa.fingerprint) {
            return copy.sheet.take_repeats(tlpa.sheet);
        }
        if !known.is_empty() {
            tlpa.sheet.note(
                Check::Form,
                Note::new(Code::RecordConflict, "Another TLPA with different content attests this bundle."),
            );
        }
        known.push(tlpa);
    }

    pub(super) fn bundle_ids(&self) -> impl Iterator<Item = &str> {
        self.versions.keys().map(String::as_str)
    }

    pub(super) fn has_bundle(&self, id: &str) -> bool {
        self.versions.contains_key(id)
    }

    pub(super) fn has_bundle_attested_by(&self, tlpa: &Tlpa) -> bool {
        self.versions.get(&tlpa.bundle_id).into_iter().flatten().any(|&version| tlpa.attests(&self.bundles[version]))
    }

    pub(super) fn finish(mut self, audit: Audit<'_>, witnesses: &Witnesses) -> Dossier {
        let mut attested = self.check_signed_parts(audit);
        let (dossier, bundles) = (&mut self.dossier, &mut self.bundles);
        let tree = membership::check_roots(dossier, bundles, audit);
        membership::check_listings(dossier, &self.items, bundles);
        let by_id: HashMap<&str, &Bundle> = bundles.iter().rev().map(|bundle| (bundle.id.as_str(), bundle)).collect();
        for (row, path) in &self.paths {
            path.check(dossier, *row, &self.items[*row], by_id[path.bundle_id.as_str()], tree);
        }
        // The chains need the room.
        bundles.iter_mut().for_each(|bundle| bundle.leaves = Vec::new());
        succession::check(dossier, bundles, witnesses, audit);
        bundles.par_iter_mut().for_each(|bundle| archive::check(bundle, audit));
        let whole_modules = chain::check(dossier, &self.items, &self.links, bundles, audit);
        self.facts.check(dossier, &whole_modules);
        self.pass_down(&attested);
        attestation::check(&mut self.dossier, &self.items, &self.attestations, audit);
        notice::check(&mut self.dossier, std::mem::take(&mut self.notices), &self.bundles, &mut attested, audit);
        self.describe(&attested, audit);
        self.dossier
    }

    /// Checks the TLPAs, and settles every signature. Gives each bundle's marks for its TLPA.
    fn check_signed_parts(&mut self, audit: Audit<'_>) -> Vec<Marks> {
        succession::sort(&mut self.bundles);
        let keyring = audit.trust.keyring(&self.dossier.id);
        let mut tlpas: Vec<Vec<Tlpa>> = self.bundles.iter().map(|_| Vec::new()).collect();
        // Where versions of a bundle conflict, a TLPA goes with the one that it attests.
        for only_attested in [true, false] {
            for (bundle, own) in self.bundles.iter().zip(&mut tlpas) {
                let waiting = self.tlpas.get_mut(&bundle.id).into_iter();
                own.extend(waiting.flat_map(|waiting| {
                    waiting.extract_if(.., |tlpa| !only_attested || tlpa.attests(bundle)).collect::<Vec<_>>()
                }));
            }
        }
        tlpas
            .par_iter_mut()
            .zip(&self.bundles)
            .for_each(|(own, bundle)| own.iter_mut().for_each(|tlpa| tlpa.check(bundle, keyring)));
        let sheets =
            self.bundles.iter().map(|bundle| &bundle.sheet).chain(tlpas.iter().flatten().map(|tlpa| &tlpa.sheet));
        sheets.for_each(|sheet| self.dossier.signers.observe(sheet));
        self.dossier.settle_signatures();

        let dossier = &mut self.dossier;
        let attest = |(bundle, own): (&mut Bundle, Vec<Tlpa>)| {
            dossier.signers.settle_sheet(&mut bundle.sheet);
            if own.is_empty() {
                bundle.sheet.note(Check::Tlpa, Note::new(Code::TlpaMissing, "No TLPA attests this bundle."));
            }
            let mut marks = bundle.sheet.marks();
            for mut tlpa in own {
                dossier.signers.settle_sheet(&mut tlpa.sheet);
                let mut sheet = Sheet::default();
                sheet.absorb(Check::Tlpa, tlpa.sheet, Tlpa::REQUIRED);
                marks.merge(sheet.marks());
                dossier.log.add_sheet(Subject::new(&bundle.id, tlpa.place), sheet);
            }
            marks
        };
        self.bundles.iter_mut().zip(tlpas).map(attest).collect()
    }

    /// An item's bundle, anchor, archive and TLPA checks are those of its bundle.
    fn pass_down(&mut self, attested: &[Marks]) {
        for row in 0..self.items.len() {
            let index = self.dossier.rows[row].bundle.map(|index| index as usize);
            self.dossier.check(row, |sheet| match index {
                Some(index) => {
                    let marks = self.bundles[index].sheet.marks();
                    sheet.inherit(Check::Bundle, marks, SEAL);
                    sheet.inherit(Check::Anchor, marks, &[Check::Anchor]);
                    sheet.inherit(Check::Archive, marks, &[Check::Archive]);
                    sheet.inherit(Check::Tlpa, attested[index], &[Check::Tlpa]);
                }
                None if self.disclosed.contains(&row) => {}
                None => {
                    let note =
                        Note::new(Code::AnchorMissing, "No bundle lists the item, and no Merkle proof came with it.");
                    sheet.note(Check::Anchor, note.reaching(Reach::RecordOrSource));
                }
            });
        }
    }

    fn describe(&mut self, attested: &[Marks], audit: Audit<'_>) {
        let dossier = &mut self.dossier;
        let particulars = std::mem::take(&mut dossier.proved);
        dossier.claim(&[Check::Digest, Check::Signature], "is unchanged since a trusted key signed it");
        dossier.claim(&[Check::Signature, Check::Chain], "is in its place in its module's chain");
        dossier.claim(&[Check::Digest, Check::Merkle, Check::Anchor], "has content that was anchored in time");
        dossier.claim(&[Check::Digest, Check::Merkle, Check::Archive], "is in a bundle that the DOI archive holds");
        dossier.proved.extend(particulars);
        let from_snapshots =
            self.bundles.iter().filter(|bundle| bundle.is_from_snapshot).flat_map(|bundle| &bundle.ids);
        let undisclosed = from_snapshots.filter(|&&id| dossier.first_row(id).is_none()).count();
        if undisclosed > 0 {
            let items = counted(undisclosed, "other item");
            dossier.not_proved.push(format!("Anything about the {items} in the bundles that came from the archive."));
        }
        if !dossier.is_whole && !self.bundles.is_empty() {
            dossier.not_proved.push("Anything about the records before the first ones here.".to_owned());
        }
        dossier.not_proved.extend(LIMITS.map(str::to_owned));
        if self.bundles.iter().any(|bundle| bundle.anchored.authority_unchecked) {
            dossier.not_proved.push(UNCHECKED_AUTHORITY.to_owned());
        }
        for (bundle, attested) in self.bundles.drain(..).zip(attested) {
            let mut marks = bundle.sheet.marks();
            marks.merge(*attested);
            // Only a Bitcoin block has a count of confirmations.
            let block =
                bundle.anchored.confirmations.and(bundle.anchored.height).and_then(|at| audit.trust.headers.block(at));
            dossier.bundle_places.push((!bundle.is_from_snapshot).then_some(bundle.place));
            dossier.bundles.push(BundleSummary {
                from: bundle.start.to_string(),
                to: bundle.end.to_string(),
                records: bundle.ids.len(),
                verdict: marks.verdict(&[SEAL, &[Check::Merkle, Check::Anchor, Check::Archive, Check::Tlpa]].concat()),
                doi: bundle.seal.and_then(|seal| seal.doi).as_deref().map(normal_doi),
                archive: marks.verdict_on(Check::Archive),
                anchor: marks.verdict_on(Check::Anchor),
                block_height: bundle.anchored.height,
                block_hash: block.map(|block| hex::encode(block.hash)),
                confirmations: bundle.anchored.confirmations,
                confirmations_required: audit.trust.policy.confirmations,
                proven_time: bundle.anchored.time.map(|time| time.to_string()),
                id: bundle.id.clone(),
            });
            for (check, note) in bundle.sheet.notes {
                let check = if SEAL.contains(&check) { Check::Bundle } else { check };
                dossier.log.add(Subject::new(&bundle.id, bundle.place), Some(check), note);
            }
        }
    }
}

const REQUIRED: &[Check] = &[
    Check::Form,
    Check::Digest,
    Check::Signature,
    Check::Time,
    Check::Chain,
    Check::Merkle,
    Check::Bundle,
    Check::Anchor,
    Check::Archive,
    Check::Tlpa,
];

/// A bundle's own checks, which its items see as the one step "Bundle seal".
const SEAL: &[Check] = &[Check::Form, Check::Digest, Check::Signature, Check::Time, Check::Chain];

const LIMITS: [&str; 4] = [
    "That the records are true, or that every event was recorded.",
    "That nothing was cut off the end: only a head recorded at an earlier visit can show that, up to that head.",
    "An item's own time: the anchor covers neither it nor the signature, so the key's holder can re-date an item within \
     its bundle's interval.",
    "Anything by a TLPA's third layer, which dates the specification and not the bundle.",
];
