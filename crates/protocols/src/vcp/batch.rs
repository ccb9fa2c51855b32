//! Batches of events under a Merkle root, from ANC events or from a pack's files, and the anchors of those roots.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use assayer_proofs::Time;
use assayer_proofs::digest::{Hash, sha256};
use assayer_proofs::merkle::Tree;

use super::event::{Event, Kind};
use crate::dossier::Dossier;
use crate::fields::DRIFT;
use crate::log::Subject;
use crate::readings::Point;
use crate::sheet::{Note, Sheet, ensure};
use crate::witness::Witnesses;
use crate::{Audit, Check, Code, Place, counted, wording};

pub(super) const TREE: Point<Tree> = Point {
    name: "vcp.tree",
    subject: "the batches' Merkle roots",
    check: Check::Witness,
    readings: &[
        ("rfc9162", Tree::Rfc9162),
        ("prefixed-duplicate", Tree::PrefixedDuplicate),
        ("prefixed-pad", Tree::PrefixedPad),
    ],
};

pub(super) struct Batch {
    pub(super) root: Hash,
    pub(super) leaves: Leaves,
    /// Each number of events that is stated for the root, and where.
    pub(super) counts: BTreeMap<u64, Place>,
    /// The ANC event that states it, to which its findings go.
    pub(super) anchor_event: Option<usize>,
    pub(super) place: Place,
}

pub(super) struct Leaves {
    pub(super) hashes: Vec<Hash>,
    /// The rows of those that were supplied.
    pub(super) rows: Vec<usize>,
    /// The root under each reading.
    roots: [(Tree, Hash); 3],
}

impl Leaves {
    pub(super) fn new(leaves: impl Iterator<Item = (Hash, Option<usize>)>) -> Self {
        let (hashes, rows): (Vec<Hash>, Vec<Option<usize>>) = leaves.unzip();
        let roots = std::array::from_fn(|at| TREE.readings[at].1).map(|tree: Tree| (tree, tree.root(&sha256, &hashes)));
        Self { hashes, rows: rows.into_iter().flatten().collect(), roots }
    }

    pub(super) fn of_rows(rows: &[usize], events: &[Event]) -> Self {
        Self::new(rows.iter().map(|&row| (events[row].hash.unwrap_or_default(), Some(row))))
    }

    pub(super) fn fit(&self, root: &Hash) -> bool {
        self.roots.iter().any(|(_, own)| own == root)
    }

    pub(super) fn root(&self, tree: Tree) -> Hash {
        self.roots.iter().find(|(own, _)| *own == tree).map(|(_, root)| *root).unwrap_or_default()
    }
}

/// The batches that ANC events close. One whose chain starts within it cannot be checked, and is reported.
pub(super) fn of_chains(
    dossier: &mut Dossier,
    events: &[Event],
    chains: &[Vec<usize>],
    roots: &BTreeMap<usize, Hash>,
    witnessing: &mut Witnessing<'_>,
) -> Vec<Batch> {
    let mut batches = Vec::new();
    for chain in chains {
        for (number, stretch) in chain.split_inclusive(|&row| events[row].kind == Kind::Anchor).enumerate() {
            let Some((&anchor, rows)) = stretch.split_last().filter(|(last, _)| events[**last].kind == Kind::Anchor)
            else {
                continue;
            };
            let Some(&root) = roots.get(&anchor) else { continue };
            let batch = Batch {
                root,
                leaves: Leaves::of_rows(rows, events),
                counts: BTreeMap::new(),
                anchor_event: Some(anchor),
                place: dossier.rows[anchor].place,
            };
            if number == 0 && !events[stretch[0]].is_genesis && !batch.leaves.fit(&root) {
                let note =
                    Note::new(Code::ItemMissing, "The chain starts within this batch, so its root cannot be checked.");
                dossier.note(anchor, Check::Witness, note);
                witnessing.excuse(&batch);
            } else {
                batches.push(batch);
            }
        }
    }
    batches
}

impl Batch {
    fn check_root(&self, tree: Tree) -> Result<(), Note> {
        let (size, computed) = (self.leaves.hashes.len(), self.leaves.root(tree));
        let mismatch = |what: String| Note::new(Code::MerkleMismatch, what);
        ensure(computed == self.root, || {
            mismatch(format!("The stated root is not that of the batch's {}.", counted(size, "event")))
                .comparing(hex::encode(self.root), hex::encode(computed))
        })?;
        if let Some(count) = self.counts.keys().find(|&&count| count != size as u64) {
            return Err(mismatch(
                "The number of events stated for the root is not the number that it covers.".to_owned(),
            )
            .comparing(size, count));
        }
        ensure(self.leaves.hashes.iter().collect::<HashSet<_>>().len() == size, || {
            mismatch("The batch has one event twice.".to_owned())
        })
    }
}

/// Works out which events an anchored root witnesses.
pub(super) struct Witnessing<'a> {
    pub(super) witnesses: &'a Witnesses,
    pub(super) audit: Audit<'a>,
    /// By row: it has a proof, and what keeps that from counting has a finding of its own.
    pub(super) excused: Vec<bool>,
}

impl Witnessing<'_> {
    /// `tree` is none if the producer's is unknown.
    pub(super) fn check(&mut self, batch: &Batch, tree: Option<Tree>, dossier: &mut Dossier, events: &[Event]) {
        let mut sheet = Sheet::default();
        let holds =
            tree.is_some_and(|tree| batch.check_root(tree).map_err(|note| sheet.note(Check::Witness, note)).is_ok());
        let absent = batch.leaves.hashes.len() - batch.leaves.rows.len();
        if absent > 0 {
            sheet.note(
                Check::Witness,
                Note::new(
                    Code::ItemMissing,
                    format!("A batch lists {} that no supplied event has.", counted(absent, "digest")),
                ),
            );
        }
        // An ANC is not under its own root, so it may rest on that root only while it records no trade.
        let exempt = batch.anchor_event.filter(|&anchor| !events[anchor].has_trade);
        if holds {
            self.anchor(&batch.root, &batch.leaves.rows, exempt, dossier, events, &mut sheet);
        } else {
            self.excuse(batch);
        }
        for (check, note) in sheet.notes {
            match batch.anchor_event {
                Some(anchor) => dossier.note(anchor, check, note),
                None => dossier.log.add(Subject::at(batch.place), Some(check), note),
            }
        }
    }

    /// Passes the events under a root if it is anchored, in time.
    pub(super) fn anchor(
        &mut self,
        root: &Hash,
        rows: &[usize],
        exempt: Option<usize>,
        dossier: &mut Dossier,
        events: &[Event],
        sheet: &mut Sheet,
    ) {
        let Some(proof) = self.witnesses.anchoring(root) else { return };
        let covered = || rows.iter().copied().chain(exempt);
        covered().for_each(|row| self.excused[row] = true);
        let Some(proven) = proof.enter(Check::Witness, sheet).map(|witness| witness.time) else { return };
        let times = rows
            .iter()
            .map(|&row| &dossier.rows[row])
            .filter(|row| !row.marks.is_damaged())
            .filter_map(|row| row.time());
        if let Some((first, last)) = times.clone().min().zip(times.max()) {
            sheet.judge(Check::Witness, self.check_timing(first, last, proven));
            let interval = rows.iter().find_map(|&row| events[row].tier).map(|tier| tier.anchoring_interval());
            // A block's time is only good to two hours, so there the batch's own length is what can be held to the tier.
            let waited =
                if proof.is_token { proven.since(first) } else { last.since(first).max((proven - DRIFT).since(first)) };
            if let Some(interval) = interval.filter(|interval| waited > *interval) {
                let (waited, interval) = (wording::duration(waited), wording::duration(interval));
                sheet.note(
                    Check::Rules,
                    Note::new(
                        Code::RuleTime,
                        format!("Events waited {waited} for their anchor; their tier allows {interval}."),
                    ),
                );
            }
        }
        for row in covered() {
            dossier.check(row, |own| own.inherit(Check::Witness, sheet.marks(), &[Check::Witness]));
            dossier.prove_time(row, Some(proven));
        }
    }

    fn excuse(&mut self, batch: &Batch) {
        if self.witnesses.anchoring(&batch.root).is_some() {
            batch.leaves.rows.iter().copied().chain(batch.anchor_event).for_each(|row| self.excused[row] = true);
        }
    }

    fn check_timing(&self, first: Time, last: Time, proven: Time) -> Result<(), Note> {
        let limit = self.audit.trust.policy.late_anchor + Duration::from_secs(86_400);
        ensure(proven <= first + limit, || {
            let (delay, allowed) = (wording::duration(proven.since(first)), wording::duration(limit));
            Note::new(
                Code::AnchorLate,
                format!("The batch was anchored {delay} after its first event; the limit is {allowed}."),
            )
            .comparing(format!("by {}", first + limit), proven)
        })?;
        ensure(proven + DRIFT >= last, || {
            Note::new(Code::TimeInconsistent, "The batch was anchored before an event in it claims to have happened.")
                .comparing(format!("{last} or later"), proven)
        })
    }
}
