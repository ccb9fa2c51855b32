//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::{ExportError, Exported};
use crate::Examination;

/// A place to write to. Until all has been written, a file of the same name is untouched.
pub(super) struct Output<'a> {
    examination: &'a Examination,
    path: PathBuf,
}

impl<'a> Output<'a> {
    /// Checks that `path` can be written, and is none of the examination's evidence or trust files.
    pub(super) fn new(examination: &'a Examination, path: &Path) -> Result<Self, ExportError> {
        let output = Self { examination, path: path.to_owned() };
        if path.exists() {
            if !path.is_file() {
                return Err(ExportError::NotAFile(output.path));
            }
            if output.is_input().map_err(|cause| output.unwritable(cause))? {
                return Err(ExportError::WouldReplaceInput(output.path));
            }
        }
        // Removed at once, so that an interrupt at the PIN's prompt leaves nothing behind.
        output.draft().map_err(|cause| output.unwritable(cause))?;
        Ok(output)
    }

    /// Writes the file, and notes in the case, if there is one, that `what` was exported.
    pub(super) fn save(self, what: &str, content: &[u8]) -> Result<Exported, ExportError> {
        let write = |mut draft: NamedTempFile| {
            draft.write_all(content)?;
            draft.as_file().sync_all()?;
            draft.persist(&self.path).map_err(|refused| refused.error)
        };
        self.draft().and_then(write).map_err(|cause| self.unwritable(cause))?;
        let (path, sha256) = (self.path.display().to_string(), hex::encode(Sha256::digest(content)));
        let logged = self.examination.case().map(|case| case.log_export(what, &path, &sha256));
        let unlogged = logged.and_then(Result::err).map(|cause| format!("The case's log does not record it: {cause}"));
        Ok(Exported { path, sha256, signed_by: None, level: None, warning: unlogged })
    }

    /// Made as any new file is, since a temporary file's own permissions would hide the result from colleagues.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        tempfile::Builder::new().prefix(".assayer-").make_in(folder, |path| File::create_new(path))
    }

    /// Whether the existing file is an input, or lies in an input folder, by whatever links either is reached.
    fn is_input(&self) -> io::Result<bool> {
        let target = fs::canonicalize(&self.path)?;
        let mut entries =
            self.examination.inputs().flat_map(|input| walkdir::WalkDir::new(input).follow_links(true)).flatten();
        Ok(entries.any(|entry| fs::canonicalize(entry.path()).is_ok_and(|input| input == target)))
    }

    fn unwritable(&self, cause: io::Error) -> ExportError {
        ExportError::Unwritable { path: self.path.clone(), cause }
    }
}
