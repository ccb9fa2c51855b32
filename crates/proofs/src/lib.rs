//! What any protocol needs: canonical JSON, digests, trees, signatures, certificates and time proofs.
//! No I/O and no clock. Every parser takes hostile input, and none panics on it.

pub mod anchor;
mod ber;
pub mod bitcoin;
pub mod cbor;
pub mod cms;
pub mod cose;
pub mod digest;
pub mod encoding;
pub mod ethereum;
pub mod json;
pub mod jws;
pub mod key;
pub mod merkle;
pub mod openpgp;
pub mod ots;
pub mod receipt;
pub mod rfc3161;
mod time;
pub mod x509;

pub use time::Time;

/// Bytes that are not what they should be. The text completes "cannot be read: …".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MalformedError(pub(crate) &'static str);
