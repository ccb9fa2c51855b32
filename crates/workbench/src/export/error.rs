//! Why nothing was written.

use std::io;
use std::path::PathBuf;

use assayer_proofpoint::ProofPointError;
use assayer_token::TokenError;

use crate::TrustError;

/// Why no Proof-Point was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum ExportError {
    #[error("{0:?} is among the evidence or trust files, and is never overwritten; choose another name or folder")]
    WouldReplaceInput(PathBuf),
    #[error("{0:?} is not a file; give a file's name, such as proof-point.pdf")]
    NotAFile(PathBuf),
    #[error("{path:?} cannot be written: {cause}; choose a folder that exists and that you may write to")]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("no source is called {name:?}; give a protocol, such as omp, or one of: {known}")]
    NoSuchSource { name: String, known: String },
    #[error(
        "no record lies in that scope; check that the period starts before it ends, and that the evidence covers it"
    )]
    EmptyScope,
    #[error(
        "the evidence of {0} cannot be parted from the rest without changing its findings; widen the scope, or verify \
         only the files that you want to cover"
    )]
    Inseparable(String),
    #[error("no finding has the record, code or number {0:?}; `assayer verify` lists them")]
    NoSuchFinding(String),
    #[error("there is no failure in scope to report as an incident; name the findings, or export a Proof-Point")]
    NoIncident,
    #[error("none of the chosen findings lies in that scope; widen it, or choose others")]
    FindingsOutOfScope,
    #[error("this is a Proof-Point already; countersign it, or save its evidence.zip and export from that")]
    AlreadyProofPoint,
    #[error("only a Proof-Point can be countersigned; give its PDF")]
    NotAProofPoint,
    #[error("this evidence holds no RSP package to report on; export a Proof-Point instead")]
    NoRspPackage,
    #[error("the evidence cannot be attached: {0}; verify it again")]
    Evidence(String),
    #[error("the export was cancelled")]
    Cancelled,
    #[error(transparent)]
    Settings(#[from] assayer_settings::SettingsError),
    #[error(transparent)]
    Trust(#[from] TrustError),
    #[error(transparent)]
    Token(#[from] TokenError),
    #[error(transparent)]
    Document(ProofPointError),
}

impl From<ProofPointError> for ExportError {
    fn from(error: ProofPointError) -> Self {
        match error {
            ProofPointError::Signer(cause) => match cause.downcast::<TokenError>() {
                Ok(token) => Self::Token(*token),
                Err(other) => Self::Document(ProofPointError::Signer(other)),
            },
            other => Self::Document(other),
        }
    }
}
