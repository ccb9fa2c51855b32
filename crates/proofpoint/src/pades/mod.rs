//! PAdES B-B signatures (ETSI EN 319 142-1), added as an incremental update so that earlier ones would survive.

mod container;
mod field;
mod signatory;

use sha2::{Digest, Sha256, Sha384};
pub(crate) use signatory::Signatory;

use crate::ProofPointError;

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

/// A signature algorithm with its digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// RSASSA-PKCS1-v1_5 with SHA-256.
    RsaSha256,
    /// ECDSA with SHA-256.
    EcdsaSha256,
    /// ECDSA with SHA-384.
    EcdsaSha384,
}

impl Scheme {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::RsaSha256 => "RSA with SHA-256",
            Self::EcdsaSha256 => "ECDSA with SHA-256",
            Self::EcdsaSha384 => "ECDSA with SHA-384",
        }
    }

    fn digest(self, [before, after]: [&[u8]; 2]) -> Vec<u8> {
        match self {
            Self::RsaSha256 | Self::EcdsaSha256 => {
                Sha256::new_with_prefix(before).chain_update(after).finalize().to_vec()
            }
            Self::EcdsaSha384 => Sha384::new_with_prefix(before).chain_update(after).finalize().to_vec(),
        }
    }
}

pub(crate) fn sign(pdf: Vec<u8>, signatory: &Signatory, signer: &dyn Signer) -> Result<Vec<u8>, ProofPointError> {
    let certificates = signer.certificate().len() + signer.chain().iter().map(Vec::len).sum::<usize>();
    // The signer's issuer is named again outside the certificates; the rest is attributes and the signature.
    let room = certificates + signer.certificate().len() + 2_048;
    let prepared = field::Prepared::new(pdf, signatory, room)?;
    let digest = signatory.scheme.digest(prepared.signed_bytes());
    prepared.fill(&container::build(&digest, signatory, signer)?)
}
