//! Certificate revocation lists.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use x509_parser::asn1_rs::FromDer;
use x509_parser::extensions::ParsedExtension;
use x509_parser::revocation_list::CertificateRevocationList;
use x509_parser::x509::ReasonCode;

use super::{Certificate, Name, Signed};
use crate::{MalformedError, Time};

/// A parsed revocation list. It counts only once it verifies under its issuer.
#[derive(Debug)]
pub struct Crl {
    pub(super) issuer: Name,
    /// Until when it shows that the certificates it does not list are good; never, if part of it is not understood.
    pub(super) vouches_until: Time,
    revoked: HashMap<Vec<u8>, Revocation>,
    signed: Signed,
    verified: AtomicBool,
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

impl Crl {
    /// Parses DER.
    pub fn parse(der: &[u8]) -> Result<Self, MalformedError> {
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
            verified: AtomicBool::new(false),
        })
    }

    /// Whether it has verified under any issuer met so far.
    pub fn was_verified(&self) -> bool {
        self.verified.load(Ordering::Relaxed)
    }

    pub(super) fn is_by(&self, issuer: &Certificate) -> bool {
        let holds = issuer.subject == self.issuer && issuer.may_revoke() && self.signed.is_by(issuer.key());
        self.verified.fetch_or(holds, Ordering::Relaxed);
        holds
    }

    pub(super) fn entry(&self, certificate: &Certificate) -> Option<Revocation> {
        self.revoked.get(&certificate.serial).copied()
    }
}
