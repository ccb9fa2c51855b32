//! What is kept of one source, whatever its protocol: a row for each record, and the findings.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroU32;

use assayer_proofs::Time;
use assayer_proofs::digest::Hash;

use crate::ids::Ids;
use crate::log::{Log, Subject};
use crate::sheet::{Marks, Note, Reach, Sheet};
use crate::signature::{Signer, Signers};
use crate::{BundleSummary, Check, Code, Head, Place, Protocol, Totals, Verdict, grouped};

/// Of each protocol that streams. Each costs kilobytes, and the evidence chooses how many there are.
pub(crate) const MOST_SOURCES: usize = 10_000;

/// What every protocol tells of a record that it has read.
pub(crate) struct Record {
    pub(crate) source: String,
    pub(crate) id: String,
    pub(crate) kind: String,
    pub(crate) lane: &'static str,
    pub(crate) time: Option<Time>,
    pub(crate) place: Place,
    /// The digest of its canonical form, by which copies are known.
    pub(crate) fingerprint: Hash,
    pub(crate) sheet: Sheet,
}

pub(crate) struct Row {
    pub(crate) fingerprint: Hash,
    pub(crate) place: Place,
    /// [`Time::MIN`] if it has none.
    pub(crate) time: Time,
    pub(crate) marks: Marks,
    pub(crate) id: u32,
    pub(crate) bundle: Option<u32>,
    pub(crate) kind: u32,
    pub(crate) lane: u32,
}

impl Row {
    pub(crate) fn time(&self) -> Option<Time> {
        Some(self.time).filter(|&time| time != Time::MIN)
    }
}

pub(crate) struct Dossier {
    pub(crate) protocol: Protocol,
    pub(crate) id: String,
    /// The checks that a record must pass, in the order in which they are shown.
    pub(crate) required: &'static [Check],
    pub(crate) ids: Ids,
    pub(crate) labels: Ids,
    pub(crate) rows: Vec<Row>,
    /// For each row, where no bundle gives it: the time by which a witness shows that it existed.
    pub(crate) proven_times: Vec<Option<Time>>,
    pub(crate) log: Log,
    pub(crate) signers: Signers,
    pub(crate) readings: BTreeMap<String, String>,
    pub(crate) proved: Vec<String>,
    pub(crate) not_proved: Vec<String>,
    pub(crate) bundles: Vec<BundleSummary>,
    /// For each bundle, unless it is from a snapshot.
    pub(crate) bundle_places: Vec<Option<Place>>,
    pub(crate) heads: Vec<Head>,
    pub(crate) conformance: Option<String>,
    /// For RSP, by row.
    pub(crate) packages: Vec<crate::rsp::Summary>,
    /// The examiner's recorded heads that this evidence meets, by their place in the policy.
    pub(crate) heads_met: Vec<usize>,
    /// Every chain runs from genesis, so a head that is not met is not there.
    pub(crate) is_whole: bool,
    /// By id: one more than the row, so that none takes no room.
    first_rows: Vec<Option<NonZeroU32>>,
    other_versions: HashMap<u32, HashMap<Hash, u32>>,
    unsettled: Vec<(usize, Signer)>,
    rows_with: BTreeMap<Code, usize>,
}

impl Dossier {
    pub(crate) fn new(protocol: Protocol, id: &str, required: &'static [Check]) -> Self {
        Self {
            protocol,
            id: id.to_owned(),
            required,
            ids: Ids::default(),
            labels: Ids::default(),
            rows: Vec::new(),
            proven_times: Vec::new(),
            log: Log::default(),
            signers: Signers::default(),
            readings: BTreeMap::new(),
            proved: Vec::new(),
            not_proved: Vec::new(),
            bundles: Vec::new(),
            bundle_places: Vec::new(),
            heads: Vec::new(),
            conformance: None,
            packages: Vec::new(),
            heads_met: Vec::new(),
            is_whole: false,
            first_rows: Vec::new(),
            other_versions: HashMap::new(),
            unsettled: Vec::new(),
            rows_with: BTreeMap::new(),
        }
    }

    /// Says how many sources of its protocol came before it.
    pub(crate) fn ranked(mut self, rank: usize) -> Self {
        self.log.rank = rank;
        self
    }

    /// Gives the record a row, unless it is a copy of one that has.
    pub(crate) fn admit(&mut self, record: Record) -> Option<usize> {
        let (id, row) = (self.ids.intern(&record.id), self.rows.len());
        self.first_rows.resize(self.ids.len(), None);
        let first =
            self.first_rows[id as usize].get_or_insert(NonZeroU32::MIN.saturating_add(row as u32)).get() as usize - 1;
        let original = if first == row || self.rows[first].fingerprint == record.fingerprint {
            first
        } else {
            *self.other_versions.entry(id).or_default().entry(record.fingerprint).or_insert(row as u32) as usize
        };
        if original != row {
            let first_seen = std::mem::replace(&mut self.rows[original].place, record.place);
            self.check(original, |sheet| sheet.take_repeats(record.sheet));
            self.rows[original].place = first_seen;
            return None;
        }
        self.rows.push(Row {
            fingerprint: record.fingerprint,
            place: record.place,
            time: record.time.unwrap_or(Time::MIN),
            marks: Marks::default(),
            id,
            bundle: None,
            kind: self.labels.intern(&record.kind),
            lane: self.labels.intern(record.lane),
        });
        self.apply(row, record.sheet);
        if first != row && !record.id.is_empty() {
            let news = if self.other_versions[&id].len() == 1 { &[first, row][..] } else { &[row] };
            for &version in news {
                let note = Note::new(Code::RecordConflict, "Another record with different content has this id.");
                self.note(version, Check::Form, note);
            }
        }
        Some(row)
    }

    /// The row of which this record would be a copy.
    pub(crate) fn copy_of(&self, id: &str, fingerprint: &Hash) -> Option<usize> {
        let id = self.ids.find(id)?;
        let first = self.first_row(id).filter(|&row| self.rows[row].fingerprint == *fingerprint);
        first.or_else(|| Some(*self.other_versions.get(&id)?.get(fingerprint)? as usize))
    }

    pub(crate) fn add_head(&mut self, chain: &str, mut hash: Vec<String>) {
        hash.dedup();
        self.heads.push(Head { chain: chain.to_owned(), hash });
    }

    /// Keeps the earliest time by which a witness shows that a record existed.
    pub(crate) fn prove_time(&mut self, row: usize, time: Option<Time>) {
        self.proven_times.resize(self.rows.len(), None);
        self.proven_times[row] = self.proven_times[row].into_iter().chain(time).min();
    }

    /// The rows with this id: one, unless versions conflict.
    pub(crate) fn rows_of(&self, id: u32) -> Vec<usize> {
        let others = self.other_versions.get(&id).into_iter().flat_map(|versions| versions.values().copied());
        let mut rows: Vec<usize> = self.first_row(id).into_iter().chain(others.map(|row| row as usize)).collect();
        rows.sort_unstable();
        rows
    }

    pub(crate) fn first_row(&self, id: u32) -> Option<usize> {
        self.first_rows.get(id as usize).copied().flatten().map(|row| row.get() as usize - 1)
    }

    pub(crate) fn has_conflict(&self, row: usize) -> bool {
        self.other_versions.contains_key(&self.rows[row].id)
    }

    /// Runs checks on a record.
    pub(crate) fn check<T>(&mut self, row: usize, run: impl FnOnce(&mut Sheet) -> T) -> T {
        let mut sheet = Sheet::default();
        let result = run(&mut sheet);
        self.apply(row, sheet);
        result
    }

    pub(crate) fn note(&mut self, row: usize, check: Check, note: Note) {
        self.check(row, |sheet| sheet.note(check, note));
    }

    /// Reports on the source as a whole.
    pub(crate) fn note_source(&mut self, check: Check, note: Note) {
        self.log.add(Subject::WHOLE, Some(check), note);
    }

    /// Decides the signatures that no trusted key verified. It needs every signature of the source to have been seen.
    pub(crate) fn settle_signatures(&mut self) {
        for (row, signer) in std::mem::take(&mut self.unsettled) {
            self.note(row, Check::Signature, self.signers.settle(&signer));
        }
    }

    /// States what one check established, for the records that passed it.
    pub(crate) fn claim(&mut self, checks: &[Check], predicate: &str) {
        let passed = self.rows.iter().filter(|row| checks.iter().all(|&check| row.marks.passed(check))).count();
        let sentence = match (passed, self.rows.len()) {
            (0, _) => return,
            (1, 1) => format!("The record {predicate}."),
            (_, all) if passed == all => format!("Each of the {} records {predicate}.", grouped(all)),
            (_, all) => format!("{} of {} records: each {predicate}.", grouped(passed), grouped(all)),
        };
        self.proved.push(sentence);
    }

    pub(crate) fn totals(&self) -> Totals {
        let count = |verdict| self.rows.iter().filter(|row| row.marks.verdict(self.required) == verdict).count();
        let (records, verified, failed) = (self.rows.len(), count(Verdict::Verified), count(Verdict::Failed));
        Totals { records, verified, failed, incomplete: records - verified - failed }
    }

    /// Takes out the findings, saying once what holds for every record.
    pub(crate) fn take_log(&mut self) -> Log {
        let mut log = std::mem::take(&mut self.log);
        let general = self.rows_with.iter().filter(|(_, count)| **count > 1 && **count >= self.rows.len());
        general.for_each(|(&code, _)| log.generalise(code));
        log
    }

    fn apply(&mut self, row: usize, mut sheet: Sheet) {
        self.signers.observe(&sheet);
        self.unsettled.extend(sheet.signers.drain(..).filter(Signer::is_unsettled).map(|signer| (row, signer)));
        for (_, note) in sheet.notes.iter().filter(|(_, note)| note.0.reach == Reach::RecordOrSource) {
            *self.rows_with.entry(note.code()).or_default() += 1;
        }
        let row = &mut self.rows[row];
        row.marks.merge(sheet.marks());
        if !sheet.notes.is_empty() {
            self.log.add_sheet(Subject::new(self.ids.get(row.id), row.place), sheet);
        }
    }
}
