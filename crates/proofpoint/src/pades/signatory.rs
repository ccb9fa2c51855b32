//! Who signs, and at which level: all that must be settled before a PIN is asked for.

use std::sync::Arc;

use assayer_proofs::Time;
use assayer_proofs::x509::Certificate as Parsed;
use assayer_protocols::Trust;
use der::oid::db::rfc4519::COMMON_NAME;
use der::{Decode, Tag, Tagged};
use jiff::Timestamp;
use sha2::{Digest, Sha256};
use x509_cert::Certificate;
use x509_cert::name::Name;

use super::revocation::ValidationData;
use super::{Level, Signer, Stamper, stamp};
use crate::ProofPointError;
use crate::details::NamedSigner;

/// A signer who is ready to sign.
pub struct Signatory<'a> {
    pub(super) signer: &'a dyn Signer,
    pub(super) time: Timestamp,
    pub(super) certificate: Certificate,
    pub(super) chain: Vec<Certificate>,
    pub(super) stamper: Option<&'a Stamper>,
    /// The bytes to keep free for the signature.
    pub(super) room: usize,
    pub(super) validation: Option<ValidationData>,
}

impl<'a> Signatory<'a> {
    /// `time` is the claimed time of signing. A `stamper` is tried now, on a digest of nothing secret, to learn that it
    /// answers and who it is. The revocation data in `trust` is then embedded, if it covers both signer and stamper.
    pub fn new(
        signer: &'a dyn Signer,
        time: Timestamp,
        stamper: Option<&'a Stamper>,
        trust: &Trust,
    ) -> Result<Self, ProofPointError> {
        let unreadable = |cause: &dyn std::fmt::Display| ProofPointError::Certificate(cause.to_string());
        let own = std::iter::once(signer.certificate()).chain(signer.chain().iter().map(Vec::as_slice));
        let mut chain: Vec<Certificate> =
            own.clone().map(Certificate::from_der).collect::<Result<_, _>>().map_err(|cause| unreadable(&cause))?;
        let leaf = Arc::new(Parsed::parse(signer.certificate()).map_err(|cause| unreadable(&cause))?);
        let mut known: Vec<Arc<Parsed>> = own.clone().filter_map(|der| Parsed::parse(der).ok()).map(Arc::new).collect();
        known.extend(trust.report_signers().iter().chain(trust.authority_certificates()).cloned());

        let now = Time::from_unix(time.as_second());
        let signers = ValidationData::gather(&leaf, &known, trust.revocation_data(), now)
            .map_err(|revoked| ProofPointError::Certificate(format!("{revoked} has been revoked")))?;
        // The signer's issuer is named again outside the certificates; the rest is attributes and the signature.
        let mut room = own.map(<[u8]>::len).sum::<usize>() + signer.certificate().len() + 2_048;
        let mut validation = None;
        if let Some(stamper) = stamper {
            let trial = stamp::obtain(stamper, time.to_string().as_bytes())?;
            room += trial.len() + 2_048;
            let (authority, carried) = stamp::certificates(&trial);
            known.extend(carried);
            if let Some(authority) = authority {
                let stampers =
                    ValidationData::gather(&authority, &known, trust.revocation_data(), now).map_err(|revoked| {
                        ProofPointError::Stamp(format!("the certificate of {revoked} has been revoked"))
                    })?;
                validation = signers.zip(stampers).map(|(signers, stampers)| signers.and(stampers));
            }
        }
        Ok(Self { signer, time, certificate: chain.remove(0), chain, stamper, room, validation })
    }

    /// The level that its signature will have.
    pub fn level(&self) -> Level {
        match (self.stamper, &self.validation) {
            (None, _) => Level::Basic,
            (Some(_), None) => Level::Stamped,
            (Some(_), Some(_)) => Level::LongTerm,
        }
    }

    /// From the certificate, so that the page and the signature cannot disagree.
    pub(crate) fn named(&self) -> NamedSigner {
        let certified = &self.certificate.tbs_certificate;
        NamedSigner {
            name: short_name(&certified.subject),
            subject: spelt_out(&certified.subject),
            issuer: spelt_out(&certified.issuer),
            fingerprint: hex::encode(Sha256::digest(self.signer.certificate())),
            algorithm: self.signer.scheme().title().to_owned(),
            level: self.level(),
            time: self.time.strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        }
    }
}

/// The common name, or failing that the whole name.
pub(super) fn short_name(name: &Name) -> String {
    let common = name.0.iter().flat_map(|part| part.0.iter()).rfind(|attribute| attribute.oid == COMMON_NAME);
    let is_text = |tag| matches!(tag, Tag::Utf8String | Tag::PrintableString | Tag::TeletexString);
    let text = common.filter(|common| is_text(common.value.tag())).map(|common| common.value.value().to_vec());
    text.and_then(|text| String::from_utf8(text).ok()).unwrap_or_else(|| spelt_out(name))
}

/// RFC 4514's form, with spaces at which a line can break.
fn spelt_out(name: &Name) -> String {
    name.0.iter().rev().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
