//! What issuers say of revocation: certificate revocation lists, and OCSP responses to the same effect.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use x509_parser::asn1_rs::FromDer;
use x509_parser::extensions::ParsedExtension;
use x509_parser::revocation_list::CertificateRevocationList;
use x509_parser::x509::ReasonCode;

use super::ocsp::Response;
use super::{Certificate, Name, Signed};
use crate::{MalformedError, Time};

/// A parsed revocation list, or an OCSP response, which is one for just the certificates that it names. It counts only
/// once it verifies under its issuer.
#[derive(Debug)]
pub struct Crl {
    content: Content,
    der: Vec<u8>,
    verified: AtomicBool,
}

#[derive(Debug)]
enum Content {
    List(List),
    Response(Response),
}

/// An entry of a revocation list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revocation {
    /// When the certificate was withdrawn.
    pub since: Time,
    /// Whether its key was in other hands, which taints signatures that claim any date.
    pub compromised: bool,
}

impl Revocation {
    /// Whether it is held against a signature that claims this time.
    pub(crate) fn taints(self, time: Time) -> bool {
        self.compromised || self.since <= time
    }
}

/// What is said of one certificate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    pub(super) revocation: Option<Revocation>,
    /// Until when no other revocation is ruled out; never, if part of the statement is not understood.
    pub(super) vouches_until: Time,
}

impl Crl {
    /// Parses a revocation list in DER.
    pub fn parse(der: &[u8]) -> Result<Self, MalformedError> {
        Ok(Self { content: Content::List(List::parse(der)?), der: der.to_vec(), verified: AtomicBool::new(false) })
    }

    /// Parses an OCSP response in DER.
    pub fn parse_ocsp(der: &[u8]) -> Result<Self, MalformedError> {
        Ok(Self {
            content: Content::Response(Response::parse(der)?),
            der: der.to_vec(),
            verified: AtomicBool::new(false),
        })
    }

    /// The bytes that it was parsed from.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// Whether it is an OCSP response, not a list.
    pub fn is_ocsp(&self) -> bool {
        matches!(self.content, Content::Response(_))
    }

    /// For a list: how many certificates it revokes, and when the next list is due, if it says.
    pub fn extent(&self) -> Option<(usize, Option<Time>)> {
        let Content::List(list) = &self.content else { return None };
        Some((list.revoked.len(), Some(list.vouches_until).filter(|due| *due != Time::MIN)))
    }

    /// What it is, for a message.
    pub fn kind(&self) -> &'static str {
        match self.content {
            Content::List(_) => "revocation list",
            Content::Response(_) => "OCSP response",
        }
    }

    /// Whether it has verified under any issuer met so far.
    pub fn was_verified(&self) -> bool {
        self.verified.load(Ordering::Relaxed)
    }

    /// Whether it could say anything of this certificate.
    pub fn concerns(&self, certificate: &Certificate) -> bool {
        match &self.content {
            Content::List(list) => list.issuer == certificate.issuer,
            Content::Response(response) => response.concerns(certificate),
        }
    }

    /// An OCSP responder's certificate may be among the `known` ones, and may be revoked by one of the `others`.
    pub(super) fn is_by(&self, issuer: &Certificate, known: &[Arc<Certificate>], others: &[Arc<Self>]) -> bool {
        let is_revoked = |responder: &Certificate, time: Time| {
            others.iter().any(|other| match &other.content {
                Content::List(list) => {
                    list.revoked.get(&responder.serial).is_some_and(|entry| entry.taints(time)) && list.is_by(issuer)
                }
                Content::Response(_) => false,
            })
        };
        let holds = match &self.content {
            Content::List(list) => list.is_by(issuer),
            Content::Response(response) => response.is_by(issuer, known, &is_revoked),
        };
        self.verified.fetch_or(holds, Ordering::Relaxed);
        holds
    }

    /// What it says of a certificate that it concerns, given the issuer under which it verifies.
    pub(super) fn status(&self, certificate: &Certificate, issuer: &Certificate) -> Option<Status> {
        match &self.content {
            Content::List(list) => Some(Status {
                revocation: list.revoked.get(&certificate.serial).copied(),
                vouches_until: list.vouches_until,
            }),
            Content::Response(response) if certificate.signed.is_by(issuer.key()) => {
                response.status(certificate, issuer)
            }
            Content::Response(_) => None,
        }
    }
}

#[derive(Debug)]
struct List {
    issuer: Name,
    vouches_until: Time,
    revoked: HashMap<Vec<u8>, Revocation>,
    signed: Signed,
}

impl List {
    fn parse(der: &[u8]) -> Result<Self, MalformedError> {
        let (_, list) =
            CertificateRevocationList::from_der(der).map_err(|_| MalformedError("it is not a revocation list"))?;
        let mut understood = true;
        for extension in list.extensions() {
            match extension.parsed_extension() {
                ParsedExtension::IssuingDistributionPoint(scope) if scope.indirect_crl => {
                    return Err(MalformedError("it is an indirect revocation list, which Assayer does not read"));
                }
                ParsedExtension::IssuingDistributionPoint(scope) => understood &= scope.only_some_reasons.is_none(),
                _ => understood &= !extension.critical,
            }
        }
        let mut revoked = HashMap::new();
        for entry in list.iter_revoked_certificates() {
            let reason = entry.reason_code().map(|(_, reason)| reason);
            if reason != Some(ReasonCode::RemoveFromCRL) {
                let compromised = matches!(reason, Some(ReasonCode::KeyCompromise | ReasonCode::CACompromise));
                let since = Time::from_unix(entry.revocation_date.timestamp());
                revoked.insert(entry.raw_serial().to_vec(), Revocation { since, compromised });
            }
        }
        let next_update = list.next_update().filter(|_| understood);
        Ok(Self {
            issuer: Name::new(list.issuer()),
            vouches_until: next_update.map_or(Time::MIN, |time| Time::from_unix(time.timestamp())),
            revoked,
            signed: Signed::parse(der)?,
        })
    }

    fn is_by(&self, issuer: &Certificate) -> bool {
        issuer.subject == self.issuer && issuer.may_revoke() && self.signed.is_by(issuer.key())
    }
}
