//! What a certificate on a token says, and whether one can sign under it.

use sha2::{Digest, Sha256};
use x509_parser::certificate::X509Certificate;
use x509_parser::parse_x509_certificate;

use crate::Algorithm;
use crate::token::{Object, Token};

/// A certificate, as a list shows it. Every string comes from the token, and must be shown as text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CertificateFacts {
    /// Its label on the token.
    pub label: String,
    /// Its SHA-256, in hex, which also serves to choose it.
    pub fingerprint: String,
    /// Whom it certifies.
    pub subject: String,
    /// Who issued it.
    pub issuer: String,
    /// The first and last second of its validity, since 1970.
    pub validity: (i64, i64),
    /// Its key usages; none if it does not limit them.
    pub key_usage: Option<String>,
    /// How it can sign on this token, or why it cannot.
    pub algorithms: Result<Vec<Algorithm>, String>,
}

impl CertificateFacts {
    pub(crate) fn of(token: &Token, object: &Object) -> Option<Self> {
        let (_, parsed) = parse_x509_certificate(&object.value).ok()?;
        Some(Self {
            label: object.label.clone(),
            fingerprint: fingerprint(object),
            subject: parsed.subject().to_string(),
            issuer: parsed.issuer().to_string(),
            validity: (parsed.validity().not_before.timestamp(), parsed.validity().not_after.timestamp()),
            key_usage: parsed.key_usage().ok().flatten().map(|usage| usage.value.to_string()),
            algorithms: algorithms(&parsed, token, object),
        })
    }
}

pub(crate) fn fingerprint(object: &Object) -> String {
    hex::encode(Sha256::digest(&object.value))
}

/// At least one way to sign under this certificate, or why there is none.
pub(crate) fn algorithms(
    certificate: &X509Certificate<'_>,
    token: &Token,
    object: &Object,
) -> Result<Vec<Algorithm>, String> {
    let fitting = Algorithm::fitting(certificate.public_key());
    if fitting.is_empty() {
        return Err("its key is not RSA of 2048 to 8192 bits, P-256 or P-384".into());
    }
    let validity = certificate.validity();
    if !validity.is_valid() {
        let (from, to) = (validity.not_before, validity.not_after);
        return Err(format!("it is valid from {from} to {to}, and this computer's clock is outside that"));
    }
    let usage = certificate.key_usage().ok().flatten();
    if usage.is_some_and(|usage| !usage.value.digital_signature() && !usage.value.non_repudiation()) {
        return Err("its key usage does not allow signing documents".into());
    }
    if certificate.is_ca() && !token.shows_key_of(object) {
        return Err("it is an issuer's, and the token shows no key for it".into());
    }
    let offered: Vec<Algorithm> =
        fitting.iter().copied().filter(|algorithm| algorithm.request(&token.mechanisms, &[]).is_some()).collect();
    if offered.is_empty() { Err("the token offers no signing mechanism for its key".into()) } else { Ok(offered) }
}
