//! What a Proof-Point needs of the trust folder: who may sign one, and the anchors to name in it.

use std::sync::Arc;

use assayer_proofs::digest::sha256;
use assayer_proofs::rfc3161::Authorities;
use assayer_proofs::x509::{Certificate, Crl};
use serde::{Deserialize, Serialize};

use super::{SignerKey, Trust, TrustBuilder};

/// A key or certificate that the examiner trusts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrustAnchor {
    /// Its folder, such as `signers` or `tsa`.
    pub role: String,
    /// The one source that it vouches for, if it is so limited.
    pub source: Option<String>,
    /// A certificate's subject; none for a bare key.
    pub subject: Option<String>,
    /// The SHA-256 of the certificate, or the bare key's fingerprint, in hex.
    pub fingerprint: String,
}

impl Trust {
    /// The keys and certificates that verifying evidence rests on.
    pub fn anchors(&self) -> &[TrustAnchor] {
        &self.inventory
    }

    /// The certificates in `proof-points/`. Only they vouch for a report's signer, and they vouch for no evidence.
    pub fn report_signers(&self) -> &[Arc<Certificate>] {
        &self.report_signers
    }

    /// The time-stamping authorities.
    pub fn authorities(&self) -> &Authorities {
        &self.authorities
    }

    /// The certificates in `tsa/`.
    pub fn authority_certificates(&self) -> &[Arc<Certificate>] {
        &self.stampers
    }

    /// The revocation lists and OCSP responses.
    pub fn revocation_data(&self) -> impl Iterator<Item = &Arc<Crl>> {
        self.crls.iter().map(|(_, crl)| crl)
    }
}

impl TrustBuilder {
    /// Trusts a certificate, a signer's own or a CA's, to sign Proof-Points.
    pub fn report_signer(&mut self, certificate: Certificate) {
        self.report_signers.push(Arc::new(certificate));
    }

    pub(super) fn inventory(&self) -> Vec<TrustAnchor> {
        let certified = |role: &str, source: Option<&String>, certificate: &Certificate| TrustAnchor {
            role: role.to_owned(),
            source: source.cloned(),
            subject: Some(certificate.subject().to_owned()),
            fingerprint: hex::encode(sha256(&[certificate.der()])),
        };
        let of_key = |role: &str, source: Option<&String>, key: &SignerKey| match key.certificate() {
            Some(certificate) => certified(role, source, certificate),
            None => TrustAnchor {
                role: role.to_owned(),
                source: source.cloned(),
                subject: None,
                fingerprint: hex::encode(key.key().fingerprint()),
            },
        };
        let signers = self.signers.iter().map(|(source, key)| of_key("signers", source.as_ref(), key));
        let services = self.services.iter().map(|key| of_key("services", None, key));
        let authorities = self.authorities.iter().map(|certificate| certified("tsa", None, certificate));
        let mut anchors: Vec<TrustAnchor> = signers.chain(services).chain(authorities).collect();
        anchors.sort();
        anchors.dedup();
        anchors
    }
}
