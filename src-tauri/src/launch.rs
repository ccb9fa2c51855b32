//! What to open, from the command line or from the page.

use std::path::PathBuf;

use assayer_workbench::{Time, parse_audit_time};
use clap::Parser;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::failure::{Failure, FailureCode};

/// Verify evidence, work on a case and export a Proof-Point, in a window.
#[derive(Debug, Parser)]
#[command(name = "assayer-desktop", version)]
pub(crate) struct Arguments {
    /// A case to open, or evidence to verify at once: files, folders or ZIPs
    #[arg(value_name = "PATH")]
    paths: Vec<String>,
    /// The folder of keys, block headers and archive copies that you trust
    #[arg(long, value_name = "DIR", requires = "paths")]
    trust: Option<String>,
    /// The audit's time, such as 2026-04-01T09:00:00Z [default: now]
    #[arg(long, value_name = "TIME", requires = "paths")]
    at: Option<String>,
    /// Open the demo: a practice bank's quarter, with a few planted faults
    #[arg(long, conflicts_with = "paths")]
    pub(crate) demo: bool,
}

impl Arguments {
    pub(crate) fn job(self) -> Option<Job> {
        let Self { paths, trust, at, demo } = self;
        let (trust, at) = (trust.unwrap_or_default(), at.unwrap_or_default());
        let selection = Selection { paths, trust, at, case: String::new() };
        if demo { Some(Job::Demo) } else { (!selection.paths.is_empty()).then_some(Job::Evidence(selection)) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Job {
    Demo,
    // A new case, or the case that is the one path.
    Evidence(Selection),
    Open { path: String },
    // More for the open case, which is then verified.
    Add(Selection),
    // With no time, the one that was last asked for; with an empty one, now.
    Verify { at: Option<String> },
    Save { path: String },
}

/// The form for evidence. An empty field was left out.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub(crate) struct Selection {
    paths: Vec<String>,
    trust: String,
    at: String,
    /// The new case's file. Without one the case is temporary.
    pub(crate) case: String,
}

impl Selection {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.paths.iter().map(|path| typed_path(path)).collect()
    }

    pub(crate) fn trust(&self) -> Option<PathBuf> {
        (!self.trust.trim().is_empty()).then(|| typed_path(&self.trust))
    }

    pub(crate) fn at(&self) -> Result<Option<Time>, Failure> {
        audit_time(&self.at)
    }
}

pub(crate) fn audit_time(typed: &str) -> Result<Option<Time>, Failure> {
    match typed.trim() {
        "" => Ok(None),
        at => parse_audit_time(at).map(Some).map_err(|error| {
            Failure::new(FailureCode::Examination, format!("the audit time {at:?} cannot be read; {error}"))
        }),
    }
}

/// A path as people paste it: with spaces or Explorer's quotes around it, or starting with `~/`.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    if PathBuf::from(text).exists() {
        return text.into();
    }
    let text = text.trim().trim_matches('"');
    text.strip_prefix("~/").zip(std::env::home_dir()).map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}
