//! Why a Proof-Point could not be made.

use crate::SignerError;

/// Why a Proof-Point could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProofPointError {
    /// The signer refused or failed.
    #[error("{0}")]
    Signer(SignerError),
    /// A certificate that the signer gave is not DER, or has been revoked.
    #[error("the signer's certificate cannot be used ({0}); choose another key")]
    Certificate(String),
    /// The time-stamping authority gave no usable stamp.
    #[error("no time stamp was obtained: {0}")]
    Stamp(String),
    /// An attachment is more than a reader would accept.
    #[error("{0} would be too large for a Proof-Point; narrow the scope, or leave the evidence out")]
    TooLarge(&'static str),
    /// The document to countersign is not sound.
    #[error("it cannot be countersigned: {0}")]
    NotCountersignable(String),
    /// A fault in Assayer, whatever the input.
    #[error("the PDF could not be put together ({0}); please report this as a fault in Assayer")]
    Assembly(String),
}

impl ProofPointError {
    pub(crate) fn assembly(cause: impl std::fmt::Display) -> Self {
        Self::Assembly(cause.to_string())
    }
}
