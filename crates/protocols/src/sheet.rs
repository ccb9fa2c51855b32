//! The checks run on one object, and what they found.
//!
//! A check is marked as passed only by handing over its result. A record is verified when it carries the mark of
//! every check that its protocol requires, so a check that never ran cannot pass for want of a complaint.

use std::fmt::Display;
use std::sync::Arc;

use crate::signature::Signer;
use crate::wording::clipped;
use crate::{Change, Check, Code, Need, Severity, Verdict};

/// A finding that does not know its source and record yet.
#[derive(Clone, Debug)]
pub(crate) struct Note(pub(crate) Box<Remark>);

#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub(crate) code: Code,
    pub(crate) message: String,
    pub(crate) expected: Option<String>,
    pub(crate) found: Option<String>,
    pub(crate) changes: Vec<Change>,
    pub(crate) reach: Reach,
    /// What could be fetched to lift it.
    pub(crate) need: Option<Arc<Need>>,
}

/// To what a note is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Record,
    /// To its record, or once to the source if every record has one with this code.
    RecordOrSource,
    /// Once to the source, however many records have it.
    Source,
}

impl Note {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let message = clipped(message.into());
        let (changes, reach) = (Vec::new(), Reach::Record);
        Self(Box::new(Remark { code, message, expected: None, found: None, changes, reach, need: None }))
    }

    pub(crate) fn comparing(mut self, expected: impl Display, found: impl Display) -> Self {
        (self.0.expected, self.0.found) = (Some(clipped(expected.to_string())), Some(clipped(found.to_string())));
        self
    }

    pub(crate) fn needing(mut self, need: Option<Need>) -> Self {
        self.0.need = need.map(Arc::new);
        self
    }

    pub(crate) fn with_changes(mut self, changes: Vec<Change>) -> Self {
        self.0.changes = changes;
        self
    }

    /// Says which of the record's companions the note is about.
    pub(crate) fn about(mut self, companion: &str) -> Self {
        self.0.message = format!("{companion}: {}", self.0.message);
        self
    }

    pub(crate) fn reaching(mut self, reach: Reach) -> Self {
        self.0.reach = reach;
        self
    }

    pub(crate) fn code(&self) -> Code {
        self.0.code
    }

    pub(crate) fn is_failure(&self) -> bool {
        self.code().severity() == Severity::Failure
    }
}

/// `Ok` if the condition holds, for checks made of several conditions.
pub(crate) fn ensure(holds: bool, otherwise: impl FnOnce() -> Note) -> Result<(), Note> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// Which checks passed, failed or met a gap, a bit each. One objection outweighs any number of passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Marks {
    passed: u32,
    failed: u32,
    gaps: u32,
}

impl Marks {
    pub(crate) fn passed(self, check: Check) -> bool {
        self.passed & !(self.failed | self.gaps) & bit(check) != 0
    }

    pub(crate) fn failed(self, check: Check) -> bool {
        self.failed & bit(check) != 0
    }

    pub(crate) fn has_gap(self, check: Check) -> bool {
        self.gaps & bit(check) != 0
    }

    pub(crate) fn verdict(self, required: &[Check]) -> Verdict {
        if self.failed != 0 {
            Verdict::Failed
        } else if self.gaps == 0 && required.iter().all(|&check| self.passed(check)) {
            Verdict::Verified
        } else {
            Verdict::Incomplete
        }
    }

    /// The verdict on one check alone.
    pub(crate) fn verdict_on(self, check: Check) -> Verdict {
        Self { passed: self.passed, failed: self.failed & bit(check), gaps: self.gaps & bit(check) }.verdict(&[check])
    }

    /// Whether the object is not as it was sealed, so that what it says cannot be held against others.
    pub(crate) fn is_damaged(self) -> bool {
        self.failed(Check::Form) || self.failed(Check::Digest) || self.failed(Check::Signature)
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.passed |= other.passed;
        self.failed |= other.failed;
        self.gaps |= other.gaps;
    }
}

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    marks: Marks,
    pub(crate) notes: Vec<(Check, Note)>,
    /// Who signed, or whom a signature that no trusted key verifies claims to be by.
    pub(crate) signers: Vec<Signer>,
}

impl Sheet {
    pub(crate) fn marks(&self) -> Marks {
        self.marks
    }

    /// Takes the result of a check.
    pub(crate) fn judge<T>(&mut self, check: Check, result: Result<T, Note>) -> Option<T> {
        match result {
            Ok(value) => {
                self.marks.passed |= bit(check);
                Some(value)
            }
            Err(note) => {
                self.note(check, note);
                None
            }
        }
    }

    /// Takes a check that is one comparison.
    pub(crate) fn require(&mut self, check: Check, holds: bool, otherwise: impl FnOnce() -> Note) -> bool {
        self.judge(check, ensure(holds, otherwise)).is_some()
    }

    /// Passes `check` if another object, such as the record's bundle, passed all of `theirs`.
    pub(crate) fn inherit(&mut self, check: Check, other: Marks, theirs: &[Check]) {
        if !theirs.is_empty() && theirs.iter().all(|&check| other.passed(check)) {
            self.marks.passed |= bit(check);
        }
    }

    pub(crate) fn note(&mut self, check: Check, note: Note) {
        match note.code().severity() {
            Severity::Failure => self.marks.failed |= bit(check),
            Severity::Gap => self.marks.gaps |= bit(check),
            Severity::Warning => {}
        }
        self.notes.push((check, note));
    }

    /// Takes from the sheet of an equal copy the one fault that the canonical form does not show.
    pub(crate) fn take_repeats(&mut self, copy: Self) {
        let repeats = copy.notes.into_iter().filter(|(_, note)| note.code() == Code::DuplicateMember);
        repeats.for_each(|(check, note)| self.note(check, note));
    }

    /// Takes over another sheet's results, all as part of one check.
    pub(crate) fn absorb(&mut self, check: Check, other: Self, required: &[Check]) {
        self.inherit(check, other.marks, required);
        other.notes.into_iter().for_each(|(_, note)| self.note(check, note));
    }
}

fn bit(check: Check) -> u32 {
    1 << check as u32
}
