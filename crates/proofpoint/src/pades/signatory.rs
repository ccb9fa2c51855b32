//! Who signs, as their certificate says it, so that the page and the signature cannot disagree.

use der::oid::db::rfc4519::COMMON_NAME;
use der::{Decode, Tag, Tagged};
use jiff::Timestamp;
use sha2::{Digest, Sha256};
use x509_cert::Certificate;
use x509_cert::name::Name;

use super::{Scheme, Signer};
use crate::ProofPointError;

pub(crate) struct Signatory {
    /// The common name, or failing that the whole subject.
    pub(crate) name: String,
    pub(crate) subject: String,
    pub(crate) issuer: String,
    /// The certificate's SHA-256, in hex.
    pub(crate) fingerprint: String,
    pub(crate) scheme: Scheme,
    pub(crate) time: Timestamp,
    pub(super) certificate: Certificate,
    pub(super) chain: Vec<Certificate>,
}

impl Signatory {
    pub(crate) fn new(signer: &dyn Signer, time: Timestamp) -> Result<Self, ProofPointError> {
        let parse =
            |der: &[u8]| Certificate::from_der(der).map_err(|error| ProofPointError::Certificate(error.to_string()));
        let certificate = parse(signer.certificate())?;
        let (subject, issuer) = (&certificate.tbs_certificate.subject, &certificate.tbs_certificate.issuer);
        Ok(Self {
            name: common_name(subject).unwrap_or_else(|| spelt_out(subject)),
            subject: spelt_out(subject),
            issuer: spelt_out(issuer),
            fingerprint: hex::encode(Sha256::digest(signer.certificate())),
            scheme: signer.scheme(),
            time,
            chain: signer.chain().iter().map(|der| parse(der)).collect::<Result<_, _>>()?,
            certificate,
        })
    }
}

fn common_name(name: &Name) -> Option<String> {
    let value = &name.0.iter().flat_map(|part| part.0.iter()).rfind(|attribute| attribute.oid == COMMON_NAME)?.value;
    let is_text = matches!(value.tag(), Tag::Utf8String | Tag::PrintableString | Tag::TeletexString);
    String::from_utf8(value.value().to_vec()).ok().filter(|_| is_text)
}

/// RFC 4514's form, with spaces at which a line can break.
fn spelt_out(name: &Name) -> String {
    name.0.iter().rev().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
