//! One bundle: its digest, its signature, and the values that later steps compare.

use assayer_proofs::Time;
use assayer_proofs::digest::{Hash, Hash256, Prefixed, sha256};
use assayer_proofs::json::{Edit, Value};
use assayer_proofs::merkle::Tree;

use super::anchor::{Anchor, Anchored};
use super::membership::TREE;
use super::{Kind, carried};
use crate::sheet::{Note, Sheet};
use crate::signature::Signing;
use crate::{Audit, Check, Code, Place, fields};

pub(crate) struct ReadBundle {
    pub(super) institution: String,
    pub(super) bundle: Bundle,
    /// The ids in `merkle_tree`, which go into the source's table of ids.
    pub(super) listed_ids: Vec<String>,
}

pub(super) struct Bundle {
    pub(super) id: String,
    pub(super) place: Place,
    pub(super) sheet: Sheet,
    /// Taken from a DOI snapshot for a Merkle proof, so that its other items are out of scope.
    pub(super) is_from_snapshot: bool,
    pub(super) identity: Identity,
    pub(super) start: Time,
    pub(super) end: Time,
    /// Emptied once each is known to be the digest that its item states.
    pub(super) leaves: Vec<Hash>,
    /// For each leaf, the number of its id.
    pub(super) ids: Vec<u32>,
    /// None if a part is malformed, which is a failure already.
    pub(super) seal: Option<Seal>,
    /// The times of its earliest and its latest sound item.
    pub(super) item_times: Option<(Time, Time)>,
    pub(super) anchored: Anchored,
}

impl Bundle {
    /// Whether this is `later` as a trusted key signed it before its anchor was complete.
    pub(super) fn is_early_copy_of(&self, later: &Self) -> bool {
        let (Some(seal), Some(later_seal)) = (&self.seal, &later.seal) else { return false };
        let stage = |seal: &Seal| match &seal.anchor {
            None => u8::from(seal.doi.is_some()),
            Some(anchor) if anchor.claims.is_pending() => 2,
            Some(_) => 3,
        };
        self.identity.before_anchoring == later.identity.before_anchoring
            && stage(seal) < stage(later_seal)
            && (seal.doi.is_none() || seal.doi == later_seal.doi)
            && [Check::Form, Check::Digest, Check::Signature].iter().all(|&check| self.sheet.marks().passed(check))
    }
}

pub(super) struct Seal {
    pub(super) root: Prefixed,
    /// The root of its leaves under each tree.
    pub(super) roots: Vec<(Tree, Hash)>,
    pub(super) previous: Hash,
    pub(super) doi: Option<String>,
    pub(super) anchor: Option<Anchor>,
    pub(super) stated: Prefixed,
    pub(super) computed: Hash,
    /// Its digest before anchoring, under each reading of that.
    pub(super) first: [Hash; 3],
}

/// Digests by which a bundle is compared with other copies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Identity {
    pub(super) whole: Hash,
    /// Without what archiving and anchoring add.
    pub(super) before_anchoring: Hash,
}

impl Identity {
    pub(super) fn of(bundle: Value<'_>) -> Self {
        Versions::new(bundle).identity()
    }
}

pub(super) fn read(value: Value<'_>, place: Place, audit: Audit<'_>) -> ReadBundle {
    let mut sheet = Sheet::default();
    fields::check_unambiguous(value, &carried(Kind::Bundle, value), &mut sheet);
    let id = sheet.judge(Check::Form, fields::text(value, "bundle_id")).unwrap_or_default();
    let institution = sheet.judge(Check::Form, fields::text(value, "institution_id")).unwrap_or_default();
    let start = sheet.judge(Check::Form, fields::time(value, "interval_start"));
    let end = sheet.judge(Check::Form, fields::time(value, "interval_end"));
    let (listed_ids, leaves) = read_listing(value, &mut sheet).into_iter().unzip::<_, _, Vec<_>, Vec<_>>();
    let versions = Versions::new(value);
    let seal = sheet.judge(Check::Form, Seal::read(value, &versions, &leaves, audit));
    let seal = seal.filter(|_| start.and(end).is_some());
    if let (Some(seal), Some(start), Some(end)) = (&seal, start, end) {
        sheet.require(Check::Digest, seal.stated.hash == seal.computed, || {
            Note::new(Code::DigestMismatch, "The bundle does not hash to its bundle_digest.")
                .comparing(seal.stated, seal.stated.function.label(seal.computed))
        });
        let signing = Signing { keyring: audit.trust.keyring(institution), time: Some(end) };
        signing.check_jws(value.get("bundle_signature"), value.text("bundle_digest").unwrap_or_default(), &mut sheet);
        sheet.judge(Check::Time, fields::not_in_future("The end of the bundle's interval", end, audit));
        sheet.require(Check::Time, start <= end, || {
            Note::new(Code::TimeInconsistent, "The bundle's interval ends before it starts.")
        });
    }
    let bundle = Bundle {
        id: id.to_owned(),
        place,
        sheet,
        is_from_snapshot: false,
        identity: versions.identity(),
        start: start.or(end).unwrap_or(Time::MAX),
        end: end.or(start).unwrap_or(Time::MAX),
        leaves,
        ids: Vec::new(),
        seal,
        item_times: None,
        anchored: Anchored::default(),
    };
    ReadBundle { institution: institution.to_owned(), bundle, listed_ids }
}

/// The entries of `merkle_tree` in the order of their indexes, checked against `item_count`.
pub(super) fn read_listing(bundle: Value<'_>, sheet: &mut Sheet) -> Vec<(String, Hash)> {
    let Some(tree) = sheet.judge(Check::Form, fields::array(bundle, "merkle_tree")) else { return Vec::new() };
    let entry = |(position, entry): (usize, Value<'_>)| {
        let index = fields::optional(entry, "index", fields::count)?.unwrap_or(position as u64);
        Ok((index, fields::text(entry, "evidence_id")?.to_owned(), fields::prefixed(entry, "digest")?.hash))
    };
    let (mut entries, mut first_fault) = (Vec::with_capacity(tree.elements().len()), None);
    for result in tree.elements().enumerate().map(entry) {
        match result {
            Ok(entry) => entries.push(entry),
            Err(note) => first_fault = first_fault.or(Some(note)),
        }
    }
    if sheet.judge(Check::Form, first_fault.map_or(Ok(()), Err)).is_some() {
        entries.sort_by_key(|(index, ..)| *index);
        sheet.require(Check::Merkle, entries.iter().zip(0..).all(|((index, ..), position)| *index == position), || {
            Note::new(Code::MerkleMismatch, "The indexes of the bundle's entries do not count up from 0.")
        });
        if let Some(count) = sheet.judge(Check::Form, fields::count(bundle, "item_count")) {
            sheet.require(Check::Merkle, count == entries.len() as u64, || {
                Note::new(Code::MerkleMismatch, "The bundle's item_count is not the number of its entries.")
                    .comparing(entries.len(), count)
            });
        }
    }
    entries.into_iter().map(|(_, id, digest)| (id, digest)).collect()
}

impl Seal {
    fn read(bundle: Value<'_>, versions: &Versions<'_>, leaves: &[Hash], audit: Audit<'_>) -> Result<Self, Note> {
        const NO_DOI: Edit<'_> = Edit::Set("doi", "null");
        const NO_ANCHOR: Edit<'_> = Edit::Set("blockchain_anchor", "null");
        let stated = fields::prefixed(bundle, "bundle_digest")?;
        let root = fields::prefixed(bundle, "merkle_root")?;
        let digest = |edits: &[Edit<'_>]| versions.unsigned_digest(stated.function, edits);
        let root_under = |tree: Tree| (tree, tree.root(&|parts: &[&[u8]]| root.function.of(parts), leaves));
        Ok(Self {
            roots: TREE.readings.iter().map(|(_, tree)| root_under(*tree)).collect(),
            previous: fields::prefixed(bundle, "prev_bundle_digest")?.hash,
            doi: fields::optional(bundle, "doi", |bundle, name| fields::text(bundle, name).map(str::to_owned))?,
            anchor: fields::optional(bundle, "blockchain_anchor", |b, name| {
                Anchor::read(fields::object(b, name)?, audit)
            })?,
            computed: digest(&[]),
            first: [
                digest(&[NO_DOI, NO_ANCHOR]),
                digest(&[NO_ANCHOR]),
                digest(&[NO_DOI, Edit::Omit("blockchain_anchor")]),
            ],
            root,
            stated,
        })
    }
}

/// Writes a bundle's canonical form in its several versions, and its long list only once.
struct Versions<'d> {
    bundle: Value<'d>,
    listing: Option<String>,
}

impl<'d> Versions<'d> {
    fn new(bundle: Value<'d>) -> Self {
        Self { bundle, listing: bundle.get("merkle_tree").map(Value::canonical_text) }
    }

    fn identity(&self) -> Identity {
        let added_later = ["doi", "blockchain_anchor", "bundle_digest", "bundle_signature"].map(Edit::Omit);
        let hash = |edits| sha256(&[self.text(edits).as_bytes()]);
        Identity { whole: hash(&[]), before_anchoring: hash(&added_later) }
    }

    fn unsigned_digest(&self, function: Hash256, edits: &[Edit<'_>]) -> Hash {
        let blanks = [Edit::Set("bundle_digest", "\"\""), Edit::Set("bundle_signature", "\"\"")];
        function.of(&[self.text(&[edits, &blanks].concat()).as_bytes()])
    }

    fn text(&self, edits: &[Edit<'_>]) -> String {
        let mut all = vec![Edit::Omit("items"), Edit::Omit("tlpa")];
        all.extend(self.listing.as_deref().map(|listing| Edit::Set("merkle_tree", listing)));
        all.extend_from_slice(edits);
        self.bundle.canonical_with(&all)
    }
}
