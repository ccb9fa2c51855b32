//! A Merkle proof object, which discloses one item of a bundle.

use assayer_proofs::digest::{Hash, Prefixed, sha256};
use assayer_proofs::encoding::base64;
use assayer_proofs::json::Value;
use assayer_proofs::merkle::{Side, Tree};

use super::anchor::Claims;
use super::bundle::{Bundle, Seal};
use super::institution::Institution;
use super::item::Item;
use super::{Kind, archive, carried};
use crate::dossier::Dossier;
use crate::log::{Log, Subject};
use crate::sheet::{Note, Sheet, ensure};
use crate::trust::normal_doi;
use crate::{Audit, Check, Code, Place, fields};

pub(crate) struct Inclusion {
    evidence_id: String,
    place: Place,
    sheet: Sheet,
    path: Option<Path>,
}

/// A well-formed proof.
pub(super) struct Path {
    pub(super) bundle_id: String,
    pub(super) leaf: Prefixed,
    pub(super) siblings: Vec<(Side, Hash)>,
    pub(super) root: Option<Prefixed>,
    doi: Option<String>,
    claims: Option<Claims>,
    proof_digest: Option<Hash>,
}

impl Inclusion {
    pub(super) fn read(proof: Value<'_>, place: Place) -> Self {
        let mut sheet = Sheet::default();
        fields::check_unambiguous(proof, &carried(Kind::Inclusion, proof), &mut sheet);
        let evidence_id = sheet.judge(Check::Form, fields::text(proof, "evidence_id")).unwrap_or_default().to_owned();
        Self { evidence_id, place, path: sheet.judge(Check::Form, Path::read(proof)), sheet }
    }

    /// Hands the proof to the institution that has its item, with the bundle from the archive if none came with it.
    pub(super) fn assign(mut self, institutions: &mut [Institution], audit: Audit<'_>, general: &mut Log) {
        let row_in =
            |institution: &Institution| institution.dossier.first_row(institution.dossier.ids.find(&self.evidence_id)?);
        let Some((owner, row)) = institutions.iter().enumerate().find_map(|(at, one)| Some((at, row_in(one)?))) else {
            let note = Note::new(Code::ItemMissing, "A Merkle proof discloses this item, which was not supplied.");
            self.sheet.note(Check::Merkle, note);
            let log = if let [only] = institutions { &mut only.dossier.log } else { general };
            return log.add_sheet(Subject::new(&self.evidence_id, self.place), self.sheet);
        };
        let institution = &mut institutions[owner];
        institution.disclosed.insert(row);
        institution.dossier.check(row, |sheet| sheet.absorb(Check::Form, self.sheet, &[]));
        let Some(path) = self.path else { return };
        if !institution.has_bundle(&path.bundle_id) {
            let no_doi =
                || Note::new(Code::ArchiveMissing, "The item's Merkle proof has no DOI, and no bundle came with it.");
            let fetched = path
                .doi
                .as_ref()
                .ok_or_else(no_doi)
                .and_then(|doi| archive::fetch(doi, &path.bundle_id, self.place, audit));
            match fetched {
                Ok(read) if read.institution == institution.dossier.id => institution.add_bundle(read),
                Ok(read) => {
                    let note = Note::new(
                        Code::MerkleMismatch,
                        "The item's Merkle proof leads to another institution's bundle.",
                    );
                    return institution.dossier.note(
                        row,
                        Check::Merkle,
                        note.comparing(&institution.dossier.id, read.institution),
                    );
                }
                Err(note) => return institution.dossier.note(row, Check::Archive, note),
            }
        }
        institution.paths.push((row, path));
    }
}

impl Path {
    pub(super) fn read(proof: Value<'_>) -> Result<Self, Note> {
        let side = |value: Value<'_>| match value.as_str()? {
            "left" => Some(Side::Left),
            "right" => Some(Side::Right),
            _ => None,
        };
        let sibling = |step| {
            Ok((fields::member(step, "direction", "left or right", side)?, fields::prefixed(step, "digest")?.hash))
        };
        let anchor = proof.present("blockchain_anchor");
        Ok(Self {
            bundle_id: fields::text(proof, "bundle_id")?.to_owned(),
            leaf: fields::prefixed(proof, "leaf_digest")?,
            siblings: fields::array(proof, "proof_path")?.elements().map(sibling).collect::<Result<_, Note>>()?,
            root: fields::optional(proof, "merkle_root", fields::prefixed)?,
            doi: proof.text("doi").map(normal_doi),
            claims: anchor.map(Claims::read).transpose()?,
            proof_digest: anchor
                .and_then(|anchor| anchor.text("proof"))
                .map(|text| sha256(&[&base64(text).unwrap_or_default()])),
        })
    }

    pub(super) fn check(&self, dossier: &mut Dossier, row: usize, item: &Item, bundle: &Bundle, tree: Option<Tree>) {
        let Some(seal) = bundle.seal.as_ref().filter(|_| !bundle.sheet.marks().failed(Check::Digest)) else { return };
        let is_listed = bundle.ids.contains(&dossier.rows[row].id);
        let objections = [
            (
                Check::Merkle,
                self.check_path(item, seal, is_listed, tree.filter(|_| bundle.sheet.marks().passed(Check::Merkle))),
            ),
            (Check::Archive, self.check_doi(seal)),
            (Check::Anchor, self.check_anchor(seal)),
        ];
        for (check, objection) in objections {
            objection.unwrap_or_else(|note| dossier.note(row, check, note));
        }
    }

    fn check_path(&self, item: &Item, seal: &Seal, is_listed: bool, tree: Option<Tree>) -> Result<(), Note> {
        let mismatch = |what: &str| Note::new(Code::MerkleMismatch, format!("The item's Merkle proof {what}."));
        let label = |hash| seal.root.function.label(hash);
        if let Some(data) = item.data {
            ensure(data == self.leaf.hash, || mismatch("is of other content").comparing(label(data), self.leaf))?;
        }
        ensure(is_listed, || mismatch(&format!("names bundle {}, which does not list it", self.bundle_id)))?;
        if let Some(root) = self.root {
            ensure(root == seal.root, || mismatch("states another root than its bundle's").comparing(seal.root, root))?;
        }
        let Some(tree) = tree else { return Ok(()) };
        let hash = |parts: &[&[u8]]| seal.root.function.of(parts);
        let reached = tree.follow(&hash, tree.leaf(&hash, &self.leaf.hash), &self.siblings);
        ensure(reached == seal.root.hash, || {
            mismatch("does not lead to its bundle's root").comparing(seal.root, label(reached))
        })
    }

    fn check_doi(&self, seal: &Seal) -> Result<(), Note> {
        let (Some(own), Some(due)) = (&self.doi, seal.doi.as_deref().map(normal_doi)) else { return Ok(()) };
        ensure(*own == due, || {
            Note::new(Code::ArchiveMismatch, "The item's Merkle proof names another DOI than its bundle's.")
                .comparing(&due, own)
        })
    }

    /// A proof fetched while the anchor was pending is older than the bundle, not at odds with it.
    fn check_anchor(&self, seal: &Seal) -> Result<(), Note> {
        let (Some(own), Some(due)) = (&self.claims, &seal.anchor) else { return Ok(()) };
        if own.is_pending() || due.claims.is_pending() {
            return Ok(());
        }
        let differs = |name| {
            Note::new(
                Code::AnchorMismatch,
                format!("The anchor's {name} in the item's Merkle proof is not its bundle's."),
            )
        };
        if let Some((name, expected, found)) = due.claims.difference(own) {
            return Err(differs(name).comparing(expected, found));
        }
        let due_digest = due.proof_digests.map(|[sha2, _]| sha2);
        ensure(self.proof_digest.is_none() || self.proof_digest == due_digest, || differs("proof"))
    }
}
