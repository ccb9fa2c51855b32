//! A case: evidence, trust, results, notes and a log, in one file that can be carried to another computer.

mod error;
mod evidence;
mod extract;
mod heads;
mod journal;
mod latest;
mod notes;
mod offered;
mod recent;
mod run;
mod trust;
mod verify;

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use assayer_casefile::{Blob, CaseFile};
use assayer_intake::InputFile;
use tempfile::TempDir;

pub use self::error::CaseError;
pub use self::evidence::Added;
pub use self::heads::RememberedHead;
use self::journal::Action;
pub use self::journal::LogEntry;
pub use self::notes::{Note, NoteStatus};
pub(crate) use self::notes::{Notebook, finding_key};
pub use self::offered::OfferedKey;
pub use self::recent::{RecentCase, RecentCases};
pub(crate) use self::run::{Link, from_micros, micros};
pub use self::run::{Records, Run, StoredRecord};
pub use self::trust::{TrustEntry, TrustRole};
use crate::{Monitor, Report, Request};

/// An open case. Its clones are the same handle, and any thread may use it.
#[derive(Clone)]
pub struct Case {
    latest: Arc<Mutex<Option<Arc<Run>>>>,
    shared: Arc<Shared>,
}

struct Shared {
    file: CaseFile,
    /// Whether the whole file has been found sound since it was opened.
    is_checked: AtomicBool,
    /// After `file`, which has to be closed before it can be removed.
    folder: Option<TempDir>,
}

impl Case {
    /// The usual ending of a case's name. Any other will do.
    pub const EXTENSION: &str = "assayer";

    /// Makes an empty case. It never replaces a file.
    pub fn create(path: &Path) -> Result<Self, CaseError> {
        Ok(Self::new(Self::empty_file(path)?, None))
    }

    /// Makes an empty case that is removed with its last handle, unless [`Self::save_as`] has copied it.
    pub fn temporary() -> Result<Self, CaseError> {
        let mut builder = tempfile::Builder::new();
        builder.prefix("assayer-case-");
        // The evidence is confidential, and the temporary folder is shared.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.tempdir().map_err(CaseError::NoTemporaryFolder)?;
        let file = Self::empty_file(&folder.path().join("Unsaved case").with_extension(Self::EXTENSION))?;
        Ok(Self::new(file, Some(folder)))
    }

    /// Opens a case. One that is damaged or too new is refused, and left as it is.
    pub fn open(path: &Path) -> Result<Self, CaseError> {
        Ok(Self::new(CaseFile::open(path)?, None))
    }

    /// Whether a file is meant as a case rather than as evidence, by its name or its first bytes.
    pub fn is_case(path: &Path) -> bool {
        let is_named = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(Self::EXTENSION));
        (is_named && !path.is_dir()) || CaseFile::resembles(path)
    }

    /// Writes a whole copy, and opens it. It never replaces a file.
    pub fn save_as(&self, path: &Path) -> Result<Self, CaseError> {
        Ok(Self::new(self.file().copy_to(path)?, None))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.file().path()
    }

    /// Whether it goes when it is closed.
    pub fn is_temporary(&self) -> bool {
        self.shared.folder.is_some()
    }

    /// Takes in a request's trust folder and evidence, and verifies everything that the case then holds.
    pub fn import(&self, request: &Request, monitor: &Monitor) -> Result<Arc<Run>, CaseError> {
        let inputs = request.inputs()?;
        if let Some(folder) = request.trust_folder() {
            self.trust(folder, None)?;
        }
        self.add_inputs(&inputs, request.paths(), None, monitor)?;
        self.verify(request.time(), monitor)?;
        self.run()?.ok_or_else(|| self.file().error(assayer_casefile::Cause::ReadOnly).into())
    }

    /// The stored results of the last verification, for browsing; none if there are none that this Assayer can read.
    pub fn run(&self) -> Result<Option<Arc<Run>>, CaseError> {
        let log = self.file().log()?;
        let Some(entry) = log.iter().rfind(|entry| Action::Verify.is_of(entry)) else { return Ok(None) };
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.as_ref().is_none_or(|run| run.number() != entry.number) {
            // A run that shared this handle's memory of it would never be freed.
            *latest = Run::load(Self { latest: Arc::default(), shared: self.shared.clone() }, entry)?.map(Arc::new);
        }
        Ok(latest.clone())
    }

    /// The report that was stored by the verification with this number in the log.
    pub fn report_of(&self, entry: u32) -> Result<Report, CaseError> {
        let log = self.file().log()?;
        let found = log.iter().find(|own| own.number == entry && Action::Verify.is_of(own));
        found
            .map(|entry| Run::stored_report(self, entry))
            .transpose()?
            .flatten()
            .ok_or(CaseError::Unknown("such a verification"))
    }

    /// Whether evidence, trust or heads have changed since the last verification.
    pub fn is_stale(&self) -> Result<bool, CaseError> {
        let basis = journal::basis(&self.file().log()?);
        Ok(self.run()?.is_some_and(|run| run.basis() != basis))
    }

    pub(crate) fn file(&self) -> &CaseFile {
        &self.shared.file
    }

    fn new(file: CaseFile, folder: Option<TempDir>) -> Self {
        Self { latest: Arc::default(), shared: Arc::new(Shared { file, is_checked: AtomicBool::new(false), folder }) }
    }

    fn empty_file(path: &Path) -> Result<CaseFile, CaseError> {
        let summary = format!("Made the case, with Assayer {}.", env!("CARGO_PKG_VERSION"));
        Ok(CaseFile::create(path, &Action::New.deed("", summary, &()))?)
    }

    fn held(&self, name: &str, blob: &Blob) -> InputFile {
        let (file, blob) = (self.file().clone(), blob.clone());
        InputFile::held(name, blob.size, move || Ok(Box::new(file.reader(&blob))))
    }
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Case").field(&self.path()).finish()
    }
}
