//! What can go wrong while producing or serving practice evidence.

use std::io;
use std::path::{Path, PathBuf};

/// Why the sandbox stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SandboxError {
    /// The output folder holds something already.
    #[error("{} is not empty, and nothing in it was changed; choose a new or empty folder", .0.display())]
    NotEmpty(PathBuf),
    /// A file could not be read or written.
    #[error("cannot use {}: {source}; check the path, its permissions and the free space", .path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The options cannot be met.
    #[error("{0}")]
    Options(String),
    /// The folder is not one that the server can serve.
    #[error("cannot serve {}: {reason}; make a folder with `assayer-sandbox demo --out DIR`", .path.display())]
    NotServable {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The port could not be opened.
    #[error("cannot listen on 127.0.0.1:{port}: {source}; choose another port, or leave --port out")]
    Listen {
        /// The port asked for.
        port: u16,
        /// The system's reason.
        source: io::Error,
    },
    /// A library refused to make a key, a signature or an encoding.
    #[error("cannot seal the practice evidence: {0}")]
    Sealing(String),
}

pub(crate) type Result<T> = std::result::Result<T, SandboxError>;

/// For `map_err`: names the file that an I/O error is about.
pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> SandboxError + '_ {
    move |source| SandboxError::File { path: path.to_owned(), source }
}

macro_rules! sealing_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for SandboxError {
            fn from(error: $error) -> Self {
                Self::Sealing(error.to_string())
            }
        }
    )*};
}

sealing_errors!(
    aws_lc_rs::error::KeyRejected,
    aws_lc_rs::error::Unspecified,
    der::Error,
    rcgen::Error,
    serde_json::Error
);
