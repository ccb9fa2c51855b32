//! What a case's log records. Notes, heads and runs are kept in the log itself, so that its chain covers them.

use assayer_casefile::{Deed, Entry};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ts_rs::TS;

use super::{Case, CaseError};
use crate::examine::now;

/// One thing that was done to a case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct LogEntry {
    /// Its place, from 1.
    pub number: u32,
    /// When, by the clock of the computer that did it.
    pub time: String,
    /// What kind of thing, in a word.
    pub action: String,
    /// What was done.
    pub summary: String,
    /// The digest of this entry and of all before it.
    pub hash: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    New,
    Add,
    Trust,
    TrustOffered,
    Distrust,
    Verify,
    VerifyLatest,
    Remember,
    TakeHeads,
    ForgetHeads,
    Note,
    Export,
}

impl Action {
    pub(super) fn deed(self, subject: &str, summary: String, detail: &impl Serialize) -> Deed {
        Deed {
            time: now().to_string(),
            action: self.word().to_owned(),
            subject: subject.to_owned(),
            summary,
            detail: serde_json::to_string(detail).expect("details have only text as keys"),
        }
    }

    pub(super) fn is_of(self, entry: &Entry) -> bool {
        entry.deed.action == self.word()
    }

    /// These words are part of the format.
    fn word(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Add => "add",
            Self::Trust => "trust",
            Self::TrustOffered => "trust-offered",
            Self::Distrust => "distrust",
            Self::Verify => "verify",
            Self::VerifyLatest => "verify-latest",
            Self::Remember => "remember",
            Self::TakeHeads => "take-heads",
            Self::ForgetHeads => "forget-heads",
            Self::Note => "note",
            Self::Export => "export",
        }
    }
}

impl Case {
    /// The log, oldest first. Its chain has been checked.
    pub fn log(&self) -> Result<Vec<LogEntry>, CaseError> {
        let shown = |Entry { number, deed, hash, .. }| LogEntry {
            number,
            time: deed.time,
            action: deed.action,
            summary: deed.summary,
            hash,
        };
        Ok(self.file().log()?.into_iter().map(shown).collect())
    }

    /// Logs that `what`, such as "a Proof-Point", was written to a file. A read-only case stays as it is.
    pub fn log_export(&self, what: &str, path: &str, sha256: &str) -> Result<(), CaseError> {
        let summary = format!("Exported {what} to {path}, with SHA-256 {sha256}.");
        unless_read_only(self.record(&Action::Export.deed(sha256, summary, &())))
    }

    pub(super) fn record(&self, deed: &Deed) -> Result<(), CaseError> {
        self.file().change(|change| Ok(change.log(deed).map(drop)?))
    }

    /// The entries of one kind, with their details. One that cannot be read is never passed over: it may be a head.
    pub(super) fn details<'l, T: DeserializeOwned>(
        &self,
        log: &'l [Entry],
        action: Action,
    ) -> Result<Vec<(&'l Entry, T)>, CaseError> {
        let read = |entry: &'l Entry| match serde_json::from_str(&entry.deed.detail) {
            Ok(detail) => Ok((entry, detail)),
            Err(_) => Err(self.file().damaged(format!("entry {} of its log cannot be read", entry.number)).into()),
        };
        log.iter().filter(|entry| action.is_of(entry)).map(read).collect()
    }
}

/// The last entry that could change a verdict.
pub(super) fn basis(log: &[Entry]) -> u32 {
    use Action::{Add, Distrust, ForgetHeads, TakeHeads, Trust, TrustOffered};
    let matters = |entry: &&Entry| {
        [Add, Trust, TrustOffered, Distrust, TakeHeads, ForgetHeads].iter().any(|own| own.is_of(entry))
    };
    log.iter().rfind(matters).map_or(0, |entry| entry.number)
}

/// A case on a write-protected drive can still be verified and exported from.
pub(super) fn unless_read_only(result: Result<(), CaseError>) -> Result<(), CaseError> {
    match result {
        Err(CaseError::File(error)) if matches!(error.cause, assayer_casefile::Cause::ReadOnly) => Ok(()),
        other => other,
    }
}
