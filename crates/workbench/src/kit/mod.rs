//! The trip across the air gap: a request goes out, and a kit comes back. Nothing here needs a network client.

mod manifest;
mod open;
#[cfg(feature = "remote")]
mod pack;
mod request;
mod shelf;

use std::io;
use std::path::{Path, PathBuf};

pub use assayer_protocols::Need;

pub(crate) use self::manifest::Entry;
pub use self::open::{Kit, KitView};
#[cfg(feature = "remote")]
pub(crate) use self::pack::{carry, pack};
pub use self::request::{Wanted, describe};
pub use self::shelf::Destination;
#[cfg(feature = "remote")]
pub(crate) use self::shelf::{Piece, Shelf, plain_name};

/// Why a request or a kit could not be written, read or imported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KitError {
    /// A file could not be read or written.
    #[error("cannot use {}: {source}; check the path, its permissions and the free space", .path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A file is not what it should be.
    #[error("{} {problem}", .path.display())]
    Unusable {
        /// The file.
        path: PathBuf,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// The output would replace a file.
    #[error("{} exists already, and was left as it is; choose another name", .0.display())]
    Exists(PathBuf),
    /// The kit is not the one that was made.
    #[error(
        "the kit does not have that fingerprint, so nothing was imported; check what you typed, and if it is right, \
         do not use this kit: have it made again"
    )]
    OtherFingerprint,
    /// Something is for the evidence, and no folder was named for that.
    #[error(
        "proofs or payloads have to go to the evidence, which is not one folder; name a folder for them with --evidence"
    )]
    NoEvidenceFolder,
    /// The case did not take the files.
    #[error(transparent)]
    Case(#[from] crate::CaseError),
}

pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> KitError + '_ {
    |source| KitError::File { path: path.to_owned(), source }
}

pub(crate) fn unusable(path: &Path, problem: impl Into<String>) -> KitError {
    KitError::Unusable { path: path.to_owned(), problem: problem.into() }
}

pub(crate) fn now() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}

/// Writes a new file, whole or not at all.
pub(crate) fn create(path: &Path, write: impl FnOnce(&mut std::fs::File) -> io::Result<()>) -> Result<(), KitError> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut draft = builder.prefix(".assayer-").tempfile_in(folder).map_err(at(folder))?;
    write(draft.as_file_mut()).and_then(|()| draft.as_file().sync_all()).map_err(at(path))?;
    draft.persist_noclobber(path).map(drop).map_err(|failure| match failure.error.kind() {
        io::ErrorKind::AlreadyExists => KitError::Exists(path.to_owned()),
        _ => at(path)(failure.error),
    })
}
