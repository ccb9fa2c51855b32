//! Why a Proof-Point could not be made.

use crate::SignerError;

/// Why a Proof-Point could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProofPointError {
    /// The signer refused or failed.
    #[error("{0}")]
    Signer(SignerError),
    /// A certificate that the signer gave is not DER.
    #[error("the signer's certificate cannot be read ({0}); choose another key")]
    Certificate(String),
    /// A fault in Assayer, whatever the input.
    #[error("the PDF could not be put together ({0}); please report this as a fault in Assayer")]
    Assembly(String),
}

impl ProofPointError {
    pub(crate) fn assembly(cause: impl std::fmt::Display) -> Self {
        Self::Assembly(cause.to_string())
    }
}
