//! The examiner's notes on findings. Verification never reads them.

use std::collections::HashMap;

use assayer_protocols::{Code, Finding, Report, Severity};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::{Action, Case, CaseError};
use crate::examine::now;

/// Where the examiner has got to with a finding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum NoteStatus {
    /// Nothing has been settled.
    #[default]
    Open,
    /// It has been accounted for. It still counts in the verdict.
    Explained,
    /// It has been passed on.
    Escalated,
}

impl NoteStatus {
    /// The word that people see.
    pub fn word(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Explained => "explained",
            Self::Escalated => "escalated",
        }
    }
}

/// A note, and enough of its finding to be understood if a later run no longer has that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Note {
    /// Names the finding, from run to run.
    pub key: String,
    /// The status.
    pub status: NoteStatus,
    /// What the examiner wrote.
    pub text: String,
    /// When.
    pub time: String,
    /// The finding's code.
    pub code: Code,
    /// The id of its source.
    pub source: Option<String>,
    /// The id of its record.
    pub record: Option<String>,
    /// Its message.
    pub message: String,
}

/// Each finding's latest note, unless that is empty and open.
#[derive(Debug, Default)]
pub(crate) struct Notebook {
    notes: Vec<Note>,
    by_key: HashMap<String, usize>,
}

impl Case {
    /// Sets the note and status of a finding of the last run. Earlier wordings stay in the log.
    pub fn set_note(&self, key: &str, status: NoteStatus, text: &str) -> Result<Note, CaseError> {
        if text.chars().count() > 20_000 {
            return Err(CaseError::NoteTooLong);
        }
        let unknown = || CaseError::Unknown("that finding");
        let run = self.run()?.ok_or_else(unknown)?;
        let place = run.finding_keys().iter().position(|own| own == key).ok_or_else(unknown)?;
        let (report, text) = (run.report(), text.trim());
        let finding = &report.findings[place];
        let note = Note {
            key: key.to_owned(),
            status,
            text: text.to_owned(),
            time: now().to_string(),
            code: finding.code,
            source: finding.source.and_then(|source| report.sources.get(source)).map(|source| source.id.clone()),
            record: finding.record.clone(),
            message: finding.message.clone(),
        };
        let named = note.record.as_ref().or(note.source.as_ref()).map(|id| format!(" on {id}")).unwrap_or_default();
        let words = if text.is_empty() { ".".to_owned() } else { format!(": {text}") };
        let summary = format!("Marked {}{named} as {}{words}", note.code, status.word());
        self.record(&Action::Note.deed(key, summary, &note))?;
        Ok(note)
    }

    /// Every note, the oldest first, even on findings that the last run no longer has.
    pub fn notes(&self) -> Result<Vec<Note>, CaseError> {
        Ok(Notebook::read(self)?.notes)
    }
}

impl Notebook {
    pub(crate) fn read(case: &Case) -> Result<Self, CaseError> {
        let log = case.file().log()?;
        let mut notes: Vec<Note> = case.details(&log, Action::Note)?.into_iter().rev().map(|(_, note)| note).collect();
        let mut seen = std::collections::HashSet::new();
        notes
            .retain(|note| seen.insert(note.key.clone()) && (note.status != NoteStatus::Open || !note.text.is_empty()));
        notes.reverse();
        let by_key = notes.iter().enumerate().map(|(place, note)| (note.key.clone(), place)).collect();
        Ok(Self { notes, by_key })
    }

    pub(crate) fn all(&self) -> &[Note] {
        &self.notes
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Note> {
        self.by_key.get(key).map(|&place| &self.notes[place])
    }
}

/// Names a finding from run to run. A failure's name takes in what was found, so that the explanation of one change
/// to a record never passes for another's. A gap's leaves out its wording, which may count confirmations.
pub(crate) fn finding_key(report: &Report, finding: &Finding) -> String {
    let source = finding.source.and_then(|source| report.sources.get(source)).map(|own| (own.protocol, &own.id));
    let is_gap_of_record = finding.severity == Severity::Gap && finding.record.is_some();
    let wording = (!is_gap_of_record).then_some(&finding.message);
    let values =
        (finding.severity == Severity::Failure).then_some((&finding.expected, &finding.found, &finding.changes));
    let identity = serde_json::to_vec(&(finding.code, source, &finding.record, finding.check, wording, values));
    hex::encode(&Sha256::digest(identity.expect("a tuple of text always serialises"))[..16])
}
