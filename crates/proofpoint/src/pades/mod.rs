//! PAdES signatures (ETSI EN 319 142-1). Each is added as an incremental update, so that earlier ones survive.

mod additions;
mod block;
mod container;
mod field;
mod revocation;
mod signatory;
mod stamp;
mod validate;

use assayer_proofs::Time;
use assayer_protocols::{Code, Trust};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256, Sha384};
pub use signatory::Signatory;
pub use validate::CheckedSignature;
pub(crate) use validate::check;

use crate::ProofPointError;
use crate::file::Revisions;
use crate::layout::{Fonts, Paper};
use crate::reading::Log;

/// Whatever holds the signing key.
pub trait Signer {
    /// The signer's certificate, in DER.
    fn certificate(&self) -> &[u8];

    /// Its issuers' certificates, in DER, as far as they are known.
    fn chain(&self) -> &[Vec<u8>];

    /// The scheme that [`Signer::sign`] uses.
    fn scheme(&self) -> Scheme;

    /// Hashes and signs `message`; an ECDSA signature is in DER. It is called once, when all else is ready.
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignerError>;
}

/// A signer's own error, passed on unchanged.
pub type SignerError = Box<dyn std::error::Error + Send + Sync>;

/// Sends an RFC 3161 request to a time-stamping authority, and gives its reply or says why there is none.
pub type Stamper = dyn Fn(&[u8]) -> Result<Vec<u8>, String>;

/// A signature algorithm with its digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// RSASSA-PKCS1-v1_5 with SHA-256.
    RsaSha256,
    /// RSASSA-PSS with SHA-256, MGF1 and a salt of 32 bytes.
    RsaPssSha256,
    /// ECDSA with SHA-256.
    EcdsaSha256,
    /// ECDSA with SHA-384.
    EcdsaSha384,
}

impl Scheme {
    fn title(self) -> &'static str {
        match self {
            Self::RsaSha256 => "RSA with SHA-256",
            Self::RsaPssSha256 => "RSA-PSS with SHA-256",
            Self::EcdsaSha256 => "ECDSA with SHA-256",
            Self::EcdsaSha384 => "ECDSA with SHA-384",
        }
    }

    fn digest(self, [before, after]: [&[u8]; 2]) -> Vec<u8> {
        match self {
            Self::EcdsaSha384 => Sha384::new_with_prefix(before).chain_update(after).finalize().to_vec(),
            _ => Sha256::new_with_prefix(before).chain_update(after).finalize().to_vec(),
        }
    }
}

/// A PAdES baseline level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Level {
    /// A signature, dated by the signer's own clock.
    #[serde(rename = "B-B")]
    Basic,
    /// With an authority's time stamp on the signature.
    #[serde(rename = "B-T")]
    Stamped,
    /// With revocation data for the signer and that authority too.
    #[serde(rename = "B-LT")]
    LongTerm,
}

impl Level {
    /// Its name in the standard, such as `B-T`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Basic => "B-B",
            Self::Stamped => "B-T",
            Self::LongTerm => "B-LT",
        }
    }
}

/// Adds a signature, and reads the result back as a stranger would.
pub(crate) fn sign(
    pdf: Vec<u8>,
    signatory: &Signatory<'_>,
    paper: Paper,
    fonts: &Fonts,
) -> Result<Vec<u8>, ProofPointError> {
    let prepared = field::Prepared::new(pdf, signatory, paper, fonts)?;
    let digest = signatory.signer.scheme().digest(prepared.signed_bytes());
    let signed = prepared.fill(&container::build(&digest, signatory)?)?;

    let mut log = Log { name: "", findings: Vec::new() };
    let at = Time::from_unix(signatory.time.as_second());
    let signatures = check(&signed, &Revisions::read(&signed), paper, (&Trust::default(), at), &mut log);
    match log.findings.iter().find(|finding| matches!(finding.code, Code::SignatureInvalid | Code::TimestampInvalid)) {
        None if signatures.last().is_some_and(|last| last.fingerprint == signatory.named().fingerprint) => Ok(signed),
        fault => Err(ProofPointError::assembly(fault.map_or("the signature is not there", |fault| &fault.message))),
    }
}
