//! Why a case file cannot be used.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

/// A case file that cannot be made, read or changed.
#[derive(Debug, thiserror::Error)]
#[error("{} {cause}", path.display())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: Cause,
}

/// What is wrong with a case file. Each message follows the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Making it would replace another file.
    #[error("is there already, and is never overwritten. Open it, or choose another name")]
    Exists,
    /// It is not there.
    #[error("is not there. Check the path, or make a new case")]
    Missing,
    /// It is some other kind of file.
    #[error("is not an Assayer case, or its first bytes are damaged. It was left untouched; check the name")]
    NotACase,
    /// A later Assayer wrote it.
    #[error(
        "was written by a newer Assayer (case format {found}; this one reads up to {known}). It was left untouched; \
         update Assayer to open it"
    )]
    Newer {
        /// Its format.
        found: u32,
        /// The newest that this program reads.
        known: u32,
    },
    /// It is not as it was written.
    #[error(
        "is damaged: {0}. It was left untouched, and this says nothing about the evidence. Use another copy, or make \
         a new case from the original files"
    )]
    Damaged(String),
    /// There is no room.
    #[error("cannot be written: the disk is full or failing. The case is as it was; free some space and try again")]
    Full,
    /// Another program is changing it.
    #[error("is being changed by another program. Try again when that has finished")]
    Busy,
    /// It stopped being readable while it was in use.
    #[error("could not be read to the end. Check that its drive is connected and that no other program is changing it")]
    Interrupted,
    /// It may be read, but not changed.
    #[error("is read-only. Copy it to a folder that you may write to")]
    ReadOnly,
    /// A later run has replaced the results that were asked for.
    #[error("has been verified again since it was opened. Open it again")]
    Superseded,
    /// The system refused.
    #[error("cannot be used: {0}. Check that its folder exists, and that you may read and write there")]
    System(String),
}

impl Cause {
    pub(crate) fn at(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), cause: self }
    }
}

impl From<rusqlite::Error> for Cause {
    fn from(error: rusqlite::Error) -> Self {
        let Some(failure) = error.sqlite_error() else {
            return Self::Damaged(format!("a table holds what it cannot hold ({error})"));
        };
        match failure.code {
            ErrorCode::DiskFull => Self::Full,
            ErrorCode::SystemIoFailure if failure.extended_code.get() == rusqlite::ffi::SQLITE_IOERR_WRITE => {
                Self::Full
            }
            ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked => Self::Busy,
            ErrorCode::ReadOnly => Self::ReadOnly,
            ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt => {
                Self::Damaged("it is cut short, or part of it is overwritten".to_owned())
            }
            ErrorCode::Unknown | ErrorCode::ConstraintViolation => Self::Damaged(error.to_string()),
            _ => Self::System(error.to_string()),
        }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::AlreadyExists => Self::Exists,
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::Full,
            kind => Self::System(kind.to_string()),
        }
    }
}
