//! The cases that were last opened on this computer.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Case;
use crate::Verdict;
use crate::examine::now;

/// A list in a small JSON file. It is a convenience, so a file that cannot be read counts as empty.
#[derive(Clone, Debug)]
pub struct RecentCases(PathBuf);

/// A case as it was when it was last open.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct RecentCase {
    /// Where it was.
    pub path: String,
    /// Its file's name, without the ending.
    pub name: String,
    /// When.
    pub opened: String,
    /// Its last verdict, unless it has changed since.
    pub verdict: Option<Verdict>,
    /// That verdict's sentence.
    pub summary: Option<String>,
    /// Whether it is no longer there.
    pub missing: bool,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    format: u32,
    cases: Vec<RecentCase>,
}

impl RecentCases {
    const FORMAT: u32 = 1;
    const MOST: usize = 10;

    /// The list that this file holds. It need not exist yet.
    pub fn new(file: PathBuf) -> Self {
        Self(file)
    }

    /// The cases, the latest first.
    pub fn list(&self) -> Vec<RecentCase> {
        let saved = std::fs::read(&self.0).ok().and_then(|bytes| serde_json::from_slice::<Saved>(&bytes).ok());
        let cases = saved.filter(|saved| saved.format == Self::FORMAT).into_iter().flat_map(|saved| saved.cases);
        cases.map(|case| RecentCase { missing: !Path::new(&case.path).is_file(), ..case }).collect()
    }

    /// Puts a case first, unless it is temporary.
    pub fn note(&self, case: &Case) -> io::Result<()> {
        if case.is_temporary() {
            return Ok(());
        }
        let run = case.run().ok().flatten().filter(|_| matches!(case.is_stale(), Ok(false)));
        let newest = RecentCase {
            path: case.path().display().to_string(),
            name: case.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            opened: now().to_string(),
            verdict: run.as_ref().map(|run| run.report().verdict),
            summary: run.map(|run| run.report().summary.clone()),
            missing: false,
        };
        self.save(std::iter::once(newest).chain(self.without(case.path())).take(Self::MOST).collect())
    }

    /// Takes a case off the list. Its file stays.
    pub fn forget(&self, path: &Path) -> io::Result<()> {
        self.save(self.without(path).collect())
    }

    fn without(&self, path: &Path) -> impl Iterator<Item = RecentCase> {
        self.list().into_iter().filter(move |case| Path::new(&case.path) != path)
    }

    fn save(&self, cases: Vec<RecentCase>) -> io::Result<()> {
        let whole = std::path::absolute(&self.0)?;
        let folder = whole.parent().unwrap_or(&whole);
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(&serde_json::to_vec_pretty(&Saved { format: Self::FORMAT, cases })?)?;
        draft.persist(&whole).map(drop).map_err(|refused| refused.error)
    }
}
