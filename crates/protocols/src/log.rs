//! Collects findings, keeping their number in proportion to the faults rather than to the records.

use std::collections::{BTreeMap, HashSet};

use crate::needs::Needs;
use crate::sheet::{Note, Reach, Sheet};
use crate::wording::{clipped, counted};
use crate::{Check, Code, Finding, Place};

/// What a finding is about.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) id: Option<&'a str>,
    pub(crate) place: Option<Place>,
}

impl<'a> Subject<'a> {
    pub(crate) const WHOLE: Self = Self { id: None, place: None };

    pub(crate) fn new(id: &'a str, place: Place) -> Self {
        Self { id: Some(id).filter(|id| !id.is_empty()), place: Some(place) }
    }

    pub(crate) fn at(place: Place) -> Self {
        Self { id: None, place: Some(place) }
    }
}

#[derive(Default)]
pub(crate) struct Log {
    entries: Vec<Entry>,
    counts: BTreeMap<Code, usize>,
    said_once: HashSet<String>,
    /// How many sources of its protocol came before this one.
    pub(crate) rank: usize,
    /// Those of all notes, also of the ones that are not listed.
    pub(crate) needs: Needs,
}

struct Entry {
    record: Option<String>,
    place: Option<Place>,
    check: Option<Check>,
    note: Note,
}

impl Log {
    pub(crate) fn add(&mut self, mut subject: Subject<'_>, check: Option<Check>, note: Note) {
        self.needs.extend(note.0.need.clone());
        if note.0.reach == Reach::Source {
            if self.said_once.contains(&note.0.message) {
                return;
            }
            subject = Subject::WHOLE;
        }
        let most = self.most_listed();
        let count = self.counts.entry(note.code()).or_default();
        *count += 1;
        if *count > most {
            return;
        }
        if note.0.reach == Reach::Source {
            self.said_once.insert(note.0.message.clone());
        }
        let record = subject.id.map(|id| clipped(id.to_owned()));
        self.entries.push(Entry { record, place: subject.place, check, note });
    }

    pub(crate) fn add_sheet(&mut self, subject: Subject<'_>, sheet: Sheet) {
        for (check, note) in sheet.notes {
            self.add(subject, Some(check), note);
        }
    }

    /// For each code. Beyond it a record keeps its verdict, and only the finding's text is left out. The evidence
    /// chooses how many sources there are, so later ones get less.
    fn most_listed(&self) -> usize {
        match self.rank {
            0..10 => 10_000,
            10..100 => 100,
            _ => 5,
        }
    }

    pub(crate) fn has(&self, code: Code) -> bool {
        self.counts.contains_key(&code)
    }

    /// Reports the notes with this code once for the source, where they allow it.
    pub(crate) fn generalise(&mut self, code: Code) {
        let (general, kept): (Vec<_>, Vec<_>) = std::mem::take(&mut self.entries)
            .into_iter()
            .partition(|entry| entry.note.code() == code && entry.note.0.reach == Reach::RecordOrSource);
        self.entries = kept;
        self.counts.insert(code, self.entries.iter().filter(|entry| entry.note.code() == code).count());
        for entry in general {
            self.add(Subject::WHOLE, entry.check, entry.note.reaching(Reach::Source));
        }
    }

    pub(crate) fn into_findings(mut self, source: Option<usize>, locate: &impl Fn(Place) -> String) -> Vec<Finding> {
        let most = self.most_listed();
        for (&code, &count) in self.counts.iter().filter(|(_, count)| **count > most) {
            let message = format!("{} with this cause are not listed.", counted(count - most, "more finding"));
            self.entries.push(Entry { record: None, place: None, check: None, note: Note::new(code, message) });
        }
        let finding = |Entry { record, place, check, note: Note(remark) }| Finding {
            code: remark.code,
            severity: remark.code.severity(),
            title: remark.code.title().to_owned(),
            source,
            record,
            location: place.map(locate),
            check,
            message: remark.message,
            meaning: remark.code.meaning().to_owned(),
            action: remark.code.action().to_owned(),
            expected: remark.expected,
            found: remark.found,
            changes: remark.changes,
        };
        // Equal copies of a record in one file would otherwise say the same thing twice.
        let mut findings: Vec<Finding> = self.entries.into_iter().map(finding).collect();
        findings.dedup();
        findings
    }
}
