//! One certificate, reduced to what path validation needs.

use x509_parser::asn1_rs::FromDer;
use x509_parser::certificate::X509Certificate;
use x509_parser::extensions::{GeneralName, GeneralSubtree, KeyUsage, ParsedExtension, X509Extension};
use x509_parser::x509::X509Version;

use super::{Name, Signed, name};
use crate::key::PublicKey;
use crate::{MalformedError, Time};

/// A parsed X.509 certificate. Parsing it vouches for nothing.
#[derive(Debug)]
pub struct Certificate {
    pub(crate) der: Vec<u8>,
    pub(crate) serial: Vec<u8>,
    pub(crate) issuer: Name,
    pub(crate) key_id: Option<Vec<u8>>,
    pub(super) subject: Name,
    pub(super) signed: Signed,
    /// The issuer's name and the key as they are encoded, of which OCSP takes digests.
    pub(super) issuer_der: Vec<u8>,
    pub(super) key_bits: Vec<u8>,
    pub(super) is_ca: bool,
    pub(super) max_path_length: Option<u32>,
    /// It has a critical extension or a constraint that is not enforced here, so no path may pass through it.
    pub(super) has_unknown_demand: bool,
    pub(super) name_limits: Option<NameLimits>,
    pub(super) has_other_names: bool,
    key_usage: Option<KeyUsage>,
    stamps_time: bool,
    answers_ocsp: bool,
    subject_text: String,
    validity: (Time, Time),
    key: PublicKey,
}

impl Certificate {
    /// Parses DER.
    pub fn parse(der: &[u8]) -> Result<Self, MalformedError> {
        let (rest, parsed) = X509Certificate::from_der(der).map_err(|_| MalformedError("it is not a certificate"))?;
        let (subject, issuer) = (Name::new(parsed.subject()), Name::new(parsed.issuer()));
        let validity = parsed.validity();
        let mut certificate = Self {
            der: der[..der.len() - rest.len()].to_vec(),
            serial: parsed.raw_serial().to_vec(),
            key_id: None,
            signed: Signed::parse(der)?,
            issuer_der: parsed.issuer().as_raw().to_vec(),
            key_bits: parsed.public_key().subject_public_key.data.to_vec(),
            // Roots from before version 3 have no extension to say so.
            is_ca: parsed.version() == X509Version::V1 && subject == issuer,
            max_path_length: None,
            has_unknown_demand: parsed.extensions_map().is_err()
                || parsed.signature_algorithm.algorithm != parsed.tbs_certificate.signature.algorithm,
            name_limits: None,
            has_other_names: false,
            key_usage: None,
            stamps_time: false,
            answers_ocsp: false,
            subject_text: name::rfc4514(parsed.subject()),
            validity: (
                Time::from_unix(validity.not_before.timestamp()),
                Time::from_unix(validity.not_after.timestamp()),
            ),
            key: PublicKey::from_spki(parsed.public_key().raw)?,
            subject,
            issuer,
        };
        parsed.extensions().iter().for_each(|extension| certificate.note(extension));
        Ok(certificate)
    }

    /// The subject, as RFC 4514 writes it.
    pub fn subject(&self) -> &str {
        &self.subject_text
    }

    /// The certificate, in DER.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// Whether `issuer` has the name that this gives as its issuer's, and signed it.
    pub fn is_issued_by(&self, issuer: &Self) -> bool {
        self.issuer == issuer.subject && self.signed.is_by(issuer.key())
    }

    /// Whether it may vouch for other certificates.
    pub fn is_ca(&self) -> bool {
        self.is_ca
    }

    /// The certified key.
    pub fn key(&self) -> &PublicKey {
        &self.key
    }

    /// The first and the last second of its validity.
    pub fn validity(&self) -> (Time, Time) {
        self.validity
    }

    /// Whether `time` is within its validity.
    pub fn is_valid_at(&self, time: Time) -> bool {
        (self.validity.0.unix()..=self.validity.1.unix()).contains(&time.unix())
    }

    /// Whether its key may sign documents.
    pub fn may_sign(&self) -> bool {
        self.key_usage.is_none_or(|usage| usage.digital_signature() || usage.non_repudiation())
    }

    pub(crate) fn may_stamp_time(&self) -> bool {
        self.stamps_time && self.may_sign()
    }

    pub(super) fn may_answer_ocsp(&self) -> bool {
        self.answers_ocsp && self.may_sign() && !self.has_unknown_demand
    }

    pub(super) fn may_certify(&self) -> bool {
        self.is_ca && self.key_usage.is_none_or(|usage| usage.key_cert_sign())
    }

    pub(super) fn may_revoke(&self) -> bool {
        self.key_usage.is_none_or(|usage| usage.crl_sign())
    }

    pub(super) fn is_self_issued(&self) -> bool {
        self.subject == self.issuer
    }

    fn note(&mut self, extension: &X509Extension<'_>) {
        match extension.parsed_extension() {
            ParsedExtension::BasicConstraints(limits) => {
                (self.is_ca, self.max_path_length) = (limits.ca, limits.path_len_constraint);
            }
            ParsedExtension::KeyUsage(usage) => self.key_usage = Some(*usage),
            ParsedExtension::ExtendedKeyUsage(purposes) => {
                (self.stamps_time, self.answers_ocsp) = (purposes.time_stamping, purposes.ocsp_signing);
            }
            ParsedExtension::SubjectKeyIdentifier(id) => self.key_id = Some(id.0.to_vec()),
            ParsedExtension::SubjectAlternativeName(_) => self.has_other_names = true,
            ParsedExtension::NameConstraints(limits) => {
                let (permitted, excluded) = (&limits.permitted_subtrees, &limits.excluded_subtrees);
                let mut all = permitted.iter().chain(excluded).flatten();
                self.name_limits = Some(NameLimits {
                    permitted: directory_names(permitted.as_deref()),
                    excluded: directory_names(excluded.as_deref()),
                    limits_other_names: all.any(|subtree| !matches!(subtree.base, GeneralName::DirectoryName(_))),
                });
            }
            // Any policy is acceptable, so these change nothing unless a certificate requires an explicit one.
            ParsedExtension::CertificatePolicies(_)
            | ParsedExtension::PolicyMappings(_)
            | ParsedExtension::InhibitAnyPolicy(_) => {}
            ParsedExtension::PolicyConstraints(limits) if limits.require_explicit_policy.is_none() => {}
            _ => self.has_unknown_demand |= extension.critical,
        }
    }
}

/// A CA's name constraints. Only those on directory names are evaluated.
#[derive(Debug)]
pub(super) struct NameLimits {
    permitted: Vec<Name>,
    excluded: Vec<Name>,
    limits_other_names: bool,
}

impl NameLimits {
    pub(super) fn admit(&self, certificate: &Certificate) -> bool {
        let within = |subtree| certificate.subject.is_within(subtree);
        (self.permitted.is_empty() || self.permitted.iter().any(within))
            && !self.excluded.iter().any(within)
            && !(self.limits_other_names && certificate.has_other_names)
    }
}

fn directory_names(subtrees: Option<&[GeneralSubtree<'_>]>) -> Vec<Name> {
    let name = |subtree: &GeneralSubtree<'_>| match &subtree.base {
        GeneralName::DirectoryName(name) => Some(Name::new(name)),
        _ => None,
    };
    subtrees.unwrap_or_default().iter().filter_map(name).collect()
}
