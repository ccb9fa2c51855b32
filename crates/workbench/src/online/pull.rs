//! Gets evidence from an institution's node or a transparency service, into a folder.

use std::path::{Path, PathBuf};

use assayer_protocols::counted;
use assayer_remote::rbip::{Node, Question, Selection};
use assayer_remote::scitt::{Dialect, Service};
use assayer_remote::{RemoteError, Saved};
use jiff::civil::Date;

use super::connection::ensure_online;
use super::{Connection, Job, OnlineError, Transfer};
use crate::kit::{KitError, at, plain_name};
use crate::{Case, Monitor};

/// What to get over a [`Connection`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Errand {
    /// An RBIP node's bundles.
    Pull(Selection),
    /// Its answer to one question.
    Ask(Question),
    /// A SCITT service's statements and receipts with these ids.
    Entries(Vec<String>, Option<Dialect>),
    /// What it says of these anchors.
    Anchors(Vec<String>),
    /// Its keys.
    Keys,
    /// Its receipt for the statement in this file, which it is asked to register.
    Register(PathBuf),
}

impl Connection {
    /// Saves the replies in `out`. If some could not be had, the others are saved, and the problems listed.
    pub fn run(&self, errand: &Errand, out: &Path, job: &mut Job<'_>) -> Result<Transfer, OnlineError> {
        ensure_online()?;
        let days = match errand {
            Errand::Pull(Selection { from, to, .. }) | Errand::Ask(Question::AccessLog { from, to }) => from.zip(*to),
            Errand::Ask(Question::Chain { from, to, .. }) => Some((*from, *to)),
            _ => None,
        };
        if days.is_some_and(|(from, to)| from > to) {
            return Err(OnlineError::EmptyRange);
        }
        let statement =
            if let Errand::Register(path) = errand { std::fs::read(path).map_err(at(path))? } else { Vec::new() };
        let (api, reader) = self.clients()?;
        let (node, service) = (Node::new(&api, reader.as_ref(), out), Service::new(&api, out));
        let saved = job.run(api.base(), None, |watcher| match errand {
            Errand::Pull(selection) => node.pull(selection, watcher),
            Errand::Ask(question) => node.ask(question, watcher),
            Errand::Entries(ids, dialect) => service.entries(ids, *dialect, watcher),
            Errand::Anchors(ids) => service.anchors(ids, watcher),
            Errand::Keys => service.keys(watcher),
            Errand::Register(_) => service.register(&statement, watcher),
        });
        match saved {
            Ok(saved) => Ok(describe(errand, saved)),
            Err(RemoteError::Incomplete { saved, failures }) => Ok(Transfer {
                summary: format!(
                    "The pull is incomplete: {saved} saved, {} not fetched. Pulling again resumes.",
                    failures.len()
                ),
                added: saved,
                problems: failures.iter().map(|failure| sentence(&failure.to_string())).collect(),
                ..Transfer::default()
            }),
            Err(error) => Err(error.into()),
        }
    }

    /// The same for a case. Replies are kept in a folder for this server within `folder`, by which a later pull knows
    /// what is new, and the case takes that folder in, even if the transfer stopped halfway.
    pub fn run_into(
        &self,
        case: &Case,
        errand: &Errand,
        folder: &Path,
        job: &mut Job<'_>,
    ) -> Result<Transfer, OnlineError> {
        if matches!(errand, Errand::Keys) {
            return self.run(errand, folder, job);
        }
        let own = folder.join(plain_name(self.url.split('/').nth(2).unwrap_or("server")));
        let outcome = self.run(errand, &own, job);
        let has_run = outcome.as_ref().map_or_else(OnlineError::is_cancelled, |_| true);
        if has_run && own.read_dir().is_ok_and(|mut files| files.next().is_some()) {
            case.add(&[own], Some(self.url.trim()), &Monitor::default()).map_err(KitError::from)?;
        }
        outcome
    }
}

/// Reads a day as people type it.
pub fn parse_day(text: &str) -> Result<Date, OnlineError> {
    text.trim().parse().map_err(|_| OnlineError::NotADay)
}

fn describe(errand: &Errand, saved: Saved) -> Transfer {
    let (new, changed) = (saved.new.len(), saved.other_versions.len());
    let summary = match (saved.total(), &saved.new[..]) {
        (0, _) => "The server lists nothing of what was asked for, so nothing was saved.".to_owned(),
        (1, [only]) if !matches!(errand, Errand::Pull(_)) => {
            format!("Saved {}.", only.file_name().unwrap_or_default().display())
        }
        (total, _) => format!(
            "Pulled {}: {new} new, {} unchanged, {changed} changed.",
            counted(total - saved.held, "file"),
            saved.unchanged
        ),
    };
    let held = (saved.held > 0).then(|| {
        format!(
            " {} here already and not asked for again.",
            match saved.held {
                1 => "1 bundle was".to_owned(),
                many => format!("{} were", counted(many, "bundle")),
            }
        )
    });
    let mut notes = saved.notes;
    notes.extend(saved.other_versions.iter().map(|path| {
        format!(
            "A reply differs from its earlier copy. Both are kept; the new one is {}.",
            path.file_name().unwrap_or_default().display()
        )
    }));
    if matches!(errand, Errand::Ask(Question::Disclose { .. })) {
        notes.push(
            "The plaintext is the institution's word, except where verification ties it to an anchored digest."
                .to_owned(),
        );
    }
    Transfer { summary: summary + &held.unwrap_or_default(), added: new + changed, notes, ..Transfer::default() }
}

pub(super) fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
