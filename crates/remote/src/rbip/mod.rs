//! An RBIP node's three APIs: the auditor's, the read routes of the internal one, and the public one.

mod bundles;
mod items;
mod outline;
mod questions;

use std::path::Path;

pub(crate) use self::questions::Claim;
pub use self::questions::Question;
use crate::error::{RemoteError, Result, printable};
use crate::{Client, Saved, Watcher};

/// Which bundles to pull. The default is every one that the folder does not hold in its final form.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// These, without asking for the list.
    pub ids: Vec<String>,
    /// Those with items of this module.
    pub module: Option<String>,
    /// Those that reach past the start of this day, in UTC.
    pub from: Option<jiff::civil::Date>,
    /// Those that start before the end of this day.
    pub to: Option<jiff::civil::Date>,
    /// Also those that the folder holds, to see whether they have changed.
    pub again: bool,
    /// Also what the node says of its chains and of each bundle's anchor.
    pub claims: bool,
}

/// One institution's node. Replies are saved in `out`.
pub struct Node<'a> {
    api: &'a Client,
    reader: Option<&'a Client>,
    out: &'a Path,
    saved: Saved,
}

impl<'a> Node<'a> {
    /// `reader` is the internal API, where the node offers it. It lists bundles, and supplies items that a reply lacks.
    pub fn new(api: &'a Client, reader: Option<&'a Client>, out: &'a Path) -> Self {
        Self { api, reader, out, saved: Saved::default() }
    }

    /// Saves the selected bundles, byte for byte.
    ///
    /// A bundle that cannot be had does not stop the others: they are saved, and the error names what is missing.
    pub fn pull(mut self, selection: &Selection, watcher: &mut Watcher<'_>) -> Result<Saved> {
        let mut failures = Vec::new();
        let outcome = self.bundles(selection, &mut failures, watcher);
        conclude(self.saved, failures, outcome)
    }

    /// Saves the answer to one question.
    pub fn ask(mut self, question: &Question, watcher: &mut Watcher<'_>) -> Result<Saved> {
        self.answer(question, watcher).map(|()| self.saved)
    }
}

/// Notes the failure of one of many requests, unless there is no use in going on.
pub(crate) fn tolerate<T>(outcome: Result<T>, failures: &mut Vec<RemoteError>) -> Result<Option<T>> {
    const MOST_FAILURES: usize = 50;
    match outcome {
        Err(error) if error.concerns_one_request() && failures.len() < MOST_FAILURES => {
            failures.push(error);
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

pub(crate) fn conclude(saved: Saved, mut failures: Vec<RemoteError>, outcome: Result<()>) -> Result<Saved> {
    match outcome {
        Ok(()) if failures.is_empty() => return Ok(saved),
        Ok(()) => {}
        Err(error) if failures.is_empty() || matches!(error, RemoteError::Cancelled) => return Err(error),
        Err(error) => failures.push(error),
    }
    if saved.total() == 0 && failures.len() == 1 {
        return Err(failures.remove(0));
    }
    Err(RemoteError::Incomplete { saved: saved.total(), failures })
}

pub(crate) fn named(kind: &str, id: &str) -> String {
    format!("{kind} \"{}\"", printable(id))
}
