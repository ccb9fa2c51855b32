//! Why something cannot be done to a case.

use std::io;
use std::path::PathBuf;

use assayer_casefile::FileError;
use assayer_intake::{CancelledError, InputError, RereadError, TrustError};

/// Why something cannot be done to a case. Nothing of that step has been kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CaseError {
    /// A kit was given as evidence.
    #[error(
        "{} is a kit, which brings witnesses for other evidence. Import it with its fingerprint, on the Sources screen \
         or with `assayer kit import`, and then verify the evidence",
        .0.display()
    )]
    Kit(PathBuf),
    /// The case file cannot be used.
    #[error(transparent)]
    File(#[from] FileError),
    /// A path cannot be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The trust cannot be used.
    #[error(transparent)]
    Trust(#[from] TrustError),
    /// A record cannot be read again.
    #[error(transparent)]
    Reread(#[from] RereadError),
    /// A file could not be copied.
    #[error("cannot read {name}: {cause}. Nothing was added; check the file, and try again")]
    Unreadable {
        /// The file.
        name: String,
        /// Why.
        cause: io::Error,
    },
    /// A file could not be extracted.
    #[error("cannot write {}: {cause}. Name a folder that does not exist yet, on a disk with room", path.display())]
    Unwritable {
        /// The file or folder.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// There is nowhere for a temporary case.
    #[error(
        "no temporary folder could be made ({0}); make a new case in a folder of your own, and add the evidence to it"
    )]
    NoTemporaryFolder(io::Error),
    /// A case was given as evidence or beside a trust folder.
    #[error(
        "{} is a case, which holds its own evidence and trust. Give it alone; to add to it, use `assayer case add` or \
         `assayer case trust`",
        .0.display()
    )]
    NotAlone(PathBuf),
    /// The paths hold no file.
    #[error("there is no file in {0}. Check the path")]
    NothingGiven(String),
    /// Nothing that the case holds is evidence.
    #[error(
        "no evidence was recognised in the case ({} looked at). Add the files that the producer exported, or a folder \
         or ZIP of them",
        assayer_protocols::counted(*.0, "file")
    )]
    NoEvidence(usize),
    /// A file is of no use as trust.
    #[error("nothing was trusted. {0} Check the file, and what you chose to trust it as")]
    NotTrust(String),
    /// What was typed is not the key's fingerprint.
    #[error(
        "that is not this key's fingerprint, so it was not trusted. Get the fingerprint from the key's owner by a route \
         that you trust, and give at least its first 16 digits"
    )]
    NotConfirmed,
    /// A head is not a digest.
    #[error("no head was taken: {0}")]
    BadHead(String),
    /// A note is too long to keep.
    #[error("a note may have 20,000 characters at most. Shorten it, and keep the rest with your working papers")]
    NoteTooLong,
    /// What was named is not in the case.
    #[error("{0} is not in this case; choose it again from a list")]
    Unknown(&'static str),
    /// The monitor was cancelled.
    #[error("it was cancelled")]
    Cancelled,
}

impl CaseError {
    /// Whether it is only that the monitor was cancelled.
    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::Cancelled)
    }
}

impl From<CancelledError> for CaseError {
    fn from(_: CancelledError) -> Self {
        Self::Cancelled
    }
}
